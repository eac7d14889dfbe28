"""Shared walks: time to an accuracy, gain in 3-D, and coverage: python benchmarks/sharing.py"""

import time
from typing import Any

import numpy as np
from timing import report

import fracsolver as fs

ALPHA, GOAL = 1.2, 1e-4
SQUARE = fs.Box([-1, -1], [1, 1])


def timed(problem: fs.Problem, where: Any, **options: Any) -> tuple[fs.Estimate, float]:
    fs.solve(problem, fs.Grid(problem.domain, 2), paths=2, share=True)  # builds the tables
    started = time.process_time()
    return fs.solve(problem, where, seed=1, workers=1, **options), time.process_time() - started


def mean_square(estimate: fs.Estimate) -> float:
    """Of the error where the solution is known, and otherwise of the standard error."""
    inside, exact = estimate.counts > 0, estimate.problem.exact
    if exact is None:
        return float(np.mean(estimate.stderr[inside] ** 2))
    return float(np.mean((estimate.mean[inside] - exact(estimate.points[inside])) ** 2))


def time_to_goal(name: str, problem: fs.Problem) -> None:
    grid, checking = fs.Grid(problem.domain, 128), 0.0
    plain, plain_seconds = timed(problem, grid, paths=256)
    started = time.process_time()
    for partial in fs.stream(problem, grid, paths=10**6, seed=1, workers=1, share=True):
        now = time.process_time()
        if mean_square(partial) < (goal := GOAL * partial.mean.max()) ** 2:
            seconds = now - started - checking
            ratio = mean_square(plain) / goal**2 * plain_seconds / seconds
            report(name, ratio, f"{seconds:.1f} s, {partial.paths:,} paths")
            return
        checking += time.process_time() - now


def torus(around: int = 64, across: int = 32) -> fs.Mesh:
    big, small = np.indices((around, across)).reshape(2, -1)
    turn, twist = 2 * np.pi * big / around, 2 * np.pi * small / across
    reach = 0.65 + 0.35 * np.cos(twist)
    vertices = np.column_stack([reach * np.cos(turn), reach * np.sin(turn), 0.35 * np.sin(twist)])
    a, b, c, d = (
        (big + i) % around * across + (small + j) % across
        for i, j in ((0, 0), (1, 0), (1, 1), (0, 1))
    )
    return fs.Mesh(vertices, np.vstack([np.column_stack([a, b, c]), np.column_stack([a, c, d])]))


def in_space(name: str, problem: fs.Problem) -> None:
    lines = np.linspace(problem.domain.lower, problem.domain.upper, 26)[1:-1].T
    volume = np.stack(np.meshgrid(*lines), axis=-1)
    for kind, where in (("128² slice", fs.Grid(problem.domain, 128)), ("24³ volume", volume)):
        plain, plain_seconds = timed(problem, where, paths=256)
        shared, seconds = timed(problem, where, paths=512, share=True)
        ratio = mean_square(plain) * plain_seconds / (mean_square(shared) * seconds)
        detail = f"RMS {mean_square(shared) ** 0.5:.1e} in {seconds:.1f} s"
        report(f"{name}, {kind}", ratio, detail, least=10)


def coverage(name: str, problem: fs.Problem, runs: int = 4) -> None:
    """Against a run with 16 times the paths, whose own error lowers the figure a little."""
    grid = fs.Grid(problem.domain, 32)
    truth = fs.solve(problem, grid, paths=16384, seed=runs, share=True).mean
    found = [fs.solve(problem, grid, paths=1024, seed=seed, share=True) for seed in range(runs)]
    low, high = np.stack([run.interval() for run in found], axis=1)
    covered = ((low <= truth) & (truth <= high))[:, grid.inside].mean()
    print(f"  {name:<44}{covered:7.1%}  {'warned' if found[0].warnings else ''}", flush=True)


def main() -> None:
    print(f"Speed to an RMS error of {GOAL:g} of the largest u on 128², over that of plain walks")
    time_to_goal("ball", fs.example("ball", ALPHA))
    time_to_goal("lshape", fs.example("lshape", ALPHA))
    time_to_goal("square, f = 1", fs.Problem(SQUARE, ALPHA, 1))
    print("Efficiency in three dimensions at 512 paths, over that of plain walks")
    in_space("lshape", fs.example("lshape", ALPHA, 3))
    in_space("torus of 4,096 triangles", fs.Problem(torus(), ALPHA, 1))
    print("Pixels of 32² that their 95% interval covers, at 1,024 paths")
    comb = fs.Box([-1, -1], [1, -0.5])
    for left in np.linspace(-1, 0.95, 12):
        comb |= fs.Box([left, -1], [left + 0.05, 1])
    spike = "1e4 exp(-((x - 0.26)^2 + (y - 0.1)^2) / 0.005^2)"
    coverage("comb", fs.Problem(comb, ALPHA, 1))
    coverage("slit", fs.Problem(SQUARE - fs.Box([-0.002, -0.3], [0.002, 2]), ALPHA, 1))
    coverage("thin ring", fs.Problem(fs.Annulus(0.95, 1), ALPHA, 1))
    coverage("narrow source", fs.Problem(fs.Ball(), ALPHA, spike))
    coverage("narrow source, α = 0.4", fs.Problem(fs.Ball(), 0.4, spike))
    coverage("small distant patch of g", fs.Problem(fs.Ball(), ALPHA, 0, "hypot(x - 2, y) < 0.07"))


if __name__ == "__main__":
    main()
