"""Eigenmodes: `python -m benchmarks.modes` for speed, and with `--coverage` for the error bars."""

import argparse
import time

import numpy as np

import fracsolver as fs
from tests.fracsolver.modes.spectra import CASES

SECONDS, FIRST_TARGET, SIX_TARGET = 10, 1e-4, 5e-4


def accuracy(runs: int) -> None:
    """The walks that fit into the time are found from a short run."""
    domain, alpha, truth = CASES["disk"]
    walks, started = 3e7, time.perf_counter()
    fs.eigenmodes(domain, alpha, walks=walks, seed=0, workers=2)
    seconds = time.perf_counter() - started
    print(f"Disk, α = 1, two cores. Targets: λ₁ {FIRST_TARGET:g}, the first six {SIX_TARGET:g}")
    for seed in range(1, runs + 1):
        walks, started = int(0.95 * walks * SECONDS / seconds), time.perf_counter()
        modes = fs.eigenmodes(domain, alpha, walks=walks, seed=seed, workers=2)
        seconds, errors = time.perf_counter() - started, np.abs(modes.values / truth - 1)
        bars = modes.stderr / truth
        missed = errors[0] > FIRST_TARGET or errors.max() > SIX_TARGET
        print(
            f"  {walks:.1e} walks in {seconds:4.1f} s: λ₁ off by {errors[0]:.1e} (± {bars[0]:.1e}),"
            f" the worst by {errors.max():.1e} (± {bars.max():.1e}){' MISSED' * int(missed)}",
            flush=True,
        )


def latency() -> None:
    print("One core, 10⁷ walks: ms to the first values, in the longest next(), for a 96² grid")
    for name in ("disk", "L-shape", "3-D ball", "three far disks"):
        domain, alpha, _ = CASES[name]
        times, known = [time.perf_counter()], []
        for modes in fs.eigenmodes.stream(domain, alpha, walks=1e7, seed=1, workers=1, every=0.03):
            times.append(time.perf_counter())
            known.append(not np.isnan(modes.values[0]))
        modes(fs.Grid(domain, 96))
        grid, first = time.perf_counter() - times[-1], times[known.index(True) + 1] - times[0]
        figures = "".join(f"{1e3 * each:6.0f}" for each in (first, np.diff(times).max(), grid))
        print(f"  {name:<18}{figures}   {times[-1] - times[0]:.1f} s in all", flush=True)


def coverage(runs: int, walks: float) -> None:
    print(f"{runs} runs of {walks:g} walks: 95% intervals that hold; RMS error in standard errors")
    for name, (domain, alpha, truth) in CASES.items():
        found = [fs.eigenmodes(domain, alpha, walks=walks, seed=seed) for seed in range(runs)]
        scores = np.array([(each.values[: len(truth)] - truth) for each in found])
        scores /= [each.stderr[: len(truth)] for each in found]
        held = np.abs(scores) < 1.96
        print(
            f"  {name:<18}{held.mean():5.0%}, worst mode {held.mean(axis=0).min():4.0%}"
            f"{np.sqrt(np.mean(scores**2)):6.2f}",
            flush=True,
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--coverage", action="store_true")
    parser.add_argument("--runs", type=int)
    parser.add_argument("--walks", type=float, default=2e5, help="of each run for --coverage")
    options = parser.parse_args()
    fs.warm_up()
    if options.coverage:
        coverage(options.runs or 50, options.walks)
    else:
        accuracy(options.runs or 5)
        latency()
