"""How a problem's walkers move, and what can be done with such walks."""

from typing import Literal

from numpy.typing import ArrayLike

from .._base import checks as check
from .._domains import Exterior
from .._domains.grid import Grid
from .._equations import Equation, drift_of, field_of, has_potential, has_time
from .event_rate import event_rate
from .query_points import QueryPoints
from .runner import BlockRunner
from .settings import Settings
from .timed_runner import TimedRunner

Feature = Literal["share", "gradient", "trace", "study"]

# What a refusal calls each feature, and what to do instead.
_FEATURES: dict[Feature, tuple[str, str]] = {
    "share": ("share=True", "Use share=False here."),
    "gradient": ("gradient", "Solve at points on both sides and take the difference."),
    "trace": ("Recording single walks", "Use solve, or leave that out."),
    "study": ("This study", "Use solve, or leave that out."),
}


class Process:
    """The kind of walk that solves a problem. Making one costs nothing.

    Attributes:
        timed: Whether walks carry a clock and a weight. Otherwise they are walks on spheres.
        drifts: Whether there is a drift.
        is_unbounded: Whether the domain is an `Exterior`.
    """

    def __init__(self, problem: Equation) -> None:
        if not isinstance(problem, Equation):
            raise ValueError(f"problem must be a Problem, not {check.shown(problem)}.")
        self.problem = problem
        self.drifts = drift_of(problem) is not None
        self.timed = has_time(problem) or has_potential(problem) or self.drifts
        self.is_unbounded = isinstance(problem.domain, Exterior)

    def supports(self, feature: Feature) -> bool:
        return self._limit(feature) is None

    def require(self, feature: Feature) -> None:
        """Raises a ValueError that gives the reason and the remedy."""
        self.check_solvable()
        if (limit := self._limit(feature)) is not None:
            name, remedy = _FEATURES[feature]
            raise ValueError(f"{name} {limit}. {remedy}")

    def check_solvable(self) -> None:
        """Outside an obstacle, the steady equation has a method only for g and `at_infinity`."""
        if not self.is_unbounded or has_time(self.problem):
            return
        for name in ("f", "c", "drift"):
            if getattr(self.problem, name) is not None and not field_of(self.problem, name).is_zero:
                raise ValueError(
                    f"A steady problem in an Exterior takes no {name}, since its walks may go on "
                    f"for ever. Leave {name} out, use a HeatProblem, or bound the domain."
                )

    def query_points(self, where: Grid | ArrayLike, settings: Settings) -> QueryPoints:
        self.check_solvable()
        return QueryPoints(self.problem, where, settings.eps, settings.times, timed=self.timed)

    def runner(
        self, points: QueryPoints, settings: Settings, coarseness: float = 1.0
    ) -> BlockRunner | TimedRunner:
        """What makes and scores blocks of walks from these points."""
        problem, eps, max_steps = self.problem, settings.eps, settings.max_steps
        if not self.timed:
            return BlockRunner(problem, eps, max_steps)
        starts = points.points.reshape(-1, problem.dim)[points.interior]
        rate = event_rate(problem, settings.times, starts)
        return TimedRunner(problem, eps, max_steps, settings.times, rate, coarseness)

    def _limit(self, feature: Feature) -> str | None:
        if self.drifts:
            return "does not work with a drift, whose walks need a clock"
        if self.is_unbounded and feature in ("share", "study"):
            return "needs a bounded domain, not an Exterior"
        if self.timed:
            return "works only for a steady Problem with c = 0, whose walks have no clock or weight"
        return None
