"""A picture for each value, as a GIF or as one web page with sliders that needs nothing else."""

import base64
import io
import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from PIL import Image

from .._base.numbers import symbol
from .._estimators.points.estimate import Estimate
from .._estimators.sweep import Sweep
from .figure_spec import FigureSpec, value_texts
from .formats import FILMS, check_frames
from .matplotlib_figure import Sheet, drawing
from .results import figure_of

# A frame fits into this many pixels.
_BOUNDS = {"gif": (1100, 720), "html": (1400, 900)}
_SECONDS, _FRAME_MS, _LAST_FRAME_MS = 5, (60, 600), 1200
_FRAMES_FOR_THE_PALETTE = 3


def filming(
    result: Sweep | Estimate, format: str, curve: Sweep | None = None
) -> Iterator[bytes | None]:
    """Yields None after each frame, and at last the file, "gif" or "html".

    A `curve` over the same values as a sweep goes beside it, with a mark.
    """
    spec = figure_of(result, moving=True)
    if curve is not None:
        if not isinstance(result, Sweep) or not _same_values(curve, result):
            raise ValueError("The curve must be a sweep over the same values as the pictures.")
        left, right = spec.plots, figure_of(curve, moving=True).plots
        spec = replace(spec, plots=lambda at: [*left(at), *right(at)])
    yield from filmed(spec, format)


def _same_values(one: Sweep, other: Sweep) -> bool:
    values = map(np.array_equal, one.over.values(), other.over.values())
    return list(one.over) == list(other.over) and all(values)


def whole(steps: Iterator[bytes | None]) -> bytes:
    return b"".join(filter(None, steps))


def filmed(spec: FigureSpec, format: str) -> Iterator[bytes | None]:
    if format not in FILMS:
        raise ValueError(f"A film is one of {', '.join(FILMS)}, not {format!r}.")
    check_frames(math.prod(spec.shape))
    every = list(np.ndindex(spec.shape))
    with drawing():
        # The longest caption decides how much room all get.
        sheet = Sheet(spec.frame(max(every, key=lambda at: len(spec.caption(at)))), spec.heading)
    yield None
    width, height = sheet.figure.get_size_inches()
    most_across, most_up = _BOUNDS[format]

    def picture(at: tuple[int, ...]) -> Any:
        with drawing():
            sheet.show(spec.frame(at))
            return Image.fromarray(sheet.pixels(int(min(most_across, most_up * width / height))))

    if format == "gif":
        yield from _gif(picture, every)
        return
    frames = []
    for at in every:
        file = io.BytesIO()
        picture(at).save(file, "webp", quality=88, method=2)
        frames.append(base64.b64encode(file.getvalue()).decode())
        yield None
    yield _page(spec, frames).encode()


def _gif(picture: Any, every: Sequence[Any]) -> Generator[bytes | None, None, None]:
    """One palette serves all frames, so that no colour flickers."""
    samples = {}
    for index in np.linspace(0, len(every) - 1, _FRAMES_FOR_THE_PALETTE).astype(int):
        samples[every[index]] = picture(every[index])
        yield None
    palette, frames = _palette(list(samples.values())), []
    for at in every:
        image = samples.pop(at, None) or picture(at)
        frames.append(_in_palette(image, palette))
        yield None
    pause = int(np.clip(1000 * _SECONDS / len(frames), *_FRAME_MS))
    durations = [pause] * (len(frames) - 1) + [_LAST_FRAME_MS]
    file = io.BytesIO()
    more = {"append_images": frames[1:], "duration": durations, "loop": 0, "optimize": False}
    frames[0].save(file, "gif", save_all=True, **more)
    yield file.getvalue()


def _palette(images: list[Any]) -> Any:
    """Each colour counts once, or the background and the text would take most of the entries."""
    seen = {colour for image in images for _, colour in image.getcolors(image.width * image.height)}
    swatch = Image.fromarray(np.array([sorted(seen)], dtype=np.uint8))
    palette = swatch.quantize(255, Image.Quantize.MAXCOVERAGE)
    palette.putpalette([255, 255, 255, *(palette.getpalette() or [])[: 3 * 255]])
    return palette


def _in_palette(image: Any, palette: Any) -> Any:
    reduced = image.quantize(palette=palette, dither=Image.Dither.NONE)
    # Pillow's look-up is coarse, and can turn white into a pale grey.
    reduced.paste(0, mask=image.convert("L").point(lambda grey: 255 * (grey == 255), "1"))
    return reduced


def _page(spec: FigureSpec, frames: list[str]) -> str:
    template = Path(__file__).with_name("film.html").read_text(encoding="utf-8")
    sliders = [(symbol(name), value_texts(values)) for name, values in spec.over.items()]
    page = jinja2.Template(template, autoescape=True, trim_blocks=True)
    return page.render(heading=spec.heading, sliders=sliders, frames=frames)
