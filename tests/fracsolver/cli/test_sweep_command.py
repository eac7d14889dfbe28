"""`fracsolver sweep`, and the flags that it shares with `solve`."""

import io
import math

import numpy as np
import pytest
from PIL import Image

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import exit_time


def table(line, capsys):
    code, out, err = call(f"{line} --seed 1 --quiet", capsys)
    assert (code, err) == (0, "")
    return np.genfromtxt(io.StringIO(out), delimiter=",", names=True, ndmin=1)


def test_two_axes_at_a_point(capsys):
    flags = "--f -k --over k=1:100:3:log --over alpha=0.5:1.5:2 --set radius=2"
    rows = table(f"sweep --example ball {flags} --at -0.5,0 --paths 1e4", capsys)
    assert rows.dtype.names == ("k", "alpha", "x1", "x2", "u", "stderr")
    assert rows[["k", "alpha"]].tolist() == [(k, a) for k in (1, 10, 100) for a in (0.5, 1.5)]
    truth = [-row["k"] * exit_time(row["alpha"], [0.5, 0], 2) for row in rows]
    assert np.all(np.abs(rows["u"] - truth) < 4.5 * rows["stderr"])


def test_the_largest_u_in_each_dimension(capsys):
    rows = table("sweep --example ball --alpha 2 --f 1 --over dim=1:3 --max --paths 1e4", capsys)
    assert rows["u"] == pytest.approx([1 / 2, 1 / 4, 1 / 6], rel=0.01)
    assert np.isnan(rows["x3"]).tolist() == [True, True, False]


def test_grids_and_files(capsys, tmp_path):
    problem = fs.Problem(fs.Ball(), 1, g="k", parameters={"k": 1})
    fs.save_problem(problem, source := tmp_path / "p.toml")
    line = f"sweep {source} --over k=2,3 --grid 2 --paths 4 --out {tmp_path / 'u.csv'}"
    assert call(line, capsys)[:2] == (0, "")
    rows = np.loadtxt(tmp_path / "u.csv", delimiter=",", skiprows=1)
    assert rows[:, 3].tolist() == [2] * 4 + [3] * 4
    assert rows[1].tolist() == [2, 0.5, -0.5, 2, 0]


def test_solve_integrates_and_replaces_formulas(capsys, tmp_path):
    rows = table("solve --example ball --f 0 --g k --set k=2 --integral --paths 100", capsys)
    assert rows["integral"] == pytest.approx(2 * math.pi)
    for flags, exact in (("--f 1", None), ("--f 1 --exact x", "x"), ("", "exp(-r^2)")):
        call(f"solve --example lshape {flags} --at 0,0 --paths 2 --out {tmp_path}/u.npz", capsys)
        assert getattr(fs.load_estimate(tmp_path / "u.npz").problem.exact, "text", None) == exact


def test_a_repeated_flag_keeps_the_last_and_warns(capsys):
    line = "solve --example ball --at 0.5,0 --paths 10 --seed 1 --quiet --alpha"
    code, out, err = call(f"{line} 0.5 --alpha 1.5", capsys)
    assert call(f"{line} 1.5 --alpha 1.50", capsys) == (code, out, "")
    assert "fracsolver sweep --over alpha=" in err
    assert "--paths is given more than once" in call(f"{line} 1 --paths 20", capsys)[2]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--over alpha", "needs a name and ="),
        ("--over alpha=0.2:2:0.1", "FIRST:LAST:COUNT"),
        ("--over alpha=1:2:1e9", "2 to 10,000"),
        ("--over q=1,2 --f 1", "no 'q' to vary"),
        ("--over alpha=1,2 --alpha 1", "both swept"),
        ("--over alpha=1 --over alpha=2", "same name twice"),
        ("--over alpha=3,4", "alpha must be"),
        ("--over alpha=1 --f q", "--set q=1"),
        ("--over alpha=1 --out u.txt", ".csv"),
    ],
)
def test_bad_flags(flags, words, capsys):
    code, out, err = call(f"sweep --example ball --at 0,0 --paths 4 {flags}", capsys)
    assert (code, out) == (2, "")
    assert words in err


def test_a_parameter_named_u_has_a_column_of_its_own(capsys):
    rows = table("sweep --example ball --f 0 --g 3u --over u=1,2 --at 0,0 --paths 2", capsys)
    assert rows[["u_", "u"]].tolist() == [(1, 3), (2, 6)]


def test_only_chooses_the_values_of_a_mask(capsys, tmp_path):
    mask = np.zeros((40, 60), np.uint8)
    mask[5:15, 5:25], mask[20:35, 30:50] = 1, 2
    Image.fromarray(mask).save(path := tmp_path / "mask.png")
    line = "solve --example ball --f 0 --g 1 --integral --paths 1e4 --seed 1 --only 2"
    out = call(f"{line} --domain {path}", capsys)[1]
    assert float(out.splitlines()[1].split(",")[0]) == pytest.approx(300, rel=0.01)
    assert "--only applies to the file of --domain" in call(line, capsys)[2]
