"""Error against CPU time for walks and for a lattice, in one plot: python benchmarks/accuracy.py

Both solve the disk, whose exact solution is known, and are judged at the same 128² pixels.
"""

import time
from collections.abc import Iterator
from pathlib import Path

import lattice
import numpy as np
from matplotlib.figure import Figure

import fracsolver as fs

PIXELS = 128
SECONDS = 12
PLOT = Path(__file__).resolve().parents[1] / "docs" / "error-against-time.png"

Results = Iterator[tuple[float, np.ndarray]]  # CPU seconds, and u at the pixels


def by_walks(problem: fs.Problem, grid: fs.Grid, share: bool) -> Results:
    for seed, paths in enumerate(4**power for power in range(3, 12)):
        started = time.process_time()
        u = fs.solve(problem, grid, paths=paths, seed=seed, share=share, workers=1).mean
        yield time.process_time() - started, u


def by_lattice(problem: fs.Problem) -> Results:
    # An odd number of cells across a pixel puts a node on its centre.
    for finer in (1, 3, 5, 9, 15, 25):
        started = time.process_time()
        u = lattice.solve(problem, PIXELS * finer)[finer // 2 :: finer, finer // 2 :: finer]
        yield time.process_time() - started, u


def errors(results: Results, problem: fs.Problem, grid: fs.Grid) -> Iterator[tuple[float, float]]:
    assert problem.exact is not None
    exact = problem.exact(grid.points[grid.inside])
    for seconds, u in results:
        yield seconds, float(np.sqrt(np.mean((u[grid.inside] - exact) ** 2)))
        if seconds > SECONDS / 2:
            return


def main() -> None:
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True, sharex=True)
    for axes, alpha in zip(panels, (1.2, 0.4), strict=True):
        problem = fs.example("ball", alpha)
        grid = fs.Grid(problem.domain, PIXELS)
        for share in (False, True):  # loads the compiled loops and the tables
            fs.solve(problem, grid, paths=256, seed=0, share=share)
        for name, marker, results in (
            ("plain walks", "s", by_walks(problem, grid, share=False)),
            ("shared walks", "o", by_walks(problem, grid, share=True)),
            ("centred differences", "^", by_lattice(problem)),
        ):
            curve = list(errors(results, problem, grid))
            print(f"α = {alpha}, {name}:", ", ".join(f"{e:.1e} in {s:.2f} s" for s, e in curve))
            axes.loglog(*zip(*curve, strict=True), marker=marker, label=name)
        axes.set(title=f"The disk at α = {alpha}", xlabel="CPU seconds")
        axes.grid(alpha=0.3)
    panels[0].set_ylabel(f"RMS error at {PIXELS}² pixels")
    panels[0].legend(loc="lower left")
    figure.savefig(PLOT, dpi=110)


if __name__ == "__main__":
    main()
