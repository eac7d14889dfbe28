import itertools
import pickle
from pathlib import Path

import numpy as np
import pytest
from scipy import spatial

import fracsolver as fs
from fracsolver._estimators.points.estimate import begin
from fracsolver._estimators.shared.runner import SharedRunner
from fracsolver._runs.run import StepOutcome
from fracsolver._walks.dispatch import Dispatcher
from fracsolver._walks.pool import Pool
from tests.fracsolver.truths import assert_same_bits, coverage, exact_on, gaussian, gaussian_problem


def repeated(problem, grid, truth, *, paths=1024, runs=8):
    """Coverage, and the squared bias over the reported variance, from independent runs."""
    found = [fs.solve(problem, grid, paths=paths, seed=seed, share=True) for seed in range(runs)]
    errors = np.array([(run.mean - truth)[grid.inside] for run in found])
    bias_squared = (errors.sum(0) ** 2 - (errors**2).sum(0)).mean() / (runs * (runs - 1))
    variance = np.mean([run.stderr[grid.inside] ** 2 for run in found])
    return np.mean([coverage(run, truth) for run in found]), bias_squared / variance


@pytest.mark.parametrize(("name", "alpha"), [("ball", 0.4), ("ball", 2), ("lshape", 1.2)])
def test_sharing_is_far_more_accurate_and_says_how_accurate(name, alpha):
    problem = fs.example(name, alpha)
    grid = fs.Grid(problem.domain, 48)
    truth = exact_on(problem, grid)
    shared = fs.solve(problem, grid, paths=512, seed=1, share=True)
    plain = fs.solve(problem, grid, paths=512, seed=1, sampler="random")
    assert 20 * np.mean((shared.mean - truth) ** 2) < np.mean((plain.mean - truth) ** 2)
    assert 0.9 <= coverage(shared, truth) <= 0.99
    assert shared.steps.mean() == pytest.approx(plain.steps.mean(), rel=0.02)


@pytest.mark.parametrize(
    ("name", "dim", "paths", "sampler"), [("ball", 2, 256, "sobol"), ("lshape", 1, 300, "random")]
)
@pytest.mark.slow
def test_error_bars_are_neither_too_wide_nor_too_narrow(name, dim, paths, sampler):
    problem = fs.example(name, 1.2, dim)
    grid, runs = fs.Grid(problem.domain, 16), 200 // dim**2
    options = {"paths": paths, "share": True, "sampler": sampler, "workers": 1}
    found = [fs.solve(problem, grid, seed=seed, **options) for seed in range(runs)]
    true = np.array(
        [np.sum((run.mean - exact_on(problem, grid))[grid.inside] ** 2) for run in found]
    )
    reported = np.array([np.sum(run.stderr**2) for run in found])
    # Pixels of one run err together, so only whole runs are independent.
    allowed = 4.5 * np.std(true - reported, ddof=1) / runs**0.5
    assert abs(true.mean() - reported.mean()) < allowed
    assert allowed < 0.4 * true.mean()  # bars off by a factor 1.5 differ by 0.55 or more


@pytest.mark.parametrize(
    ("name", "alpha", "dim", "resolution", "paths", "runs"),
    [
        ("ball", 1.2, 2, 8, 1024, 20),
        ("ball", 1.6, 2, 8, 8_000, 6),
        ("ball", 2, 1, 16, 1024, 40),
        ("lshape", 1.6, 1, 8, 1024, 40),
        ("rational", 0.8, 2, 3, 100, 40),
    ],
)
@pytest.mark.slow
def test_a_coarse_grid(name, alpha, dim, resolution, paths, runs):
    problem = fs.example(name, alpha, dim)
    grid = fs.Grid(problem.domain, resolution)
    covered, bias = repeated(problem, grid, exact_on(problem, grid), paths=paths, runs=runs)
    assert covered >= 0.9
    assert bias < 0.5


@pytest.mark.parametrize(
    "domain", [fs.Box([-2, -0.05], [2, 0.05]), fs.Annulus(0.9, 1)], ids=["box", "ring"]
)
def test_a_thin_domain(domain):
    grid = fs.Grid(domain, 32)
    covered, bias = repeated(gaussian_problem(domain, 1.2), grid, gaussian(grid.points), paths=256)
    assert covered >= 0.9
    assert bias < 0.5


@pytest.mark.parametrize("alpha", [0.4, 1.6])
@pytest.mark.parametrize(
    "f", ["x > 0.13", "100 (|x - 0.26| < 0.01)"], ids=["step", "between pixels"]
)
@pytest.mark.slow
def test_a_discontinuous_source(alpha, f):
    problem, grid = fs.Problem(fs.Ball(), alpha, f), fs.Grid(fs.Ball(), 16)
    plain = fs.solve(problem, grid, paths=40_000, seed=99, sampler="random")
    shared = [fs.solve(problem, grid, paths=512, seed=seed, share=True) for seed in range(8)]
    gaps = np.mean([run.mean for run in shared], axis=0) - plain.mean
    variance = np.mean([run.stderr**2 for run in shared], axis=0)
    noise = variance / 8 + plain.stderr**2
    assert (gaps**2 - noise).sum() < 0.5 * variance.sum()


def comb(teeth=12, width=0.05):
    sides = [(x - shift, shift) for x in np.linspace(1, width - 1, teeth) for shift in (0, width)]
    outline = [(x, y) for x, shift in sides for y in ((1, -0.5) if shift else (-0.5, 1))]
    return fs.Polygon([(-1, -1), (1, -1), *outline[1:-1]])


@pytest.mark.parametrize(
    ("domain", "alpha", "g"),
    [
        (comb(), 1.6, 0),
        (fs.Box([-1, -1], [1, 1]) - fs.Box([-0.002, -0.3], [0.002, 2]), 1.6, 0),
        (fs.Annulus(0.95, 1), 1.2, 0),
        (fs.Ball(), 2, "y > 0"),
    ],
    ids=["comb", "slit", "ring", "step in g"],
)
@pytest.mark.slow
def test_error_bars_where_the_surrogate_is_poor(domain, alpha, g):
    problem, grid = fs.Problem(domain, alpha, 1, g), fs.Grid(domain, 32)
    some = np.flatnonzero(grid.inside)[:: grid.inside.sum() // 40]
    plain = fs.solve(problem, grid.points.reshape(-1, 2)[some], paths=30_000, seed=99)
    runs = [fs.solve(problem, grid, paths=128, seed=seed, share=True) for seed in range(12)]
    low, high = np.stack([run.interval() for run in runs], axis=1).reshape(2, 12, -1)[..., some]
    assert 0.9 <= np.mean((low <= plain.mean) & (plain.mean <= high)) <= 0.98


def test_the_error_falls_faster_than_the_square_root_law():
    problem = fs.example("ball", 1.2)
    grid = fs.Grid(problem.domain, 32)
    few, many = (fs.solve(problem, grid, paths=paths, seed=1, share=True) for paths in (512, 8192))
    errors = [np.std((run.mean - exact_on(problem, grid))[grid.inside]) for run in (few, many)]
    assert errors[1] < errors[0] / 7  # that law gives 4
    assert 0.9 <= coverage(many, exact_on(problem, grid)) <= 0.99


def cube():
    corners = np.array(list(itertools.product([-1, 1], repeat=3)), float)
    return fs.Mesh(corners, spatial.ConvexHull(corners).simplices)


@pytest.mark.parametrize(
    "problem",
    [
        fs.example("lshape", 1.2, 3),
        fs.example("ball", 0.5, 3),
        fs.example("ball", 2, 3),
        gaussian_problem(cube(), 1.5),
    ],
    ids=["lshape", "small α", "Brownian", "mesh"],
)
@pytest.mark.parametrize("whole", [False, True], ids=["slice", "volume"])
@pytest.mark.slow
def test_three_dimensions(problem, whole):
    line = np.linspace(-0.93, 0.93, 10)
    where = np.stack(np.meshgrid(line, line, line), -1) if whole else fs.Grid(problem.domain, 32)
    shared, plain = (fs.solve(problem, where, paths=512, seed=1, share=s) for s in (True, False))
    inside = shared.counts > 0
    truth = (problem.exact or gaussian)(shared.points[inside])
    low, high = (end[inside] for end in shared.interval())
    assert np.mean((low <= truth) & (truth <= high)) >= 0.9
    errors = [np.mean((run.mean[inside] - truth) ** 2) for run in (shared, plain)]
    assert 4 * errors[0] < errors[1]


def test_a_checkpoint_of_the_first_release_goes_on():
    stored = fs.load_estimate(Path(__file__).with_name("shared-first-release.npz"))
    truth, inside = exact_on(stored.problem, stored.where), stored.where.inside
    assert not stored.finished
    assert stored.stderr[inside].mean() == pytest.approx(0.0034440489703552435, rel=1e-9)
    more = fs.solve(stored.problem, stored.where, paths=8192, resume=stored)
    assert (more.counts[inside] == 8192).all()
    assert np.std((more.mean - truth)[inside]) < np.std((stored.mean - truth)[inside]) / 5
    assert coverage(more, truth) >= 0.9
    # Too few pixels for an upper bound on the coverage, so the bars' width is checked instead.
    assert np.std((more.mean - truth)[more.counts > 0] / more.stderr[more.counts > 0]) > 0.5


def test_a_grid_that_zooms_far_in():
    problem, grid = fs.example("ball", 1), fs.Grid(fs.Ball(2, 1e-6, [0.5, 0]), 16)
    assert repeated(problem, grid, exact_on(problem, grid), paths=128, runs=30)[0] >= 0.9


def test_swapped_axes_and_a_margin():
    problem = gaussian_problem(fs.Box([-1, -0.5], [1, 0.3]), 1)
    grid = fs.Grid(problem.domain, 24, axes=(1, 0), margin=0.2)
    assert repeated(problem, grid, gaussian(grid.points), paths=128, runs=4)[0] >= 0.9


@pytest.mark.parametrize(("dim", "on_grid"), [(2, False), (4, True)])
def test_sharing_needs_several_points_in_few_dimensions(dim, on_grid):
    problem = fs.example("ball", 1, dim)
    where = fs.Grid(problem.domain, 8) if on_grid else np.zeros(dim)
    with pytest.raises(ValueError, match="array of points, in 1, 2 or 3 dimensions"):
        fs.solve(problem, where, paths=10, share=True)


def test_the_picture_moves_while_the_next_cell_averages_are_made():
    steps = []
    problem = fs.Problem(fs.Ball(), 1.2, lambda x: steps.append(len(x)) or np.ones(len(x)))
    settings = fs.Settings(paths=1024, seed=1, eps=1e-6, sampler="sobol", share=True)
    run = begin(problem, fs.Grid(problem.domain, 96), settings)
    dispatcher = Dispatcher(SharedRunner(problem, settings.eps, 1000, "sobol"), Pool(1))
    steps_at_changes = [
        sum(steps) for step in run.advance(dispatcher) if step is not StepOutcome.UNCHANGED
    ]
    # Of the eight rounds' steps, half go to their cells and fits.
    assert np.diff(steps_at_changes).max() < sum(steps) / 8 / 3


@pytest.mark.parametrize(("dim", "alpha"), [(1, 0.6), (2, 1.2), (2, 2)])
def test_sources_narrower_than_a_pixel(dim, alpha):
    # So narrow that u is the Green function of two point sources, with masses 1 and 2.
    places, width = np.array([[0.26, 0.1, 0.02], [-0.5, 0.3, -0.1]])[:, :dim], 0.002

    def f(x):
        peaks = [np.exp(-np.sum((x - place) ** 2, axis=1) / width**2) for place in places]
        return (peaks[0] + 2 * peaks[1]) / (np.pi * width**2) ** (dim / 2)

    problem = fs.Problem(fs.Ball(dim), alpha, f)
    grid = fs.Grid(problem.domain, 24)
    truth = sum((k + 1) * fs.green_function(grid.points, places[k], alpha) for k in range(2))
    runs = [fs.solve(problem, grid, paths=256, seed=seed, share=True) for seed in range(6)]
    assert 0.9 <= np.mean([coverage(run, truth) for run in runs]) <= 0.99
    assert np.median(np.abs(runs[0].mean - truth)[grid.inside] / truth[grid.inside]) < 0.05


def test_a_narrow_source_with_too_heavy_a_tail_is_reported():
    problem = fs.Problem(fs.Ball(), 0.6, "1 + 2e4 exp(-((x - 0.26)^2 + y^2) / 0.004^2)")
    found = fs.solve(problem, fs.Grid(problem.domain, 16), paths=512, seed=1, share=True)
    assert "cannot be trusted" in found.warnings[0]


def test_error_bars_below_the_bias_of_eps_are_reported():
    problem, grid = fs.example("ball", 2), fs.Grid(fs.Ball(), 16)
    found = fs.solve(problem, grid, paths=1024, seed=1, share=True, eps=3e-3)
    assert coverage(found, exact_on(problem, grid)) < 0.9
    assert "bias from eps" in found.warnings[-1]


def test_going_on_gives_the_same_bits_with_or_without_the_fits():
    problem = fs.example("lshape", 1.2)
    grid = fs.Grid(problem.domain, 8)
    first = fs.solve(problem, grid, paths=512, seed=1, share=True)
    stored = pickle.loads(pickle.dumps(first))
    assert first._surrogate_fits
    assert not stored._surrogate_fits
    assert_same_bits(*(fs.solve(problem, grid, paths=900, resume=each) for each in (first, stored)))


def test_a_source_is_found_from_its_faint_tail():
    problem = fs.Problem(fs.Ball(), 1.2, "1e7 exp(-4000 hypot(x + 0.5, y))")
    grid = fs.Grid(problem.domain, 2)
    found = fs.solve(problem, grid, paths=30_000, tol=0.01, share=True, seed=1)
    truth = 2e7 * np.pi / 4000**2 * fs.green_function(grid.points, [-0.5, 0], 1.2)
    np.testing.assert_allclose(found.mean, truth, atol=0.04)
    assert found.warnings == ()


def test_rounds_that_met_only_the_tail_of_a_narrow_g_are_not_done():
    problem = fs.Problem(fs.Ball(), 1.2, 0, "1e7 exp(-4000 hypot(x + 1.5, y))")
    found = fs.solve(problem, fs.Grid(problem.domain, 2), paths=3000, tol=0.01, share=True, seed=1)
    assert found.paths.tolist() == [[3000, 3000], [3000, 3000]]
    assert "cannot be trusted" in found.warnings[0]
    assert "4 of 4 points hit the cap" in found.warnings[-1]
