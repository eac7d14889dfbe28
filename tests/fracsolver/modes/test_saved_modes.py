"""Eigenmodes in files and on the command line."""

import io
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.modes import spectra

FIXTURE = Path(__file__).parents[1] / "files" / "fixtures" / "modes-format-2.npz"


def saved(modes, format="npz"):
    fs.save_estimate(modes, file := io.BytesIO(), format=format)
    return file.getvalue()


@pytest.mark.parametrize("domain", [fs.Ball(1), spectra.turned(5, 0.3), fs.Ball(3)])
def test_loading_gives_the_same_bits(domain):
    modes = fs.eigenmodes(domain, 0.8, count=2, walks=1, seed=2**100)
    loaded, grid = fs.load_estimate(saved(modes)), fs.Grid(domain, 20)
    assert (repr(loaded), loaded.domain, loaded.finished) == (repr(modes), domain, True)
    np.testing.assert_array_equal(loaded(grid), modes(grid))
    np.testing.assert_array_equal(loaded.interval(), modes.interval())
    rows = [row for row in saved(modes, "csv").decode().splitlines() if row[0] != "#"]
    assert np.loadtxt(rows[1:], delimiter=",")[:, 1].tolist() == modes.values.tolist()


def test_a_stored_file_opens():
    modes = fs.load_estimate(FIXTURE)
    assert (np.abs(modes.values - spectra.ball(1.0, 1, 2)) < 4.5 * modes.stderr).all()
    with np.load(FIXTURE) as arrays:
        assert modes(arrays["points"]) == pytest.approx(arrays["functions"], abs=1e-9)


def test_a_domain_of_python_code_keeps_its_numbers():
    domain = fs.Implicit(lambda x: 1 - np.abs(x[:, 0]), [-1], [1])
    content = saved(modes := fs.eigenmodes(domain, 1.0, walks=1, seed=1))
    with pytest.raises(ValueError, match="Python code"):
        fs.load_estimate(content)
    arrays = np.load(io.BytesIO(content))
    np.testing.assert_array_equal(arrays["functions"], modes(arrays["points"]))


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("basis_kept", lambda kept: kept + 10**6),
        ("basis_kept", lambda kept: kept[::-1]),
        ("basis_cells", lambda cells: cells * 10**9),
        ("basis_cells", lambda cells: cells * 0),
        ("basis_origin", lambda origin: origin * np.nan),
        ("basis_deepest", lambda deepest: -deepest),
        ("coefficients", lambda table: table[1:]),
        ("stderr", lambda errors: errors[1:]),
    ],
)
def test_a_damaged_file_is_refused(name, change):
    arrays = dict(np.load(FIXTURE))
    np.savez(file := io.BytesIO(), **arrays | {name: change(arrays[name])})
    with pytest.raises(ValueError, match="damaged"):
        fs.load_estimate(file.getvalue())


def test_the_command_prints_and_saves_what_the_library_finds(capsys, tmp_path):
    modes = fs.eigenmodes(fs.Ball(2, radius=2), 1.0, count=2, walks=50_000, seed=3)
    line = "eigenmodes --example ball --set radius=2 --alpha 1 --count 2 --walks 5e4 --seed 3"
    code, out, err = call(f"{line} --quiet", capsys)
    assert (code, err, out.split()[0]) == (0, "", "mode,lambda,stderr")
    assert np.loadtxt(out.split()[1:], delimiter=",")[:, 1].tolist() == modes.values.tolist()
    out = call(f"{line} --at -0.5,0.2", capsys)[1]
    assert out.split()[-2] == "x1,x2,phi1,phi2"
    assert np.loadtxt(out.split()[-1:], delimiter=",")[2:].tolist() == modes([-0.5, 0.2]).tolist()
    assert call(f"{line} --out {tmp_path / 'm.npz'}", capsys)[:2] == (0, "")
    assert repr(fs.load_estimate(tmp_path / "m.npz")) == repr(modes)
    solve = f"solve --example ball --at 0,0 --paths 9 --checkpoint {tmp_path / 'm.npz'}"
    assert "holds eigenmodes" in call(solve, capsys)[2]


def test_the_command_takes_a_shape_file_alone(capsys, tmp_path):
    (shape := tmp_path / "square.csv").write_text("0,0\n1,0\n1,1\n0,1\n")
    line = f"eigenmodes --domain {shape} --alpha 2 --count 1 --walks 5e4 --seed 1"
    _, value, error = map(float, call(line, capsys)[1].split()[1].split(","))
    assert abs(value - 2 * np.pi**2) < 4.5 * error < 1


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "Name a problem"),
        ("--example ball --dim 4", "at most 3"),
        ("--example ball --grid 4 --out m.npz", "all points"),
        ("--example ball --count 21", "count"),
    ],
)
def test_bad_flags(flags, message, capsys):
    code, out, err = call(f"eigenmodes {flags} --walks 1", capsys)
    assert (code, out) == (2, "")
    assert message in err
