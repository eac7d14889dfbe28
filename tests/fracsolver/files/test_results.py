"""Saved results and the script that repeats a run."""

import ast
import csv
import errno
import io
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs

FIXTURES = Path(__file__).parent / "fixtures"
PROBLEM = fs.load_problem(FIXTURES / "problem-format-1.toml")
SOLID = fs.example("lshape", 0.7, 4)

RUNS = {
    "points": (PROBLEM, [[0.1, 0.2], [9, 9]], {"sampler": "random", "max_steps": 5}),
    "one point": (PROBLEM, [0.1, 0.2], {"seed": 2**100}),
    "grid": (PROBLEM, fs.Grid(PROBLEM.domain, 6, margin=0.1, axes=(1, 0)), {"sampler": "sobol"}),
    "another domain's grid": (PROBLEM, fs.Grid(fs.Ball(), 4), {"tol": 0.05, "eps": 1e-4}),
    "shared": (fs.example("ball", 1.2), fs.Grid(fs.Ball(), 8), {"share": True}),
    "line": (fs.example("ball", 2, 1), fs.Grid(fs.Ball(1), 5), {}),
    "slice": (SOLID, fs.Grid(SOLID.domain, 3, axes=(3, 1), offset=-0.25), {}),
}


def run(name):
    problem, where, options = RUNS[name]
    return fs.solve(problem, where, paths=300, **options)


def saved(estimate, format="npz"):
    file = io.BytesIO()
    fs.save_estimate(estimate, file, format=format)
    return file.getvalue()


def assert_same(first, second):
    assert (first.problem, first.settings) == (second.problem, second.settings)
    assert (first.warnings, first.finished) == (second.warnings, second.finished)
    for name in ("points", "mean", "stderr", "steps", "counts"):
        np.testing.assert_array_equal(getattr(first, name), getattr(second, name), strict=True)


@pytest.mark.parametrize("name", RUNS)
def test_npz_gives_the_estimate_back(name):
    estimate = run(name)
    loaded = fs.load_estimate(saved(estimate))
    assert_same(loaded, estimate)
    assert np.all(loaded.where == estimate.where)


@pytest.mark.parametrize("name", RUNS)
def test_the_script_repeats_the_run(name):
    estimate, names = run(name), {}
    exec(fs.reproducing_script(estimate), names)
    assert_same(names["result"], estimate)


@pytest.mark.parametrize("name", ["points", "grid", "shared"])
def test_a_saved_partial_resumes_to_the_same_bits(name):
    problem, where, options = RUNS[name]
    partials = fs.stream(problem, where, paths=3000, **options)
    first, *_, last = (partial for partial in partials if partial.walks)
    assert not first.finished
    earlier = fs.load_estimate(saved(first))
    assert_same(fs.solve(problem, where, paths=3000, **options, resume=earlier), last)


def test_a_result_of_format_1_still_loads_and_resumes():
    path = FIXTURES / "result-format-1.npz"
    old = fs.load_estimate(path)
    assert (old.problem, old.where) == (PROBLEM, fs.Grid(PROBLEM.domain, 6))
    assert (old.seed, old.paths, old.settings.sampler) == (1, 512, "sobol")
    with np.load(path) as arrays:
        assert np.allclose([old.mean, old.stderr], [arrays["u"], arrays["stderr"]], 1e-12, 0)
    more = fs.solve(old.problem, old.where, paths=8192, resume=old)
    other = fs.solve(old.problem, old.where, paths=8192, seed=2, sampler="random")
    assert np.all(abs(more.mean - other.mean) <= 5 * np.hypot(more.stderr, other.stderr))
    assert more.stderr.sum() < old.stderr.sum() / 2


def test_numpy_alone_reads_the_npz():
    estimate = run("grid")
    with np.load(io.BytesIO(saved(estimate)), allow_pickle=False) as arrays:
        assert np.array_equal(arrays["u"], estimate.mean)
        assert np.array_equal(arrays["points"], estimate.points)
        described = json.loads(str(arrays["run"]))
    assert (described["format"], described["version"]) == (1, fs.__version__)
    assert described["settings"]["seed"] == estimate.seed
    assert fs.problem_from_dict(described["problem"]) == PROBLEM


def test_csv_holds_every_bit_and_the_settings(tmp_path):
    estimate = run("slice")
    fs.save_estimate(estimate, tmp_path / "u.CSV")
    rows = list(csv.reader((tmp_path / "u.CSV").read_text("utf-8").splitlines()))
    settings = dict(row for row in rows if row[0].startswith("#"))
    assert (settings["# seed"], settings["# f"]) == (str(estimate.seed), SOLID.f.text)
    header, *body = rows[len(settings) :]
    assert header == ["x1", "x2", "x3", "x4", "u", "stderr", "steps"]
    expected = np.dstack([estimate.points, estimate.mean, estimate.stderr, estimate.steps])
    assert np.array_equal(np.array(body, dtype=float), expected.reshape(9, 7))
    assert np.array_equal(fs.read_points(tmp_path / "u.CSV"), estimate.points.reshape(9, 4))


@pytest.mark.parametrize("delimiter", ",;\t")
def test_formulas_stay_text_in_a_spreadsheet(delimiter):
    domain = fs.problem_to_dict(fs.Problem(fs.Ball(), 1))
    domain["domain"]["notes"] = ['a;"=1+1"']
    problem = fs.Problem(
        fs.problem_from_dict(domain).domain, 1, f="-max(x,-2+y,\t+1)\n+1", g="+1\r-2"
    )
    text = saved(fs.solve(problem, [[0, 0]], paths=2), "csv").decode()
    assert "=1+1" in text
    *comments, _, _ = csv.reader(text.splitlines(), delimiter=delimiter)
    assert all(row[0].startswith("# ") for row in comments)
    assert not [cell for row in comments for cell in row if cell.strip()[:1] in tuple("=+-@")]


def test_formulas_stay_text_in_the_script():
    problem = fs.Problem(fs.Ball(), 1, f="x\n+ω\r+ y²", parameters={"ω": 1})
    tree = ast.parse(fs.reproducing_script(fs.solve(problem, [[0, 0]], paths=2)))
    texts = {node.value for node in ast.walk(tree) if isinstance(node, ast.Constant)}
    assert {problem.f.text, "ω"} <= texts
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    assert names == {"fs", "problem", "where", "result", "print"}


def test_what_python_code_computed_is_saved_but_does_not_load():
    estimate = fs.solve(fs.Problem(fs.Ball(), 1, f=lambda x: x[:, 0]), [[0.5, 0]], paths=10)
    assert np.load(io.BytesIO(saved(estimate)))["u"] == estimate.mean
    assert b"# f,Python code\n" in saved(estimate, "csv")
    with pytest.raises(ValueError, match=r"Python code.*numpy\.load"):
        fs.load_estimate(saved(estimate))
    with pytest.raises(ValueError, match="Python callable"):
        fs.reproducing_script(estimate)


def test_a_file_cut_off_anywhere_is_refused():
    data = saved(run("points"))
    for length in range(2, len(data), 53):
        with pytest.raises(ValueError, match="damaged or cut off"):
            fs.load_estimate(data[:length])


def test_a_changed_bit_in_the_statistics_is_noticed():
    estimate = run("points")
    data = bytearray(saved(estimate))
    data[data.rindex(estimate._state["mean"].tobytes())] ^= 1
    with pytest.raises(ValueError, match="damaged"):
        fs.load_estimate(data)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda run: run.update(format=4), "format 4.*Upgrade"),
        (lambda run: run["grid"].update(resolution=4096), "damaged"),
        (lambda run: run["settings"].update(paths=1), "do not fit"),
        (lambda run: run["settings"].update(seed="1"), "seed must be"),
        (lambda run: run["settings"].update(more=1), "Unknown key 'more'"),
    ],
)
def test_an_edited_description_is_checked(change, message):
    arrays = dict(np.load(io.BytesIO(saved(run("grid")))))
    described = json.loads(str(arrays["run"]))
    change(described)
    file = io.BytesIO()
    np.savez_compressed(file, **arrays | {"run": json.dumps(described)})
    with pytest.raises(ValueError, match=message):
        fs.load_estimate(file.getvalue())


def test_unknown_formats_are_refused(tmp_path):
    with pytest.raises(ValueError, match=r"End it with \.csv or \.npz"):
        fs.save_estimate(run("points"), tmp_path / "u.txt")
    with pytest.raises(ValueError, match=r"Only results saved as \.npz"):
        fs.load_estimate(saved(run("points"), "csv"))


def test_a_full_disk_leaves_the_last_good_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    path, good = tmp_path / "u.npz", run("points")
    fs.save_estimate(good, path)
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space left.*u\.npz'"):
        fs.save_estimate(run("grid"), path)
    assert_same(fs.load_estimate(path), good)
    assert list(tmp_path.iterdir()) == [path]


def test_saving_keeps_a_link_and_the_permissions(tmp_path):
    real, link = tmp_path / "real.npz", tmp_path / "link.npz"
    real.touch(mode=0o600)
    link.symlink_to(real)
    fs.save_estimate(run("points"), link)
    assert link.is_symlink()
    assert real.stat().st_mode & 0o777 == 0o600
    assert fs.load_estimate(real).problem == PROBLEM


def test_pickles_of_the_first_release_still_load_and_resume():
    problem, old, (walk,), _ = pickle.loads((FIXTURES / "first-release.pickle").read_bytes())
    domain = fs.Ball() - fs.Box([0, 0], [1, 1])
    assert problem == fs.Problem(domain, 1.2, "k x", parameters={"k": 2})
    assert walk.centres[0].tolist() == [-0.5, 0]
    again = fs.solve(problem, old.where, paths=200, seed=1)
    more = (fs.solve(problem, old.where, paths=400, resume=each).mean for each in (old, again))
    np.testing.assert_allclose(*more, rtol=1e-5)
