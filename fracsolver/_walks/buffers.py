"""Sizes and allocates the kernel's arrays. None of them grows with the path count."""

from typing import Any

import numpy as np

from .._base.arrays import Array
from .._domains import UnitDomain
from .._kernel.layout import CURSOR, Output, Rules, Streams, Timing, Wave
from .._kernel.random.draws import NO_NET
from .._kernel.timed.step import PLAN_ROWS

MAX_BLOCK_WALKS = 1 << 18
# Narrower waves waste vector lanes as their walkers end; wider ones do not fit the CPU's cache.
FULL_WAVE = 1024
_BUFFER_COORDINATES, _BUFFER_POINTS = 1 << 16, 1 << 14
_CACHE_LINE = 64


def aligned_rows(rows: int, width: int, dtype: Any = np.float64) -> Array:
    """Rows that start on cache lines, an odd number apart so that they do not evict each other."""
    stride = (-(-width * np.dtype(dtype).itemsize // _CACHE_LINE) | 1) * _CACHE_LINE
    raw = np.zeros(rows * stride + _CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % _CACHE_LINE
    return raw[start : start + rows * stride].reshape(rows, stride).view(dtype)


def allocate(
    unit: UnitDomain,
    rules: Rules,
    outputs: int,
    tracing: bool,
    most_walks: int = MAX_BLOCK_WALKS,
    calls_python: bool = False,
    width: int = FULL_WAVE,
) -> tuple[Wave, Output]:
    dim = len(rules.centre)
    capacity = min(_BUFFER_COORDINATES // dim, _BUFFER_POINTS)
    if unit.supplied or calls_python:  # a call at each step costs more than the cache misses do
        width = max(width, capacity // 32 * 32)
    sources = max(2 * width, capacity) if rules.emits_sources else width
    exits = max(2 * width, capacity) if rules.emits_exits else width
    stack, scratch = aligned_rows(unit.stack_rows, width), aligned_rows(4, width, np.uint32)
    keys, shift_keys, net_words = aligned_rows(3, width, np.uint64)
    walks, net_places = aligned_rows(2, width, np.uint32)
    lengths, spare = aligned_rows(2, width)
    high, low, indices, _ = scratch  # none of these must outlast the measuring of depths
    wave = Wave(
        cursor=np.zeros(1, CURSOR)[0],
        points=aligned_rows(dim, width),
        depths=stack[0],
        walks=walks[:width],
        streams=Streams(keys, NO_NET, net_places, shift_keys, net_words, high, low),
        supplied=aligned_rows(len(unit.supplied), width),
        depth_stack=stack,
        depth_scratch=scratch,
        directions=aligned_rows(2, (dim + 1) // 2 * width, np.float32),
        lengths=lengths,
        spare=spare,
        indices=indices,
    )
    return wave, Output(
        scores=np.empty((outputs, most_walks + _CACHE_LINE // 8)),
        steps=np.empty(most_walks, np.uint32),
        cut_off=np.zeros(0, np.int64),
        sources=aligned_rows(dim, sources),
        source_weights=np.empty(sources),
        source_walks=np.empty(sources, np.uint32),
        balls=np.empty((dim + 1, sources if tracing else 0)),
        exits=aligned_rows(dim, exits),
        exit_depths=np.empty(exits),
        exit_walks=np.empty(exits, np.uint32),
    )


def allocate_timed(
    unit: UnitDomain, rules: Rules, outputs: int, walks: int, calls_python: bool, width: int
) -> tuple[Wave, Output, Timing]:
    wave, out = allocate(unit, rules, outputs, False, walks, calls_python, width)
    dim, width, events = len(rules.centre), len(wave.walks), len(out.source_walks)
    positions = max(2 * width, min(_BUFFER_COORDINATES // dim, _BUFFER_POINTS))
    # Long rows are an odd number of cache lines, since one column is often read at a time.
    columns = outputs if outputs < 64 else 8 * (-(-outputs // 8) | 1)
    weights, gains = np.empty((2, walks if rules.emits_sources else 0, columns))
    timing = Timing(
        clocks=np.empty(walks),
        paces=np.empty(walks),
        horizons=np.empty(walks),
        next_outputs=np.empty(walks, np.uint32),
        weights=weights,
        gains=gains,
        positions=aligned_rows(dim, positions),
        position_walks=np.empty(positions, np.uint32),
        position_outputs=np.empty(positions, np.uint32),
        event_clocks=np.empty(events),
        event_outputs=np.empty(events, np.uint32),
        event_chances=np.empty(events),
        plans=aligned_rows(PLAN_ROWS, width),
        passing=np.empty(width, np.uint32),
    )
    return wave, out, timing
