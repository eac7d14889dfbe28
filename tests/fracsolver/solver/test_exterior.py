import dataclasses
import io

import numpy as np
import pytest
from scipy import integrate, special

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import assert_near, assert_same_bits, coverage

SEARCH = fs.Problem(fs.Exterior(fs.Box([0, 0], [1, 1]) | fs.Ball(2)), 1.2, g="x", at_infinity=2)
CORNERS = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
CUBE = [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
FACES = [[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]]


def meeting(dim, alpha, distance):
    return special.betainc((dim - alpha) / 2, alpha / 2, np.asarray(distance, float) ** -2)


@pytest.mark.parametrize(("dim", "alpha"), [(1, 0.1), (2, 1.2), (3, 2), (6, 1.5)])
def test_the_chance_of_meeting_a_ball(dim, alpha):
    distances = [1.05, 1.5, 2.5]
    ball = fs.Ball(dim, 2, np.ones(dim))
    problem = fs.Problem(fs.Exterior(ball), alpha, g=3, at_infinity=1)
    found = fs.solve(problem, 1 + 2 * np.outer(distances, np.eye(dim)[0]), paths=50_000, seed=1)
    assert_near(found, 1 + 2 * meeting(dim, alpha, distances), resolves=0.02)


@pytest.mark.parametrize("alpha", [1, 1.001, 1.5, 1.95])
def test_on_a_line_every_walker_returns(alpha):
    def truth(x):
        weight = {"weight": "alg", "wvar": (-alpha / 2, -alpha / 2)}
        mean = integrate.quad(lambda y: y / abs(x - y), -1, 1, **weight)[0]
        return np.sin(np.pi * alpha / 2) / np.pi * (x * x - 1) ** (alpha / 2) * mean

    problem = fs.Problem(fs.Exterior(fs.Ball(1)), alpha, g="x", at_infinity=99)
    found = fs.solve(problem, [1.1, -4, 50], paths=50_000, seed=2)
    assert_near(found, [truth(x) for x in (1.1, -4, 50)], resolves=0.02)


def test_a_dipole_in_the_plane_and_its_slope():
    problem = fs.Problem(fs.Exterior(fs.Polygon(CORNERS - 0.5)), 2, g="x/r^2")
    assert_near(fs.solve(problem, [2, 1], paths=50_000, seed=3), 0.4, resolves=0.03)
    assert_near(fs.gradient(problem, [2, 1], paths=50_000, seed=3), [-0.12, -0.16], resolves=0.03)


def test_intervals_cover_where_few_walkers_return():
    problem = fs.Problem(fs.Exterior(fs.Ball(3)), 1, g=1)
    for distance in (10, 30, 100):
        found = fs.solve(problem, np.tile([distance, 0, 0], (400, 1)), paths=1000, seed=4)
        assert coverage(found, meeting(3, 1, distance)) >= 0.91


@pytest.mark.parametrize("alpha", [0.4, 1.5, 2])
def test_heat_with_all_its_data(alpha):
    data = {"u0": "cos(x)", "g": "(1 + t) cos(x)", "f": "(1 + (2 + sin(y)) (1 + t)) cos(x)"}
    problem = fs.HeatProblem(fs.Exterior(fs.Ball(2)), alpha, c="1 + sin(y)", **data)
    points, times = np.array([[1.2, 0], [40, 3]]), np.array([0.2, 1])
    found = fs.solve(problem, points, times=times, paths=20_000, seed=5)
    assert_near(found, np.outer(1 + times, np.cos(points[:, 0])), resolves=0.08)


@pytest.mark.parametrize(
    ("domain", "alpha", "truth"),
    [
        (fs.Box([0, 0, 0], [1, 1, 1]), 2, 0.660678),
        (fs.Mesh(CUBE, FACES), 2, 0.660678),
        (fs.Polygon(CORNERS), 1, 0.366787),
        (fs.Region("max(abs(x), abs(y)) < 0.5", [-2, -1], [1, 1]), 1, 0.366787),
        (fs.Implicit(lambda x: 2 - np.linalg.norm(x, axis=1), [-2] * 3, [2] * 3), 2, 2),
    ],
)
def test_capacities(domain, alpha, truth):
    assert_near(fs.capacity(domain, alpha, walks=50_000, seed=6), truth, resolves=0.02 * truth)


def test_the_capacitys_intervals_cover():
    runs = [fs.capacity(fs.Polygon(CORNERS), 1, walks=300, seed=seed) for seed in range(200)]
    assert (
        0.9 <= np.mean([run.interval()[0] < 0.366787 < run.interval()[1] for run in runs]) <= 0.99
    )


def test_an_exterior_goes_where_a_problem_goes(capsys):
    assert fs.load_problem(fs.problem_to_toml(SEARCH).encode()) == SEARCH
    grid = fs.Grid(SEARCH.domain, 8)
    assert 0.5 < grid.inside.mean() < 1
    found = fs.solve(SEARCH, grid, paths=200, seed=7)
    fs.save_estimate(found, file := io.BytesIO(), format="npz")
    assert_same_bits(fs.load_estimate(file.getvalue()), found)
    exec(fs.reproducing_script(found), names := {})
    assert_same_bits(names["result"], found)
    walks = fs.trace(SEARCH, [3, 0], walks=50, seed=7)
    assert {walk.score for walk in walks if walk.ending == "escape"} == {2}
    capsys.readouterr()
    printed = call("capacity --example search --dim 3 --alpha 2 --walks 99", capsys)[1]
    assert float(printed.split()[1].split(",")[0]) == pytest.approx(1)
    line = "solve --example ball --f 0 --exterior --at-infinity 5 --at 1e9,0 --paths 9"
    assert float(call(line, capsys)[1].split()[1].split(",")[2]) == 5


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: fs.solve(dataclasses.replace(SEARCH, f=1), [3, 0], paths=9),
        lambda: fs.solve(dataclasses.replace(SEARCH, drift=[1, 0]), [3, 0], paths=9),
        lambda: fs.solve(SEARCH, fs.Grid(SEARCH.domain, 4), paths=9, share=True),
        lambda: fs.integral(SEARCH, walks=9),
        lambda: fs.sweep(SEARCH, "max", over={}, paths=9),
        lambda: fs.eigenmodes(SEARCH.domain, 1, walks=9),
        lambda: fs.exit_times(SEARCH.domain, 1, [3, 0], walks=9),
        lambda: fs.approximate(SEARCH, walks=9),
        lambda: SEARCH.domain & fs.Ball(2),
    ],
)
def test_what_has_no_method_is_refused(attempt):
    with pytest.raises(ValueError, match="Exterior"):
        attempt()
