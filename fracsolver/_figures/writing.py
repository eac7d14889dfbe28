"""Writing a result's figure or film to a file."""

from typing import Any

from .._base.atomic import FilePath, replacing
from .film import filmed, whole
from .formats import FILMS, figure_format
from .matplotlib_figure import render
from .results import figure_of


def write_figure(
    result: Any, path: FilePath, field: str = "mean", *, surface: bool = False
) -> None:
    format = figure_format(path)
    spec = figure_of(result, field, surface=surface, moving=format in FILMS)
    if format not in FILMS:
        data = render(spec.on_one_page(), spec.heading, format)
    elif spec.over or format == "html":
        data = whole(filmed(spec, format))
    else:
        raise ValueError(
            f"Only a sweep or several times make a .{format}. Use .svg, .pdf, .png or .html."
        )
    with replacing(path) as file:
        file.write(data)
