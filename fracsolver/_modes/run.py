"""`eigenmodes` and its streaming form."""

import functools
import time
from collections.abc import Generator, Iterator
from concurrent.futures import Executor
from contextlib import closing

import numpy as np

from .. import _checks as check
from .._arrays import frozen
from .._domains import Ball, Domain, as_domain, unit_domain
from .._solver.advice import faults
from .._solver.execution.dispatch import Dispatcher
from .._solver.execution.sources import SourceRunner
from .._solver.settings import MAX_PATHS, chosen_seed
from .._streaming import last_of, paced, with_stream
from .errors import LARGE_MISFIT
from .result import Eigenmodes
from .stages import Found, Stages

MAX_MODES, MAX_DIM = 20, 3
# A blank result comes only if the first values take longer than this.
_PATIENCE_SECONDS = 0.1
# ε is this part of half the bounding box's shortest side, as in `solve`.
_LAYER = 1e-6
# The theory behind the errors needs a bias that is a small part of the value.
_LARGE_BIAS = 0.03


def stream(
    domain: Domain,
    alpha: float,
    *,
    count: int = 6,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    every: float = 0.1,
) -> Generator[Eigenmodes, None, None]:
    """Like `eigenmodes`, but yields a result about `every` seconds apart. The last is finished."""
    domain = as_domain(domain)
    if not isinstance(domain, Domain):
        raise ValueError(f"domain must be a Domain, such as fs.Ball(2), not {check.shown(domain)}.")
    if domain.dim > MAX_DIM:
        raise ValueError(
            f"Eigenmodes need a dimension of at most {MAX_DIM}, not {domain.dim}. In any "
            "dimension, λ₁ is the decay rate of the survival curve: use the eigenvalue of "
            "studies.survival, which counts exit_times."
        )
    alpha, every = check.order(alpha), check.positive("every", every)
    count, walks = (
        check.whole("count", count, 1, MAX_MODES),
        check.whole("walks", walks, 1, MAX_PATHS),
    )
    stages = Stages(domain, alpha, count, walks, chosen_seed(seed))
    runner = SourceRunner(domain, alpha, _eps(domain))
    return _partials(stages, Dispatcher(runner, workers, executor), runner.block_walks, every)


@with_stream(stream)
def eigenmodes(
    domain: Domain,
    alpha: float,
    *,
    count: int = 6,
    walks: int,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: bool = False,
) -> Eigenmodes:
    """The lowest λ and φ with (−Δ)^{α/2} φ = λ φ in the domain and φ = 0 outside it.

    `eigenmodes.stream(…, every=0.1)` yields partial results instead, as `stream` does. Their
    values are renewed each time the walks have doubled, and their modes keep their signs.

    Args:
        domain: Any domain of dimension 1, 2 or 3.
        alpha: The order α, from 0.01 to 2.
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
    partials = stream(
        domain, alpha, count=count, walks=walks, seed=seed, workers=workers, executor=executor
    )
    return last_of(partials, progress)


@functools.cache
def load_loops() -> None:
    """Compile the loops of `eigenmodes`, or load them from disk."""
    runner = SourceRunner(Ball(2), 1.0, _LAYER)
    with closing(Dispatcher(runner, 1, None)) as dispatcher:
        for _ in Stages(Ball(2), 1.0, 1, 1, 0).advance(dispatcher, runner.block_walks):
            pass


def _eps(domain: Domain) -> float:
    return _LAYER * float((domain.upper - domain.lower).min()) / 2


def _partials(
    stages: Stages, dispatcher: Dispatcher, block_walks: int, every: float
) -> Generator[Eigenmodes, None, None]:
    def work() -> Generator[bool, None, None]:
        shown, blank_due = None, time.monotonic() + _PATIENCE_SECONDS
        with closing(dispatcher):
            for _ in stages.advance(dispatcher, block_walks):
                if stages.found is not None or time.monotonic() >= blank_due:
                    yield stages.found is not shown
                    shown = stages.found

    load_loops()  # before the clock starts, since compiling is no reason to show a blank result
    yield from paced(work(), lambda: _snapshot(stages), every)


def _snapshot(stages: Stages) -> Eigenmodes:
    found, count, domain = stages.found, stages.count, stages.domain
    values = stderr = np.full(count, np.nan)
    if found is not None:
        scale, pooled = unit_domain(domain).scaling.scale, found.pooled
        values = scale**-stages.alpha / pooled.values[:count]
        # The ε-layer shrinks the domain a little.
        layer = stages.alpha * _eps(domain) / (scale * found.basis.deepest)
        stderr = (
            values * np.hypot(np.hypot(pooled.noise, pooled.bias) / pooled.values, layer)[:count]
        )
    warnings = [*domain.notes, *faults(stages.walks, stages.cut_off, stages.at_seam)]
    if found is not None and stages.progress == 1:
        warnings += _doubts(found, count)
    return Eigenmodes(
        values=frozen(values),
        stderr=frozen(stderr),
        warnings=tuple(warnings),
        walks=0 if found is None else found.walks,
        progress=stages.progress,
        finished=stages.progress == 1,
        seed=stages.seed,
        domain=domain,
        alpha=stages.alpha,
        _basis=None if found is None else found.basis,
        _coefficients=frozen(
            np.zeros((0, count)) if found is None else found.coefficients[:, :count]
        ),
    )


def _doubts(found: Found, count: int) -> Iterator[str]:
    errors = found.errors
    unresolved = (errors.misfit > LARGE_MISFIT) | (errors.bias > _LARGE_BIAS * found.pooled.values)
    if len(numbers := np.flatnonzero(unresolved[:count]) + 1):
        yield (
            f"The basis of {found.basis.size:,} functions does not resolve "
            f"mode{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}, so the errors there "
            "are rough and a mode may be missing. Use more walks, ask for fewer modes, or leave "
            "the domain's finest features out."
        )
