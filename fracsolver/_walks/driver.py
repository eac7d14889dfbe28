"""Calls a kernel again and again, until the walks of a launch are made."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from typing import Any

import numpy as np

from .._base.arrays import Array
from .._domains import Domain, unit_domain
from .._kernel import layout
from .._kernel.layout import Launch, Obstacle, Output, Rules, Wave
from .._laws import plain as laws
from .scoring import writable

# The kernel returns about this often, so that even endless walks can be paused or cancelled.
_SLICE_SECONDS = 0.01
_NO_TABLE = np.zeros(0)


class Driver:
    """The rules of some walks, and the loop around their kernel. Threads may share one.

    Keywords replace the rules of walks that score and emit nothing.
    """

    def __init__(
        self, domain: Domain, alpha: float, eps: float, max_steps: int, **rules: Any
    ) -> None:
        self.stopped, self.unit, self._turns = threading.Event(), unit_domain(domain), 64
        unit, scale = self.unit, self.unit.scaling.scale
        self.rules = Rules(
            code=unit.code,
            reals=unit.reals,
            ints=unit.ints,
            centre=unit.scaling.centre,
            scale=scale,
            obstacle=Obstacle(unit.obstacle_radius),
            alpha=float(alpha),
            jump_table=_NO_TABLE,
            beta_table=_NO_TABLE,
            root_table=_NO_TABLE,
            power_table=laws.power_table(alpha),
            weight=0.0,
            eps=eps / scale,
            max_steps=max_steps,
            emits_sources=False,
            emits_exits=False,
        )._replace(**rules)

    def drive(
        self,
        kernel: Callable[..., int],
        launch: Launch,
        buffers: tuple[Any, ...],
        empty: Callable[[], None],
        supply_drift: Callable[[], None] | None = None,
    ) -> Iterator[None]:
        """Yields after each slice of the work. `empty` must deal with all that was emitted."""
        launch, wave, cursor = writable(launch), buffers[0], buffers[0].cursor
        while True:
            status = self._advance(kernel, launch, buffers)
            if status == layout.NEEDS_DEPTHS:
                self.unit.supply(wave.points[:, : cursor["alive"]], wave.supplied)
            elif status == layout.NEEDS_DRIFT and supply_drift:
                supply_drift()
            elif status != layout.PAUSED:
                empty()
                cursor["sources"] = cursor["exits"] = cursor["positions"] = 0
            if status == layout.FINISHED:
                return
            yield None

    def _advance(self, kernel: Callable[..., int], launch: Launch, buffers: tuple[Any, ...]) -> int:
        """The clock may decide where the kernel pauses, since that changes no result."""
        if self.stopped.is_set():
            raise CancelledError
        turns, started = self._turns, time.perf_counter()
        status = kernel(self.rules, launch, *buffers, turns)
        seconds = time.perf_counter() - started
        if status == layout.PAUSED or seconds > _SLICE_SECONDS:
            self._turns = int(turns * min(_SLICE_SECONDS / (seconds + 1e-9), 16)) + 1
        return status


def renewed(wave: Wave, out: Output, launch: Launch, net: Array) -> tuple[Wave, Output]:
    """Used buffers, made ready for another launch."""
    assert len(launch.starts) * launch.paths <= len(out.steps)
    cursor = np.zeros(1, layout.CURSOR)[0]
    wave = wave._replace(cursor=cursor, streams=wave.streams._replace(net=net))
    return wave, out._replace(cut_off=np.zeros(len(launch.starts), np.int64))
