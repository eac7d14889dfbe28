"""Python functions that take an array for each coordinate."""

import functools

import numpy as np
import pytest
from scipy.interpolate import LinearNDInterpolator, RegularGridInterpolator

import fracsolver as fs
from fracsolver._formula.field import Field, as_function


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


def heated(f):
    problem = fs.HeatProblem(fs.Ball(), 1.2, f=f)
    return fs.solve(problem, [0.2, 0.4], times=[0.5, 2], paths=200, seed=1).mean


CORNERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])


@pytest.mark.parametrize(
    ("function", "formula"),
    [
        (lambda x, y: np.exp(-(y**2)), "exp(-y^2)"),
        (lambda x1, x2: x2, "y"),
        (np.hypot, "r"),
        (lambda points: points[:, 1], "y"),
        (lambda x, k=3: k * x[:, 1], "3y"),
        (RegularGridInterpolator(([-1, 1], [-1, 1]), [[-1.0, 1], [-1, 1]]), "y"),
        (LinearNDInterpolator(CORNERS, CORNERS[:, 1]), "y"),
        (lambda x, t: x[:, 1] + t, "y + t"),
        (lambda p, s: p[:, 1] + s, "y + t"),
        (lambda x, t=0: x[:, 1] + t, "y + t"),
        (lambda x, y, t: y + t, "y + t"),
        (lambda x, y, t=0: y + t, "y + t"),
        (lambda t, x, y: y + 2 * t, "y + 2t"),
        (lambda *given: given[0][:, 1] + given[1], "y + t"),
    ],
)
def test_the_names_of_arguments_tell_coordinates_from_the_time(function, formula):
    assert heated(function) == pytest.approx(heated(formula))


def test_a_coordinate_too_many_is_not_taken_for_the_time():
    with pytest.raises(ValueError, match="f takes 3 arguments, but the dimension is 2"):
        heated(lambda x, y, z: z)


def test_a_function_cannot_depend_on_u_unless_that_is_a_parameter():
    with pytest.raises(fs.FormulaError, match="f cannot depend on u") as caught:
        fs.Problem(fs.Ball(), 1, f="u-u^3")
    assert caught.value.unknown_name is None
    assert fs.Problem(fs.Ball(), 1, f="u^3", parameters={"u": 2}).f.constant == 8


def test_a_no_break_space_in_a_formula_is_saved():
    problem = fs.Problem(fs.Ball(), 1, f="2\u00a0x")
    text = fs.problem_to_toml(problem).replace("alpha = ", "alpha\u00a0= ")
    assert fs.load_problem(text.encode()) == problem


def test_a_vector_field_of_formulas_or_of_code():
    points, scope = np.array([[1.0, 2], [3, 4]]), {"dim": 2, "alpha": 1, "timed": True}

    def vector(given):
        return Field(as_function(given, "b", vector=True, **scope), "b", 2, timed=True, vector=True)

    for given in (
        ["-y t", 1],
        lambda x, y, t: (-y * t, 1),
        lambda p, t: p[:, ::-1] * [-2, 0] + [0, 1],
    ):
        assert vector(given)(points, 2.0).tolist() == [[-4, 1], [-8, 1]]
    assert vector(["-y t", 1]).stored == ["-y t", "1"]
    assert vector(np.array([0, 2])).constant_vector.tolist() == [0, 2]
    with pytest.raises(ValueError, match="b needs 2 numbers or formulas"):
        vector("x")
