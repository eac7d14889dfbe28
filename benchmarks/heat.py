"""Walks with a clock: their speed beside a plain loop, a film, and the error bars' coverage."""

import time
import tracemalloc

import baselines
import numpy as np
from scipy import special
from timing import report, side_by_side

import fracsolver as fs

START = np.array([0.5, 0.0])
FRAMES = 32


def against_plain_loop(alpha: float) -> None:
    problem = fs.HeatProblem(fs.Ball(), alpha, u0=1)

    def solved(paths: int) -> fs.Estimate:
        return fs.solve(problem, START, times=1, paths=paths, seed=1, workers=1, sampler="random")

    ours = solved(100_000)
    if abs(baselines.timed_disk(alpha, START, 100_000, 1.0)[0] - ours.mean[0]) > 8 * ours.stderr[0]:
        raise SystemExit("The plain timed loop solves another problem.")
    paths = int(1e7 / ours.steps)
    plain, tuned = side_by_side(
        lambda: baselines.timed_disk(alpha, START, paths // 20, 1.0)[1],
        lambda: float(solved(paths).steps) * paths,
    )
    detail = f"{tuned * 1e9:.1f} ns a step against {plain * 1e9:.0f}"
    report(f"disk, α = {alpha}", plain / tuned, detail, least=10)


def cooling_disk(points: np.ndarray, times: np.ndarray) -> np.ndarray:
    """u for α = 2 and u0 = 1, by its Bessel series."""
    zeros, radii = special.jn_zeros(0, 60), np.linalg.norm(points, axis=-1)
    modes = special.j0(zeros[:, None] * radii) * (2 / (zeros * special.j1(zeros)))[:, None]
    return np.where(times[:, None] > 0, np.exp(-times[:, None] * zeros**2) @ modes, 1.0)


def film(alpha: float) -> None:
    """Until the RMS error over all times and pixels inside is 1% of the peak, which is 1."""
    problem, grid = fs.HeatProblem(fs.Ball(), alpha, u0=1), fs.Grid(fs.Ball(), 128)
    times = np.linspace(0, 2 * fs.ball_weight(alpha, 2), FRAMES)
    started, first, cpu = time.perf_counter(), None, time.process_time()
    for partial in fs.stream(problem, grid, times=times, paths=10**5, seed=1):
        error = np.sqrt(np.mean(partial.stderr[1:, grid.inside] ** 2))
        first = first or (None if np.isnan(error) else time.perf_counter() - started)
        if error <= 0.01:
            break
    seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
    detail = (
        f"{seconds:.1f} s, {cpu:.0f} of CPU, {partial.paths:,} paths; whole after {first:.2f} s"
    )
    if alpha == 2:
        misses = partial.mean[1:, grid.inside] - cooling_disk(grid.points[grid.inside], times[1:])
        detail += f"; true RMS error {np.sqrt(np.mean(misses**2)):.4f}"
    report(f"α = {alpha}, over 10 s", seconds / 10, detail, most=1)


def as_the_page_runs_it(name: str, end: float) -> None:
    problem, times = fs.example(name, 1.2), np.linspace(0, end, FRAMES)
    run = {"times": times, "paths": 256, "seed": 1, "workers": 1}
    grid, waits = fs.Grid(problem.domain, 128), []

    def streamed() -> float:
        last = time.perf_counter()
        for _ in fs.stream(problem, grid, **run, every=0.01):
            waits.append(-last + (last := time.perf_counter()))
        return 1

    whole, parts = side_by_side(lambda: bool(fs.solve(problem, grid, **run)), streamed, rounds=3)
    detail = (
        f"solve takes {whole:.2f} s; 99% of the waits are below {np.quantile(waits, 0.99):.3f} s"
    )
    report(name, parts / whole, detail, most=2)


def memory(paths: int) -> None:
    problem, times = fs.example("spot", 1.2), np.linspace(0, 0.3, FRAMES)
    tracemalloc.start()
    for _ in fs.stream(problem, fs.Grid(problem.domain, 128), times=times, paths=paths, workers=1):
        pass
    print(f"  {paths} paths: {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def coverage() -> None:
    grid, wave = fs.Grid(fs.Ball(), 40), "(1 + sin(3 t)) cos(2 x)"
    points, times = grid.points[grid.inside], np.linspace(0.05, 0.5, 8)
    source = "(3 cos(3 t) + (2^alpha + 2 + x t) (1 + sin(3 t))) cos(2 x)"
    problems = {f"fading-wave, α = {a}": fs.example("fading-wave", a) for a in (0.4, 1.2)}
    problems["f, g and c in x and t, α = 1.2"] = fs.HeatProblem(
        grid.domain, 1.2, u0="cos(2 x)", f=source, g=wave, c="2 + x t", exact=wave
    )
    problems["u0 = 1, α = 2"] = fs.HeatProblem(grid.domain, 2, u0=1)
    problems["steady, c = 3 + x, α = 1.2"] = fs.Problem(
        grid.domain, 1.2, "(2^alpha + 3 + x) cos(2 x)", "cos(2 x)", "cos(2 x)", c="3 + x"
    )
    for name, problem in problems.items():
        when = times if isinstance(problem, fs.HeatProblem) else None
        truth = [problem.exact(points, t) for t in times] if problem.exact else None
        truth = cooling_disk(points, times) if truth is None else np.array(truth)
        shares, costs = [], []
        for sampler in ("random", "sobol"):
            started = time.process_time()
            found = fs.solve(problem, points, times=when, paths=1024, seed=1, sampler=sampler)
            costs.append((time.process_time() - started) * np.mean((found.mean - truth) ** 2))
            low, high = found.interval()
            shares.append(f"{np.mean((low <= truth) & (truth <= high)):.1%}")
        report(name, costs[0] / costs[1], "covered: " + ", ".join(shares))


def main() -> None:
    fs.warm_up(timed=True)
    print("Timed steps a second, one worker, over those of a plain numba loop")
    for alpha in (0.8, 1.6):
        against_plain_loop(alpha)
    print(f"A film of {FRAMES} times at 128², u0 = 1, on all cores, to an RMS error of 1%")
    for alpha in (0.8, 1.2, 1.6, 2):
        film(alpha)
    print("The same size with 256 paths and one worker: streamed every 10 ms, over solved")
    for name, end in (("spot", 0.3), ("oscillating", 2.0)):
        as_the_page_runs_it(name, end)
    print("Peak memory of the arrays of such a stream")
    for paths in (32, 320):
        memory(paths)
    print("Efficiency of Sobol points over random numbers, and coverage of their 95% intervals")
    coverage()


if __name__ == "__main__":
    main()
