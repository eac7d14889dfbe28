"""The kinds of file that a figure can be."""

from pathlib import Path

from .._files.source import FilePath

STILLS, FILMS = ("svg", "pdf", "png"), ("gif", "html")
MOST_FRAMES = 400


def is_figure(path: FilePath) -> bool:
    return Path(path).suffix.lower()[1:] in STILLS + FILMS


def figure_format(path: FilePath) -> str:
    if not is_figure(path):
        raise ValueError(
            f"A figure's name ends in .svg, .pdf or .png, or for a film in .gif or .html: "
            f"{Path(path).name!r} does not."
        )
    return Path(path).suffix.lower()[1:]


def check_frames(count: int) -> None:
    if count > MOST_FRAMES:
        raise ValueError(
            f"A film or a slider takes {MOST_FRAMES} pictures at most, not {count:,}. "
            "Use fewer values or times."
        )
