"""Seeded calls, and the objects that users pickle. They use only released names.

Run as a script with a release on the path, this file records them: `python cases.py OUT.pickle`.
"""

import functools
import pickle
import sys
from pathlib import Path

import llvmlite.binding
import numba
import numpy as np

import fracsolver as fs

POINTS = [[0.3, -0.2], [-0.5, 0.1], [3.0, 0.0]]
CORNERS = [[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]]
FACES = [[0, 2, 1], [0, 1, 3], [0, 3, 2], [1, 2, 3]]
TRIANGLE = fs.Polygon([(-1, -1), (1, -1), (0, 1)])
STEADY = fs.Problem(fs.Ball(2), 1.3, "1 + k x", "1/(1 + r^2)", parameters={"k": 0.5})
HEAT = fs.HeatProblem(fs.Ball(2), 1.2, u0="1 - r^2", f="exp(-t)", c=0.5)
GRID = fs.Grid(STEADY.domain, 8)

OBJECTS = {
    "ball": fs.Ball(3, 2.0, [1, 0, 0]),
    "annulus": fs.Annulus(0.4, 1.0),
    "union": fs.Box([0, 0], [2, 1]) | fs.Ball(2),
    "intersection": fs.Box([0, 0], [2, 1]) & fs.Ball(2),
    "difference": TRIANGLE - fs.Ball(2, 0.2),
    "region": fs.Region("x^2 + 4 y^2 < 1", [-1, -1], [1, 1]),
    "mesh": fs.Mesh(CORNERS, FACES),
    "grid": GRID,
    "slice": fs.Grid(fs.Ball(3), 4, axes=(0, 2), offset=[0, 0.2, 0]),
    "formula": fs.Formula("sin(x) + 2", dim=2, alpha=1.0),
    "parameter": fs.Parameter(1, 0, 2),
    "steady": STEADY,
    "potential": fs.Problem(TRIANGLE, 0.7, 1, c="1 + x^2"),
    "heat": HEAT,
    "settings": fs.Settings(10, 1, 1e-6, "random"),
}

CALLS = {
    "sobol": lambda: fs.solve(STEADY, POINTS, paths=2048, seed=1),
    "random": lambda: fs.solve(STEADY, POINTS, paths=1000, seed=2, sampler="random"),
    "grid": lambda: fs.solve(STEADY, GRID, paths=256, seed=3, eps=1e-6),
    "tol": lambda: fs.solve(STEADY, POINTS, paths=10**5, seed=4, tol=0.003),
    "shared": lambda: fs.solve(STEADY, GRID, paths=256, seed=5, share=True),
    "polygon": lambda: fs.solve(fs.Problem(TRIANGLE, 2, 1, "x"), POINTS, paths=2048, seed=6),
    "ten dimensions": lambda: fs.solve(fs.example("ball", 0.6, 10), [0.1] * 10, paths=999, seed=7),
    "mesh": lambda: fs.solve(fs.Problem(OBJECTS["mesh"], 1.5, 1), [0.2] * 3, paths=999, seed=8),
    "potential": lambda: fs.solve(OBJECTS["potential"], POINTS[0], paths=2048, seed=9),
    "heat": lambda: fs.solve(HEAT, POINTS, times=[0, 0.1, 0.3], paths=2048, seed=10),
    "gradient": lambda: fs.gradient(STEADY, POINTS, paths=2048, seed=11),
    "integral": lambda: fs.integral(STEADY, walks=5000, seed=12),
    "heat integral": lambda: fs.integral(HEAT, walks=3000, seed=13, times=[0.1, 0.3]),
    "modes": lambda: fs.eigenmodes(fs.Ball(2), 1.0, count=2, walks=60_000, seed=14),
    "sweep": lambda: fs.sweep(STEADY, POINTS, over={"alpha": [1, 2], "k": [0, 1]}, **FEW),
    "heat sweep": lambda: fs.sweep(HEAT, POINTS[0], over={"radius": [1, 2]}, times=[0.2], **FEW),
    "largest": lambda: fs.sweep(STEADY, "max", over={"alpha": [1.5]}, **FEW),
    "integrals": lambda: fs.sweep(STEADY, "integral", over={"dim": [1, 3]}, **FEW),
    "cut off": lambda: fs.solve(STEADY, POINTS, paths=999, seed=16, max_steps=2),
    "exit times": lambda: fs.exit_times(fs.Ball(2), 1.4, POINTS[0], walks=500, seed=17),
    "trace": lambda: fs.trace(STEADY, POINTS[0], walks=2, seed=18),
    "sample": lambda: fs.sample_walks(STEADY, POINTS[0], walks=50, seed=19),
}
FEW = {"paths": 1024, "seed": 15}


def arithmetic():
    """What decides the last bits besides our code."""
    return llvmlite.binding.get_host_cpu_name(), numba.__version__, np.__version__


def record(path):
    results = {name: call() for name, call in CALLS.items()}
    with_errors = {name: each for name, each in results.items() if hasattr(each, "interval")}
    laws = fs.mean_exit_time, fs.ball_weight, fs.solve, fs.integral, fs.example
    contents = {
        "arithmetic": arithmetic(),
        "objects": OBJECTS,
        "results": results,
        "texts": {name: repr(each) for name, each in with_errors.items()},
        "intervals": {name: each.interval() for name, each in with_errors.items()},
        "functions": [functools.partial(law) for law in laws],
        "example": fs.example("lshape", 1.0),
    }
    Path(path).write_bytes(pickle.dumps(contents))


if __name__ == "__main__":
    record(sys.argv[1])
