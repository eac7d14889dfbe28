"""The run behind `solve` and `stream`."""

import dataclasses
import functools
from collections.abc import Generator
from contextlib import closing
from typing import Any

from numpy.typing import ArrayLike

from ... import _formula
from ..._base import checks as check
from ..._domains import Ball
from ..._domains.grid import Grid
from ..._equations import Equation, HeatProblem, Problem, walk_functions
from ..._runs.run import Run, StepOutcome, completed
from ..._walks.dispatch import Dispatcher
from ..._walks.growth import check_growth
from ..._walks.parcels import Runner
from ..._walks.pool import Pool
from ..._walks.process import Process
from ..._walks.settings import DEFAULT_MAX_STEPS, Settings, choose_settings
from ..judge import Judge
from ..shared.runner import SharedRunner
from . import resume as resuming
from .drift_bias import drift_bias
from .estimate import Estimate, begin, snapshot

# With more times × points, the replicates' memory and snapshots cost more than Sobol points gain.
_MOST_SOBOL_VALUES = 1 << 15
_DEFAULTS = dict.fromkeys(["times", "seed", "eps", "sampler", "tol"])
_DEFAULTS |= {"share": False, "max_steps": DEFAULT_MAX_STEPS}


class PointsRun(Run[Estimate]):
    """u at some points. The keywords are those of `solve`.

    It holds no buffers while it is not advancing, and may be broken off anywhere.
    """

    def __init__(
        self,
        problem: Equation,
        where: Grid | ArrayLike,
        *,
        resume: Estimate | None = None,
        **choices: Any,
    ) -> None:
        for name in sorted(choices.keys() - {"paths", *_DEFAULTS}):
            raise TypeError(f"solve takes no argument {name!r}.")
        choices = _DEFAULTS | choices
        if resume is not None:
            choices = resuming.inherit(resume, choices)
        settings = choose_settings(problem, **choices)
        if choices["sampler"] is None and _is_large_film(problem, where, settings):
            settings = dataclasses.replace(settings, sampler="random")
        self._statistics = begin(problem, where, settings)
        if resume is not None:
            resuming.take_up(self._statistics, resume)
        self._problem, self._settings = problem, settings
        self._notices = check_growth(problem, settings.times)
        self._owes_bias = Process(problem).drifts

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        statistics, is_whole = self._statistics, False
        with closing(Dispatcher(self._runner(), pool)) as dispatcher:
            for outcome in statistics.advance(dispatcher):
                is_whole = is_whole or bool(outcome and statistics.counts.all())
                yield outcome if is_whole else min(outcome, StepOutcome.STILL_BLANK)
        if self._owes_bias:
            statistics.drift_bias = yield from drift_bias(statistics, pool)
            self._owes_bias = False

    def snapshot(self) -> Estimate:
        estimate = snapshot(self._statistics, self._notices)
        if estimate.finished and self._owes_bias:
            notices = estimate._notices
            return dataclasses.replace(estimate, finished=False, progress=0.999, warnings=notices)
        return estimate

    def judge(self) -> Judge:
        return Judge(self._statistics.query, self._settings)

    def load_loops(self) -> None:
        (load_timed_loops if Process(self._problem).timed else load_plain_loops)()
        if Process(self._problem).drifts:
            load_drift_loops()
        if self._settings.share:
            load_shared_loops()
        functions = walk_functions(self._problem).values()
        if any(each.formulas and each.constant is None for each in functions):
            _formula.warm_up()

    def _runner(self) -> Runner:
        problem, settings = self._problem, self._settings
        if settings.share:
            return SharedRunner(problem, settings.eps, settings.max_steps, settings.sampler)
        return Process(problem).runner(self._statistics.query, settings)


def _is_large_film(problem: Equation, where: Grid | ArrayLike, settings: Settings) -> bool:
    if settings.times is None:
        return False
    points = where.points if isinstance(where, Grid) else check.finite_array("The points", where)
    return len(settings.times) * points.size > _MOST_SOBOL_VALUES * problem.dim


def _solve_briefly(problem: Equation, **choices: Any) -> None:
    run = PointsRun(problem, [[0.5, 0.0], [0.0, 0.0]], seed=0, sampler="sobol", **choices)
    completed(run, Pool(1))


@functools.cache
def load_plain_loops() -> None:
    _solve_briefly(Problem(Ball(), 1.0, lambda x: x[:, 0]), paths=4)


@functools.cache
def load_shared_loops() -> None:
    problem = Problem(Ball(), 1.0, lambda x: x[:, 0], lambda x: 1 / (1 + abs(x[:, 0])))
    _solve_briefly(problem, paths=1, share=True)


@functools.cache
def load_timed_loops() -> None:
    problem = HeatProblem(Ball(), 2.0, u0=lambda x: x[:, 0], c=lambda x, t: 99 + t)
    _solve_briefly(problem, times=[1e-9, 0.1], paths=16)


@functools.cache
def load_drift_loops() -> None:
    _solve_briefly(Problem(Ball(), 2.0, 1, drift=["-x", 0]), paths=1)
