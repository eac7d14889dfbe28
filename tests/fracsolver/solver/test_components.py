"""An equation whose result has two components at each point."""

import io

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.throwaway import Pair, Throwaway, registered
from tests.fracsolver.truths import assert_near, assert_same_bits, exit_time, gaussian

LSHAPE = fs.example("lshape", 1.2)
# On the disk, the first component is 3 + the mean exit time, and the second is a Gaussian.
PAIR = Pair(fs.Ball(), 1.2, f1=1, g1=3, f2=LSHAPE.f, g2=LSHAPE.g)
GRID = fs.Grid(fs.Ball(), 6, margin=0.2)


@pytest.fixture(autouse=True)
def equations():
    with registered():
        yield


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_each_component_is_right_and_is_what_its_own_run_gives(sampler):
    options = {"paths": 20_000, "seed": 1, "sampler": sampler}
    both = fs.solve(PAIR, GRID, **options)
    assert_near(
        both, np.stack([3 + exit_time(1.2, GRID.points), gaussian(GRID.points)]), resolves=0.04
    )
    for component, (f, g) in enumerate([(PAIR.f1, PAIR.g1), (PAIR.f2, PAIR.g2)]):
        alone = fs.solve(fs.Problem(fs.Ball(), 1.2, f, g), GRID, **options)
        np.testing.assert_allclose(both.stderr[component], alone.stderr, rtol=1e-9)
        np.testing.assert_allclose(np.array(both.interval())[:, component], alone.interval(), 1e-9)
        np.testing.assert_array_equal(both.steps, alone.steps, strict=True)


def test_the_declared_source_is_the_one_that_is_scored():
    found = fs.solve(Throwaway(fs.Ball(), 1.2, f=9, h=2), [0.5, 0], paths=20_000, seed=2)
    assert_near(found, 2 * exit_time(1.2, [0.5, 0]), resolves=0.03)


def test_a_tolerance_waits_for_every_component():
    problem = Pair(fs.Ball(), 1.2, f1=1, f2=10)
    found = fs.solve(problem, [[0.5, 0], [0, 0.9]], paths=10**6, tol=0.02, seed=3)
    assert found.warnings == ()
    assert 0.01 < found.stderr[1].min() <= found.stderr.max() < 0.02


def test_a_saved_partial_resumes_to_the_same_bits():
    first, *_, last = (each for each in fs.stream(PAIR, GRID, paths=999) if each.walks)
    file = io.BytesIO()
    fs.save_estimate(first, file, format="npz")
    loaded = fs.load_estimate(file.getvalue())
    assert not loaded.finished
    assert_same_bits(loaded, first)
    assert_same_bits(fs.solve(PAIR, GRID, paths=999, resume=loaded, workers=1), last)


def test_a_table_has_a_column_for_each_component():
    found, file = fs.solve(PAIR, [[0.5, 0], [0, 0.1], [2, 0]], paths=99), io.BytesIO()
    fs.save_estimate(found, file, format="csv")
    header, *rows = (line for line in file.getvalue().decode().splitlines() if line[0] != "#")
    assert header == "x1,x2,u1,u2,stderr1,stderr2,steps"
    assert np.array_equal(np.loadtxt(rows, delimiter=",").T[2:6], [*found.mean, *found.stderr])
    assert repr(found).startswith("Estimate at 3 points")


def test_doubts_and_errors_about_the_second_component_are_reported():
    unseen = fs.solve(Pair(fs.Ball(), 1, f1=1, f2="r > 9"), [[0.5, 0], [0, 0.2]], paths=99, seed=4)
    assert unseen.warnings[0].startswith("At 2 of 2 points every walk scored zero")
    with pytest.raises(ValueError, match="no solution: g2 grows"):
        fs.solve(Pair(fs.Ball(), 0.5, g2="x"), [0, 0], paths=9)
    with pytest.raises(ValueError, match=r"f2 is nan .* inside the domain"):
        fs.solve(Pair(fs.Ball(), 1, f2="log(x)"), [0, 0], paths=99, seed=4)


def test_what_needs_one_component_refuses_more():
    with pytest.raises(ValueError, match="one value a point"):
        fs.solve(PAIR, GRID, paths=9, share=True)
    with pytest.raises(ValueError, match="one value a point"):
        fs.trace(PAIR, [0, 0], walks=1)
