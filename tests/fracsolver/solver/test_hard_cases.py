"""Cases in which a few walks carry the result, or the method has a bias."""

import io

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from benchmarks.intervals import cases, measured
from fracsolver._estimators.points.estimate import Estimate
from tests.fracsolver.truths import assert_near, coverage

CASES = cases()
QUICK = ["near the boundary", "near the boundary, gradient", "narrow source, 500", "less late"]
QUICK += ["strong potential, α = 1", "early, α = 1.2", "peak of f", "peak of g, far"]
# In these no walk meets what carries the result, so the bar can only be an upper bound.
UNMET = ["late", "early, α = 0.3", "early, beside a step", "near the boundary, heat"]
UNMET += ["strong potential, α = 2"]  # u differs from f/c by the chance to leave, 2e-8


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[pytest.mark.slow] * (name not in QUICK)) for name in CASES]
)
def test_intervals_cover_and_are_not_too_wide(name):
    seeds = 100
    covers, warns, _, ratio = measured(CASES[name], seeds)
    assert covers >= 0.95 - 4 * np.sqrt(0.95 * 0.05 / seeds)
    # The few runs that meet a peak make up the RMS error. The next test bounds the others' bars.
    assert name in UNMET or (ratio < 2.5 and (ratio > 0.4 or name.startswith("peak")))
    assert warns == 0 or not name.startswith("easy")


@pytest.mark.parametrize("name", ["peak of f", "peak of g, far", "peak of g, near", "peak of u0"])
def test_a_run_that_misses_a_peak_has_a_bar_as_long_as_what_it_misses(name):
    case = CASES[name]
    runs = [
        fs.solve(case.problem, case.point, paths=200, seed=k, **case.options) for k in range(40)
    ]
    assert 0.4 < np.median([run.stderr / abs(run.mean - case.truth) for run in runs]) < 2.5


@pytest.mark.parametrize("share", [False, True])
@pytest.mark.parametrize(("name", "alpha"), [("ball", 1.2), ("lshape", 0.4), ("annulus", 1.6)])
def test_bars_that_were_true_are_no_wider(name, alpha, share):
    problem = fs.example(name, alpha)
    found = fs.solve(problem, fs.Grid(problem.domain, 16), paths=1024, seed=1, share=share)
    state = {key: each for key, each in found._state.items() if key != "judged"}
    plain = Estimate._restore(problem, found.where, found.settings, state)
    assert (found.stderr <= 1.05 * plain.stderr).all()
    assert found.warnings == ()


def test_shared_walks_cover_for_a_narrow_source():
    problem = fs.Problem(fs.Ball(), 0.4, "exp(-((x - 0.26)^2 + y^2)/0.004^2)/(pi 0.004^2)")
    grid = fs.Grid(problem.domain, 16)
    truth = fs.green_function(grid.points, [0.26, 0], 0.4)
    runs = [fs.solve(problem, grid, paths=512, seed=seed, share=True) for seed in range(4)]
    assert np.mean([coverage(run, truth) for run in runs]) >= 0.9


def test_shared_walks_cover_for_a_small_distant_g():
    problem, grid = fs.Problem(fs.Ball(), 1.2, g="hypot(x - 4, y) < 0.3"), fs.Grid(fs.Ball(), 16)
    ring = np.array([4, 0]) + 0.3 / np.sqrt(2) * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    inside = grid.points * grid.inside[..., None]
    truth = 0.09 * np.pi * np.mean([fs.poisson_kernel(inside, each, 1.2) for each in ring], axis=0)
    runs = [fs.solve(problem, grid, paths=512, seed=seed, share=True) for seed in range(4)]
    assert np.mean([coverage(run, truth) for run in runs]) >= 0.9


@pytest.mark.parametrize(
    ("alpha", "name", "x", "height", "paths"),
    [(1.2, "f", -0.5, 300, 64), (0.5, "f", -0.5, 2000, 4096), (1.2, "g", 4, 3000, 64)],
)
def test_shared_walks_cover_for_a_peak_on_a_background(alpha, name, x, height, paths):
    width, grid = 0.02 * abs(x), fs.Grid(fs.Ball(), 16)
    data = {"f": "1", "g": "0"}
    data[name] += f" + {height} exp(-((x - {x})^2 + y^2)/{width}^2)"
    kernel = fs.green_function if name == "f" else fs.poisson_kernel
    inside = grid.points * grid.inside[..., None]
    ring = np.array([x, 0]) + width * np.array([[1, 0], [-1, 0], [0, 1], [0, -1]])
    truth = np.mean([kernel(inside, each, alpha) for each in ring], axis=0)
    truth = height * np.pi * width**2 * truth + fs.mean_exit_time(inside, alpha)
    problem = fs.Problem(grid.domain, alpha, **data)
    runs = [fs.solve(problem, grid, paths=paths, seed=seed, share=True) for seed in range(4)]
    assert np.mean([coverage(run, truth) for run in runs]) >= 0.9


def test_a_peak_that_cannot_reach_a_point_leaves_its_bar_alone():
    domain = fs.Ball() | fs.Ball(center=[3, 0])
    flat, peaked = (
        fs.solve(fs.Problem(domain, 2, f"1 + x + {height} (r < 0.02)"), [3.2, 0], paths=500, seed=1)
        for height in (0, 10_000)
    )
    assert peaked.stderr == pytest.approx(flat.stderr)


def test_g_is_probed_only_on_the_boundary_when_walks_do_not_jump():
    def g(points):
        assert np.linalg.norm(points, axis=1) == pytest.approx(1, abs=1e-3)
        return points[:, 0]

    found = fs.solve(fs.Problem(fs.Ball(), 2, g=g), [0.5, 0], paths=10_000, seed=1)
    assert_near(found, 0.5, resolves=0.05)


@pytest.mark.parametrize("data", [{"f": "exp(-r^2)"}, {"g": "1/(1 + r^2)"}])
@pytest.mark.parametrize("alpha", [1, 2])
def test_a_gradient_that_symmetry_makes_zero_gets_no_warning(data, alpha):
    found = fs.gradient(fs.Problem(fs.Ball(2), alpha, **data), [0, 0], paths=500, seed=1)
    assert found.mean == pytest.approx([0, 0], abs=1e-12)
    assert found.warnings == ()


@pytest.mark.parametrize(
    "domain",
    [
        fs.Ball(2, 1e6) - fs.Ball(2),
        fs.Annulus(1, 1e6),
        fs.Polygon(1e6 * np.array([(-1, -1), (1, -1), (0, 1)]), [[(-1, -1), (1, -1), (0, 1)]]),
    ],
)
def test_the_default_eps_follows_the_smallest_hole(domain):
    assert fs.solve(fs.Problem(domain, 1), [9, 0], paths=1).settings.eps == pytest.approx(1e-4)


def test_a_small_hole_is_met_as_often_as_it_should_be():
    problem = fs.Problem(fs.Ball(2, radius=1e6) - fs.Ball(2), 1.0, g="r<10")
    truth = special.betainc(0.5, 0.5, 20**-2)
    assert_near(fs.solve(problem, [20, 0], paths=100_000, seed=1), truth, resolves=0.1 * truth)


@pytest.mark.parametrize("seed", range(3))
def test_a_mode_in_a_small_part_is_not_missed_in_silence(seed):
    domain = fs.Ball(radius=0.1, center=[-0.2, 0]) | fs.Box([0, 0], [100, 0.12])
    modes = fs.eigenmodes(domain, 2, count=1, walks=300_000, seed=seed)
    low, high = modes.interval()
    assert low[0] < special.jn_zeros(0, 1)[0] ** 2 / 0.01 < high[0]


@pytest.mark.parametrize(
    ("inequality", "half", "inside", "outside"),
    [
        ("abs(r-1)<0.002", 2, [[1.0015, 0], [0, -0.9985]], [[0, 0], [0.997, 0]]),
        ("(x+5)^4+y^4<1", 80, [[-4.01, 0]], [[-3.99, 0]]),
        ("not ((x+5)^4+y^4>1e-6)", 80, [[-4.97, 0]], [[-4.96, 0]]),
        (
            "hypot(x-5,y,z)<0.5 or hypot(x+5,y,z)<1",
            50,
            [[5.49, 0, 0], [-5, 0.99, 0]],
            [[5.51, 0, 0]],
        ),
    ],
)
def test_a_region_is_what_its_inequality_says(inequality, half, inside, outside):
    corner = np.full(len(inside[0]), half)
    region = fs.Region(inequality, -corner, corner)
    assert region.contains(inside).all()
    assert not region.contains(outside).any()
    assert (region.upper.tolist(), region.notes) == (corner.tolist(), ())


def test_a_result_whose_region_had_another_shape_opens_and_does_not_resume(request):
    path = request.path.parents[1] / "files/fixtures/result-wrong-region.npz"
    old = fs.load_estimate(path)
    np.testing.assert_array_equal(old.mean, np.load(path)["u"])
    assert "stored numbers" in old.warnings[0]
    with pytest.raises(ValueError, match="Cannot resume"):
        fs.solve(old.problem, old.where, paths=1000, resume=old)
    fs.save_estimate(old, file := io.BytesIO(), format="npz")
    assert repr(fs.load_estimate(file.getvalue())) == repr(old)


def test_a_potential_that_makes_walks_endless_is_named_at_once():
    problem = fs.Problem(fs.Ball(2), 1.2, 1, c="1e9 (x > 0.9)")
    partials = fs.stream(problem, [0, 0], paths=100, every=0.01)
    assert "very slow" in next(partials).warnings[0]
    partials.close()
