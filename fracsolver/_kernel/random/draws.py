"""Random words. Each is a pure function of a key and a counter, so order never matters."""

import functools
from typing import Any

import numpy as np

from ..._base.arrays import Array
from ..jit import inlined, inner
from ..layout import Streams

# A replicate uses this many Sobol points, then the same points under a new scrambling.
NET_BITS = 12
NET_SIZE = 1 << NET_BITS
NO_NET = np.zeros((0, NET_SIZE), dtype=np.uint64)
_SOBOL_STEPS = 6
_SOBOL_WORDS = 24
# The steps of a walk count their words from 0. Any other use has a range that no walk reaches.
SHIFT_COUNTER = 1 << 62
PACE_COUNTER = 1 << 59
DRIFT_COUNTER = 1 << 60


@inlined
def word(key: Any, counter: Any) -> Any:
    """Word number `counter` of the SplitMix64 stream that starts at `key`."""
    z = key + (np.uint64(counter) + np.uint64(1)) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inlined
def path_key(point_key: Any, path: Any) -> Any:
    """The key of one walk. Adding is enough, since `word` mixes and uses an unrelated stride."""
    return point_key + np.uint64(path) * np.uint64(0xD1B54A32D192ED03)


@inner
def draw(streams: Streams, counter: int, m: int, at: int) -> None:
    """Two 32-bit uniforms for each of m walkers, written to `high` and `low` from place `at` on.

    While the net lasts, they are the walker's Sobol point under its replicate's digital shift.
    """
    high, low = streams.high[at:], streams.low[at:]
    if counter < len(streams.net):
        row, places, points = streams.net[counter], streams.net_places, streams.net_words
        for i in range(m):  # a loop of its own, or the look-up slows the hash threefold
            points[i] = row[places[i]]
        for i in range(m):
            bits = word(streams.shift_keys[i], counter) ^ points[i]
            high[i], low[i] = bits >> np.uint64(32), bits
    else:
        for i in range(m):
            bits = word(streams.keys[i], counter)
            high[i], low[i] = bits >> np.uint64(32), bits


@inlined
def words_per_move(dim: int) -> int:
    """The words that a jump takes."""
    return 1 if dim <= 2 else 1 + (dim + 1) // 2


@inlined
def words_per_step(dim: int) -> int:
    """A jump's words, then a source point's. For n ≤ 2 the source needs one more than the jump."""
    return 2 * words_per_move(dim) + (dim <= 2)


@inlined
def words_per_timed_step(dim: int) -> int:
    """Timed walks are walks of their own, so they too count from 0."""
    return 5 if dim <= 2 else 5 + (dim + 1) // 2


@functools.lru_cache(maxsize=8)
def sobol_net(dim: int, timed: bool = False) -> Array:
    """Linearly scrambled Sobol points, a row for each of a walk's first words."""
    from scipy.stats import qmc

    jump_words = words_per_move.py_func(dim)  # type: ignore[attr-defined]
    step_words = 2 * jump_words + (dim <= 2)
    if timed:
        jump_words = step_words = words_per_timed_step.py_func(dim)  # type: ignore[attr-defined]
    words = min(_SOBOL_STEPS * step_words, _SOBOL_WORDS)
    sobol = qmc.Sobol(2 * words, bits=32, rng=np.random.default_rng(0))
    halves = (sobol.random_base2(NET_BITS).T * 2.0**32).astype(np.uint64)
    # The first coordinates are the most even: they go to early steps, and to jumps before sources.
    step, place = np.divmod(np.arange(words), step_words)
    by_weight = np.argsort(step + 1.5 * (place >= jump_words), kind="stable")
    net = np.empty((words, NET_SIZE), dtype=np.uint64)
    net[by_weight] = halves[0::2] << np.uint64(32) | halves[1::2]
    return net


def stream_key(seed: int, *purpose: int) -> np.uint64:
    """The key of one independent use of a seed."""
    return np.random.SeedSequence(seed, spawn_key=purpose).generate_state(1, np.uint64)[0]
