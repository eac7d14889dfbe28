"""Sizes and allocates the kernel's arrays. None of them grows with the path count."""

from typing import Any

import numpy as np

from .._arrays import Array
from .._domains import UnitDomain
from .._kernel.layout import Output, Rules, Wave

MAX_BLOCK_WALKS = 1 << 18
# Narrower waves waste vector lanes as they thin out; wider ones leave the cache.
FULL_WAVE = 1024
_BUFFER_COORDINATES = 1 << 16
_LINE = 64


def _rows(rows: int, width: int, dtype: Any = np.float64) -> Array:
    """Rows that start on cache lines, an odd number apart so that they do not evict each other."""
    stride = (-(-width * np.dtype(dtype).itemsize // _LINE) | 1) * _LINE
    raw = np.zeros(rows * stride + _LINE, np.uint8)
    start = -raw.ctypes.data % _LINE
    return raw[start : start + rows * stride].reshape(rows, stride).view(dtype)


def allocate(unit: UnitDomain, rules: Rules, *, tracing: bool) -> tuple[Wave, Output]:
    dim = len(rules.centre)
    width = FULL_WAVE
    if unit.supplied:  # a call to Python at each step costs more than leaving the cache
        width = max(width, min(16384, _BUFFER_COORDINATES // dim // 32 * 32))
    wave = Wave(
        cursor=np.zeros(6, np.int64),
        points=_rows(dim, width),
        stack=_rows(unit.stack_rows, width),
        supplied=_rows(len(unit.supplied), width),
        walks=_rows(1, width, np.uint32)[0, :width],
        keys=_rows(3, width, np.uint64),
        net_rows=_rows(1, width, np.uint32)[0],
        direction=_rows(2, (dim + 1) // 2 * width, np.float32),
        reals=_rows(2, width),
        ints=_rows(4, width, np.uint32),
    )
    capacity = max(2 * width, min(_BUFFER_COORDINATES // dim, 1 << 14))
    sources = capacity if rules.emits_sources else width
    exits = capacity if rules.emits_exits else width
    return wave, Output(
        scores=np.empty(MAX_BLOCK_WALKS),
        steps=np.empty(MAX_BLOCK_WALKS, np.uint32),
        cut_off=np.zeros(0, np.int64),
        sources=_rows(dim, sources),
        source_weights=np.empty(sources),
        source_walks=np.empty(sources, np.uint32),
        balls=np.empty((dim + 1, sources if tracing else 0)),
        exits=_rows(dim, exits),
        exit_depths=np.empty(exits),
        exit_walks=np.empty(exits, np.uint32),
    )
