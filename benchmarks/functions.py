"""The error and the cost of `approximate`, `fit` and tables.

Run: python -m benchmarks.functions [DIMENSION WALKS]
"""

import sys
import time
from typing import Any

import numpy as np
from scipy import special

import fracsolver as fs


def ball_problem(dim: int, alpha: float = 1.5) -> Any:
    """That of Hu and others, arXiv:2406.11708."""
    a, b = np.random.default_rng(0).standard_normal((2, dim + 1))

    def k(p: int, m: int) -> float:
        return float(2**alpha * special.gamma(alpha / 2 + p) * special.poch(m / 2, alpha / 2))

    def f(x: Any) -> Any:
        s = np.einsum("ij,ij->i", x, x)
        even = k(1, dim) * a[0] + k(2, dim) * (1 - (1 + alpha / dim) * s) * b[0]
        odd = k(2, dim + 2) * (1 - (1 + alpha / (dim + 2)) * s) * (x @ b[1:])
        return even + k(1, dim + 2) * (x @ a[1:]) + odd

    def u(x: Any) -> Any:
        rest = np.maximum(1 - np.einsum("ij,ij->i", x, x), 0)
        return rest ** (alpha / 2) * (a[0] + x @ a[1:] + rest * (b[0] + x @ b[1:]))

    return fs.Problem(fs.Ball(dim), alpha, f, exact=u)


def along_rays(dim: int, count: int) -> Any:
    rng = np.random.default_rng(1)
    rays = rng.standard_normal((count, dim))
    radii = rng.random((count, 1)) ** (1 if dim > 3 else 1 / dim)
    return rays * radii / np.linalg.norm(rays, axis=1, keepdims=True)


def true_error(function: Any, problem: Any) -> float:
    points = along_rays(problem.dim, 10_000)
    exact = problem.exact(points)
    return float(np.linalg.norm(function(points) - exact) / np.linalg.norm(exact))


def timed(call: Any, *arguments: Any, **options: Any) -> tuple[Any, float]:
    started = time.process_time()
    return call(*arguments, **options), time.process_time() - started


def main(*chosen: str) -> None:
    one: dict[str, Any] = {"seed": 1, "workers": 1}
    fs.warm_up()
    disk = fs.example("ball", 1.2)
    runs = [(disk, 1e7), (ball_problem(10), 3e6), (ball_problem(100), 6e5)]
    for problem, walks in [(ball_problem(int(chosen[0])), float(chosen[1]))] if chosen else runs:
        u, seconds = timed(fs.approximate, problem, walks=walks, **one)
        errors = f"true error {true_error(u, problem):.2g}, reported {u.error:.2g}"
        print(f"n = {problem.dim}, {walks:.0e} walks: {seconds:.1f} CPU s, {errors}")
        if problem.dim == 10:
            print(f"  a million points: {timed(u, along_rays(10, 10**6))[1]:.2f} CPU s")
    grid = fs.Grid(disk.domain, 256)
    table, formula = (
        timed(fs.solve, fs.Problem(disk.domain, 1.2, f), [0.3, 0], paths=4e6, **one)[1]
        for f in (fs.Table(grid, np.exp(grid.points[..., 0])), "exp(x)")
    )
    print(f"a gridded table over a formula: {table / formula:.1f}")
    points = along_rays(2, 20)
    values = 2 * fs.mean_exit_time(points, 1.3) + np.random.default_rng(2).normal(0, 0.02, 20)
    model, unknown = fs.Problem(disk.domain, 1, "k", parameters={"k": 1}), {"alpha": (0.3, 2)}
    unknown["k"] = (0, 10)
    _, seconds = timed(fs.fit, model, points, values, unknown=unknown, paths=20_000, **one)
    print(f"α and a strength from twenty points: {seconds:.1f} CPU s")


if __name__ == "__main__":
    main(*sys.argv[1:])
