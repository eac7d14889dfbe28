"""Sweeps against closed forms, and against single runs."""

import dataclasses
import math
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.throwaway import Throwaway, registered
from tests.fracsolver.truths import assert_near, exit_time

DISK = fs.Problem(fs.Ball(), 1.0, "k", parameters={"k": 1})


def test_each_name_is_an_axis_in_order():
    over = {"k": [-1, 5], "alpha": [0.4, 1, 2], "radius": [1, 2], "dim": [1, 4]}
    result = fs.sweep(DISK, [[0.5], [0.9]], over=over, paths=20_000, seed=1)
    assert result.mean.shape == (2, 3, 2, 2, 2)
    truth = np.empty(result.mean.shape)
    for at in np.ndindex(2, 3, 2, 2):
        k, alpha, radius, dim = (values[i] for values, i in zip(over.values(), at, strict=True))
        truth[at] = k * exit_time(alpha, np.outer([0.5, 0.9], np.eye(dim)[0]), radius)
    assert_near(result, truth, resolves=0.1 * np.abs(truth))
    assert {name: values.tolist() for name, values in result.over.items()} == over
    assert result.problem_at(1, 0, 1, 1).domain == fs.Ball(4, 2)
    low, high = result.interval()
    assert (high - low >= 3.9 * result.stderr).all()


@pytest.mark.parametrize(
    ("domain", "name", "value", "expected"),
    [
        (fs.Annulus(0.5, 1), "inner", 0.25, fs.Annulus(0.25, 1)),
        (fs.Box([0, 0], [2, 2]), "height", 4, fs.Box([0, -1], [2, 3])),
        (fs.Polygon([(0, 0), (1, 0), (0, 1)]), "scale", 2, fs.Polygon([(0, 0), (2, 0), (0, 2)])),
        *(
            (fs.EXAMPLES[name].domain(), "dim", 5, fs.EXAMPLES[name].domain(5))
            for name in ("lshape", "stripe", "annulus", "two-disks")
        ),
    ],
)
def test_sizes_of_domains(domain, name, value, expected):
    result = fs.sweep(fs.Problem(domain, 1), [0, 0], over={name: [value]}, paths=2)
    assert result.problem_at(0).domain == expected


@registered()
def test_a_parameter_goes_before_a_size_and_other_equations_work():
    problem = fs.Problem(fs.Ball(), 2, "radius", parameters={"radius": 1})
    assert fs.sweep(problem, [0, 0], over={"radius": [8]}, paths=4).mean == pytest.approx([2])
    other = fs.sweep(Throwaway(fs.Ball(), 2), [0, 0], over={"beta": [3]}, paths=4)
    assert other.problem_at(0).beta == 3


@pytest.mark.parametrize(
    ("where", "options"),
    [
        ([0.3, 0.2], {"paths": 300_000}),
        ([[0.3, 0.2], [0, 0.9]], {"paths": 10**6, "tol": 2e-3}),
        (fs.Grid(DISK.domain, 12), {"paths": 1000, "share": True}),
    ],
)
def test_each_value_has_the_bits_of_a_single_run(where, options):
    partials = fs.sweep.stream(
        DISK, where, over={"alpha": [0.5, 1.5]}, seed=2, every=1e-4, **options
    )
    result = list(partials)[-1]
    for i, alpha in enumerate([0.5, 1.5]):
        alone = fs.solve(dataclasses.replace(DISK, alpha=alpha), where, seed=2, **options)
        assert np.array_equal(result.mean[i], alone.mean)
        assert np.array_equal(result.interval()[0][i], alone.interval()[0])


@pytest.mark.parametrize("where", ["max", "integral"])
def test_the_same_bits_from_any_workers(where):
    run = {"over": {"alpha": [0.5, 1.5]}, "paths": 20_000, "seed": 3}
    alone = fs.sweep(DISK, where, **run, workers=1)
    with ThreadPoolExecutor(3) as pool:
        *_, pooled = fs.sweep.stream(DISK, where, **run, executor=pool, every=1e-4)
    assert np.array_equal([alone.mean, alone.stderr], [pooled.mean, pooled.stderr])
    assert np.array_equal(pickle.loads(pickle.dumps(alone)).mean, alone.mean)


@pytest.mark.parametrize("where", [[0.1, 0.5], "integral"])
@pytest.mark.parametrize("name", ["alpha", "scale"])
def test_curves_are_smoother_than_their_noise(where, name):
    """Independent estimates would have second differences of √6 standard errors."""
    problem = fs.Problem(fs.EXAMPLES["hexagon"].domain(), 1, 1)
    over = {name: np.linspace(1, 1.01, 12)}
    result = fs.sweep(problem, where, over=over, paths=4000, seed=4)
    assert np.diff(result.mean, 2).std() < result.stderr.mean()


def test_it_streams_from_coarse_to_fine():
    over = {"alpha": np.linspace(0.4, 2, 9)}
    partials = list(fs.sweep.stream(DISK, [0.5, 0], over=over, paths=20_000, seed=5, every=1e-9))
    reached = [np.flatnonzero(~np.isnan(each.mean)).tolist() for each in partials]
    order = [0, 8, 4, 2, 6, 1, 3, 5, 7]
    assert all(each == sorted(order[: len(each)]) for each in reached)
    assert len(reached[0]) < 9
    whole = next(each for each in partials if not np.isnan(each.mean).any())
    assert whole.progress < 0.5
    assert np.all(np.diff([each.progress for each in partials]) >= 0)
    assert [each.finished for each in partials] == [False] * (len(partials) - 1) + [True]


def test_functions_for_the_problem_and_the_place():
    def ball(n):
        return fs.Problem(fs.Ball(n), 2, 1)

    result = fs.sweep(ball, lambda problem: [0] * problem.dim, over={"n": range(1, 4)}, paths=4)
    assert result.mean == pytest.approx([1 / 2, 1 / 4, 1 / 6])
    assert result.where_at(2).tolist() == [0, 0, 0]


def test_no_names_give_one_value():
    result = fs.sweep(DISK, "integral", over={}, paths=50_000, seed=6)
    assert result.mean.shape == ()
    assert_near(result, 4 / 3, resolves=0.03)
    assert result.mean == fs.integral(DISK, walks=50_000, seed=6).mean
    assert f"{result.mean:.2f}"[:3] in repr(result)


def test_a_refused_value_is_nan_unless_all_are():
    problem = fs.Problem(fs.Ball(), 1, g="abs(x)^0.6")
    result = fs.sweep(problem, [0, 0], over={"alpha": [0.3, 0.5, 1.5, 3]}, paths=100)
    assert np.isnan(result.mean).tolist() == [True, True, False, True]
    assert result.finished
    assert "alpha = 0.3 and 1 more value: There is no result" in result.warnings[0]
    assert "For alpha = 3" in result.warnings[1]
    with pytest.raises(ValueError, match="no solution"):
        fs.sweep(problem, [0, 0], over={"alpha": [0.3, 0.5]}, paths=100)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"over": {"q": [1]}}, "no 'q' to vary. It has alpha, k, radius"),
        ({"over": [1, 2]}, "over must map"),
        ({"over": {"k": []}}, "list of numbers"),
        ({"over": {"k": 2}}, "list of numbers"),
        ({"over": {"k": [math.nan]}}, "finite"),
        ({"over": {"k": range(10**12)}}, "10,000 values"),
        ({"over": {"k": range(200), "radius": range(200)}}, "not 40,000"),
        ({"where": "min"}, "where must be"),
        ({"where": [0, 0, 0]}, "dimension 2"),
        ({"where": fs.Grid(DISK.domain, 4000)}, "values × points"),
        ({"problem": lambda alpha: DISK}, "must take the keywords"),
        ({"problem": lambda k: 3}, "must return a Problem"),
        ({"workers": 0}, "workers must be"),
    ],
)
def test_bad_arguments(changes, words):
    with pytest.raises(ValueError, match=words):
        fs.sweep(**{"problem": DISK, "where": [0, 0], "over": {"k": [1, 2]}, "paths": 4} | changes)


def test_progress_bars_change_no_result(capsys):
    for call, arguments, options in [
        (fs.solve, [[0.5, 0]], {"paths": 1000}),
        (fs.integral, [], {"walks": 1000}),
        (fs.sweep, ["max"], {"paths": 1000, "over": {}}),
    ]:
        quiet = call(DISK, *arguments, seed=1, **options)
        assert capsys.readouterr() == ("", "")
        assert call(DISK, *arguments, seed=1, progress=True, **options).mean == quiet.mean
        assert "100%" in capsys.readouterr().err
