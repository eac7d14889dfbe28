"""Makes walks that carry a clock, and leaves what they emit to its caller."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ... import _timed_laws as laws
from ..._arrays import Floats
from ..._domains import Domain
from ..._kernel.layout import Clock, Launch, Output, Timing, Wave
from ..._kernel.random.draws import NO_NET, sobol_net
from ..._kernel.timed_wave import advance_timed
from .buffers import allocate_timed
from .driver import Driver, renewed

# Before a frame at time t the clock rings this much more often, over t, so that f is seen by then.
_EARLY_RINGS = 3.0
FOR_EVER = np.array([np.inf])


class Buffers(NamedTuple):
    wave: Wave
    out: Output
    clock: Clock
    timing: Timing


class TimedWalks:
    """Walks that end when they leave the domain or pass the last of the rising `times`.

    With a `rate`, their clocks ring. `looks` and `exits` say which positions are emitted, and
    `whole_paths` makes each walk's looks those of one path.
    """

    def __init__(
        self,
        domain: Domain,
        alpha: float,
        times: Floats,
        eps: float,
        max_steps: int,
        *,
        beta: float = 1.0,
        rate: float = 0.0,
        loses_weight: bool = False,
        looks: bool = False,
        exits: bool = False,
        whole_paths: bool = False,
    ) -> None:
        self.driver = Driver(
            domain, alpha, eps, max_steps, emits_sources=rate > 0, emits_exits=exits
        )
        root_table, squarings = laws.share_root(alpha)
        self.clock = Clock(
            laws=laws.step_laws(alpha, domain.dim),
            overshoot_table=laws.overshoot_table(alpha),
            root_table=root_table,
            squarings=squarings,
            root=1 / alpha,
            time_scale=self.driver.rules.scale**alpha / (2 * domain.dim) ** (alpha / 2),
            pace_laws=laws.mittag_leffler_factors(beta) if beta < 1 else np.zeros((0, 0)),
            times=np.append(times**beta, np.inf),
            first_frame=int(np.sum(times == 0)),
            rate=float(rate),
            early_rings=_EARLY_RINGS,
            loses_weight=loses_weight,
            emits_looks=looks,
            stops_at_frames=whole_paths,
        )

    def buffers(self, walks: int, scored_frames: int = 1) -> Buffers:
        driver = self.driver
        wave, out, timing = allocate_timed(driver.unit, driver.rules, scored_frames, walks)
        return Buffers(wave, out, self.clock, timing)

    def renewed(self, buffers: Buffers, launch: Launch) -> Buffers:
        wave, out, clock, timing = buffers
        net = sobol_net(len(wave.points), True) if launch.replicates else NO_NET
        walks = len(launch.starts) * launch.paths
        timing.weights[:walks], timing.gains[:walks] = 1.0, 0.0
        return Buffers(*renewed(wave, out, launch, net), clock, timing)

    def run(self, launch: Launch, buffers: Buffers, empty: Callable[[], None]) -> Iterator[None]:
        return self.driver.drive(advance_timed, launch, buffers, empty)
