"""∇u against the derivatives of known solutions."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fracsolver as fs
from fracsolver._estimators.gradient.pairs import PairRunner
from tests.fracsolver.truths import assert_near, exit_time, gaussian, gaussian_problem


@pytest.mark.parametrize(
    ("domain", "alpha"),
    [
        (fs.Ball(1), 0.4),
        (fs.Ball(1), 1.7),
        (fs.Ball(2), 0.01),
        (fs.example("lshape", 1).domain, 1.2),
        (fs.Box([-1] * 3, [1] * 3), 2.0),
        (fs.Ball(20, radius=3), 0.8),
    ],
)
def test_a_gaussian_solution(domain, alpha):
    x = np.zeros(domain.dim)
    x[:2] = (-0.5, 0.3)[: domain.dim]
    slope = fs.gradient(gaussian_problem(domain, alpha), x, paths=100_000, seed=1)
    assert_near(slope, -2 * x * gaussian(x), resolves=0.05)
    assert slope.warnings == ()


def test_error_bars_on_a_grid_and_nan_outside():
    problem = fs.Problem(fs.Ball(2, radius=50), 1.3, f=1, g=1e15)
    grid = fs.Grid(problem.domain, 24)
    slope, x = fs.gradient(problem, grid, paths=1000, seed=1), grid.points[grid.inside]
    assert slope.mean.shape == slope.stderr.shape == (24, 24, 2)
    assert np.isnan([slope.mean[~grid.inside], slope.stderr[~grid.inside]]).all()
    truth = -1.3 * x * (exit_time(1.3, x, 50) / (50**2 - (x**2).sum(axis=1)))[:, None]
    low, high = (end[grid.inside] for end in slope.interval())
    assert 0.92 < np.mean((low <= truth) & (truth <= high)) < 0.975
    assert np.median(slope.stderr[grid.inside]) < 0.1 * np.abs(truth).mean()


def test_the_highest_dimension():
    problem = fs.Problem(fs.Ball(1000), 0.5, f="x1")
    assert np.isfinite(fs.gradient(problem, np.zeros(1000), paths=4, seed=1).stderr).all()


def test_points_without_walks():
    problem = fs.example("ball", 1.0)
    assert np.isnan(fs.gradient(problem, [[1, 0], [3, 0]], paths=9).mean).all()
    assert fs.gradient(problem, np.zeros((0, 2)), paths=9).mean.shape == (0, 2)
    assert "Lower eps" in fs.gradient(problem, [1 - 1e-7, 0], paths=9).warnings[0]


def test_doubtful_results_are_named():
    def warning(paths=100, **data):
        problem = fs.Problem(fs.Ball(2), 1.5, **data)
        return " ".join(fs.gradient(problem, [0.1, 0.0], paths=paths, seed=1).warnings)

    assert "variance is infinite" in warning(g="x")
    assert "scored zero" in warning(g="x > 1e6")
    assert "no error bar" in warning(paths=1, f=1)


def test_the_bits_depend_on_nothing_but_the_seed(monkeypatch):
    problem = fs.example("lshape", 1.2)
    run = {"problem": problem, "where": fs.Grid(problem.domain, 8), "paths": 2000, "seed": 3}
    alone = fs.gradient(**run, workers=1)
    partials = list(fs.gradient.stream(**run, workers=2, every=1e-9))
    assert [each.finished for each in partials] == [False] * (len(partials) - 1) + [True]
    assert 0 < partials[-2].progress < 1
    monkeypatch.setattr(
        "fracsolver._estimators.gradient.run.PairRunner",
        lambda *arguments: pickle.loads(pickle.dumps(PairRunner(*arguments))),
    )
    with ThreadPoolExecutor(3) as pool:
        for other in (partials[-1], fs.gradient(**run, executor=pool)):
            np.testing.assert_array_equal([other.mean, other.stderr], [alone.mean, alone.stderr])


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (fs.Problem(fs.Ball(2), 1, f=1, c=2), "c = 0"),
        (fs.HeatProblem(fs.Ball(2), 1, u0=1), "steady"),
        (fs.Problem(fs.Ball(2), 1, f="sqrt(x)"), "must be finite"),
        (fs.Problem(fs.Ball(2), 1, g="x^2"), "no solution"),
        (fs.Problem(fs.Ball(2), 1, f="1e300 x"), "overflow"),
        (fs.Problem(fs.Ball(3), 1), "shape"),
        (fs.Ball(2), "must be a Problem"),
    ],
)
def test_refusals(problem, message):
    with pytest.raises(ValueError, match=message):
        fs.gradient(problem, [0.1, 0.0], paths=100, seed=1)
