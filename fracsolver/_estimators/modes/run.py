"""`eigenmodes` and its streaming form."""

import dataclasses
import functools
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing

import numpy as np

from ..._base import checks as check
from ..._base.arrays import frozen
from ..._base.notices import Notice
from ..._domains import Ball, Box, Domain, as_domain, default_eps, require_bounded, unit_domain
from ..._equations import Problem, field_of
from ..._equations.base import Given
from ..._runs.calls import result_of, stream_of, with_stream
from ..._runs.run import Run, StepOutcome, completed
from ..._walks.dispatch import Dispatcher
from ..._walks.event_rate import potential_range
from ..._walks.pool import Pool
from ..._walks.settings import MAX_PATHS, chosen_seed
from ..._walks.sources import PotentialRunner, SourceRunner
from ..points.advice import faults
from ..points.run import load_timed_loops
from .errors import LARGE_MISFIT
from .result import Eigenmodes
from .stages import Found, Stages

MAX_MODES, MAX_DIM = 20, 3
# The theory behind the errors needs a bias that is a small part of the value.
_LARGE_BIAS = 0.03
# A part that is solved by itself reaches this many depths from the deepest point.
_PART_DEPTHS, _MOST_WALKS_IN_A_PART = 3, 200_000


def stream(
    domain: Domain,
    alpha: float,
    *,
    c: Given = 0,
    count: int = 6,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
) -> Generator[Eigenmodes, None, None]:
    """Like `eigenmodes`, but yields a result about `every` seconds apart. The last is finished."""
    run = _ModesRun(domain, alpha, c, count, walks, seed)
    return stream_of(run, Pool(workers, executor), every)


@with_stream(stream)
def eigenmodes(
    domain: Domain,
    alpha: float,
    *,
    c: Given = 0,
    count: int = 6,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Eigenmodes:
    """The lowest λ and φ with (−Δ)^{α/2} φ + c φ = λ φ in the domain and φ = 0 outside it.

    `eigenmodes.stream(…, every=0.1)` yields partial results instead, as `stream` does. Their
    values are renewed each time the walks have doubled, and their modes keep their signs.

    Args:
        domain: Any domain of dimension 1, 2 or 3.
        alpha: The order α, from 0.01 to 2.
        c: The potential: a number, a formula or a callable. Walks take more steps the larger
            its range is, so keep the domain no wider than the modes need.
        count: How many modes, up to 20.
        walks: The number of walks in all. A million give about three digits. No run makes fewer
            than about 30,000.
        seed: The same seed gives the same bits, whoever does the work. By default a fresh one.
        workers: As in `solve`.
        executor: As in `solve`.
        progress: Show a progress bar.

    Returns:
        A result with `values`, `stderr`, `interval()`, `warnings`, `walks`, `progress`,
        `finished`, `seed`, `domain` and `alpha`. Called with a `Grid` or points of shape (…, n),
        it gives the eigenfunctions, of unit L² norm, in an array of shape (count, …).

    Raises:
        ValueError: If an argument is wrong, or the domain fills almost none of its bounding box.

    Example:
        >>> import fracsolver as fs
        >>> modes = fs.eigenmodes(fs.Ball(2), alpha=1.0, count=3, walks=500_000, seed=1)
        >>> modes.values.round(1)
        array([2. , 3.5, 3.5])
        >>> modes(fs.Grid(modes.domain, 64)).shape
        (3, 64, 64)
    """
    run = _ModesRun(domain, alpha, c, count, walks, seed)
    return result_of(run, Pool(workers, executor), progress)


class _ModesRun(Run[Eigenmodes]):
    def __init__(
        self, domain: Domain, alpha: float, c: Given, count: int, walks: int, seed: int | None
    ) -> None:
        domain = as_domain(domain)
        if not isinstance(domain, Domain):
            raise ValueError(
                f"domain must be a Domain, such as fs.Ball(2), not {check.shown(domain)}."
            )
        require_bounded(domain, "eigenmodes", "Outside an obstacle there are none.")
        if domain.dim > MAX_DIM:
            raise ValueError(
                f"Eigenmodes need a dimension of at most {MAX_DIM}, not {domain.dim}. In any "
                "dimension, λ₁ is the decay rate of the survival curve: use the eigenvalue of "
                "studies.survival, which counts exit_times."
            )
        count = check.whole("count", count, 1, MAX_MODES)
        walks = check.whole("walks", walks, 1, MAX_PATHS)
        self._stages = Stages(domain, check.order(alpha), count, walks, chosen_seed(seed))
        self._problem = Problem(domain, alpha, c=c)
        self._shift = check.real("c", potential_range(self._problem, None)[0])
        self._in_part: Eigenmodes | None = None
        self._may_search, self._is_done = True, False

    def advance(self, pool: Pool) -> Generator[StepOutcome, None, None]:
        stages, last = self._stages, None
        runner: SourceRunner | PotentialRunner
        if field_of(self._problem, "c").constant is None:
            runner = PotentialRunner(self._problem, default_eps(stages.domain))
        else:
            runner = SourceRunner(stages.domain, stages.alpha, default_eps(stages.domain))
        with closing(Dispatcher(runner, pool)) as dispatcher:
            for _ in stages.advance(dispatcher, runner.block_walks):
                if stages.found is None:
                    yield StepOutcome.STILL_BLANK
                else:
                    yield StepOutcome.CHANGED if stages.found is last else StepOutcome.ROUND_ENDED
                last = stages.found
        if self._may_search and (part := _unresolved_part(stages)) is not None:
            walks = min(stages.walks // 4, _MOST_WALKS_IN_A_PART)
            run = _ModesRun(part, stages.alpha, self._problem.c, stages.count, walks, stages.seed)
            run._may_search = False
            yield from (StepOutcome.UNCHANGED for _ in run.advance(pool))
            self._in_part = run.snapshot()
        self._is_done = True

    def snapshot(self) -> Eigenmodes:
        modes = _snapshot(self._stages, self._is_done)
        values, c = frozen(modes.values + self._shift), self._problem.c
        modes = dataclasses.replace(modes, values=values, c=c, warnings=modes._notices)
        return modes if self._in_part is None else _with_missed(modes, self._in_part)

    def load_loops(self) -> None:
        load_modes_loops()
        if field_of(self._problem, "c").constant is None:
            load_timed_loops()


@functools.cache
def load_modes_loops() -> None:
    completed(_ModesRun(Ball(2), 1.0, 0, 1, 1, 0), Pool(1))


def _unresolved_part(stages: Stages) -> Domain | None:
    """The surroundings of the deepest point, if the basis's cells are too long to see them."""
    assert stages.found is not None
    domain, basis, point = stages.domain, stages.found.basis, stages.domain.deep_point()
    reach = _PART_DEPTHS * float(domain.distance(point))
    longest = unit_domain(domain).scaling.scale / np.linalg.norm(basis.transform, axis=1).min()
    return domain & Box(point - reach, point + reach) if longest > reach / 2 else None


def _with_missed(modes: Eigenmodes, in_part: Eigenmodes) -> Eigenmodes:
    """A part's eigenvalues are never below the whole's. If they seem so, a mode was missed."""
    is_missed = modes.values - in_part.values > 3 * np.hypot(modes.stderr, in_part.stderr)
    if not is_missed.any():
        return modes
    merged = np.sort(np.append(modes.values, in_part.values[is_missed]))[: len(modes.values)]
    notice = Notice(
        "missed mode",
        f"A mode with λ of about {in_part.values[is_missed][0]:.3g} or less lies in a part that is "
        f"too small for the basis, near {check.point_text(modes.domain.deep_point().round(6))}. It "
        "is missing, and the errors are widened by that. Solve that part by itself.",
    )
    stderr = frozen(np.hypot(modes.stderr, modes.values - merged))
    return dataclasses.replace(modes, stderr=stderr, warnings=(*modes._notices, notice))


def _snapshot(stages: Stages, finished: bool) -> Eigenmodes:
    found, count, domain = stages.found, stages.count, stages.domain
    values = stderr = np.full(count, np.nan)
    if found is not None:
        scale, pooled = unit_domain(domain).scaling.scale, found.pooled
        values = scale**-stages.alpha / pooled.values[:count]
        # The ε-layer shrinks the domain a little.
        layer = stages.alpha * default_eps(domain) / (scale * found.basis.deepest)
        stderr = (
            values * np.hypot(np.hypot(pooled.noise, pooled.bias) / pooled.values, layer)[:count]
        )
    warnings = [*domain.notes, *faults(stages.walks, stages.cut_off, stages.at_seam)]
    if found is not None and finished:
        warnings += _doubts(found, count)
    return Eigenmodes(
        values=frozen(values),
        stderr=frozen(stderr),
        warnings=tuple(warnings),
        walks=0 if found is None else found.walks,
        progress=1.0 if finished else stages.progress,
        finished=finished,
        seed=stages.seed,
        domain=domain,
        alpha=stages.alpha,
        _basis=None if found is None else found.basis,
        _coefficients=frozen(
            np.zeros((0, count)) if found is None else found.coefficients[:, :count]
        ),
    )


def _doubts(found: Found, count: int) -> Iterator[Notice]:
    errors = found.errors
    unresolved = (errors.misfit > LARGE_MISFIT) | (errors.bias > _LARGE_BIAS * found.pooled.values)
    if len(numbers := np.flatnonzero(unresolved[:count]) + 1):
        yield Notice(
            "unresolved",
            f"The basis of {found.basis.size:,} functions does not resolve "
            f"mode{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}, so the errors there "
            "are rough and a mode may be missing. Use more walks, ask for fewer modes, or leave "
            "the domain's finest features out.",
        )
