"""Refusing a formula so slow that its turns on the shared workers would hold everybody up."""

import functools
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._equations import stated_functions

# A turn evaluates some ten thousand points. The slowest example takes a tenth of this.
MOST_SECONDS_A_POINT = 20e-6
CALL_SECONDS = 0.002


def check_cost(problem: Any) -> None:
    """Runs on a worker, because the first call of a formula may build a table."""
    for name, function in stated_functions(problem).items():
        if function.constant is None and _is_slow(function, problem.domain):
            raise ValueError(
                f"{name} takes over {1e6 * MOST_SECONDS_A_POINT:g} µs a point, which is too slow "
                "for a live page. Simplify it, or solve this problem with the library."
            )


@functools.lru_cache(maxsize=64)
def _is_slow(function: Callable[..., Any], domain: fs.Domain) -> bool:
    rng = np.random.default_rng(0)
    # Batches grow, so that a very slow formula is found out on a few points.
    for count in (4, 32, 256):
        points = rng.uniform(domain.lower, domain.upper, (count, domain.dim))
        allowed = CALL_SECONDS + count * MOST_SECONDS_A_POINT
        if all(_seconds(function, points) > allowed for _ in range(3)):
            return True
    return False


def _seconds(function: Callable[..., Any], points: Any) -> float:
    began = time.thread_time()
    function(points, 0.0)  # a formula without t passes over the time
    return time.thread_time() - began
