"""What an equation declares reaches every place that stores or compares a problem."""

import io
import pickle
from dataclasses import replace

import pytest

import fracsolver as fs
from fracsolver._equations import function_slots, number_defaults
from tests.fracsolver.throwaway import Throwaway, registered
from tests.fracsolver.truths import assert_same_bits

PROBLEM = Throwaway(fs.Ball(), 1.2, g="1/(2 + r)", h="k x", beta=0.5, parameters={"k": 3})
POINT = [0.5, 0.25]


@pytest.fixture(autouse=True)
def equations():
    with registered():
        yield


def test_the_declaration_can_be_read():
    slots = [(slot.name, slot.default, slot.feeds_walks) for slot in function_slots(Throwaway)]
    assert slots[:3] == [("f", 0, True), ("g", 0, True), ("exact", None, False)]
    assert slots[3:] == [("c", 0, True), ("drift", None, True), ("h", 1, True)]
    numbers = {"alpha": None, "diffusivity": 1, "at_infinity": 0, "beta": 1}
    assert number_defaults(Throwaway) == numbers


def test_a_new_function_and_number_are_checked_and_follow_the_parameters():
    assert replace(PROBLEM, parameters={"k": 8}).h([POINT]) == [4]
    with pytest.raises(ValueError, match="In h: "):
        replace(PROBLEM, h="sni(x)")
    with pytest.raises(ValueError, match="h must be a number, a formula"):
        replace(PROBLEM, h=None)
    with pytest.raises(ValueError, match="beta must be a finite number"):
        replace(PROBLEM, beta="1")


def test_pickles_and_problem_files_keep_everything():
    assert pickle.loads(pickle.dumps(PROBLEM)) == PROBLEM
    assert fs.load_problem(fs.problem_to_toml(PROBLEM).encode()) == PROBLEM
    assert replace(PROBLEM, h=2) != PROBLEM != replace(PROBLEM, beta=1)


def test_only_other_equations_than_the_steady_one_are_named_in_a_file():
    steady, other = fs.problem_to_dict(fs.Problem(fs.Ball(), 1)), fs.problem_to_dict(PROBLEM)
    assert list(steady) == ["format", "alpha", "f", "g", "domain"]
    assert other["equation"] == "throwaway"
    with pytest.raises(ValueError, match="Unknown key 'h'"):
        fs.problem_from_dict(steady | {"h": "1"})
    for key in ("stedy", ["steady"]):
        with pytest.raises(ValueError, match=r"The equation cannot be .* 'steady'"):
            fs.problem_from_dict(steady | {"equation": key})


def test_results_and_the_script_keep_everything():
    estimate, names = fs.solve(PROBLEM, POINT, paths=99), {}
    exec(fs.reproducing_script(estimate), names)
    assert names["problem"] == PROBLEM
    assert_same_bits(names["result"], estimate)
    npz, csv = io.BytesIO(), io.BytesIO()
    fs.save_estimate(estimate, npz, format="npz")
    fs.save_estimate(estimate, csv, format="csv")
    assert fs.load_estimate(npz.getvalue()).problem == PROBLEM
    assert {b"# equation,throwaway", b"# beta,0.5", b"# h,k x"} <= set(csv.getvalue().split(b"\n"))


@pytest.mark.parametrize(
    ("other", "name"),
    [
        (replace(PROBLEM, domain=fs.Ball(radius=1.01)), "domain"),
        (replace(PROBLEM, alpha=1.3), "alpha"),
        (replace(PROBLEM, beta=0.6), "beta"),
        (replace(PROBLEM, f=1), "f"),
        (replace(PROBLEM, g=1), "g"),
        (replace(PROBLEM, h="k y"), "h"),
        (replace(PROBLEM, parameters={"k": 4}), "h"),
        (fs.Problem(PROBLEM.domain, PROBLEM.alpha, g=PROBLEM.g), "equation"),
    ],
)
def test_resuming_refuses_a_change_to_anything_that_the_walks_use(other, name):
    first = fs.solve(PROBLEM, POINT, paths=99)
    with pytest.raises(ValueError, match=rf"with a different {name}\."):
        fs.solve(other, POINT, paths=200, resume=first)


def test_resuming_allows_a_change_to_what_the_walks_do_not_use():
    other = replace(PROBLEM, exact="x", parameters={"k": fs.Parameter(3, 0, 99), "unused": 1})
    first = fs.solve(PROBLEM, POINT, paths=99)
    assert_same_bits(*(fs.solve(each, POINT, paths=200, resume=first) for each in (PROBLEM, other)))


def test_a_users_subclass_is_stored_as_a_problem():
    class Plate(fs.Problem):
        pass

    data = fs.problem_to_dict(Plate(fs.Ball(), 1, "x"))
    assert fs.problem_from_dict(data) == fs.Problem(fs.Ball(), 1, "x")
