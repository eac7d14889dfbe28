"""Ball steps per second through `solve`, beside plain loops and beside itself."""

import time
from collections.abc import Callable

import baselines
import numpy as np
from numpy.typing import ArrayLike
from timing import report, side_by_side

import fracsolver as fs

# The example, its dimension, the start, the plain loop and the target.
COMPARISONS = [
    ("ball", 2, [0.5, 0.0], baselines.disk, 20),
    ("lshape", 2, [0.5, -0.5], baselines.lshape, 8),
    ("hexagon", 2, [0.3, 0.2], baselines.hexagon, 8),
    ("ball", 10, [0.5] + [0.0] * 9, baselines.ball, 5),
]


def stepper(
    problem: fs.Problem, where: fs.Grid | ArrayLike, steps: float, workers: int = 1
) -> Callable[[], float]:
    """A run of about this many ball steps, which returns their true number."""

    def run(paths: int) -> float:
        found = fs.solve(problem, where, paths=paths, seed=1, workers=workers, sampler="random")
        return float(found.steps.sum()) * paths

    paths = int(steps * 256 / run(256))
    return lambda: run(paths)


def against_plain_loop(
    name: str, dim: int, start: list[float], loop: Callable, target: float, alpha: float
) -> None:
    problem, point = fs.example(name, alpha, dim), np.array(start)
    ours = fs.solve(problem, point, paths=100_000, seed=1, sampler="random")
    if abs(loop(alpha, point, 100_000)[0] - ours.mean) > 8 * ours.stderr:
        raise SystemExit(f"The plain loop for {name} solves another problem.")
    plain, tuned = side_by_side(
        lambda: loop(alpha, point, 100_000)[1], stepper(problem, point, 6e5 * target)
    )
    detail = f"{tuned * 1e9:.1f} ns a step against {plain * 1e9:.0f}"
    report(f"{name}, n = {dim}, α = {alpha}", plain / tuned, detail, least=target)


def two_workers(alpha: float) -> None:
    problem = fs.example("ball", alpha)
    for name, where in (("one point", [0.5, 0.0]), ("128² grid", fs.Grid(problem.domain, 128))):
        runs = (stepper(problem, where, 6e7, workers) for workers in (1, 2))
        one, two = side_by_side(*runs, rounds=15, clock=time.perf_counter)
        report(f"ball, α = {alpha}, {name}", one / two, "", least=1.7)


def large_outline(alpha: float) -> None:
    angles = np.linspace(0, 2 * np.pi, 10_000, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    wavy = circle * (1 + 0.2 * np.sin(7 * angles) + 0.02 * np.sin(101 * angles))[:, None]
    domains = fs.EXAMPLES["hexagon"].domain(), fs.Polygon(circle), fs.Polygon(wavy)
    runs = (stepper(fs.Problem(domain, alpha, 1), [0.3, 0.2], 4e6) for domain in domains)
    hexagon, *large = side_by_side(*runs)
    for name, cost in zip(("circle", "wavy outline"), large, strict=True):
        detail = f"{cost * 1e9:.0f} ns a step against {hexagon * 1e9:.0f}"
        report(f"{name}, α = {alpha}", cost / hexagon, detail, most=5)


def high_dimensions() -> None:
    dims = 10, 100, 1000
    runs = (stepper(fs.example("ball", 0.8, n), np.full(n, 0.5 / n**0.5), 2e8 / n) for n in dims)
    costs = side_by_side(*runs)
    for dim, cost in zip(dims[1:], costs[1:], strict=True):
        detail = f"{cost * 1e9:.0f} ns a step against {costs[0] * 1e9:.0f}"
        report(f"n = {dim}", cost / costs[0], detail, most=dim / 10)


def main() -> None:
    print("Steps a second, one worker, over those of a plain numba loop")
    for comparison in COMPARISONS:
        for alpha in (0.8, 1.6):
            against_plain_loop(*comparison, alpha)
    print("Two workers over one")
    for alpha in (0.8, 1.6):
        two_workers(alpha)
    print("A step on 10,000 vertices over a step on the hexagon, f = 1")
    for alpha in (0.8, 1.6):
        large_outline(alpha)
    print("A step in n dimensions over a step in 10")
    high_dimensions()


if __name__ == "__main__":
    main()
