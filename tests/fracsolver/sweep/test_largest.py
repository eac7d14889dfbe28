"""The largest u, on solutions whose peaks are known."""

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from tests.fracsolver.truths import assert_near, exit_time


def bumps(dim, alpha, *peaks):
    """u is a sum of Gaussians in the unit ball, each given as (height, x, y, width)."""

    def terms(points):
        for height, x, y, width in peaks:
            centre = np.pad([x, y], (0, dim - 2))
            yield height, width, ((points - centre) ** 2).sum(axis=1) / width**2

    def f(points):
        factor = 2**alpha * special.poch(dim / 2, alpha / 2)
        shape = fs.Formula(
            "hyp1f1((m + alpha)/2, m/2, -x)", dim=1, alpha=alpha, parameters={"m": dim}
        )
        return factor * sum(h / w**alpha * shape(q[:, None]) for h, w, q in terms(points))

    return fs.Problem(fs.Ball(dim), alpha, f, lambda x: sum(h * np.exp(-q) for h, _, q in terms(x)))


def largest(problem, paths=20_000, seed=1):
    return fs.sweep(problem, "max", over={}, paths=paths, seed=seed, workers=1)


@pytest.mark.parametrize(
    "problem",
    [
        bumps(2, 1.0, (1, 0.5, 0.3, 0.15), (0.9, -0.4, 0, 0.2)),
        bumps(2, 0.7, (1, 0.5, 0.3, 0.03), (0.8, -0.4, 0, 0.25)),
        bumps(5, 1.5, (1, 0.5, 0.3, 0.5)),
        bumps(40, 0.8, (1, 0.5, 0.3, 0.25), (0.8, -0.4, 0, 0.25)),
    ],
)
def test_the_highest_bump_is_found(problem):
    result = largest(problem)
    assert_near(result, 1.0, resolves=0.03)
    assert np.linalg.norm(result.where_at()[:2] - [0.5, 0.3]) < 0.03


@pytest.mark.parametrize(("dim", "alpha"), [(1, 0.5), (3, 2), (100, 0.8)])
def test_a_ball_peaks_at_its_centre(dim, alpha):
    truth = exit_time(alpha, np.zeros(dim))
    assert_near(largest(fs.Problem(fs.Ball(dim), alpha, 1)), truth, resolves=0.01 * truth)


def test_the_smaller_part_of_a_domain_may_hold_it():
    domain = fs.Ball(10) | fs.Ball(10, 0.2, [3] + [0] * 9)
    assert_near(largest(fs.Problem(domain, 2, "where(x > 2, 1000, 1)"), 2000), 2.0, resolves=0.05)


def test_it_may_be_on_the_boundary():
    assert largest(fs.Problem(fs.Ball(), 0.3, f=-1, g=2), 1000).mean == 2
    plane = largest(fs.Problem(fs.Ball(), 2, g="3x + 4y"), 1000)
    assert plane.mean == pytest.approx(5, abs=0.01)


@pytest.mark.parametrize("level", [0, -3])
def test_a_flat_solution(level):
    assert largest(fs.Problem(fs.Ball(), 1, g=level), 100).mean == level


def test_noise_does_not_raise_it():
    """f oscillates so fast that u is far below the noise everywhere."""
    problem = fs.Problem(fs.Ball(), 0.5, f="sin(1e5 x)")
    results = [largest(problem, 500, seed) for seed in range(16)]
    inner = [each.mean / each.stderr for each in results if each.stderr > 0]
    assert len(inner) > 8
    assert abs(np.mean(inner)) < 4 / np.sqrt(len(inner))


def test_it_needs_one_value_a_point():
    with pytest.raises(ValueError, match="one value of u"):
        fs.sweep(fs.HeatProblem(fs.Ball(), 1), "max", over={}, paths=99, times=[1, 2])


def test_the_peak_is_found_where_few_walks_meet_the_data():
    problem = fs.Problem(fs.Ball(), 1.2, g="hypot(x - 4, y) < 0.25")
    ring = np.array([4, 0]) + 0.25 / np.sqrt(2) * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    axis = np.linspace([0, 0], [0.9, 0], 91)[:, None]
    peak = np.pi * 0.25**2 * fs.poisson_kernel(axis, ring, 1.2).mean(axis=1).max()
    for seed in range(4):
        assert_near(largest(problem, 400_000, seed), peak, resolves=0.5 * peak)
    assert any("may have missed" in each for each in largest(problem, 1000).warnings)
