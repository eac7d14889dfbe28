"""What a fresh process imports and compiles."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import fracsolver as fs

SCRIPT = """
import sys, threading
import numpy as np
from numba.core import event
import fracsolver as fs
def work():
    for name in fs.EXAMPLES:
        for alpha, dim in [(0.7, 2), (1, 1), (2, 5)]:
            problem = fs.example(name, alpha, 2 if name == "hexagon" else dim)
            fs.solve(problem, fs.Grid(problem.domain, 3), paths=256, share=problem.dim == 1)
            fs.trace(problem, problem.domain.deep_point(), walks=2)
    blob = fs.Implicit(lambda x: 1 - np.linalg.norm(x, axis=1), [-1, -1], [1, 1])
    blob |= fs.Polygon([(k / 99, (k / 99) ** 2) for k in range(99)])
    problem = fs.Problem(blob, 1, lambda x: x[:, 0] > 0, lambda x: np.broadcast_to(1, len(x)))
    fs.solve(problem, [0.1, 0], paths=9, tol=1)
    done.append(True)

done = []
with event.install_recorder("numba:run_pass") as compilations:
    threads = [threading.Thread(target=work) for _ in range(2)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
print(len(done), len(compilations.buffer), {"panel", "bokeh", "holoviews"} & set(sys.modules))
"""


@pytest.mark.slow
def test_a_second_start_compiles_nothing_whatever_the_problem():
    fs.warm_up()
    # Under workqueue, numba's own parallel loops would abort when two threads call them.
    environment = os.environ | {"NUMBA_THREADING_LAYER": "workqueue"}
    run = subprocess.run(
        [sys.executable, "-c", SCRIPT],
        cwd=Path(fs.__file__).parents[1],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.stdout.strip() == "2 0 set()", run.stderr
