"""What all kinds of result and call share."""

import dataclasses
import io
import json
import logging
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fracsolver as fs
from tests.fracsolver.released.cases import CALLS, HEAT, POINTS, STEADY


def disk(radius):
    if radius < 0:
        raise ValueError("No such disk.")
    return fs.Problem(fs.Ball(2, radius), 1.0, 1)


MORE = {
    "made": lambda: fs.sweep(
        disk, lambda each: fs.Grid(each.domain, 3), over={"radius": [-1, 1, 2]}, paths=64, seed=1
    ),
    "on a grid": lambda: fs.gradient(STEADY, fs.Grid(STEADY.domain, 4), paths=64, seed=1),
}
NAMES = ["sobol", "heat", "gradient", "integral", "heat integral", "modes", "sweep", "heat sweep"]
RESULTS = {name: CALLS[name] for name in [*NAMES, "largest", "integrals"]} | MORE


def saved(result, format):
    fs.save_estimate(result, file := io.BytesIO(), format=format)
    return file.getvalue()


@pytest.mark.parametrize("name", RESULTS)
def test_every_result_has_tables_and_files(name):
    result = RESULTS[name]()
    table = result.to_pandas()
    np.testing.assert_array_equal(table["stderr"], result.stderr.ravel())
    np.testing.assert_array_equal(result.to_xarray()["stderr"], result.stderr)
    read = pd.read_csv(io.BytesIO(saved(result, "csv")), comment="#")
    pd.testing.assert_frame_equal(read, table, check_dtype=False, rtol=1e-12)
    for copy in (fs.load_estimate(saved(result, "npz")), pickle.loads(saved_pickle(result))):
        assert (type(copy), repr(copy)) == (type(result), repr(result))
        np.testing.assert_array_equal(copy.interval(), result.interval())
        pd.testing.assert_frame_equal(copy.to_pandas(), table)


def saved_pickle(result):
    """A lambda cannot be pickled, but a loaded sweep holds none."""
    holds_code = callable(getattr(result, "where", None))
    return pickle.dumps(fs.load_estimate(saved(result, "npz")) if holds_code else result)


def test_a_sweep_of_a_function_keeps_its_problems():
    loaded = fs.load_estimate(saved(MORE["made"](), "npz"))
    assert loaded.problem_at(2) == disk(2)
    assert loaded.where_at(2) == fs.Grid(disk(2).domain, 3)
    with pytest.raises(ValueError, match="no problem at these values"):
        loaded.problem_at(0)


def test_the_fixture_of_format_3_opens():
    sweep = fs.load_estimate(Path(__file__).parent / "files/fixtures/result-format-3.npz")
    assert sweep.problem_at(1).domain == fs.Ball(2, 2.0)
    assert sweep.mean == pytest.approx([0.25, 1])  # radius² / 4


@pytest.mark.parametrize("change", [{"stderr": np.zeros(7)}, {"mean": np.array("x")}, {"more": 1}])
def test_a_damaged_result_is_refused(change):
    arrays = dict(np.load(io.BytesIO(saved(CALLS["gradient"](), "npz"))))
    np.savez(file := io.BytesIO(), **arrays | change)
    with pytest.raises(ValueError, match="damaged"):
        fs.load_estimate(file.getvalue())


def test_python_code_is_left_out_of_a_file_and_the_numbers_are_kept():
    result = fs.integral(fs.Problem(fs.Ball(2), 1.0, lambda x: x[:, 0] ** 2), walks=100, seed=1)
    data = saved(result, "npz")
    assert np.load(io.BytesIO(data))["mean"] == result.mean
    assert json.loads(np.load(io.BytesIO(data))["run"].item())["format"] == 3
    with pytest.raises(ValueError, match="Python code"):
        fs.load_estimate(data)


LONG_CALLS = {
    "solve": (lambda **more: fs.solve(STEADY, POINTS, **more), "paths"),
    "gradient": (lambda **more: fs.gradient(STEADY, POINTS, **more), "paths"),
    "sweep": (lambda **more: fs.sweep(STEADY, POINTS, over={"k": [0, 1]}, **more), "paths"),
    "integral": (lambda **more: fs.integral(STEADY, **more), "walks"),
    "eigenmodes": (lambda **more: fs.eigenmodes(fs.Ball(1), 1.0, count=1, **more), "walks"),
    "exit_times": (lambda **more: fs.exit_times(fs.Ball(2), 1.0, POINTS[0], **more), "walks"),
}


@pytest.mark.parametrize("name", LONG_CALLS)
def test_every_long_call_takes_the_same_keywords(name, capsys):
    call, count = LONG_CALLS[name]
    alone = call(**{count: 70_000}, seed=1, workers=1)
    with ThreadPoolExecutor(2) as executor:
        shared = call(**{count: 70_000}, seed=1, executor=executor, progress=True)
    if name != "exit_times":
        alone, shared = alone.mean, shared.mean
    np.testing.assert_array_equal(alone, shared)
    assert "100%" in capsys.readouterr().err
    with pytest.raises(TypeError, match=f"takes {count}="):
        call(**{"paths" if count == "walks" else "walks": 10})


def test_in_one_dimension_a_flat_list_is_that_many_points():
    rod, places = fs.Problem(fs.Ball(1), 2, 2), np.linspace(-0.5, 0.5, 3)
    assert fs.solve(rod, places, paths=4096, seed=1).mean == pytest.approx(1 - places**2, abs=0.05)
    assert fs.solve(rod, [0.5], paths=8).mean.shape == ()
    assert fs.gradient(rod, places, paths=8).mean.shape == (3, 1)
    assert fs.sweep(rod, places, over={"alpha": [1, 2]}, paths=8).mean.shape == (2, 3)


def test_a_sweep_keeps_the_mean_steps():
    swept = fs.sweep(STEADY, POINTS, over={"alpha": [0.5, 1.3]}, paths=512, seed=1)
    np.testing.assert_array_equal(swept.steps[1], fs.solve(STEADY, POINTS, paths=512, seed=1).steps)
    assert fs.sweep(HEAT, POINTS, over={}, times=[1, 2], paths=8).steps.shape == (2, 3)


BIASED = {"max_steps": 1, "seed": 1}


@pytest.mark.parametrize(
    "call",
    [
        lambda: fs.solve(STEADY, POINTS, paths=999, **BIASED),
        lambda: [*fs.stream(STEADY, POINTS, paths=99_999, **BIASED)][-1],
        lambda: fs.gradient(STEADY, POINTS, paths=999, **BIASED),
        lambda: fs.integral(STEADY, walks=9999, **BIASED),
        lambda: fs.sweep(STEADY, "max", over={"alpha": [1, 2]}, paths=99, **BIASED),
    ],
)
def test_the_outermost_call_logs_each_warning_once(call, caplog):
    with caplog.at_level(logging.WARNING, "fracsolver"):
        result = call()
    assert "cut off" in " ".join(result.warnings)
    assert caplog.messages == list(result.warnings)
    assert {type(each) for each in result.warnings} == {str}
    assert dataclasses.replace(result).warnings == result.warnings
