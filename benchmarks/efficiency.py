"""Efficiency = 1 / (mean squared error × CPU time), against exact solutions on 128² pixels."""

import functools
import time
from typing import Any

import numpy as np
from timing import report, side_by_side

import fracsolver as fs

WAYS: dict[str, dict[str, Any]] = {
    "random": {"sampler": "random"},
    "sobol": {"sampler": "sobol"},
    "share": {"share": True},
}
# The example, α, and each way's target.
CASES = [
    ("ball", 0.4, {"sobol": 3, "share": 0}),
    ("ball", 1.2, {"sobol": 1.5, "share": 300}),
    ("ball", 1.6, {"sobol": 0, "share": 0}),
    ("lshape", 1.2, {"sobol": 1.5, "share": 300}),
]


def errors(estimate: fs.Estimate) -> tuple[np.ndarray, float]:
    """The error at each inner pixel, and the fraction that the 95% intervals cover."""
    inside, (low, high) = estimate.counts > 0, estimate.interval()
    assert estimate.problem.exact is not None
    exact = estimate.problem.exact(estimate.points[inside])
    return estimate.mean[inside] - exact, np.mean((low[inside] <= exact) & (exact <= high[inside]))


def compare(name: str, alpha: float, targets: dict[str, float]) -> None:
    problem = fs.example(name, alpha)
    grid, runs = fs.Grid(problem.domain, 128), {way: [] for way in WAYS}

    def run(way: str) -> float:
        seed = len(runs[way])
        runs[way].append(fs.solve(problem, grid, paths=1024, seed=seed, workers=1, **WAYS[way]))
        return 1

    times = side_by_side(*(functools.partial(run, way) for way in WAYS), rounds=5)
    costs = {}
    for way, seconds in zip(WAYS, times, strict=True):
        found, covered = (np.array(part) for part in zip(*map(errors, runs[way]), strict=True))
        squared, count = np.mean(found**2), len(found)
        # Independent runs share nothing but their bias.
        bias_squared = np.mean(found.sum(0) ** 2 - (found**2).sum(0)) / (count * (count - 1))
        costs[way] = squared * seconds
        detail = (
            f"RMS {squared**0.5:.1e} in {seconds:.2f} s, covers {covered.mean():.1%}, "
            f"bias² {bias_squared / squared:+.0%} of error²"
        )
        ratio = costs["random"] / costs[way]
        report(f"{name}, α = {alpha}, {way}", ratio, detail, least=targets.get(way, 0))


def time_to_accuracy(way: str, goal: float = 1e-3) -> None:
    problem, started, checking = fs.example("ball", 1.2), time.perf_counter(), 0.0
    for partial in fs.stream(
        problem, fs.Grid(problem.domain, 128), paths=10**6, seed=1, **WAYS[way]
    ):
        now = time.perf_counter()
        if np.mean(errors(partial)[0] ** 2) < goal**2:
            print(f"  {way:<8}{now - started - checking:6.1f} s, {partial.paths:,} paths")
            return
        checking += time.perf_counter() - now


def main() -> None:
    print("Efficiency over that of random numbers, 128², 1,024 paths, one worker")
    for case in CASES:
        compare(*case)
    print("Time to RMS error 10⁻³ on the 128² disk, α = 1.2, all cores")
    for way in WAYS:
        time_to_accuracy(way)


if __name__ == "__main__":
    main()
