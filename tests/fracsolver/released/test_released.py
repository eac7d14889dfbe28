"""What a release computed and pickled, beside what this code does."""

import dataclasses
import pickle
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.released import cases


@pytest.fixture(scope="module")
def released():
    return pickle.loads(Path(__file__).with_name("a2af9df.pickle").read_bytes())


def numbers(result):
    if isinstance(result, tuple):
        return [array for walk in result for array in numbers(walk)]
    if isinstance(result, np.ndarray):
        return [result]
    names = ("mean", "stderr", "counts", "scores", "exits", "centres", "terms")
    return [getattr(result, name) for name in names if hasattr(result, name)]


@pytest.mark.parametrize("name", cases.CALLS)
def test_a_seed_gives_the_released_numbers(name, released):
    old, new = released["results"][name], cases.CALLS[name]()
    # Another processor or compiler may round otherwise.
    rtol = 0 if released["arithmetic"] == cases.arithmetic() else 1e-4
    for before, now in zip(numbers(old), numbers(new), strict=True):
        np.testing.assert_allclose(now, before, rtol=rtol)
    assert getattr(new, "warnings", ()) == getattr(old, "warnings", ())


@pytest.mark.parametrize("name", cases.OBJECTS)
def test_pickled_objects_equal_new_ones(name, released):
    assert released["objects"][name] == cases.OBJECTS[name]


def test_pickled_results_keep_their_text_and_intervals(released):
    for name, text in released["texts"].items():
        result = released["results"][name]
        assert repr(result) == text
        np.testing.assert_allclose(result.interval(), released["intervals"][name], rtol=1e-12)
        assert len(result.to_pandas()) == result.mean.size


def test_pickled_things_go_on_working(released):
    results = released["results"]
    more = fs.solve(cases.STEADY, cases.POINTS, paths=4096, resume=results["sobol"])
    assert more.counts.max() == 4096
    assert results["sweep"].problem_at(0, 1) == dataclasses.replace(
        cases.STEADY, alpha=1, parameters={"k": fs.Parameter(1, 0, 1)}
    )
    assert results["modes"]([0.0, 0.0])[0] > 0
    functions = [fs.mean_exit_time, fs.ball_weight, fs.solve, fs.integral, fs.example]
    assert [each.func for each in released["functions"]] == functions
    assert released["example"] == fs.example("lshape", 1.0)
