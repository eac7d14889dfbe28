"""The heat equation and potentials against solutions that are known without the solver."""

import numpy as np
import pytest
from scipy import integrate, special

import fracsolver as fs
from fracsolver._equations.examples import HEAT_EXAMPLES
from tests.fracsolver.solver.test_known_solutions import DOMAINS
from tests.fracsolver.truths import assert_near, coverage, exit_time

ROD = fs.Box([0], [np.pi])
DISK_EIGENVALUE = 2.0061190  # the lowest, at α = 1


def swinging(domain, alpha, c="2 + 3 x t"):
    """u = (1 + sin 3t) cos 2x."""
    u = "(1 + sin(3 t)) cos(2 x)"
    f = f"3 cos(3 t) cos(2 x) + (2^alpha + {c}) {u}"
    return fs.HeatProblem(domain, alpha, u0="cos(2 x)", f=f, g=u, c=c)


@pytest.mark.parametrize(
    ("alpha", "dim", "paths"),
    [
        *[(alpha, 2, 50_000) for alpha in (0.01, 0.8, 1.6, 2)],
        *[(0.4, 1, 50_000), (2, 3, 30_000), (0.1, 100, 30_000), (1.2, 100, 5000), (1, 1000, 800)],
    ],
)
def test_a_fading_wave(alpha, dim, paths):
    start = np.eye(dim)[0] * 0.3
    times = np.array([0, 0.1, 0.5, 2]) * exit_time(alpha, start)
    found = fs.solve(fs.example("fading-wave", alpha, dim), start, times=times, paths=paths, seed=1)
    assert_near(found, np.exp(-(3**alpha) * times) * np.cos(0.9), resolves=0.04)
    assert found.stderr[0] == 0


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(("alpha", "dim"), [(0.05, 2), (1.3, 1), (2, 2), (0.9, 30)])
def test_data_that_vary_in_space_and_time(alpha, dim, sampler):
    start, times = np.eye(dim)[0] * 0.3, np.array([1e-4, 0.1, 0.6])
    problem = swinging(fs.Ball(dim), alpha)
    found = fs.solve(problem, start, times=times, paths=30_000, seed=1, sampler=sampler)
    assert_near(found, (1 + np.sin(3 * times)) * np.cos(0.6), resolves=0.04)
    assert found.warnings == ()


@pytest.mark.parametrize("name", DOMAINS)
def test_every_kind_of_domain(name):
    start, times = DOMAINS[name].deep_point(), np.array([0.1, 0.5])
    found = fs.solve(swinging(DOMAINS[name], 1.3), start, times=times, paths=10_000, seed=1)
    assert_near(found, (1 + np.sin(3 * times)) * np.cos(2 * start[0]), resolves=0.08)


def test_callables_get_the_points_and_their_times():
    def u(x, t):
        assert t.shape == (len(x),)
        assert ((t >= 0) & (t <= 0.5)).all()
        return t * np.cos(x[:, 0])

    problem = fs.HeatProblem(fs.Ball(), 1.2, f=lambda x, y, t: (1 + t) * np.cos(x), g=u)
    found = fs.solve(problem, [[0.5, 0], [2, 0]], times=[0.5, 0.2], paths=30_000, seed=1)
    assert_near(found, np.outer([0.5, 0.2], np.cos([0.5, 2])), resolves=0.01)


@pytest.mark.parametrize("beta", [1, 0.5])
@pytest.mark.parametrize("c", [0, 1.5, -0.4, "1.5 + 0 x"])
def test_a_rod_follows_its_sine_series(c, beta):
    """With u0 = 2, f = 3 and g = 1. Under Caputo's derivative of order ½, exp becomes erfcx."""
    times, odd = np.array([0.1, 0.3, 2]), np.arange(1, 4001, 2)[:, None]
    rate = 1.5 if isinstance(c, str) else c
    rates = odd**2 + rate
    decay = np.exp(-rates * times) if beta == 1 else special.erfcx(rates * np.sqrt(times))
    modes = decay + (3 - rate) * (1 - decay) / rates
    truth = 1 + (4 / (np.pi * odd) * np.sin(odd) * modes).sum(axis=0)
    problem = fs.HeatProblem(ROD, 2, u0=2, f=3, g=1, c=c, beta=beta)
    assert_near(fs.solve(problem, [1], times=times, paths=30_000, seed=1), truth, resolves=0.15)


def test_caputo_with_initial_data_that_vary():
    problem, times = fs.HeatProblem(ROD, 2, u0="sin(x)", beta=0.5), np.array([0.05, 1, 9])
    found = fs.solve(problem, [1], times=times, paths=30_000, seed=1)
    assert_near(found, np.sin(1) * special.erfcx(np.sqrt(times)), resolves=0.012)


@pytest.mark.parametrize(("alpha", "dim"), [(0.2, 1), (1, 2), (1, 100)])
def test_caputo_with_jumps(alpha, dim):
    """The ball is so large that a wave fades as it does in all of space."""
    problem = fs.HeatProblem(fs.Ball(dim, 1e45), alpha, u0="cos(x)", beta=0.5)
    times = np.array([0.05, 1, 4])
    found = fs.solve(problem, np.zeros(dim), times=times, paths=50_000, seed=1, sampler="random")
    assert_near(found, special.erfcx(np.sqrt(times)), resolves=0.016)


@pytest.mark.parametrize(
    ("alpha", "dim", "paths"), [(0.02, 1, 10**5), (0.7, 3, 10**5), (2, 2, 30_000), (1, 100, 9000)]
)
def test_heat_tends_to_the_steady_solution(alpha, dim, paths):
    problem, start = fs.HeatProblem(fs.Ball(dim, 2), alpha, u0=5, f=1), np.eye(dim)[0]
    found = fs.solve(problem, start, times=[1e100], paths=paths, seed=1)
    assert_near(found, truth := exit_time(alpha, start, 2), resolves=0.04 * truth)


def test_time_zero_is_the_initial_data_inside_and_g_elsewhere():
    problem = fs.HeatProblem(fs.Ball(), 1, u0="x", g="3 + t")
    found = fs.solve(problem, [[0.5, 0], [1 - 1e-9, 0], [1, 0], [2, 0]], times=[0, 1], paths=1)
    assert found.mean[0].tolist() == [0.5, 1 - 1e-9, 3, 3]
    assert found.mean[1, 1:].tolist() == [4, 4, 4]
    assert not found.stderr[0].any()


@pytest.mark.parametrize(
    ("c", "alpha", "dim"),
    [("3", 0.05, 2), ("-0.5", 1, 2), ("1000", 1.4, 2), ("50 (x > 0.4)", 2, 1), ("9 r^2", 1, 100)],
)
def test_a_steady_potential(c, alpha, dim):
    problem = fs.Problem(fs.Ball(dim), alpha, f"(2^alpha + {c}) cos(2 x)", "cos(2 x)", c=c)
    found = fs.solve(problem, np.eye(dim)[0] * 0.3, paths=50_000 if dim < 9 else 20_000, seed=1)
    assert_near(found, np.cos(0.6), resolves=0.04)
    assert found.warnings == ()


@pytest.mark.parametrize("c", [2, -0.3])
def test_constant_steady_data(c):
    shape = (np.cosh(np.sqrt(c + 0j) * (1 - np.pi / 2)) / np.cosh(np.sqrt(c + 0j) * np.pi / 2)).real
    found = fs.solve(fs.Problem(ROD, 2, 1, 3, c=c), [1], paths=40_000, seed=1)
    assert_near(found, 1 / c + (3 - 1 / c) * shape, resolves=0.1)


def test_a_narrow_peak_of_c_at_the_start_is_found():
    c = "2000 (r < 0.002)"
    found = fs.solve(fs.Problem(fs.Ball(), 1, c, 1, c=c), [0, 0], paths=300, seed=1)
    assert_near(found, 1, resolves=0.01)


@pytest.mark.parametrize("form", ["{}", "{} + 0 x"])
def test_a_negative_c_is_judged_by_the_lowest_eigenvalue(form):
    def warnings(share):
        problem = fs.Problem(fs.Ball(), 1, 1, c=form.format(-share * DISK_EIGENVALUE))
        return fs.solve(problem, [0, 0], paths=1000, seed=1).warnings

    assert warnings(0.42) == ()
    assert "the variance is infinite" in warnings(0.6)[0]
    with pytest.raises(ValueError, match="no solution"):
        warnings(1.1)


def test_a_deep_but_narrow_well_is_allowed():
    c = "-4 (r < 0.05)"
    found = fs.solve(fs.Problem(fs.Ball(), 1, c, 1, c=c), [0.5, 0], paths=100, seed=1)
    assert found.mean == pytest.approx(1)
    assert not any("negative" in text for text in found.warnings)


@pytest.mark.parametrize("c", [-5, "-5 + 0 t"])
def test_growth_that_only_rare_walks_see_is_reported(c):
    problem = fs.HeatProblem(fs.Ball(), 1, u0=1, f=1, c=c)
    early, late = (fs.solve(problem, [0, 0], times=t, paths=1000, seed=1) for t in (0.3, 10))
    assert early.warnings == ()
    assert "rare walks" in late.warnings[0]


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_intervals_cover_their_share(sampler):
    grid, times = fs.Grid(fs.Ball(), 32), np.linspace(0.1, 0.8, 6)
    points, problem = grid.points[grid.inside], fs.example("fading-wave", 0.8)
    found = fs.solve(problem, points, times=times, paths=1024, seed=1, sampler=sampler)
    assert 0.93 < coverage(found, np.array([problem.exact(points, t) for t in times])) < 0.97


def test_an_event_that_no_walk_has_met_still_has_an_error_bar():
    found = fs.solve(fs.HeatProblem(ROD, 2, u0=1), [1], times=[0.03, 9], paths=1000, seed=1)
    truth = [1 - special.erfc(1 / np.sqrt(0.12)), 4 / np.pi * np.sin(1) * np.exp(-9)]
    assert_near(found, truth, resolves=0.01)
    found = fs.solve(fs.HeatProblem(ROD, 2, f=1), [1], times=0.03, paths=1000, seed=1)
    lost = integrate.quad(lambda t: special.erfc(1 / np.sqrt(4 * t)), 0, 0.03)[0]
    assert_near(found, 0.03 - lost, resolves=0.0003)


@pytest.mark.parametrize("name", HEAT_EXAMPLES)
@pytest.mark.parametrize(("alpha", "dim"), [(0.4, 1), (1.8, 3)])
def test_much_happens_in_each_example_by_its_end_time(name, alpha, dim):
    problem, end = fs.example(name, alpha, dim), HEAT_EXAMPLES[name].end_time(alpha, dim)
    grid = fs.Grid(problem.domain, 9)
    found = fs.solve(problem, grid, times=np.linspace(0, end, 6), paths=200, seed=1)
    assert np.ptp(found.mean[:, grid.inside], axis=0).max() > 0.2
    assert problem.domain == fs.EXAMPLES[HEAT_EXAMPLES[name].shape].domain(dim)
