"""How often 95% intervals hold the truth on hard cases, and how often a run warns.

Run: python -m benchmarks.intervals [SEEDS] [part of a name]
"""

import logging
import sys
from typing import Any, NamedTuple

import numpy as np
from scipy import integrate, special

import fracsolver as fs


class Case(NamedTuple):
    """With times, the truth is that at the last."""

    problem: Any
    point: list[float]
    truth: Any
    options: dict[str, Any]
    call: Any = fs.solve


def _exit_time(alpha: float, point: list[float]) -> float:
    return float(fs.mean_exit_time(point, alpha))


def _narrow_source(alpha: float, point: list[float], steepness: float) -> float:
    """u for f = exp(−steepness·r²) on the disk, by quadrature with the Green function."""
    radii, weights = special.roots_legendre(40)
    radii, angles = (radii + 1) * 2 / steepness**0.5, np.linspace(0, 2 * np.pi, 64, endpoint=False)
    sources = radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    means = fs.green_function(point, sources, alpha).mean(axis=1)
    terms = means * np.exp(-steepness * radii**2) * 2 * np.pi * radii
    return float(terms @ weights * 2 / steepness**0.5)


def _wave(alpha: float, point: list[float], time: float) -> Case:
    """u = exp(−t) cos x on any domain."""
    problem = fs.HeatProblem(fs.Ball(len(point)), alpha, u0="cos(x)", g="exp(-t) cos(x)")
    return Case(problem, point, np.exp(-time) * np.cos(point[0]), {"times": [time]})


def _peaks_on_a_background() -> dict[str, Case]:
    """Each peak is so narrow that it acts as a point mass."""
    disk, rod, at, centre = fs.Ball(2), fs.Box([0], [np.pi]), [0.6, 0.2], [-0.5, 0]
    mass, peak = 2000 * np.pi * 0.01**2, "1 + 2000 exp(-((x + 0.5)^2 + y^2)/0.01^2)"
    source, k = fs.Problem(disk, 1, peak), np.arange(1, 400)

    def u(point: Any) -> float:
        return _exit_time(1, point) + mass * float(fs.green_function(point, centre, 1))

    def far(alpha: float, x: float) -> Case:
        problem = fs.Problem(disk, alpha, 1, f"3000 (hypot(x - {x}, y) < {x / 60})")
        truth = 3000 * np.pi * (x / 60) ** 2 * fs.poisson_kernel(at, [x, 0], alpha)
        return Case(problem, at, truth + _exit_time(alpha, at), {})

    def heat(time: float, factors: Any, **data: str) -> Case:
        truth = np.exp(-time) * np.sin(1.6) + 2 / np.pi * np.sin(k) * np.sin(1.6 * k) @ factors
        return Case(fs.HeatProblem(rod, 2, **data), [1.6], truth, {"times": [time]})

    window = fs.Problem(disk, 2, g="x + 300 exp(-((x - 0.6)^2 + (y - 0.8)^2)/0.003^2)")
    seen = 300 * np.pi**0.5 * 0.003 * 0.75 / (2 * np.pi * 1.5**2)
    singular = fs.Problem(fs.Box([0], [1]), 2, "abs(x - 0.5)^-0.7")
    total = 4 / 3 + mass * _exit_time(1, centre)
    return {
        "peak of f": Case(source, at, u(at), {}),
        "peak of f, 10,000": Case(source, at, u(at), {"paths": 10_000}),
        "peak of f, gradient": Case(
            source, at, (u([0.601, 0.2]) - u([0.599, 0.2])) / 0.002, {}, fs.gradient
        ),
        "peak of f, integral": Case(
            source, at, total, {}, lambda it, _, paths, **how: fs.integral(it, walks=paths, **how)
        ),
        "peak of f, singular": Case(singular, [0.2], 0.2 * 0.5**0.3 / 0.3, {}),
        "peak of f, heat": heat(
            0.5, -np.expm1(-0.5 * k * k) / k**2, u0="sin(x)", f="5000 (abs(x - 1) < 1e-4)"
        ),
        "peak of u0": heat(0.05, np.exp(-0.05 * k * k), u0="sin(x) + 1000 (abs(x - 1) < 5e-4)"),
        "peak of g, far": far(1.2, 6),
        "peak of g, near": far(0.5, 1.2),
        "peak of g, on the rim": Case(window, [-0.3, -0.4], seen - 0.3, {}),
    }


def cases() -> dict[str, Case]:
    rod, disk = fs.Box([0], [np.pi]), fs.Ball(2)
    sine, cooling = fs.Problem(rod, 2, "sin(x)"), fs.HeatProblem(rod, 2, u0="sin(x)")
    source = fs.Problem(disk, 1.3, "exp(-50 r^2)")
    near, rim, far = [1.6e-4], [0.9999, 0], [0.999] + [0.0] * 9
    hole = fs.Problem(fs.Ball(2, radius=1e6) - disk, 1.5, g="r<10")
    step = fs.HeatProblem(fs.Box([-9], [9]), 2, u0="x > 1")
    table = {
        "near the boundary": Case(sine, near, np.sin(near[0]), {}),
        "near the boundary, 10,000": Case(sine, near, np.sin(near[0]), {"paths": 10_000}),
        "near the boundary, 100,000": Case(sine, near, np.sin(near[0]), {"paths": 100_000}),
        "near the boundary, gradient": Case(sine, near, 1.0, {}, fs.gradient),
        "near the rim, α = 1.5": Case(fs.Problem(disk, 1.5, 1), rim, _exit_time(1.5, rim), {}),
        "near the rim, on a slope": Case(
            fs.Problem(disk, 2, 1, "1 + x/10"), rim, _exit_time(2, rim) + 1 + rim[0] / 10, {}
        ),
        "near the rim, n = 10": Case(
            fs.Problem(fs.Ball(10), 1.9, 1), far, _exit_time(1.9, far), {}
        ),
        "near the rim, gradient": Case(
            fs.Problem(disk, 2, 4), [0.999, 0], [-1.998, 0], {}, fs.gradient
        ),
        "near the boundary, heat": Case(
            cooling, [1e-3], np.exp(-0.5) * np.sin(1e-3), {"times": [0.5]}
        ),
        "near the boundary, early": Case(
            cooling, [1e-4], np.exp(-1e-3) * np.sin(1e-4), {"times": [1e-3]}
        ),
        "strong potential, α = 2": Case(
            fs.Problem(disk, 2, 1, c=400), [0, 0], (1 - 1 / special.i0(20)) / 400, {}
        ),
        "strong potential, α = 1": Case(
            fs.Problem(disk, 1, "1001 cos(x)", "cos(x)", c=1000), [0, 0], 1.0, {}
        ),
        "late": Case(cooling, [np.pi / 2], np.exp(-12), {"times": [1, 12]}),
        "less late": Case(cooling, [np.pi / 2], np.exp(-6), {"times": [1, 6]}),
        "late, with tol": Case(
            cooling, [np.pi / 2], np.exp(-7), {"times": [1, 7], "tol": 0.01, "paths": 10**6}
        ),
        "early, α = 0.3": _wave(0.3, [0.2], 1e-5),
        "early, α = 1.2": _wave(1.2, [0.2, 0.1], 1e-3),
        "early, α = 1.9": _wave(1.9, [0.2, 0.1], 1e-3),
        "early, beside a step": Case(step, [0], special.erfc(2.5) / 2, {"times": [0.04]}),
        "a small hole": Case(hole, [200, 0], special.betainc(0.25, 0.75, 200**-2), {"paths": 300}),
        "easy: the disk": Case(fs.Problem(disk, 1.2, 1), [0.5, 0], _exit_time(1.2, [0.5, 0]), {}),
        "easy: heat": _wave(1.2, [0.2, 0.1], 0.3),
    }
    for paths in (200, 500, 2000):
        truth = _narrow_source(1.3, [0.98, 0], 50)
        table[f"narrow source, {paths}"] = Case(source, [0.98, 0], truth, {"paths": paths})
    tail = integrate.quad(lambda y: 1 / (np.pi * y * np.sqrt(y * y - 1)), 60, np.inf)[0]
    table["distant g"] = Case(fs.Problem(fs.Ball(1), 1, g="x > 60"), [0], tail, {})
    return table | _peaks_on_a_background()


def measured(case: Case, seeds: int) -> tuple[float, float, float, float]:
    """The shares that cover, that warn and that do either, and the bar over the true error."""
    options = {"paths": 1000, "workers": 1} | case.options
    runs = [case.call(case.problem, case.point, seed=seed, **options) for seed in range(seeds)]
    last = (-1,) if "times" in options else (0,) if case.call is fs.gradient else ()
    truth = np.ravel(case.truth)[0]
    mean, stderr, low, high = np.array(
        [[each[last] for each in (run.mean, run.stderr, *run.interval())] for run in runs]
    ).T
    covers, warns = (low <= truth) & (truth <= high), np.array([any(run.warnings) for run in runs])
    ratio = np.median(stderr) / np.sqrt(np.mean((mean - truth) ** 2))
    return covers.mean(), warns.mean(), (covers | warns).mean(), ratio


def main(seeds: str = "400", chosen: str = "") -> None:
    logging.getLogger("fracsolver").setLevel(logging.ERROR)
    print(f"{'case':<34}{'covers':>8}{'warns':>8}{'either':>8}  median stderr / RMS error")
    for name, case in cases().items():
        if chosen in name:
            *shares, ratio = measured(case, int(seeds))
            print(
                f"{name:<34}{''.join(f'{each:8.0%}' for each in shares)}  {ratio:.2g}", flush=True
            )


if __name__ == "__main__":
    main(*sys.argv[1:])
