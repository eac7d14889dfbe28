"""What Windows does differently: streams in a code page, held files, and Excel."""

import csv
import errno
import io
import os
import sys

import numpy as np
import pytest

import fracsolver as fs
from fracsolver._cli.main import main
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import assert_same_bits

RUN = "solve --example ball --at 0.5,0 --seed 1 --quiet"


def written(action, monkeypatch, encoding="cp1252"):
    """What goes to standard output and standard error, if both have this encoding."""
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    action()
    return stream.buffer.getvalue().decode(encoding)


@pytest.mark.parametrize(
    ("encoding", "words"),
    [("cp1252", ["alpha = 1", "±"]), ("ascii", ["alpha = 1", "+/-"]), ("utf-8", ["α = 1", "±"])],
)
def test_the_script_can_be_saved_and_run_in_any_encoding(encoding, words, monkeypatch):
    problem = fs.Problem(fs.Ball(), 1, "ω x² − α", parameters={"ω": 2})
    estimate, names = fs.solve(problem, [0.5, 0], paths=9), {}
    script = fs.reproducing_script(estimate).encode(encoding)
    text = written(lambda: exec(script, names), monkeypatch, encoding)
    assert all(word in text for word in words)
    assert names["problem"] == problem


@pytest.mark.parametrize(
    ("line", "words"),
    [("examples", "n <= 1000"), ("solve α.toml --grid 2 --paths 2", "error: alpha.toml: ")],
)
def test_the_command_spells_out_what_a_stream_lacks(line, words, monkeypatch):
    assert words in written(lambda: main(line.split()), monkeypatch)


@pytest.mark.parametrize(
    "text",
    ["2α − πx²", "√(1 + ‖x‖²) · Γ(α/2)", "½ ωx₁ ÷ 3", "(x ≤ 0.3 ∧ y ≠ 1) × √2", "(2 + x)⁻ᵅ", "-α"],
)
def test_a_csv_is_ascii_and_its_formulas_mean_the_same(text, tmp_path):
    problem = fs.Problem(fs.Ball(), 1.2, text, "x", parameters={"ω": 3})
    estimate = fs.solve(problem, [[0.2, 0.1], [0.5, 0.3]], paths=9)
    fs.save_estimate(estimate, tmp_path / "u.csv")
    lines = (tmp_path / "u.csv").read_text("ascii").splitlines()
    notes = dict(row for row in csv.reader(lines) if row[0].startswith("#"))
    assert "|x|^(alpha/2)" in notes["# warning 1"]
    omega = float(notes["# parameter omega"])
    read = fs.Problem(fs.Ball(), 1.2, notes["# f"].lstrip("'"), parameters={"omega": omega})
    assert np.array_equal(read.f(estimate.points), problem.f(estimate.points))
    table = np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=len(notes) + 1)
    assert np.array_equal(table[:, 2], estimate.mean)


@pytest.fixture
def hold(monkeypatch):
    """Makes replacing a file fail this many times, as when another program has it open."""
    refusals, replace = {}, os.replace

    def refusing(source, target):
        if refusals.get(target, 0) > 0:
            refusals[target] -= 1
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr("time.sleep", lambda seconds: None)
    return refusals.__setitem__


def test_saving_waits_for_a_file_that_is_briefly_held(tmp_path, hold):
    hold(tmp_path / "p.toml", 3)
    fs.save_problem(fs.example("ball", 1), tmp_path / "p.toml")
    assert fs.load_problem(tmp_path / "p.toml") == fs.example("ball", 1)


def test_a_held_checkpoint_stops_no_run_and_loses_no_work(tmp_path, hold, capsys):
    path = tmp_path / "run.npz"
    line = f"{RUN} --checkpoint {path} --paths"
    call(f"{line} 1000", capsys)
    hold(path, 10**6)
    code, _, err = call(f"{line} 300000", capsys)
    assert (code, err.count("is held by another program")) == (0, 1)
    assert fs.load_estimate(path).paths == 1000
    newer = fs.load_estimate(f"{path}.newer")
    assert "already has 300,000" in call(f"{line} 2000", capsys)[2]
    hold(path, 0)
    assert call(f"{line} 300000", capsys)[0] == 0
    assert_same_bits(fs.load_estimate(path), newer)
    assert list(tmp_path.iterdir()) == [path]


def test_the_spare_file_of_another_run_is_not_taken_up(tmp_path, capsys):
    path = tmp_path / "run.npz"
    call(f"{RUN} --checkpoint {path} --paths 100", capsys)
    other = fs.solve(fs.example("ball", 1.2), [[0.5, 0]], paths=900, seed=2)
    fs.save_estimate(other, f"{path}.newer", format="npz")
    assert call(f"{RUN} --checkpoint {path} --paths 200", capsys)[0] == 0
