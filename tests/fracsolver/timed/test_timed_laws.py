"""The laws of a step with a clock, each against its distribution, and the process they make."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import fracsolver as fs
from fracsolver._kernel.timed import step as timed
from fracsolver._laws import timed as laws
from fracsolver._laws.plain import _sample
from tests.fracsolver.modes import spectra
from tests.fracsolver.truths import exit_time

CELLS = np.unique(np.geomspace(1, 2**31, 300).astype(np.int64)) - 0.5
UNIFORMS = np.concatenate([CELLS, 2**32 - CELLS[::-1]]) / 2**32
ALPHAS = [0.01, 0.3, 1.0, 1.7, 1.999]


def assert_quantiles(table, truth, tolerance=2e-6):
    np.testing.assert_allclose(_sample(table, "u", UNIFORMS), truth, tolerance, tolerance)


@pytest.mark.parametrize("dim", [1, 2, 10, 1000])
def test_the_laws_of_the_heat_ball_and_the_normal_vector(dim):
    tables, z = laws.step_laws(2.0, dim), stats.gamma(dim / 2 + 1, scale=2 / dim).ppf(UNIFORMS)
    lives = np.e / (2 * dim) * np.exp(-z)
    assert_quantiles(tables[timed.SIZE], np.sqrt(2 * dim * lives))
    assert_quantiles(tables[timed.REACH], np.sqrt(2 * dim * lives * z))
    assert_quantiles(tables[timed.INNER], UNIFORMS ** (1 / dim))
    assert_quantiles(tables[timed.ALONG], stats.norm.ppf(UNIFORMS) / dim**0.5)
    across = stats.chi(dim - 1).ppf(UNIFORMS) if dim > 1 else 0
    assert_quantiles(tables[timed.ACROSS], across / dim**0.5)
    assert_quantiles(tables[timed.WAIT], stats.expon.ppf(UNIFORMS))


@pytest.mark.parametrize("alpha", ALPHAS)
def test_the_laws_of_the_subordinator(alpha):
    b, tables = alpha / 2, laws.step_laws(alpha, 2)
    under = special.betaincinv(b, 1 - b, UNIFORMS)
    # Where B underflows, its distribution function is a pure power.
    powers = np.where(under > 1e-200, under**b, UNIFORMS * b * special.beta(b, 1 - b))
    assert_quantiles(tables[timed.UNDERSHOOT], powers)
    assert_quantiles(tables[timed.REST], special.betaincinv(1 - b, b, 1 - UNIFORMS) ** 0.5)
    assert_quantiles(tables[timed.GAMMA], stats.gamma(2 - b).ppf(UNIFORMS) ** (1 - b))
    ordinary = UNIFORMS[np.log1p(-UNIFORMS) > -200 * b]
    found = _sample(laws.overshoot_table(alpha), "u", ordinary)
    np.testing.assert_allclose(found, np.expm1(-np.log1p(-ordinary) / b) ** 0.5, 2e-5)


@pytest.mark.parametrize("b", [0.005, 0.15, 0.5, 0.85, 0.9995])
def test_the_three_factors_have_the_moments_of_the_mittag_leffler_law(b):
    uniforms = (np.arange(2**18) + 0.5) / 2**18
    factors = [_sample(table, "u", uniforms) for table in laws.mittag_leffler_factors(b)]
    for k in (0.5, 1, 2):
        moment = np.prod([np.mean(each**k) for each in factors])
        assert moment == pytest.approx(special.gamma(1 + k) / special.gamma(1 + k * b), rel=5e-5)


@pytest.mark.parametrize("b", [0.05, 0.5, 0.95])
def test_the_angle_has_its_law(b):
    def height(a):
        return np.sin(a) / (np.sin(b * a) ** b * np.sin((1 - b) * a) ** (1 - b))

    angles = np.array([0.3, 1.5, 2.8, 3.1])
    tails = np.array([integrate.quad(height, a, np.pi)[0] for a in (0, *angles)])
    found = _sample(laws.mittag_leffler_factors(b)[timed.ANGLE], "u", tails[1:] / tails[0])
    np.testing.assert_allclose(found, height(angles), 5e-6)


@pytest.mark.parametrize(
    ("alpha", "dim", "walks"),
    [(0.01, 2, 10**5), (0.8, 1, 10**5), (1.6, 3, 10**5), (2, 2, 50_000), (1.2, 100, 20_000)],
)
def test_exit_times_have_the_mean_of_the_closed_form(alpha, dim, walks):
    start = np.eye(dim)[0]
    times = fs.exit_times(fs.Ball(dim, 2), alpha, start, walks=walks, seed=1)
    truth = exit_time(alpha, start, 2)
    assert abs(times.mean() - truth) < 4.5 * stats.sem(times) < 0.03 * truth


def test_exit_times_of_brownian_motion_have_the_law_of_the_sine_series():
    def distribution(t):
        odd = np.arange(1, 400, 2)[:, None]
        return 1 - np.sum(
            4 / (np.pi * odd) * np.sin(0.3 * np.pi * odd) * np.exp(-t * (np.pi * odd) ** 2), axis=0
        )

    times = fs.exit_times(fs.Box([0], [1]), 2, [0.3], walks=20_000, seed=1)
    assert stats.kstest(times, distribution).pvalue > 1e-3


@pytest.mark.parametrize("radius", [1e4, 1e40])
def test_increments_at_alpha_1_are_cauchy_however_large_the_domain(radius):
    *_, cloud = fs.studies.particle_cloud(
        fs.Ball(1, radius), 1, [0], times=[0.02, 0.05], particles=5000, seed=1
    )
    first, second = cloud.positions[..., 0]
    assert stats.kstest(first, stats.cauchy(scale=0.02).cdf, nan_policy="omit").pvalue > 1e-3
    later = stats.cauchy(scale=0.03).cdf
    assert stats.kstest(second - first, later, nan_policy="omit").pvalue > 1e-3


def test_exit_times_repeat_extend_and_are_zero_outside():
    few, many = (fs.exit_times(fs.Ball(), 1.2, [0.5, 0], walks=n, seed=4) for n in (50, 3000))
    assert np.array_equal(few, many[:50])
    assert len(set(many)) == 3000
    assert fs.exit_times(fs.Ball(), 1.2, [1, 0], walks=3).tolist() == [0, 0, 0]


def test_a_start_very_near_the_boundary_still_gets_its_time():
    start = [1 - 1e-10, 0]
    times = fs.exit_times(fs.Ball(), 0.1, start, walks=20_000, seed=1)
    assert abs(times.mean() - exit_time(0.1, start)) < 4.5 * stats.sem(times) < 0.02


@pytest.mark.parametrize(("alpha", "dim"), [(0.1, 2), (0.5, 1), (1.5, 2), (2, 1)])
def test_survival_decays_at_the_lowest_eigenvalue(alpha, dim):
    start, lowest = np.eye(dim)[0] / 2, spectra.lowest(alpha, dim)
    *_, found = fs.studies.survival(fs.Ball(dim), alpha, start, walks=400_000, seed=1)
    assert abs(found.rate - lowest) < 4.5 * found.rate_stderr < 0.11 * lowest
    assert abs(found.mean - exit_time(alpha, start)) < 4.5 * found.mean_stderr < 0.01


@pytest.mark.parametrize(("alpha", "dim"), [(0.3, 4), (2, 5), (1, 100)])
def test_a_population_finds_the_lowest_eigenvalue_in_any_dimension(alpha, dim):
    *_, found = fs.studies.survival(fs.Ball(dim), alpha, walks=100_000, seed=1)
    lowest = spectra.lowest(alpha, dim)
    assert abs(found.eigenvalue - lowest) < 4.5 * found.eigenvalue_stderr < 0.08 * lowest


def test_survival_counts_the_exit_times():
    times = fs.exit_times(fs.Ball(), 1, [0.5, 0], walks=5000, seed=2)
    *earlier, found = fs.studies.survival(fs.Ball(), 1, walks=5000, seed=2, every=1e-9)
    assert found.surviving == pytest.approx((times >= found.times[:, None]).mean(axis=1))
    assert found.density == pytest.approx(np.histogram(times, found.times, density=True)[0])
    assert (found.mean, found.mean_stderr) == pytest.approx((times.mean(), stats.sem(times)))
    assert np.isnan(earlier[0].rate)


def test_a_cloud_is_inside_until_it_leaves_and_lands_by_the_poisson_kernel():
    disk, times = fs.Ball(), np.array([0.4, 0, 0.1, 60])
    *_, cloud = fs.studies.particle_cloud(disk, 1.2, [0, 0], times=times, particles=4000, seed=1)
    inside = ~np.isnan(cloud.positions[..., 0])
    assert np.array_equal(inside, times[:, None] <= cloud.exit_times)
    assert disk.contains(cloud.positions[inside]).all()
    assert stats.kstest(1 / (cloud.exits**2).sum(axis=1), stats.beta(0.6, 0.4).cdf).pvalue > 1e-3
    gap = cloud.exit_times.mean() - exit_time(1.2, [0, 0])
    assert abs(gap) < 4.5 * stats.sem(cloud.exit_times) < 0.04


def test_a_path_misses_no_exit_however_seldom_it_is_noted():
    paths = [fs.studies.stable_path(fs.Ball(), 2, time_step=0.2, seed=k) for k in range(300)]
    times = [path.times[-1] for path in paths]
    assert abs(np.mean(times) - 0.1875) < 4.5 * stats.sem(times) < 0.06
    assert all(len(path.times) == len(path.points) for path in paths)
