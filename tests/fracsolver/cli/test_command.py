"""The command's flags, output and exit codes."""

import io
import os
import re
import shutil
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.cli.commands import ROOT, call, start

BALL = "solve --example ball --paths 10"
PLATE = ROOT / "tests/fracsolver/files/fixtures/problem-format-1.toml"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(PLATE, "plate.toml")
    (tmp_path / "points.csv").write_text("x;y\n0,5;0\n-0,25;0,125\n", "utf-16")
    (tmp_path / "bad.csv").write_text("x,y\n0,0\n0,oops\n")


def assert_table(text, estimate):
    header, *rows = text.splitlines()
    dim = estimate.problem.dim
    assert header == ",".join([*(f"x{i + 1}" for i in range(dim)), "u", "stderr", "steps"])
    columns = [np.ravel(each) for each in (estimate.mean, estimate.stderr, estimate.steps)]
    expected = np.column_stack([estimate.points.reshape(-1, dim), *columns])
    assert np.array_equal(np.loadtxt(rows, delimiter=",", ndmin=2), expected)


def test_version_help_and_examples(capsys):
    assert call("--version", capsys) == (0, f"fracsolver {fs.__version__}\n", "")
    for line, word in [("", "examples"), ("solve", "--checkpoint"), ("serve", "--num-procs")]:
        code, out, _ = call(f"{line} --help", capsys)
        assert code == 0
        assert word in out.replace("-\n", "-")  # help is wrapped at hyphens too
    code, out, _ = call("examples", capsys)
    assert (code, [line.split()[0] for line in out.splitlines()]) == (
        0,
        [*fs.EXAMPLES, "knot", "double-well", "search"],
    )


def test_negative_coordinates_and_every_setting_reach_the_solver(capsys):
    code, out, err = call(
        "solve --example lshape --alpha 0.8 --dim 3 --at -0.5,0,-1e-1 --at -.2,9,0 --paths 1e4 "
        "--seed 7 --sampler random --eps 1e-4 --tol 0.01 --workers 2",
        capsys,
    )
    options = {"paths": 10_000, "seed": 7, "sampler": "random", "eps": 1e-4, "tol": 0.01}
    points = [[-0.5, 0, -0.1], [-0.2, 9, 0]]
    assert_table(out, fs.solve(fs.example("lshape", 0.8, 3), points, **options))
    assert code == 0
    assert "100%" in err


def test_a_problem_file_with_another_alpha_and_a_points_file(capsys):
    _, out, err = call("solve plate.toml --alpha 1 --points points.csv --paths 50", capsys)
    problem, seed = replace(fs.load_problem(PLATE), alpha=1), int(err.split("--seed")[1])
    assert_table(out, fs.solve(problem, [[0.5, 0], [-0.25, 0.125]], paths=50, seed=seed))


def test_points_from_standard_input(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"0.5 0\n")))
    _, out, _ = call(f"{BALL} --points - --seed 1", capsys)
    assert_table(out, fs.solve(fs.example("ball", 1.2), [[0.5, 0]], paths=10, seed=1))


def test_a_grid_to_csv_and_npz(capsys, tmp_path):
    expected = fs.solve(
        fs.example("ball", 1.2), fs.Grid(fs.Ball(), 8), paths=10, seed=1, share=True
    )
    for name in ("u.csv", "u.npz"):
        assert call(f"{BALL} --grid 8 --seed 1 --share --quiet --out {name}", capsys) == (0, "", "")
    assert_table((tmp_path / "u.csv").read_text(), expected)
    assert np.array_equal(fs.load_estimate("u.npz").mean, expected.mean)


def test_warnings_go_to_standard_error(capsys):
    code, out, err = call(f"{BALL} --at 0.5,0 --tol 1e-9 --quiet", capsys)
    assert (code, len(out.splitlines())) == (0, 2)
    assert err.startswith("fracsolver: warning: 1 of 1 points hit the cap")


@pytest.mark.parametrize(
    ("line", "code", "message"),
    [
        ("", 2, "COMMAND"),
        (BALL, 2, "--points --at --grid"),
        (f"{BALL} plate.toml --grid 2", 2, "not allowed with"),
        (f"{BALL} --grid 2 --colour", 2, "unrecognized"),
        (f"{BALL} --grid 2 --alpha -1e-1", 2, "alpha must be between"),
        (f"{BALL} --grid 2 --alpha 1,5", 2, "'1,5' is not a finite number"),
        (f"{BALL} --grid 2.5", 2, "'2.5' is not a whole number"),
        (f"{BALL} --grid 1e999999999", 2, "not a whole number"),
        (f"{BALL} --at 0,0,0", 2, "dimension 2.*--dim"),
        (f"{BALL} --at 0,nan", 2, "not a point"),
        (f"{BALL} --at 0,0 --share", 2, "Grid"),
        (f"{BALL} --points bad.csv", 2, "bad.csv: Line 3: 'oops'"),
        (f"{BALL} --points absent.csv", 2, "absent.csv: No such file"),
        (f"{BALL} --points points.csv --out points.csv", 2, "would overwrite"),
        (f"{BALL} --grid 2 --checkpoint points.csv", 2, "points.csv: .*not an .npz"),
        ("solve --example bal --paths 1 --grid 2", 2, "ball"),
        ("solve plate.toml --dim 3 --paths 1 --grid 2", 2, "has dimension 2"),
        ("solve --example ball --paths 1e15 --grid 9 --out u.txt", 2, r"\.csv, \.npz, \.svg"),
        ("solve --example ball --paths 1e15 --grid 9 --out no/u.csv", 1, "no/u.csv: No such"),
        ("solve --example ball --paths 1e15 --grid 9 --checkpoint .", 1, "Is a directory"),
        ("serve --port 70000", 2, "--port must be"),
    ],
)
def test_faults_are_reported_before_any_work(line, code, message, capsys, tmp_path):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    result = call(line, capsys)
    assert result[:2] == (code, "")
    assert re.search(message, result[2])
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_solve_leaves_the_web_stack_alone_and_a_closed_pipe_is_no_error():
    arguments = [*BALL.split(), "--grid", 128]
    with open("log", "w") as file, start(arguments, ["-X", "importtime"], stderr=file) as run:
        assert run.stdout.readline() == "x1,x2,u,stderr,steps\n"
        run.stdout.close()
        assert run.wait(180) == 141
    log = Path("log").read_text("utf-8")
    imported = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "numba" in imported
    assert not imported & {"panel", "bokeh", "holoviews", "param", "tornado", "distributed"}
    assert "Traceback" not in log
    assert "BrokenPipe" not in log


def test_serve_hands_the_checkouts_page_and_the_users_flags_to_panel(capsys, monkeypatch):
    monkeypatch.setattr("panel.command.main", lambda: print(*sys.argv))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setenv("FRACSOLVER_SCHEDULER", "")
    _, out, _ = call("serve --basic-auth word --scheduler tcp://127.0.0.1:1 --num-procs 2", capsys)
    assert out.startswith(f"panel serve {ROOT / 'dashboard'} --address 127.0.0.1 --port 5006 ")
    assert out.endswith(" --basic-auth word --num-procs 2\n")
    assert os.environ["FRACSOLVER_SCHEDULER"] == "tcp://127.0.0.1:1"


def test_serve_takes_a_core_count_and_an_origin_on_the_port_of_https(capsys, monkeypatch):
    monkeypatch.setattr("panel.command.main", lambda: print(*sys.argv))
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setenv("FRACSOLVER_CORES", "")
    _, out, _ = call("serve --cores 3 --allow-websocket-origin lab.example.org:443", capsys)
    assert " --allow-websocket-origin lab.example.org " in out
    assert os.environ["FRACSOLVER_CORES"] == "3"
    assert call("serve --cores 0", capsys)[0] == 2
