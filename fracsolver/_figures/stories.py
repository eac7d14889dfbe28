"""Which figure a result gets, and writing it to a file."""

from collections.abc import Iterator
from typing import Any

from .._domains import Domain
from .._equations import Equation
from .._files.atomic import replacing
from .._files.source import FilePath
from .._gradient import Gradient
from .._modes import Eigenmodes
from .._solver import Estimate
from .._sweep import Sweep
from .domains import domain_story
from .fields import FIELDS, estimate_story
from .formats import FILMS, figure_format
from .gradients import gradient_story
from .modes import modes_story
from .story import Story
from .studies import study_story
from .sweeps import history_story, sweep_story


def story_of(
    result: Any, field: str = "mean", *, surface: bool = False, moving: bool = False
) -> Story:
    if not isinstance(field, str) or field not in FIELDS:
        raise ValueError(f'field must be "mean", "stderr" or "steps", not {field!r}.')
    if isinstance(result, Estimate):
        history = None if moving or surface else history_story(result, field)
        return history or estimate_story(result, field, surface=surface)
    if isinstance(result, Sweep):
        return sweep_story(result, field, surface=surface, moving=moving)
    result = result.domain if isinstance(result, Equation) else result
    story: Story | None
    if isinstance(result, Eigenmodes):
        story = modes_story(result)
    elif isinstance(result, Gradient):
        story = gradient_story(result)
    else:
        story = domain_story(result) if isinstance(result, Domain) else study_story(result)
    if story is None:
        hint = " Take its last item: *_, result = …" if isinstance(result, Iterator) else ""
        raise ValueError(
            "Give an Estimate, a Sweep, eigenmodes, a gradient, a domain or a study's result to "
            "plot, "
            f"not {type(result).__name__}.{hint}"
        )
    if surface or field != "mean":
        raise ValueError("field and surface are only for an Estimate or a Sweep.")
    return story


def write_figure(
    result: Any, path: FilePath, field: str = "mean", *, surface: bool = False
) -> None:
    from .film import filmed, whole
    from .paper import render

    format = figure_format(path)
    story = story_of(result, field, surface=surface, moving=format in FILMS)
    if format not in FILMS:
        data = render(story.on_one_page(), story.heading, format)
    elif story.over:
        data = whole(filmed(story, format))
    else:
        raise ValueError(f"Only a sweep or several times make a .{format}. Use .svg, .pdf or .png.")
    with replacing(path) as file:
        file.write(data)
