"""How soon a sweep shows all its values, and what sweeps and zooms cost beside plain runs."""

import dataclasses
import itertools
import time

import numpy as np
from timing import report, side_by_side

import fracsolver as fs

POINT = [-0.3, 0.1]
_shifts = itertools.count(1)


def orders() -> list[float]:
    """Twenty values of α that no cached table has."""
    return list(np.linspace(0.1, 2, 20) - 1e-9 * next(_shifts))


def first_curve(name: str, where: str | list[float]) -> None:
    def seconds() -> float:
        started, problem = time.process_time(), fs.example(name, 1.0)
        run = {"over": {"alpha": orders()}, "paths": 10**6, "workers": 1, "every": 0.01}
        next(
            each for each in fs.sweep.stream(problem, where, **run) if np.isfinite(each.mean).all()
        )
        return time.process_time() - started

    taken = float(np.median([seconds() for _ in range(3)]))
    report(f"{name}, {where}", taken, f"{taken:.2f} s", most=1)


def against_single_runs() -> None:
    problem, run = fs.example("ball", 1.0), {"paths": 10**6, "workers": 1}

    def singly() -> float:
        return len(
            [fs.solve(dataclasses.replace(problem, alpha=a), POINT, **run) for a in orders()]
        )

    def swept() -> float:
        return fs.sweep(problem, POINT, over={"alpha": orders()}, **run).mean.size

    single, together = side_by_side(singly, swept, rounds=3)
    report("a sweep over 20 calls of solve", together / single, "", most=1.5)


def zoom() -> None:
    problem = fs.example("ball", 1.2)
    grids = (fs.Grid(problem.domain, 128, window=w) for w in (None, (0.3, 0.3, 0.3001, 0.3001)))
    whole, deep = side_by_side(
        *(lambda g=g: fs.solve(problem, g, paths=128, share=True, workers=1).walks for g in grids)
    )
    report("a shared path at zoom 20,000 over one at 1", deep / whole, "", most=1.5)


def main() -> None:
    print("Time until 20 values of α all show on one core, over 1 s")
    for name, where in itertools.product(("ball", "lshape", "hexagon"), (POINT, "integral", "max")):
        first_curve(name, where)
    print("Cost")
    against_single_runs()
    zoom()


if __name__ == "__main__":
    fs.warm_up()
    main()
