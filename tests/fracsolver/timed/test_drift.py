import dataclasses
import io
import pickle

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import assert_near, assert_same_bits, brownian_exit_time, exit_time

TURNING = fs.Problem(fs.Ball(2), 1.3, 1, drift=["-k y", "k x"], diffusivity=2, parameters={"k": 3})
# From extrapolated finite differences, good to 0.2%.
EXIT_TIMES = [
    (2, 1, 0.2, {0.5: 0.3622, 1: 0.3798, 2: 0.3262}),
    ("-3x", 1, 0.2, {0.5: 1.229, 1.5: 1.376, 2: 0.8727}),
    ("x - x^3", 1.5, -1, {0.5: 1.248, 1: 1.293}),
]


@pytest.mark.parametrize(
    ("drift", "radius", "start", "alpha", "truth"),
    [(*case, *each) for *case, truths in EXIT_TIMES for each in truths.items()],
)
def test_mean_exit_times(drift, radius, start, alpha, truth):
    problem = fs.Problem(fs.Ball(1, radius), alpha, 1, drift=drift)
    found = fs.solve(problem, [start], paths=50_000, seed=1)
    assert_near(found, truth, resolves=0.035 * truth, truth_error=0.002 * truth)


@pytest.mark.slow
@pytest.mark.parametrize(("drift", "potential"), [("30 x", -15), ("-3x", 1.5)])
def test_the_bias_is_below_three_per_mille(drift, potential):
    times = fs.exit_times(fs.Ball(1), 2, [0.2], drift=drift, walks=2**20, seed=1)
    truth = brownian_exit_time(lambda x: potential * x**2, -1, 1, 0.2)
    assert abs(times.mean() - truth) < 0.003 * truth + 3 * times.std() / 2**10


@pytest.mark.parametrize(("dim", "alpha"), [(1, 0.6), (2, 1.4), (3, 2), (5, 1)])
def test_a_wave_with_all_terms(dim, alpha):
    drift = ["1 - x^2", *["x"] * (dim - 1)]
    f = "(2^alpha/2 + x^2) cos(2x) + 2 (1 - x^2) sin(2x)"
    problem = fs.Problem(fs.Ball(dim), alpha, f, "cos(2x)", c="x^2", drift=drift, diffusivity=0.5)
    found = fs.solve(problem, np.full(dim, 0.3), paths=30_000, seed=2)
    assert_near(found, np.cos(0.6), resolves=0.08)


@pytest.mark.parametrize("alpha", [0.7, 2])
def test_heat_in_a_harmonic_well(alpha):
    u = "exp(-2^alpha (1 - exp(-2 alpha t))/(2 alpha)) cos(2 exp(-2t) x)"
    problem = fs.HeatProblem(fs.Ball(2), alpha, u0="cos(2x)", g=u, exact=u, drift="-2x, -2y")
    times, point = [0, 0.1, 0.6], [0.6, 0.2]
    found = fs.solve(problem, point, times=times, paths=30_000, seed=3)
    assert_near(found, problem.exact([point] * 3, times), resolves=0.02)


def test_a_rotation_leaves_the_exit_time_and_the_diffusivity_divides_it():
    truth = exit_time(1.3, [0.5, 0]) / 2
    assert_near(fs.solve(TURNING, [0.5, 0], paths=50_000, seed=4), truth, resolves=0.03 * truth)
    still = dataclasses.replace(TURNING, drift=None)
    assert_near(fs.solve(still, [0.5, 0], paths=50_000, seed=4), truth, resolves=0.02 * truth)
    shared = fs.solve(still, [[0.5, 0], [0, 0.5]], paths=1024, seed=4, share=True)
    assert_near(shared, truth, resolves=0.02 * truth)
    sloped = fs.Problem(fs.Ball(1), 2, "x", diffusivity=2)  # u = (x − x³)/12
    assert_near(fs.gradient(sloped, [0.0], paths=9999, seed=4), 1 / 12, resolves=0.005)


def test_si_units_need_no_scaling():
    def times(metre, second):
        motion = {"drift": f"-3x/{second}", "diffusivity": metre**1.5 / second}
        return fs.exit_times(fs.Ball(1, metre), 1.5, [0.2 * metre], walks=99, seed=1, **motion)

    assert np.median(times(1e-6, 1e3) / times(1, 1)) == pytest.approx(1e3)


@pytest.mark.parametrize(
    "drift", [lambda x: 3 * x[:, ::-1] * [-1, 1], lambda x, y: (-3 * y, 3 * x)]
)
def test_a_callable_gives_what_its_formulas_give(drift):
    problems = TURNING, dataclasses.replace(TURNING, drift=drift)
    one, other = (fs.solve(each, [0.5, 0], paths=500, seed=5).mean for each in problems)
    assert one == pytest.approx(other, rel=1e-6)


def test_a_drift_with_a_jump_is_right_or_says_so():
    problem = fs.Problem(fs.Ball(1), 2, 1, drift="-2 sign(x)")
    found = fs.solve(problem, [0.2], paths=10_000, seed=6)
    truth = brownian_exit_time(lambda x: 2 * abs(x), -1, 1, 0.2)
    assert abs(found.mean - truth) < 4.5 * found.stderr or "drift" in found.warnings[0]


def test_a_drift_goes_where_a_problem_goes(tmp_path, capsys):
    assert fs.load_problem(fs.problem_to_toml(TURNING).encode()) == TURNING
    assert pickle.loads(pickle.dumps(TURNING)) == TURNING
    assert fs.problem_to_dict(TURNING)["format"] == 3
    found = fs.solve(TURNING, [0.5, 0], paths=300, seed=7)
    fs.save_estimate(found, file := io.BytesIO(), format="npz")
    loaded = fs.load_estimate(file.getvalue())
    assert_same_bits(loaded, found)
    exec(fs.reproducing_script(found), names := {})
    assert_same_bits(names["result"], found)
    with pytest.raises(ValueError, match="different drift"):
        fs.solve(dataclasses.replace(TURNING, drift=None), [0.5, 0], paths=999, resume=loaded)
    line = "solve --example ball --f 1 --alpha 1.3 --drift -3y,3x --diffusivity 2 --at 0.5,0"
    capsys.readouterr()
    printed = call(f"{line} --paths 300 --seed 7", capsys)[1]
    assert float(printed.split()[1].split(",")[2]) == pytest.approx(found.mean)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: fs.gradient(TURNING, [0, 0], paths=9), "drift"),
        (lambda: fs.solve(TURNING, fs.Grid(TURNING.domain, 4), paths=9, share=True), "drift"),
        (lambda: fs.Problem(fs.Ball(2), 1, drift=1), "needs 2"),
        (lambda: fs.Problem(fs.Ball(2), 1, diffusivity=0), "positive"),
        (lambda: fs.HeatProblem(fs.Ball(1), 1, drift="t"), "cannot depend on t"),
        (lambda: fs.solve(fs.Problem(fs.Ball(1), 1, drift="sqrt(x)"), [0.5], paths=9), "finite"),
    ],
)
def test_refusals(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()


@pytest.mark.parametrize("alpha", [1, 2])
def test_the_modes_of_the_harmonic_oscillator(alpha):
    zeros, slopes = special.ai_zeros(1)[:2]
    truth = [1, 3] if alpha == 2 else [-slopes[0], -zeros[0]]
    modes = fs.eigenmodes(fs.Ball(1, 6), alpha, c="x^2 - 5", count=2, walks=100_000, seed=1)
    assert_near(modes, np.subtract(truth, 5), resolves=0.15)
    fs.save_estimate(modes, file := io.BytesIO(), format="npz")
    assert fs.load_estimate(file.getvalue()).c == modes.c


def test_a_drift_beyond_double_precision_is_refused():
    with pytest.raises(ValueError, match="double precision"):
        fs.solve(fs.Problem(fs.Ball(), 1, f="x", drift=[1e308, 1e308]), [0, 0], paths=1)
