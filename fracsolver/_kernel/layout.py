"""The arrays that the walk kernel reads and writes. Lengths are in unit coordinates."""

from typing import NamedTuple

import numpy as np

from .._arrays import Array, Floats

# Why `advance` returned.
FINISHED, BUFFER_FULL, NEEDS_DEPTHS, PAUSED = range(4)
# The entries of `Wave.cursor`.
LAUNCHED, ALIVE, STEP, MOVED, SOURCES, EXITS = range(6)


class Rules(NamedTuple):
    """What holds for every walk of a problem."""

    code: Array
    reals: Floats
    ints: Array
    centre: Floats
    scale: float
    jump_table: Floats
    beta_table: Floats
    root_table: Floats
    power_table: Floats
    weight: float  # a ball of radius r scores weight × r^α, times f where sources are emitted
    eps: float
    max_steps: int
    emits_sources: bool
    emits_exits: bool


class Launch(NamedTuple):
    """Which walks to make: paths first, …, first + paths − 1 from each start."""

    starts: Floats
    depths: Floats
    labels: Array
    key: np.uint64
    first: int
    paths: int
    net: Array
    replicate_bits: int
    spread: Floats  # walks start anywhere in a cell of these sides; empty for none
    field: Floats  # rows (value, x slope, y slope, 1 where walks end by reading it); or empty
    frame: Floats  # the field's origin, its cells per unit length and its counts of cells


class Wave(NamedTuple):
    """The walkers that move together, one column each, and their scratch rows."""

    cursor: Array
    points: Floats
    stack: Floats  # row 0 holds the depths
    supplied: Floats
    walks: Array
    keys: Array  # the walk's own, that of its replicate's digital shift, and scratch
    net_rows: Array
    direction: Array
    reals: Floats
    ints: Array


class Output(NamedTuple):
    """Per walk: score and steps. Per start: cut-off walks. Then points that await f and g."""

    scores: Floats
    steps: Array
    cut_off: Array
    sources: Floats
    source_weights: Floats
    source_walks: Array
    balls: Floats  # centre and radius of each source's ball; no columns unless tracing
    exits: Floats
    exit_depths: Floats
    exit_walks: Array
