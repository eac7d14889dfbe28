"""Python functions that take an array for each coordinate."""

import functools

import numpy as np
import pytest

import fracsolver as fs


def solved(f):
    return fs.solve(fs.Problem(fs.Ball(), 1, f), [0.2, 0.4], paths=200, seed=1).mean


def test_an_argument_for_each_coordinate():
    assert solved(lambda x, y: x - 2 * y) == pytest.approx(solved("x - 2y"))
    assert solved(np.vectorize(lambda x, y: max(x, y))) == pytest.approx(solved("max(x, y)"))
    assert solved(np.hypot) == pytest.approx(solved("r"))


def test_further_arguments_that_need_no_value_are_no_coordinates():
    def scaled(x, k):
        return k * x[:, 0]

    assert solved(lambda x, k=2: k * x[:, 0]) == pytest.approx(solved("2x"))
    assert solved(functools.wraps(scaled)(lambda x: scaled(x, 2))) == pytest.approx(solved("2x"))


def test_another_count_is_explained():
    with pytest.raises(ValueError, match="f takes 3 arguments, but the dimension is 2"):
        solved(lambda x, y, z: x)
