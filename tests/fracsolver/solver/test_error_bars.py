import numpy as np
import pytest
from scipy import stats

import fracsolver as fs
from tests.fracsolver.truths import assert_near, coverage, exact_on


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(
    ("name", "alpha", "paths"), [("ball", 0.4, 1024), ("rational", 1.6, 300), ("lshape", 1.2, 777)]
)
def test_intervals_cover_95_percent(name, alpha, paths, sampler):
    problem = fs.example(name, alpha)
    grid = fs.Grid(problem.domain, 64)
    found = fs.solve(problem, grid, paths=paths, seed=1, sampler=sampler)
    assert 0.93 <= coverage(found, exact_on(problem, grid)) <= 0.97


@pytest.mark.parametrize(("alpha", "gain"), [(0.4, 3), (1.2, 1.8)])
def test_sobol_points_cut_the_true_error(alpha, gain):
    problem = fs.example("ball", alpha)
    grid = fs.Grid(problem.domain, 48)
    runs = (fs.solve(problem, grid, paths=1024, seed=2, sampler=s) for s in ("random", "sobol"))
    random, sobol = (np.mean((run.mean - exact_on(problem, grid)) ** 2) for run in runs)
    assert random > gain * sobol


def test_sobol_errors_hold_past_the_end_of_the_net():
    problem, points = fs.example("ball", 0.4), np.tile([0.5, 0], (40, 1))
    found = fs.solve(problem, points, paths=600_000, seed=3, sampler="sobol")
    assert stats.kstest((found.mean - 0.75**0.2) / found.stderr, "norm").pvalue > 1e-3


def test_sobol_replicates_that_agree_by_chance_claim_no_certainty():
    # From the centre one jump decides, and almost exactly 16 of a replicate's 64 go this far.
    problem = fs.Problem(fs.Ball(), 1, g="r > 2.6")
    found = fs.solve(problem, np.zeros((500, 2)), paths=1024, seed=3, sampler="sobol")
    assert coverage(found, 2 / np.pi * np.arcsin(1 / 2.6)) >= 0.93


def test_interval_uses_students_t():
    found = fs.solve(fs.example("ball", 1.6), [0.5, 0], paths=5, seed=4, sampler="random")
    truth = stats.t.interval(0.9, 4, found.mean, found.stderr)
    np.testing.assert_allclose(found.interval(0.9), truth)
    with pytest.raises(ValueError, match=r"such as 0\.95"):
        found.interval(95)


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_one_path_claims_no_accuracy(sampler):
    found = fs.solve(fs.example("ball", 1), [0.5, 0], paths=1, seed=5, sampler=sampler)
    assert found.stderr == np.inf
    assert "no error bar" in found.warnings[0]


@pytest.mark.parametrize("way", [{"sampler": "random"}, {"sampler": "sobol"}, {"share": True}])
def test_tolerance_spends_paths_where_the_noise_is(way):
    problem = fs.example("ball", 1.2)
    grid, tol = fs.Grid(problem.domain, 32), 0.0015 if "share" in way else 0.01
    found = fs.solve(problem, grid, paths=10**6, tol=tol, seed=6, **way)
    assert found.stderr.max() < tol
    assert found.warnings == ()
    np.testing.assert_array_equal(found.paths, found.counts)
    assert 2 * found.paths[grid.inside].min() < found.paths.max() < 50_000
    assert np.sqrt(np.mean((found.mean - exact_on(problem, grid))[grid.inside] ** 2)) < 1.2 * tol
    assert coverage(found, exact_on(problem, grid)) > 0.9


def test_tolerance_says_when_the_cap_was_hit():
    found = fs.solve(fs.example("ball", 1), [[0.5, 0], [0, 0]], paths=5000, tol=1e-5, seed=7)
    assert found.paths.tolist() == [5000, 128]
    assert "1 of 2 points hit the cap" in found.warnings[0]


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize("base", [0, 5])
def test_a_point_that_has_seen_nothing_is_not_done(sampler, base):
    problem = fs.Problem(fs.Ball(1), 1, g=f"{base} + where(x > 3000, 1000, 0)")
    points = np.zeros((20, 1))
    found = fs.solve(problem, points, paths=10**6, tol=0.5, seed=8, sampler=sampler)
    assert (found.mean > base).all()
    if not base:
        truth = 1000 * np.arcsin(1 / 3000) / np.pi
        assert_near(found, truth, resolves=0.5)
        pooled = np.linalg.norm(found.stderr) / len(points)
        assert abs(found.mean.mean() - truth) < 4.5 * pooled < 0.4 * truth


def test_only_zeros_are_reported():
    found = fs.solve(fs.Problem(fs.Ball(), 1, g="x > 1e9"), [0, 0], paths=100, seed=9)
    assert "every walk scored zero" in found.warnings[0]


@pytest.mark.parametrize("call", [fs.solve, fs.gradient])
@pytest.mark.parametrize("alpha", [1, 2])
def test_more_paths_are_advised_for_a_distant_source_only_if_walks_jump(call, alpha):
    problem = fs.Problem(fs.Ball(), alpha, g="x > 1e9")
    (warning,) = call(problem, [0, 0], paths=100, seed=9).warnings
    assert ("more paths" in warning, "do not jump" in warning) == (alpha < 2, alpha == 2)


def test_the_tail_of_a_narrow_source_does_not_pass_for_the_source():
    # No score is exactly zero, but nearly all are below 1e-30.
    problem = fs.Problem(fs.Ball(), 1.2, f="1000 exp(-1000 ((x + 0.5)^2 + y^2))")
    truth = np.pi * fs.green_function([0.5, 0], [-0.5, 0], 1.2)
    found = fs.solve(problem, np.tile([0.5, 0], (20, 1)), paths=10**6, tol=0.01, seed=10)
    assert_near(found, truth, resolves=0.25 * truth)
    assert found.warnings == ()
    early = fs.solve(problem, np.tile([0.5, 0], (20, 1)), paths=500, seed=10)
    assert "one or two walks carry" in " ".join(early.warnings)
    heat = fs.HeatProblem(problem.domain, 1.2, u0=problem.f)
    early = fs.solve(heat, np.tile([0.5, 0], (20, 1)), times=[0.3], paths=500, seed=10)
    assert "trusted. u0 is narrow" in " ".join(early.warnings)


def test_nearness_to_the_boundary_is_no_sign_of_a_narrow_source():
    points = np.tile([0.9999, 0], (20, 1))
    found = fs.solve(fs.Problem(fs.Ball(), 2, "1 + x"), points, paths=2000, tol=0.01, seed=11)
    assert found.warnings == ()


def test_equal_scores_are_certain_only_if_the_first_ball_is_the_domain():
    # About one walk in a million jumps from the small disk to the large one, and doubles u.
    pair = fs.Ball(radius=0.01) | fs.Ball(radius=10, center=[10.1, 0])
    found = fs.solve(fs.Problem(pair, 1.999, 1), [0, 0], paths=5000, tol=1e-6, seed=12)
    assert found.paths == 5000
    assert "hit the cap" in found.warnings[-1]
    found = fs.solve(fs.Problem(fs.Ball(), 1, g="1 + (x > 1e9)"), [0, 0], paths=500, seed=12)
    assert "scores of all walks agree" in found.warnings[0]
    assert fs.solve(fs.Problem(fs.Box(0, 3), 1, 1), [1.5], paths=500, seed=12).warnings == ()


@pytest.mark.parametrize(("alpha", "warned"), [(0.1, True), (1.5, False)])
def test_points_in_the_layer_are_reported_where_u_is_steep(alpha, warned):
    # u = (2e-7)^(α/2) at the second point: 0.46 or 1e-5.
    found = fs.solve(fs.example("ball", alpha), [[0.5, 0], [1 - 1e-7, 0]], paths=100, seed=13)
    assert any("within eps" in warning for warning in found.warnings) == warned


def test_a_layer_too_wide_for_one_part_of_the_domain_is_reported():
    problem = fs.Problem(fs.Ball(radius=1e-5) | fs.Ball(radius=3, center=[5, 0]), 2, 1)
    points, truth = [[5e-6, 0], [5, 1]], np.array([0.75e-10, 8]) / 4
    (warning,) = fs.solve(problem, points, paths=4000, seed=14, eps=3e-6).warnings
    assert "At 1 of 2 points, eps" in warning
    found = fs.solve(problem, points, paths=4000, seed=14)
    assert found.warnings == ()
    assert_near(found, truth, resolves=0.05 * truth)
