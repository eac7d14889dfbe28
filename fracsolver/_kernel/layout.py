"""The arrays that the kernel reads and writes. Lengths are in the domain's unit coordinates."""

from typing import Any, NamedTuple

import numpy as np

from .._base.arrays import Array, Floats

# Why `advance` returned.
FINISHED, BUFFER_FULL, NEEDS_DEPTHS, NEEDS_DRIFT, PAUSED = range(5)
# Where the kernel stands: the walks launched, the walkers alive and their steps so far, whether
# they have moved since their depths were measured, the sources, exits and positions that await
# scoring, and the walkers that may still pass an output time in the timed step under way.
_PLACES = ("launched", "alive", "step", "moved", "sources", "exits", "positions", "passing")
# With a drift, also the stage of the step under way and the points that await the drift.
CURSOR = np.dtype([(name, np.int64) for name in (*_PLACES, "stage", "asked")])


class Obstacle(NamedTuple):
    """The ball about the origin that holds the obstacle of an unbounded domain."""

    radius: float = 0.0  # 0 for a bounded domain
    far: float = 0.0  # from beyond this many radii a walker returns or escapes in one step
    escape_score: float = 0.0
    equilibrium_table: Floats = np.zeros(0)  # where a walker from infinity enters, in radii


class Rules(NamedTuple):
    """What holds for every walk of a problem."""

    code: Array  # this and the next two describe the domain to `measure_depth`
    reals: Floats
    ints: Array
    centre: Floats  # centre + scale × point gives the user's coordinates
    scale: float
    obstacle: Obstacle
    alpha: float
    jump_table: Floats  # R
    beta_table: Floats  # √V
    root_table: Floats  # U^(1/α)
    power_table: Floats  # r^α
    weight: float  # a ball scores weight × r^α × f; a constant f is part of the weight
    eps: float
    max_steps: int
    emits_sources: bool  # False if f is constant
    emits_exits: bool  # False if nothing depends on where a walk ends


class Launch(NamedTuple):
    """Which walks to make: paths first, …, first + paths − 1 from each start."""

    starts: Floats
    depths: Floats
    labels: Array  # with the key and the path's number, a label decides a walk's random numbers
    key: np.uint64
    first: int
    paths: int
    replicates: int = 0  # of the Sobol points, a power of 2; 0 for random numbers


class Streams(NamedTuple):
    """Where each walker's random numbers come from, and the two that it drew last."""

    keys: Array
    net: Array  # the Sobol points, a row for each of a walk's first words; no rows without them
    net_places: Array  # the walker's Sobol point
    shift_keys: Array  # for the digital shift of the walker's replicate
    net_words: Array  # scratch
    high: Array
    low: Array


class Wave(NamedTuple):
    """The walkers that move together. Each has one column of every array."""

    cursor: Any  # a record of type CURSOR
    points: Floats
    depths: Floats  # the first row of `depth_stack`
    walks: Array  # each walker's place in the output
    streams: Streams
    supplied: Floats  # depths that Python computes
    # The rest is scratch.
    depth_stack: Floats
    depth_scratch: Array
    directions: Array
    lengths: Floats
    spare: Floats
    indices: Array


class Output(NamedTuple):
    """What is recorded of the walks. Points are columns, in the user's coordinates."""

    scores: Floats  # for each output time and walk
    steps: Array  # for each walk
    cut_off: Array  # for each start, the walks that met the step cap
    sources: Floats  # the points that await f
    source_weights: Floats
    source_walks: Array
    balls: Floats  # centre and radius of each source's ball; no columns unless tracing
    exits: Floats  # the points that await g
    exit_depths: Floats
    exit_walks: Array


class Clock(NamedTuple):
    """What holds for every timed walk of a run. `Rules.emits_sources` gives it Poisson events."""

    laws: Floats  # quantile tables, in the rows that `timed/step.py` names
    overshoot_table: Floats  # empty at α = 2
    root_table: Floats  # squared `squarings` times, it gives share^(1/α)
    squarings: int
    root: float  # 1/α, for shares below the table
    time_scale: float  # a Brownian time T is worth time_scale × (2n·T)^(α/2) × M
    pace_laws: Floats  # the factors of a walk's pace; no rows without Caputo's derivative
    times: Floats  # the output times, rising; then infinity
    first_output: int  # the first whose time is not 0
    rate: float  # events come at rate + early_events / the next output time
    early_events: float
    loses_weight: bool  # whether events can end a walk
    emits_positions: bool
    stops_at_outputs: bool  # so that a walk's positions lie on one path; not together with events


class Timing(NamedTuple):
    """What timed walks have besides a `Wave` and an `Output`. Events are the output's sources."""

    # For each walk.
    clocks: Floats  # in the end, when it left the domain, or a time past its horizon
    paces: Floats  # for this walk, an output comes at pace × its time
    horizons: Floats
    next_outputs: Array  # the number of its next output time
    weights: Floats  # with a column for each output; no rows without events
    gains: Floats  # likewise: the sum of its terms of f
    # The positions at outputs, which await u0.
    positions: Floats
    position_walks: Array
    position_outputs: Array
    # For each event. Its weight in the output is the mean time between events.
    event_clocks: Floats
    event_outputs: Array
    event_chances: Floats  # a uniform number for the roulette
    # Scratch, for each walker.
    plans: Floats
    passing: Array
