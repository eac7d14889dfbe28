"""Which figure a result gets."""

from collections.abc import Callable
from typing import Any

from .._domains import Domain
from .._equations import Equation
from .._estimators.approximation import Approximation
from .._estimators.capacity import Capacity
from .._estimators.fit import Fit
from .._estimators.gradient import Gradient
from .._estimators.integral import Integral
from .._estimators.modes import Eigenmodes
from .._estimators.points.estimate import Estimate
from .._estimators.sweep import Sweep
from .._formula import Table
from .._walks.trace import Walk, WalkSample
from .domains import domain_figure
from .fields import FIELDS, estimate_figure
from .figure_spec import FigureSpec
from .gradients import gradient_figure
from .modes import modes_figure
from .others import fit_figure, function_figure, number_figure, sample_figure
from .studies import study_figure
from .sweeps import history_figure, sweep_figure
from .walks import walks_figure

_FIGURES: dict[type, Callable[[Any], FigureSpec | None]] = {
    Eigenmodes: modes_figure,
    Gradient: gradient_figure,
    Domain: domain_figure,
    Fit: fit_figure,
    WalkSample: sample_figure,
    Integral: number_figure,
    Capacity: number_figure,
}


def figure_of(
    result: Any, field: str = "mean", *, surface: bool = False, moving: bool = False
) -> FigureSpec:
    if not isinstance(field, str) or field not in FIELDS:
        raise ValueError(f'field must be "mean", "stderr" or "steps", not {field!r}.')
    if isinstance(result, Estimate):
        history = None if moving or surface else history_figure(result, field)
        return history or estimate_figure(result, field, surface=surface)
    if isinstance(result, Sweep):
        return sweep_figure(result, field, surface=surface, moving=moving)
    if isinstance(result, Approximation | Table) and field == "mean":
        return function_figure(result, surface=surface)
    result = result.domain if isinstance(result, Equation) else result
    result = (result,) if isinstance(result, Walk) else result
    figure = next(
        (each for kind, each in _FIGURES.items() if isinstance(result, kind)), study_figure
    )
    if isinstance(result, tuple | list) and result and all(isinstance(w, Walk) for w in result):
        figure = walks_figure
    if (spec := figure(result)) is None:
        raise ValueError(
            f"Give a result, a stream of them, a domain or a table to plot, not "
            f"{type(result).__name__}."
        )
    if surface or field != "mean":
        raise ValueError("field and surface are only for an Estimate or a Sweep.")
    return spec
