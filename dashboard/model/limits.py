"""What a setting may hold. Controls, links and files all pass through these checks."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import fracsolver as fs

from .checks import MAX_TEXT, bounded
from .choices import Choices
from .shapes import OWN, SHAPES

MIN_ALPHA, MAX_ALPHA = 0.01, 2.0
MAX_DIM = 100
MAX_PATHS = 10**7
MIN_RESOLUTION, MAX_RESOLUTION = 4, 512
# Pixels times dimension: one visitor's grid stays under 70 MB.
MAX_COORDINATES = 2**23
MAX_SEED = 2**53 - 1
MIN_SIZE, MAX_SIZE = 1e-9, 1e9
MAX_PARAMETERS = 20
MAX_OPTIONS = 200
MAX_OUTLINE_BYTES = 14_000_000
# The largest field that the page can save takes about 130 MB.
MAX_RESULT_BYTES = 160_000_000


def checked(changes: Mapping[str, Any]) -> dict[str, Any]:
    """Each value in its proper type and range, or a ValueError. Numbers may come as text."""
    for name in changes:
        if name not in _CHECKS:
            raise ValueError(f"There is no setting {name[:40]!r}. Known: {', '.join(_CHECKS)}.")
    return {name: _CHECKS[name](value) for name, value in changes.items()}


def check_together(choices: Choices) -> None:
    if choices.shape == OWN:
        if choices.outline is None:
            raise ValueError("Draw or upload an outline to use a domain of your own.")
        if choices.outline.dim != choices.dim:
            raise ValueError(
                f"Your outline has dimension {choices.outline.dim}. Choose another domain first."
            )
    elif SHAPES[choices.shape].flat and choices.dim != 2:
        title = SHAPES[choices.shape].title.lower()
        raise ValueError(f"The {title} exists in dimension 2 only. Choose another domain first.")
    elif unknown := choices.sizes.keys() - SHAPES[choices.shape].sizes.keys():
        raise ValueError(f"This domain has no size {min(unknown)[:40]!r}.")
    if choices.dim > 1 and max(choices.axes) >= choices.dim:
        raise ValueError(f"The slice's axes must be among the first {choices.dim}.")
    if choices.start is not None and len(choices.start) != min(choices.dim, 2):
        raise ValueError(f"The start point needs {min(choices.dim, 2)} coordinates.")
    if choices.resolution**2 * choices.dim > MAX_COORDINATES:
        most = math.isqrt(MAX_COORDINATES // choices.dim)
        raise ValueError(
            f"In dimension {choices.dim} the resolution can be at most {most}. Lower one of them."
        )


def _one_of(label: str, names: Callable[[], list[str]]) -> Callable[[Any], str]:
    def check(value: Any) -> str:
        if value not in names():
            raise ValueError(f"{label} must be one of: {', '.join(names())}.")
        return str(value)

    return check


def _number(label: str, low: float, high: float, *, whole: bool = False) -> Callable[[Any], Any]:
    return lambda value: bounded(label, value, low, high, whole=whole)


def _optional(check: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda value: None if value is None else check(value)


def _text(value: Any) -> str:
    if isinstance(value, int | float):
        value = str(value)
    if not isinstance(value, str) or len(value) > MAX_TEXT:
        raise ValueError(f"A formula or name must be a text of at most {MAX_TEXT:,} characters.")
    return value.strip()


def _flag(value: Any) -> bool:
    if value not in (True, False, "1", "0", "true", "false"):
        raise ValueError("A switch must be 1 or 0.")
    return value in (True, "1", "true")


def _numbers(label: str, value: Any, counts: tuple[int, ...]) -> tuple[float, ...]:
    items = value.split(",") if isinstance(value, str) else value
    if not isinstance(items, list | tuple) or len(items) not in counts:
        raise ValueError(f"{label} needs {' or '.join(map(str, counts))} numbers.")
    return tuple(bounded(label, item, -1e100, 1e100) for item in items)


def _axes(value: Any) -> tuple[int, ...]:
    axes = _numbers("The slice's axes", value, (2,))
    if axes[0] == axes[1]:
        raise ValueError("The slice needs two different axes.")
    return tuple(bounded("An axis", axis, 0, MAX_DIM - 1, whole=True) for axis in axes)


def _table(label: str, most: int, check: Callable[[Any], Any]) -> Callable[[Any], dict[str, Any]]:
    def check_table(value: Any) -> dict[str, Any]:
        if not isinstance(value, Mapping) or len(value) > most:
            raise ValueError(f"There can be at most {most} {label}, each with a name.")
        return {_text(name): check(item) for name, item in value.items()}

    return check_table


def _option(value: Any) -> Any:
    if value is None or isinstance(value, int):
        return value
    return (
        bounded("An option", value, -math.inf, math.inf)
        if isinstance(value, float)
        else _text(value)
    )


def _domain(value: Any) -> fs.Domain:
    if not isinstance(value, fs.Domain):
        raise ValueError("The outline must be a domain.")
    bounded("The domain's dimension", value.dim, 1, MAX_DIM, whole=True)
    return value


_CHECKS: dict[str, Callable[[Any], Any]] = {
    "example": _one_of("The example", lambda: list(fs.EXAMPLES)),
    "alpha": _number("α", MIN_ALPHA, MAX_ALPHA),
    "dim": _number("The dimension", 1, MAX_DIM, whole=True),
    "shape": _one_of("The domain", lambda: [*SHAPES, OWN]),
    "sizes": _table("sizes", 4, _number("A size", MIN_SIZE, MAX_SIZE)),
    "outline": _optional(_domain),
    "f": _optional(_text),
    "g": _optional(_text),
    "exact": _optional(_text),
    "parameters": _table(
        "parameters", MAX_PARAMETERS, lambda value: _numbers("A parameter", value, (3,))
    ),
    "paths": _number("The path count", 1, MAX_PATHS, whole=True),
    "resolution": _number("The resolution", MIN_RESOLUTION, MAX_RESOLUTION, whole=True),
    "seed": _number("The seed", 0, MAX_SEED, whole=True),
    "eps": _optional(_number("ε", 1e-30, MAX_SIZE)),
    "tol": _optional(_number("The tolerance", 1e-30, 1e30)),
    "share": _flag,
    "plain": _flag,
    "axes": _axes,
    "offset": _optional(_number("The offset", -1e100, 1e100)),
    "start": _optional(lambda value: _numbers("The start point", value, (1, 2))),
    "tab": _text,
    "options": _table("options", MAX_OPTIONS, _option),
    "presenting": _flag,
}
NAMES = frozenset(_CHECKS)
