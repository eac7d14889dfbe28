"""The Green function from walks, against the ball's."""

import itertools

import numpy as np
import pytest

import fracsolver as fs
from fracsolver.studies import point_source
from tests.fracsolver.truths import exit_time


def cell_averages(green, alpha, radius):
    """By Gauss's rule, which holds away from the source and the boundary."""
    grid, dim = green.grid, len(green.source)
    sides = np.full(dim, min(grid.cell))
    sides[list(grid.axes)] = grid.cell
    nodes = itertools.product([-(12**-0.5), 12**-0.5], repeat=dim)
    places = [grid.points + sides * node for node in nodes]
    return np.mean([fs.green_function(green.source, x, alpha, radius=radius) for x in places], 0)


@pytest.mark.parametrize(
    ("dim", "alpha", "resolution"), [(1, 0.6, 300), (2, 1.0, 32), (2, 2.0, 32), (3, 1.5, 24)]
)
def test_the_balls_green_function(dim, alpha, resolution):
    problem, source = fs.Problem(fs.Ball(dim, radius=3), alpha), [1.0, -0.5, 0.4][:dim]
    grid = fs.Grid(problem.domain, resolution, axes=(dim - 1, 0), offset=source)
    *_, green = point_source(problem, source, grid=grid, walks=500_000, seed=1)
    away = np.minimum(
        problem.domain.distance(grid.points), np.hypot.reduce(grid.points - source, -1)
    )
    smooth = np.abs(away) > 2 * grid.cell[0]
    truth, inside = cell_averages(green, alpha, 3), smooth & grid.inside
    assert (green.mean[smooth & ~grid.inside] == 0).all()
    scores = (green.mean - truth)[inside] / green.stderr[inside]
    assert 0.85 < scores.std() < 1.15
    assert green.mean[inside].sum() == pytest.approx(truth[inside].sum(), rel=0.015)


def test_a_source_on_a_corner_is_shared_by_four_pixels_even_for_tiny_alpha():
    *_, green = point_source(fs.Problem(fs.Ball(2), 0.01), [0, 0], walks=100_000, seed=1)
    times = green.mean * np.prod(green.grid.cell)
    assert times.sum() == pytest.approx(exit_time(0.01, [0, 0]), rel=1e-3)
    assert times[47:49, 47:49] == pytest.approx(times[47:49, 47:49].mean(), rel=0.03)


def test_any_domain_integrates_to_the_solution():
    problem = fs.Problem(fs.example("lshape", 1).domain, 1.2, f="x < 0")
    partials = list(point_source(problem, [0.5, -0.5], walks=500_000, seed=1, every=1e-9))
    green, u = partials[-1], fs.solve(problem, [0.5, -0.5], paths=500_000, seed=2)
    total = green.mean[:, green.grid.x < 0].sum() * np.prod(green.grid.cell)
    assert abs(total - u.mean) < 4.5 * np.sqrt(2) * u.stderr < 0.03 * u.mean
    assert partials[0].progress < green.progress == 1
    *_, again = point_source(problem, [0.5, -0.5], walks=500_000, seed=1)
    np.testing.assert_array_equal(again.mean, green.mean)


@pytest.mark.parametrize(
    ("problem", "source", "message"),
    [
        (fs.Problem(fs.Ball(2), 1), [2, 0], "source is not inside"),
        (fs.Problem(fs.Ball(2), 1), [1 - 1e-8, 0], "Lower eps"),
        (fs.Problem(fs.Ball(2), 1, c=1), None, "c = 0"),
        (fs.Problem(fs.Ball(4), 1), None, "at most 3"),
    ],
)
def test_refusals(problem, source, message):
    with pytest.raises(ValueError, match=message):
        point_source(problem, source)
