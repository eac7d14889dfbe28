import io
import pickle
import sys

import numpy as np
import pytest

import fracsolver as fs
from benchmarks.functions import along_rays, ball_problem, true_error

WAVE = {"g": "cos(x)", "exact": "cos(x)"}
CASES = {
    "disk": (fs.example("ball", 1.2), 3e6, 3e-4),
    "space": (fs.example("rational", 0.7, 3), 5e6, 0.004),
    "potential": (fs.Problem(fs.Ball(2), 1.2, "3 cos(x)", c=2, **WAVE), 3e5, 0.01),
    "drift": (fs.Problem(fs.Ball(2), 0.7, "cos(x) - y sin(x)", drift="-y, x", **WAVE), 2e5, 0.02),
    "network": (ball_problem(6), 3e5, 0.04),
}


@pytest.mark.parametrize("name", CASES)
def test_a_function_with_a_true_error_that_can_be_saved(name, monkeypatch):
    problem, walks, most = CASES[name]
    u = fs.approximate(problem, walks=walks, seed=1)
    error = true_error(u, problem)
    assert error < most
    assert 0.5 < u.error / error < 2
    assert not hasattr(u, "mean")
    points = 1.3 * along_rays(problem.dim, 1000)
    values, outside = u(points), ~problem.domain.contains(points)
    np.testing.assert_array_equal(values[outside], problem.g(points[outside]))
    np.testing.assert_array_equal([u(point) for point in points[:50]], values[:50])
    fs.save_estimate(u, file := io.BytesIO(), format="npz")
    monkeypatch.setitem(sys.modules, "jax", None)
    loaded = fs.load_estimate(file.getvalue())
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(loaded))(points), values)


def test_a_function_is_the_next_source():
    first = fs.approximate(fs.Problem(fs.Ball(1), 2, 2), walks=10**5, seed=1)
    second = fs.approximate(fs.Problem(fs.Ball(1), 2, first), walks=10**6, seed=1)
    assert second([0.0]) == pytest.approx(5 / 12, rel=1e-3)


def test_the_bits_do_not_depend_on_the_workers_or_the_stream():
    problem, points = fs.example("lshape", 1.2), along_rays(2, 99)
    *_, streamed = fs.approximate.stream(problem, walks=10**5, seed=1, workers=3)
    np.testing.assert_array_equal(
        streamed(points), fs.approximate(problem, walks=10**5, seed=1)(points)
    )


def test_a_file_whose_cells_point_outside_its_arrays_is_refused():
    u = fs.approximate(fs.example("ball", 1.2), walks=1, seed=1)
    fs.save_estimate(u, file := io.BytesIO(), format="npz")
    arrays = dict(np.load(io.BytesIO(file.getvalue())))
    arrays["packed"][48:56] = 77  # the first slot
    np.savez(file := io.BytesIO(), **arrays)
    with pytest.raises(ValueError, match="damaged"):
        fs.load_estimate(file.getvalue())


def test_without_the_extra_only_high_dimensions_are_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "jax", None)
    assert fs.approximate(fs.example("ball", 1, 3), walks=1).finished
    with pytest.raises(ModuleNotFoundError, match=r"fracsolver\[network\]"):
        fs.approximate(fs.example("ball", 1, 4), walks=1)
