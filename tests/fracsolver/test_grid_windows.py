"""Grids over a window, and with a least number of cells across."""

import io
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.truths import assert_same_bits, coverage, exact_on

BALL = fs.example("ball", 1.2)
FIXTURES = Path(__file__).parent / "files" / "fixtures"


def test_a_window_replaces_the_box():
    grid = fs.Grid(BALL.domain, 4, window=(0, 0.5, 2, 1.5))
    assert (grid.extent, grid.shape) == ((0, 0.5, 2, 1.5), (2, 4))
    assert grid.points[0, 1].tolist() == [0.75, 0.75]
    assert grid == pickle.loads(pickle.dumps(grid)) != fs.Grid(BALL.domain, 4)
    assert fs.Grid(fs.Ball(1), 2, window=(0, 1)).x.tolist() == [0.25, 0.75]
    slice_ = fs.Grid(fs.Ball(3), 1, axes=(2, 0), offset=0.1, window=(0, 2, 1, 3))
    assert slice_.points.tolist() == [[[2.5, 0.1, 0.5]]]


def test_least_adds_cells_across():
    stripe = fs.EXAMPLES["stripe"].domain()
    shapes = [fs.Grid(stripe, 128, least=least).shape for least in (1, 10, 40, 500)]
    assert shapes == [(13, 128), (13, 128), (40, 128), (128, 128)]


@pytest.mark.parametrize(
    "window", [(0, 1), (1, 0, 0, 1), (0, 0, np.inf, 1), (1, 1, 1 + 1e-15, 2), (0, 0, 1e60, 1), "a"]
)
def test_bad_windows(window):
    with pytest.raises(ValueError, match="window"):
        fs.Grid(BALL.domain, 8, window=window)


@pytest.mark.parametrize(
    ("problem", "options"),
    [
        (BALL, {"window": (0.5, 0, 1.1, 0.6)}),
        (BALL, {"window": (0.3, 0.3, 0.3 + 1e-9, 0.3 + 1e-9)}),
        (BALL, {"window": (-1, 0.3, 1, 0.3 + 1e-12), "least": 24}),
        (
            fs.Problem(fs.Box([-5, -0.5], [5, 0.5]), 1.2, **fs.EXAMPLES["rational"].formulas()),
            {"least": 24},
        ),
    ],
)
def test_shared_walks_keep_their_error_bars(problem, options):
    """Pixels of a zoom read the same cells, so several runs are pooled."""
    grid = fs.Grid(problem.domain, 24, **options)
    runs = [fs.solve(problem, grid, paths=128, share=True, seed=seed) for seed in range(8)]
    assert 0.9 < np.mean([coverage(run, exact_on(problem, grid)) for run in runs]) < 0.99


@pytest.mark.parametrize("window", [(5, 5, 6, 6), (-1e9, -1e9, 1e9, 1e9)])
@pytest.mark.parametrize("share", [False, True])
def test_a_window_far_from_the_domain(window, share):
    problem = fs.example("rational", 1.0)
    grid = fs.Grid(problem.domain, 3, window=window)
    result = fs.solve(problem, grid, paths=2000, share=share, seed=1)
    assert result.mean == pytest.approx(exact_on(problem, grid), rel=0.05)


@pytest.mark.parametrize(
    ("options", "format"), [({}, 1), ({"window": (0, 0, 1, 0.5)}, 2), ({"least": 3}, 2)]
)
def test_results_and_scripts_keep_the_grid(options, format):
    grid = fs.Grid(BALL.domain, 6, **options)
    result, file, script = fs.solve(BALL, grid, paths=64, share=True), io.BytesIO(), {}
    fs.save_estimate(result, file, format="npz")
    assert json.loads(str(np.load(io.BytesIO(file.getvalue()))["run"]))["format"] == format
    exec(fs.reproducing_script(result), script)
    for again in (fs.load_estimate(file.getvalue()), script["result"]):
        assert again.where == grid
        assert_same_bits(again, result)


def test_a_result_of_format_2_still_loads_and_resumes():
    stored = fs.load_estimate(FIXTURES / "result-format-2.npz")
    assert stored.where == fs.Grid(BALL.domain, 6, window=(0, 0, 1.2, 0.3), least=4)
    assert np.array_equal(stored.mean, np.load(FIXTURES / "result-format-2.npz")["u"])
    more = fs.solve(stored.problem, stored.where, paths=8000, resume=stored)
    assert more.mean == pytest.approx(exact_on(BALL, stored.where), abs=0.03)
