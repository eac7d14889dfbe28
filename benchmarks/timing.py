"""Timing on a noisy machine: the things compared run alternately, several times over."""

import time
from collections.abc import Callable

import numpy as np


def side_by_side(
    *runs: Callable[[], float], rounds: int = 7, clock: Callable[[], float] = time.process_time
) -> list[float]:
    """Seconds per unit of work, where each run returns how many units it did."""
    costs = np.empty((rounds, len(runs)))
    for turn in range(rounds):
        for place, run in enumerate(runs):
            started = clock()
            work = run()
            costs[turn, place] = (clock() - started) / work
    # The machine's speed drifts by a third within a minute, so ratios are taken within each turn.
    return list(np.median(costs / costs[:, :1], axis=0) * np.median(costs[:, 0]))


def report(what: str, ratio: float, detail: str, *, least: float = 0, most: float = 0) -> None:
    target = f"≥ {least:g}" if least else f"≤ {most:g}" if most else ""
    missed = ratio < least or 0 < most < ratio
    print(
        f"  {what:<44}{ratio:7.2f} ×  {target:<6}{'MISSED ' if missed else ''}{detail}", flush=True
    )
