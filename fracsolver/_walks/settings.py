"""What, besides the problem and the points, decides a result."""

import secrets
from dataclasses import dataclass
from typing import Any

from .._base import checks as check
from .._domains import default_eps
from .._equations import Equation, has_time
from .._kernel.random.tables import SMALLEST_RADIUS

MAX_PATHS = 10**15
DEFAULT_MAX_STEPS = 1_000_000
SAMPLERS = ("random", "sobol")
# With fewer, a replicate has too few Sobol points to gain from them.
_PATHS_FOR_SOBOL = 128


@dataclass(frozen=True)
class Settings:
    """The arguments of `solve` with their defaults filled in. They reproduce the run.

    Attributes:
        paths: Walks per point; with `tol`, the cap.
        seed: The seed of the random numbers.
        eps: The width of the boundary layer in which walks stop.
        sampler: "random" or "sobol".
        share: Whether the pixels of a grid use each other's walks.
        tol: The standard error at which a point stops, or None.
        max_steps: The steps after which a walk is cut off.
        times: Those at which a `HeatProblem` is solved. None for a steady one.
    """

    paths: int
    seed: int
    eps: float
    sampler: str
    share: bool = False
    tol: float | None = None
    max_steps: int = DEFAULT_MAX_STEPS
    times: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.sampler, str) or self.sampler not in SAMPLERS:
            raise ValueError(
                f'sampler must be "random" or "sobol", not {check.shown(self.sampler)}.'
            )
        vars(self).update(
            paths=check.whole("paths", self.paths, 1, MAX_PATHS),
            seed=_seed(self.seed),
            share=check.switch("share", self.share),
            eps=check.positive("eps", self.eps),
            tol=None if self.tol is None else check.positive("tol", self.tol),
            max_steps=check.whole("max_steps", self.max_steps, 1, 2**31 - 1),
            times=None if self.times is None else tuple(check.times(self.times).tolist()),
        )


def choose_settings(problem: Equation, **choices: Any) -> Settings:
    """Fills in the seed, ε and the sampler where they are None."""
    if not isinstance(problem, Equation):
        raise ValueError(f"problem must be a Problem, not {check.shown(problem)}.")
    if has_time(problem) and choices.get("times") is None:
        raise ValueError("A HeatProblem needs the times to solve it at, such as times=[0.1, 0.2].")
    if not has_time(problem) and choices.get("times") is not None:
        raise ValueError("A Problem is steady, so it takes no times. Use a HeatProblem.")
    half_sides = (problem.domain.upper - problem.domain.lower) / 2
    enough = check.whole("paths", choices["paths"], 1, MAX_PATHS) >= _PATHS_FOR_SOBOL
    defaults: dict[str, Any] = {"seed": chosen_seed(None), "eps": default_eps(problem.domain)}
    defaults["sampler"] = "sobol" if enough else "random"
    settings = Settings(
        **choices | {key: defaults[key] for key in defaults if choices[key] is None}
    )
    if settings.eps < SMALLEST_RADIUS * half_sides.max():
        raise ValueError(
            f"eps = {settings.eps:g} is finer than double precision can resolve in this domain. "
            f"Use at least {2 * SMALLEST_RADIUS * half_sides.max():.0e}."
        )
    return settings


def chosen_seed(seed: Any) -> int:
    """A fresh one for None."""
    return secrets.randbits(32) if seed is None else _seed(seed)


def _seed(seed: Any) -> int:
    try:
        return check.whole("seed", seed, 0, 2**128)
    except ValueError:
        raise ValueError(
            f"seed must be a whole number from 0 to 2^128, not {check.shown(seed)}."
        ) from None
