"""Whether a run may go on from an earlier estimate."""

from typing import Any

import numpy as np

from ..._base import checks as check
from ..._base.checks import shown
from ..._equations import Equation, key_of, number_defaults, walk_functions
from .estimate import OUTDATED, Estimate, is_outdated
from .statistics import Statistics


def inherit(earlier: Estimate, choices: dict[str, Any]) -> dict[str, Any]:
    """The choices that decide the walks stay those of the earlier run."""
    if not isinstance(earlier, Estimate):
        raise ValueError(f"resume must be an Estimate, not {shown(earlier)}.")
    kept = {name: getattr(earlier.settings, name) for name in ("seed", "eps", "sampler", "share")}
    for name, value in kept.items():
        given = choices[name]
        if given is not None and given is not False and given != value:
            raise ValueError(
                f"Cannot resume with {name}={shown(given)}: the earlier run had {shown(value)}. "
                f"Leave {name} out, or start a new run."
            )
    times = earlier.settings.times
    if times is not None and choices["times"] is None:
        kept["times"] = times
    elif times is not None and tuple(check.times(choices["times"])) != times:
        raise ValueError(
            "Cannot resume: the estimate is for other times. Leave times out, or start a new run."
        )
    return choices | kept


def take_up(statistics: Statistics, earlier: Estimate) -> None:
    query, paths = statistics.query, statistics.settings.paths
    if is_outdated(earlier.problem, earlier._is_judged):
        raise ValueError(f"Cannot resume. {OUTDATED}")
    now, before = _what_decides_walks(query.problem), _what_decides_walks(earlier.problem)
    for name in now:
        if now[name] != before[name]:
            raise ValueError(
                f"Cannot resume: the estimate is for another problem, with a different {name}. "
                "Pass estimate.problem, or start a new run."
            )
    if not np.array_equal(query.points, earlier.points):
        raise ValueError(
            "Cannot resume: the estimate is for other points. "
            "Pass estimate.where, or start a new run."
        )
    if paths < (done := earlier.counts.max(initial=0)):
        raise ValueError(
            f"paths is the total, and the estimate already has {done:,}. Ask for at least that."
        )
    statistics.take_up(earlier._state)
    if statistics.settings.max_steps == earlier.settings.max_steps:
        statistics.surrogate_fits = list(earlier._surrogate_fits)


def _what_decides_walks(problem: Equation) -> dict[str, Any]:
    """Parameters count through the formulas that use them."""
    names = ["domain", *number_defaults(problem), *walk_functions(problem), "drift"]
    return {"equation": key_of(problem)} | {name: getattr(problem, name) for name in names}
