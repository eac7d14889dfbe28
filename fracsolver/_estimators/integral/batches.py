"""One batch of an integral: uniform points, a walk from each, and the sums of their scores."""

import threading
from collections.abc import Generator, Iterator
from concurrent.futures import CancelledError
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ..._base.arrays import Floats
from ..._base.notices import Notice, merged
from ..._domains import Cover
from ..._equations import Equation
from ..._walks.pool import Pool
from ..points.run import PointsRun

# The sizes of batches decide the bits of a seeded result.
_FIRST_BATCH = 1024
# A domain is refused if it keeps fewer points than one in this many.
_MOST_DRAWS_PER_POINT = 20_000


class Batch(NamedTuple):
    number: int
    walks: int


class Sums(NamedTuple):
    """Sums of powers of the scores' deviations are logarithms, as high dimensions underflow."""

    walks: int
    mean: Floats
    log_squares: Floats
    log_fourths: Floats
    drawn: int
    kept: int
    notices: tuple[Notice, ...]

    @np.errstate(divide="ignore")
    def plus(self, new: "Sums") -> "Sums":
        walks, gap = self.walks + new.walks, new.mean - self.mean
        between = 2 * np.log(np.abs(gap)) + np.log(self.walks * new.walks / walks)
        return Sums(
            walks,
            self.mean + gap * (new.walks / walks),
            np.logaddexp(np.logaddexp(self.log_squares, new.log_squares), between),
            # About each batch's own mean, which is close enough to judge the error bar by.
            np.logaddexp(self.log_fourths, new.log_fourths),
            self.drawn + new.drawn,
            self.kept + new.kept,
            merged(self.notices + new.notices),
        )


def batches(walks: int, largest: int, first: int, done: int) -> Iterator[Batch]:
    """From number `first`, before which `done` walks were made. Early ones are small."""
    while done < walks:
        size = min(_FIRST_BATCH << min(first, 20), largest, walks - done)
        yield Batch(first, size)
        first, done = first + 1, done + size


class BatchRunner:
    """Runs batches for a `Dispatcher`, from any number of threads."""

    def __init__(self, problem: Equation, seed: int, options: dict[str, Any]) -> None:
        self._problem, self._seed, self._options = problem, seed, options
        self.cover, self.stopped = Cover(problem.domain), threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return BatchRunner, (self._problem, self._seed, self._options)

    def run(self, batch: Batch) -> Iterator[tuple[Batch, Sums] | None]:
        """Yields None after each slice of the work, and at last the batch with its sums."""
        rng = np.random.default_rng([batch.number, self._seed])
        seed = int(rng.integers(2**63))
        points, drawn, kept = yield from self._points(rng, batch.walks)
        run = PointsRun(self._problem, points, paths=1, seed=seed, **self._options)
        with closing(run.advance(Pool(1))) as work:
            for _ in work:
                yield from self._pause()
        estimate = run.snapshot()
        scores = estimate.mean
        # Relative to one of them, so that equal scores have a mean without rounding.
        mean = scores[..., 0] + (scores - scores[..., :1]).mean(axis=-1)
        with np.errstate(divide="ignore"):
            logs = np.log(np.abs(scores - mean[..., None]))
            squares, fourths = (special.logsumexp(power * logs, axis=-1) for power in (2, 4))
        notices = tuple(each for each in estimate._notices if not each.about_points)
        yield batch, Sums(batch.walks, mean, squares, fourths, drawn, kept, notices)

    def _points(
        self, rng: np.random.Generator, count: int
    ) -> Generator[None, None, tuple[Floats, int, int]]:
        """Also returns how many were drawn, and how many of those were inside.

        A point keeps its row, and so its walk's random numbers, whatever becomes of the others.
        """
        points, inside = self.cover.draw(rng, count)
        empty, drawn, kept = np.flatnonzero(~inside), count, int(inside.sum())
        while len(empty):
            yield from self._pause()
            if drawn > _MOST_DRAWS_PER_POINT * (kept + 10):
                raise ValueError(
                    f"The domain cannot be sampled: only {kept} of {drawn:,} random points in the "
                    "balls and boxes around it were inside. Write it as a union of smaller parts, "
                    "or intersect it with a Ball or a Box that it nearly fills."
                )
            enough = int(1.2 * len(empty) * drawn / (kept + 1)) + 16
            more, inside = self.cover.draw(rng, min(enough, self.cover.most_at_once))
            found = more[inside][: len(empty)]
            points[empty[: len(found)]] = found
            empty, drawn, kept = empty[len(found) :], drawn + len(more), kept + int(inside.sum())
        yield from self._pause()
        return points, drawn, kept

    def _pause(self) -> Iterator[None]:
        if self.stopped.is_set():
            raise CancelledError
        yield None
