"""Walks with a drift beside plain numba loops, for v = −3x on the disk; and a capacity."""

import math
import time
from typing import Any

import numba
import numpy as np
from timing import report, side_by_side

import fracsolver as fs
from fracsolver._walks.drift.setup import scales_of
from fracsolver._walks.motion import motion_of

RNG = np.random.default_rng(1)
ALPHA, K, START = 1.5, 3.0, 0.2
PROBLEM = fs.Problem(fs.Ball(2), ALPHA, 1, drift=["-3x", "-3y"])


@numba.njit
def kanter(b: float, angle: float) -> float:
    return math.sin(b * angle) ** b * math.sin((1 - b) * angle) ** (1 - b) / math.sin(angle)


@numba.njit
def stepped(rng: Any, walks: int, delta: float, longest: float) -> tuple[float, int]:
    """The step of docs/method.md, one walker at a time. Positions are complex numbers."""
    b, total, steps = ALPHA / 2, 0.0, 0
    for _ in range(walks):
        x = START + 0j
        while abs(x) < 1 - 1e-6:
            depth = 1 - abs(x)
            limit = min(min(delta, 0.3 * depth) / (K * abs(x) + K * min(delta, depth)), longest)
            z, share = rng.gamma(2.0, 1.0), rng.beta(b, 1 - b)
            brownian = min(delta, 0.7 * depth) ** 2 * math.exp(1 - z) / 4
            angle = rng.uniform(0, math.pi)
            while rng.random() * kanter(b, angle) > kanter(b, 1e-9):
                angle = rng.uniform(0, math.pi)
            span = (brownian * share) ** b * rng.gamma(2 - b, 1.0) ** (1 - b) / kanter(b, angle)
            move = math.sqrt(4 * brownian * z) * np.exp(2j * math.pi * rng.random())
            if limit < span:
                move *= (limit / span) ** (1 / ALPHA) * math.sqrt(rng.random())
                span, weight, jump = limit, 0.5, 0j
            else:
                over = brownian * (1 - share) * (rng.random() ** (-1 / b) - 1)
                weight, jump = (
                    share / 4,
                    math.sqrt(2 * over) * (rng.standard_normal() + 1j * rng.standard_normal()),
                )
            x += -K * span * (x - K * span * x / 2 + weight * move) + move + jump
            total, steps = total + span, steps + 1
    return total / walks, steps


@numba.njit
def euler(rng: Any, walks: int, dt: float) -> float:
    """Euler–Maruyama, with increments from a subordinated normal vector."""
    b, steps = ALPHA / 2, 0
    for _ in range(walks):
        x = START + 0j
        while abs(x) < 1:
            angle = rng.uniform(0, math.pi)
            clock = (dt * kanter(b, angle) / rng.exponential() ** (1 - b)) ** (1 / b)
            x += -K * dt * x + math.sqrt(2 * clock) * (
                rng.standard_normal() + 1j * rng.standard_normal()
            )
            steps += 1
    return steps * dt / walks


def solved(paths: int) -> fs.Estimate:
    return fs.solve(PROBLEM, [START, 0], paths=paths, seed=1, workers=1, sampler="random")


def main() -> None:
    truth, scales = solved(200_000), scales_of(PROBLEM.domain, ALPHA, motion_of(PROBLEM))
    limits = scales.step, 0.12 / scales.steepness
    if abs(stepped(RNG, 20_000, *limits)[0] / truth.mean - 1) > 0.04:
        raise SystemExit("The plain loop solves another problem.")
    plain, ours = side_by_side(
        lambda: stepped(RNG, 2000, *limits)[1],
        lambda: float(solved(20_000).steps) * 20_000,
        rounds=3,
    )
    report("a step", plain / ours, f"{ours * 1e9:.0f} ns against {plain * 1e9:.0f}", least=10)
    # The bias falls like dt^(1/α), so a coarse step tells which one has a bias of 1%.
    coarse = 0.01
    dt = coarse * (0.01 / abs(euler(RNG, 200_000, coarse) / truth.mean - 1)) ** ALPHA
    paths = int(200_000 * (truth.stderr / truth.mean / 0.01) ** 2)
    plain, ours = side_by_side(
        lambda: (euler(RNG, paths // 10, dt), paths // 10)[1], lambda: solved(paths).walks, rounds=3
    )
    report(
        "a 1% mean exit time", plain / ours, f"{ours * paths:.3f} CPU s; dt = {dt:.1e}", least=30
    )
    started = time.process_time()
    found = fs.capacity(fs.Box([0, 0, 0], [1, 1, 1]), 2, walks=1_300_000, seed=1, workers=1)
    seconds = time.process_time() - started
    report(
        "the cube's capacity, over 2 s", seconds / 2, f"± {found.stderr / found.mean:.3%}", most=1
    )


if __name__ == "__main__":
    main()
