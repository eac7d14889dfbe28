"""Scores walks that carry a clock: those of the heat equation, and of a steady one with c ≠ 0."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._base.arrays import Array, Floats
from .._domains import unit_domain
from .._equations import field_of, has_time
from .._equations.heat import varies_under_caputo
from .._kernel.timed.scores import add_ends, apply_events, lower_horizons, put
from .motion import motion_of
from .runner import Block, Outcome, summarised
from .scoring import exit_points, writable
from .timed_walks import FOR_EVER, Buffers, TimedWalks


class TimedRunner:
    """A `Runner` whose results have a row for each of the output `times`.

    With a `rate`, f and c are evaluated at the walks' Poisson events. Without one both are
    constant, and their effect follows from the time that a walk has run.
    """

    def __init__(
        self,
        problem: Any,
        eps: float,
        max_steps: int,
        times: tuple[float, ...] | None,
        rate: float,
        coarseness: float = 1.0,
    ) -> None:
        self._arguments, self._problem = (problem, eps, max_steps, times, rate, coarseness), problem
        self._times, outputs = np.unique(FOR_EVER if times is None else times, return_inverse=True)
        self._order = slice(None) if np.array_equal(outputs, np.arange(len(outputs))) else outputs
        self._beta, self._events = getattr(problem, "beta", 1.0), rate > 0
        self._u0 = field_of(problem, "u0").constant if has_time(problem) else 0.0
        self._f, self._g, self._c = (field_of(problem, name).constant for name in "fgc")
        self._walks = TimedWalks(
            problem.domain,
            problem.alpha,
            self._times,
            eps,
            max_steps,
            motion=motion_of(problem)._replace(coarseness=coarseness),
            beta=self._beta,
            rate=rate,
            loses_weight=self._events and self._c != 0,
            positions=self._u0 is None,
            exits=self._g is None or unit_domain(problem.domain).may_have_seams,
        )
        self._idle_buffers: list[Buffers] = []
        self.stopped = self._walks.driver.stopped

    def __reduce__(self) -> tuple[Any, ...]:
        return TimedRunner, self._arguments

    def run(self, block: Block) -> Iterator[Outcome]:
        launch, walks = block.launch, len(block.launch.starts) * block.launch.paths
        buffers = self._walks.renewed(self._buffers_for(walks), launch)
        cursor, out, timing = buffers.wave.cursor, buffers.out, buffers.timing
        at_seams, exits, owners = list[Array](), list[Floats](), list[Array]()

        def score() -> None:
            if count := int(cursor["sources"]):
                self._score_events(buffers, count)
            if count := int(cursor["positions"]):
                self._score_positions(buffers, count)
            if count := int(cursor["exits"]):
                points, at_seam = exit_points(self._walks.driver.unit, out, count)
                at_seams.append(at_seam)
                if self._g is None:  # all at once in the end, since each output may need a call
                    exits.append(points.T.copy())
                    owners.append(out.exit_walks[:count].astype(np.intp))

        yield from self._walks.run(launch, buffers, score)
        exterior = np.full(walks, self._g or 0.0)
        if exits:
            self._score_exits(buffers, np.hstack(exits), np.concatenate(owners), exterior)
        add_ends(out.scores, buffers.clock.times, timing, walks, self._u0 or 0.0, exterior)
        if not self._events and (self._f or self._c):
            self._apply_constants(buffers, walks)
        rows = summarised(launch, out, at_seams)[self._order]
        self._idle_buffers.append(buffers)
        yield block, rows

    def _buffers_for(self, walks: int) -> Buffers:
        try:
            if len((buffers := self._idle_buffers.pop()).out.steps) >= walks:
                return buffers
        except IndexError:
            pass
        return self._walks.buffers(1 << (walks - 1).bit_length(), len(self._times))

    def _score_positions(self, buffers: Buffers, count: int) -> None:
        timing, points = buffers.timing, buffers.timing.positions[:, :count].T
        found = writable(field_of(self._problem, "u0").finite(points))
        put(buffers.out.scores, timing.position_outputs, timing.position_walks, found)

    def _score_exits(
        self, buffers: Buffers, points: Floats, walks: Array, exterior: Floats
    ) -> None:
        """Puts g in `exterior` if it is the same at all times, or else in the scores."""
        if not self._follows_time("g"):
            exterior[walks] = self._values("g", points.T)
            return
        order = np.argsort(clocks := buffers.timing.clocks[walks])
        points, walks, clocks = points.take(order, 1).T, walks[order], clocks[order]
        for scores, time in zip(buffers.out.scores, self._times, strict=True):
            if gone := np.searchsorted(clocks, time):
                scores[walks[:gone]] = self._values("g", points[:gone], time - clocks[:gone])

    def _score_events(self, buffers: Buffers, count: int) -> None:
        out, timing, outputs = buffers.out, buffers.timing, len(self._times)
        points, events = out.sources[:, :count].T, np.arange(count)
        fixed = {name: self._values(name, points) for name in "fc" if not self._follows_time(name)}
        if len(fixed) == 2:
            apply_events(out, timing, 0, outputs, events, fixed["f"], fixed["c"])
        else:
            # The sort is stable, so each walk's events keep their order.
            events = np.argsort(timing.event_outputs[:count].astype(np.uint16), kind="stable")
            points, clocks = points.T.take(events, 1).T, timing.event_clocks[events]
            fixed = {name: found[events] for name, found in fixed.items()}
            ends = np.searchsorted(timing.event_outputs[events], np.arange(outputs), "right")
            for output in np.flatnonzero(ends).tolist():
                early, time = slice(ends[output]), self._times[output]
                f, c = (
                    fixed[name][early]
                    if name in fixed
                    else self._values(name, points[early], time - clocks[early])
                    for name in "fc"
                )
                apply_events(out, timing, output, output + 1, events[early], f, c)
        if buffers.clock.loses_weight:
            lower_horizons(buffers.clock.times, timing, out.source_walks[:count])

    @np.errstate(over="ignore", invalid="ignore")  # the snapshot reports an overflow
    def _apply_constants(self, buffers: Buffers, walks: int) -> None:
        """After the time s, a walk has the weight exp(−c·s), and has gained its integral × f."""
        f, c, timing = self._f or 0.0, self._c or 0.0, buffers.timing
        scores = buffers.out.scores[:, :walks]
        lived = buffers.clock.times[:-1, None] * timing.paces[:walks]
        np.minimum(lived, timing.clocks[:walks], out=lived)
        if c:
            scores *= np.exp(-c * lived)
        if f:
            scores += f * (np.expm1(-c * lived) / -c if c else lived)

    def _follows_time(self, name: str) -> bool:
        timed = has_time(self._problem) and self._beta == 1
        return timed and field_of(self._problem, name).varies_in_time

    def _values(self, name: str, points: Floats, times: Floats | None = None) -> Floats:
        """Without `times`, the function must be the same at all of them."""
        function = field_of(self._problem, name)
        is_suspect = times is None and function.varies_in_time
        found = function(points, 0.0 if is_suspect else times)
        function.check(points, found, times)
        if is_suspect:  # a callable under Caputo's derivative, which only trying can tell
            later = np.linspace(self._times[-1], 0, len(points), endpoint=False)
            if not np.allclose(found, function(points, later), 1e-12, 0):
                raise varies_under_caputo(name, self._beta)
        return writable(found)  # type: ignore[no-any-return]
