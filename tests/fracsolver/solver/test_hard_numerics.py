import numpy as np
import pytest
from scipy import integrate

import fracsolver as fs
from tests.fracsolver.truths import assert_near, exit_time, gaussian, gaussian_problem


@pytest.mark.parametrize("dim", [1, 2])
@pytest.mark.parametrize("alpha", [0.01, 0.5, 1, 1.5, 1.999, 2])
def test_extreme_orders(alpha, dim):
    point = np.full(dim, 0.4)
    found = fs.solve(gaussian_problem(fs.Ball(dim), alpha), point, paths=40_000, seed=1)
    assert_near(found, gaussian(point), resolves=0.015)
    found = fs.solve(fs.Problem(fs.Ball(dim), alpha, 1), point, paths=100_000, seed=1)
    assert_near(found, exit_time(alpha, point), resolves=0.01 * exit_time(alpha, point))


@pytest.mark.parametrize(("name", "truth"), [("ball", 0.75**0.3), ("rational", 1.25**-1.5)])
def test_a_thousand_dimensions(name, truth):
    point = np.full(1000, 0.5 / 1000**0.5)
    found = fs.solve(fs.example(name, 0.6, 1000), point, paths=3000, seed=2)
    assert_near(found, truth, resolves=0.09)


def outside_only(domain):
    def g(x):
        assert (domain.distance(x) <= 1e-15).all()
        return 2 + np.tanh(x[:, 0])

    return g


@pytest.mark.parametrize("alpha", [0.5, 2])
@pytest.mark.parametrize(
    ("domain", "points"),
    [
        (
            fs.Box([0, 0, 0], [1, 1, 1]),
            [[1, 0.5, 0.5], [1, 1, 0.5], [1, 1, 1], [0, 0, 0], [3, 0, 0]],
        ),
        (fs.example("lshape", 1).domain, [[0, 0], [0, 0.5], [1, 0], [1, 1], [-1, -1], [0.5, 0.5]]),
        (
            fs.example("hexagon", 1).domain,
            [[1, 0], [0.75, 3**0.5 / 4], [0, 3**0.5 / 2], [1e300, 0]],
        ),
        (fs.Ball(1), [[-1], [1], [-7]]),
    ],
)
def test_faces_edges_corners_and_the_outside_get_g(domain, points, alpha):
    found = fs.solve(fs.Problem(domain, alpha, 1, outside_only(domain)), points, paths=10, seed=3)
    np.testing.assert_array_equal(found.mean, 2 + np.tanh(np.array(points)[:, 0]))
    assert not found.stderr.any()
    assert not found.steps.any()
    assert found.warnings == ()


def test_the_layer_gets_g_at_the_nearest_boundary():
    box = fs.Box([0, 0], [1, 1])
    points = [[0.995, 0.5], [0.3, 0.001], [0.004, 0.998], [1 - 1e-15, 1 - 1e-15]]
    found = fs.solve(fs.Problem(box, 1, 1, outside_only(box)), points, paths=10, eps=0.01)
    np.testing.assert_allclose(found.mean, 2 + np.tanh([1, 0.3, 0.004, 1]), atol=1e-9)


@pytest.mark.parametrize("alpha", [1.0, 1.999, 2])
@pytest.mark.parametrize("centre", [0, 1e6])
def test_g_that_is_defined_only_strictly_outside(alpha, centre):
    def g(x):
        return np.where((x[:, 0] - centre) ** 2 + x[:, 1] ** 2 > 1, 5.0, np.nan)

    points = [[centre + x, 0] for x in (0, 0.5, 1 - 1e-9, 1)]
    problem = fs.Problem(fs.Ball(center=[centre, 0]), alpha, g=g)
    np.testing.assert_array_equal(fs.solve(problem, points, paths=5000, seed=4).mean, 5)


@pytest.mark.parametrize(("alpha", "wave"), [(0.01, 1), (0.1, np.pi)])
def test_an_oscillating_g_met_by_enormous_jumps(alpha, wave):
    def smooth(z):
        return 2 * np.sin(np.pi * alpha / 2) / np.pi / z / (z + 1) ** (alpha / 2)

    near = integrate.quad(
        lambda z: smooth(z) * np.cos(wave * z), 1, 2, weight="alg", wvar=(-alpha / 2, 0)
    )
    far = integrate.quad(
        lambda z: smooth(z) / (z - 1) ** (alpha / 2), 2, np.inf, weight="cos", wvar=wave
    )
    problem = fs.Problem(fs.Ball(1), alpha, g=lambda x: np.cos(wave * x[:, 0]))
    found = fs.solve(problem, [0], paths=200_000, seed=5)
    assert_near(found, near[0] + far[0], resolves=0.01)
    assert found.warnings == ()


@pytest.mark.parametrize("way", [{"sampler": "random"}, {"sampler": "sobol"}, {"share": True}])
def test_a_huge_constant_in_g_costs_no_accuracy(way):
    grid = fs.Grid(fs.Ball(), 6)
    plain, lifted = (
        fs.solve(fs.Problem(fs.Ball(), 1.2, 1, g), grid, paths=3000, seed=6, **way)
        for g in ("cos(x)", "cos(x) + 1e10")
    )
    np.testing.assert_allclose(lifted.mean - 1e10, plain.mean, atol=2e-5)
    np.testing.assert_allclose(lifted.stderr, plain.stderr, rtol=0.01)


@pytest.mark.parametrize("alpha", [0.8, 2])
def test_a_very_thin_box_is_an_interval(alpha):
    problem = fs.Problem(fs.Box([-1, -1e-9], [1, 1e-9]), alpha, 1, "0 x")
    truth = exit_time(alpha, [3e-10], radius=1e-9)
    assert_near(fs.solve(problem, [0.2, 3e-10], paths=50_000, seed=7), truth, resolves=0.02 * truth)


def test_a_ring_thinner_than_the_default_eps_says_so():
    problem, point = fs.Problem(fs.Annulus(1 - 2e-7, 1), 1, 1), [1 - 1e-7, 0]
    assert "Lower eps" in fs.solve(problem, point, paths=100).warnings[0]
    found = fs.solve(problem, point, paths=50_000, seed=8, eps=1e-13)
    assert_near(found, exit_time(1, [0], radius=1e-7), resolves=2e-9)


def test_an_eps_wider_than_the_domain():
    found = fs.solve(fs.Problem(fs.Ball(), 1, 1, "tanh(x)"), [[0.3, 0.4]], paths=100, eps=5)
    assert found.mean == pytest.approx(np.tanh(0.6), abs=1e-6)
    assert "nearest boundary" in found.warnings[0]


@pytest.mark.parametrize(
    ("g", "alpha"),
    [
        ("x", 0.8),
        ("x", 1),
        ("x y", 1.99),
        ("exp(x)", 1.5),
        ("exp(r^2)", 1),
        ("1e9 + 1e-9 r^2", 1.9),
    ],
)
def test_no_solution_is_refused(g, alpha):
    with pytest.raises(ValueError, match="no solution: g grows"):
        fs.solve(fs.Problem(fs.Ball(), alpha, g=g), [0, 0], paths=10)


@pytest.mark.parametrize(
    ("g", "alpha"),
    [
        ("x", 1.5),
        (lambda x: x[:, 1], 1.99),
        ("sqrt(r)", 1),
        ("x cos(x)", 1.2),
        ("x^2 exp(-y^2)", 1.5),
    ],
)
def test_infinite_variance_is_reported_from_the_first_estimate(g, alpha):
    first = next(fs.stream(fs.Problem(fs.Ball(), alpha, g=g), [0.1, 0], paths=10**6))
    assert "error bars cannot be trusted" in first.warnings[0]


@pytest.mark.parametrize(
    ("g", "alpha"),
    [("x y", 2), ("r^0.4", 1), ("log(r)", 0.2), ("min(r^2, 100)", 0.5), ("r^4/(1 + r^4)", 1)],
)
def test_harmless_growth_passes(g, alpha):
    assert fs.solve(fs.Problem(fs.Ball(), alpha, g=g), [0.1, 0], paths=100, seed=9).warnings == ()


@pytest.mark.parametrize("margin", [0.01, 0.0001])
def test_a_power_just_below_a_threshold_is_on_its_right_side(margin):
    def first(alpha):
        return next(fs.stream(fs.Problem(fs.Ball(), alpha, g="sqrt(r)"), [0.1, 0], paths=10**6))

    assert "variance is infinite" in first(0.5 + margin).warnings[0]
    assert first(1 + margin).warnings == ()


def test_growth_beyond_the_longest_jump_is_reported():
    found = fs.solve(fs.Problem(fs.Ball(), 0.01, g="r^0.004"), [0, 0], paths=100, seed=9)
    assert "cut short" in found.warnings[0]


def test_walks_at_the_step_cap_are_counted_and_reported():
    problem, options = fs.Problem(fs.Ball(), 1.8, g="1 + 0 x"), {"seed": 10}
    steps = fs.sample_walks(problem, [0.5, 0], walks=5000, **options).steps
    found = fs.solve(problem, [0.5, 0], paths=5000, max_steps=6, sampler="random", **options)
    assert found.cut_off == (steps > 6).sum() > 0
    assert found.steps == pytest.approx(np.minimum(steps, 6).mean())
    assert found.mean == 1  # none was dropped or scored as zero
    assert f"{found.cut_off:,} walks were cut off" in found.warnings[0]
