"""Makes walks that carry a clock, and leaves what they emit to its caller."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from .._base.arrays import Floats
from .._domains import Domain
from .._kernel.layout import Clock, Launch, Output, Timing, Wave
from .._kernel.random.draws import NO_NET, sobol_net
from .._kernel.timed.wave import advance_timed
from .._laws import timed as laws
from .buffers import FULL_WAVE, allocate_timed
from .drift.setup import allocate_drift, is_compiled, limited, scales_of
from .drift.wave import Drift, advance_drifting
from .driver import Driver, renewed
from .motion import FREE, Motion

# Before an output time t the rate of events rises by this over t, so that f is seen by then.
_EARLY_EVENTS = 3.0
FOR_EVER = np.array([np.inf])


class Buffers(NamedTuple):
    wave: Wave
    out: Output
    clock: Clock
    timing: Timing
    drift: Drift | None


class TimedWalks:
    """Walks that end when they leave the domain or pass the last of the rising `times`.

    With a `rate`, they have Poisson events. `positions` and `exits` say which points are
    emitted, and `whole_paths` makes each walk's positions those of one path.
    """

    def __init__(
        self,
        domain: Domain,
        alpha: float,
        times: Floats,
        eps: float,
        max_steps: int,
        *,
        motion: Motion = FREE,
        beta: float = 1.0,
        rate: float = 0.0,
        loses_weight: bool = False,
        positions: bool = False,
        exits: bool = False,
        whole_paths: bool = False,
    ) -> None:
        self.driver = Driver(
            domain, alpha, eps, max_steps, emits_sources=rate > 0, emits_exits=exits
        )
        self._motion = motion
        self._scales = None if motion.drift is None else scales_of(domain, alpha, motion)
        root_table, squarings = laws.share_root(alpha)
        self.clock = Clock(
            laws=laws.step_laws(alpha, domain.dim),
            overshoot_table=laws.overshoot_table(alpha),
            root_table=root_table,
            squarings=squarings,
            root=1 / alpha,
            time_scale=self.driver.rules.scale**alpha
            / (2 * domain.dim) ** (alpha / 2)
            / motion.diffusivity,
            pace_laws=laws.mittag_leffler_factors(beta) if beta < 1 else np.zeros((0, 0)),
            times=np.append(times**beta, np.inf),
            first_output=int(np.sum(times == 0)),
            rate=float(rate),
            early_events=_EARLY_EVENTS,
            loses_weight=loses_weight,
            emits_positions=positions,
            stops_at_outputs=whole_paths,
        )

    def buffers(self, walks: int, scored_outputs: int = 1) -> Buffers:
        driver, field = self.driver, self._motion.drift
        calls_python = field is not None and not is_compiled(field)
        # A drifting step has many short loops, whose overhead a wider wave spreads.
        width = FULL_WAVE * (2 if field is not None and driver.unit.scaling.centre.size < 16 else 1)
        wave, out, timing = allocate_timed(
            driver.unit, driver.rules, scored_outputs, walks, calls_python, width
        )
        drift = None if field is None else allocate_drift(field, wave)
        return Buffers(wave, out, self.clock, timing, drift)

    def renewed(self, buffers: Buffers, launch: Launch) -> Buffers:
        wave, out, clock, timing, drift = buffers
        net = sobol_net(len(wave.points), True) if launch.replicates else NO_NET
        walks = len(launch.starts) * launch.paths
        timing.weights[:walks], timing.gains[:walks] = 1.0, 0.0
        if drift is not None and self._scales is not None:
            drift = limited(drift, self._scales, self._motion.coarseness, launch.first)
        return Buffers(*renewed(wave, out, launch, net), clock, timing, drift)

    def run(self, launch: Launch, buffers: Buffers, empty: Callable[[], None]) -> Iterator[None]:
        drift, field = buffers.drift, self._motion.drift
        if drift is None or field is None:
            return self.driver.drive(advance_timed, launch, buffers[:-1], empty)

        def supply() -> None:
            asked = slice(buffers.wave.cursor["asked"])
            drift.velocities[:, asked] = field.finite(drift.places[:, asked].T).T

        return self.driver.drive(advance_drifting, launch, buffers, empty, supply)
