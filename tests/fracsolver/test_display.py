"""Problems and results in words, in tables, and in the dashboard."""

import io
import socket
import subprocess
import sys
import urllib.request
from urllib.parse import urlsplit

import numpy as np
import pandas as pd
import pytest

import fracsolver as fs
from dashboard.model.link import read
from fracsolver._base.numbers import with_error
from fracsolver._cli.explore import address_of
from fracsolver._equations.words import facts
from tests.fracsolver.cli.commands import call, start, wait_until

BALL = fs.example("ball", 1.2)
OWN = fs.Problem(fs.Box([0, 0], [2, 1]), 0.7, f="k x^2", g="y", parameters={"k": 3})


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.80012, 0.00123, "0.8001 ± 0.0012"),
        (0.11, 0.0092, "0.1100 ± 0.0092"),
        (1, 0.0996, "1.00 ± 0.10"),
        (-1e-4, 0.1, "0.00 ± 0.10"),
        (-123456.7, 1234, "−123500 ± 1200"),
        (1234567.891, 0.02, "1234567.891 ± 0.020"),
        (1.2345e-9, 3e-12, "1.2345e−9 ± 0.0030e−9"),
        (0.25, 0, "0.25"),
    ],
)
def test_digits_match_the_error(value, error, text):
    assert with_error(value, error) == text


def test_results_show_their_readings_and_warnings():
    growing = fs.Problem(fs.Ball(2), 0.5, g="r^0.4")
    for result in (
        fs.solve(growing, [0.5, 0], paths=100, seed=1),
        fs.integral(growing, walks=100, seed=1),
        fs.sweep(growing, [0.5, 0], over={"alpha": [0.5]}, paths=100, seed=1),
    ):
        for shown in (repr(result), result._repr_html_()):
            assert with_error(result.mean.item(), result.stderr.item()) in shown
            assert shown.count("Warning:") == len(result.warnings) > 0
    assert "error unknown" in repr(fs.solve(BALL, [0.5, 0], paths=1))


def test_a_problem_in_words_and_in_latex():
    words = "α = 0.7; n = 2; Ω = (0, 2) × (0, 1); f = k x²; g = y; k = 3"
    assert "; ".join(facts(OWN).values()) == words
    assert f"f = {OWN.f.latex}" in OWN._repr_latex_()

    def my_source(points):
        return points[:, 0]

    latex = fs.Problem(fs.example("lshape", 1).domain, 1, f=my_source)._repr_latex_()
    assert r"\text{f = my}\_\text{source(x)}" in latex
    assert r"\setminus" in latex


@pytest.mark.parametrize(
    ("line", "make"),
    [
        ("solve --grid 3", lambda **run: fs.solve(BALL, fs.Grid(BALL.domain, 3), **run)),
        (
            "sweep --at 0,0.1 --at 0.5,0 --over dim=2,3 --over alpha=0.5,1.5,1",
            lambda **run: fs.sweep(
                BALL, [[0, 0.1], [0.5, 0]], over={"dim": [2, 3], "alpha": [0.5, 1.5, 1]}, **run
            ),
        ),
        (
            "sweep --integral --over alpha=0.5,1.5",
            lambda **run: fs.sweep(BALL, "integral", over={"alpha": [0.5, 1.5]}, **run),
        ),
    ],
)
def test_pandas_has_the_command_s_table(line, make, capsys):
    table = call(f"{line} --example ball --paths 20 --seed 1", capsys)[1]
    expected = pd.read_csv(io.StringIO(table))
    pd.testing.assert_frame_equal(make(paths=20, seed=1).to_pandas(), expected, check_dtype=False)


def test_xarray_labels_a_slice_and_a_swept_name_that_is_taken():
    problem = fs.Problem(fs.Ball(3), 2, g="u (x + 10 z)", parameters={"u": 1})
    grid = fs.Grid(problem.domain, 2, axes=(2, 0), offset=5)
    data = fs.sweep(problem, grid, over={"u": [1, 2]}, paths=2, seed=1).to_xarray()
    assert data.u.dims == ("u_", "x1", "x3")
    assert data.u.sel(u_=2, x1=-0.5, x3=0.5) == 9
    assert data.x2 == 5
    points = fs.solve(problem, [[3, 0, 1], [4, 0, 0]], paths=2).to_xarray()
    assert (points.u == points.x1 + 10 * points.x3).all()


def test_a_missing_xarray_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ModuleNotFoundError, match="pip install xarray"):
        fs.solve(BALL, [0, 0], paths=2).to_xarray()


@pytest.mark.parametrize("problem", [OWN, fs.example("lshape", 0.4, 3)])
def test_the_link_opens_the_same_problem(problem):
    choices, notice = read(address_of(problem), lambda *_: None)
    assert (choices.problem(), notice) == (problem, "")


def test_what_cannot_go_to_the_dashboard_is_explained():
    turns = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    disk = fs.Implicit(lambda p: 1 - np.hypot(*p.T), [-1, -1], [1, 1])
    for problem, message in [
        (fs.Problem(fs.Ball(2), 1, g=lambda p: p[:, 0]), "g is a Python function"),
        (fs.Problem(disk, 1), "cannot show"),
        (fs.Problem(fs.Ball(150), 1), "dimension"),
        (
            fs.Problem(fs.Polygon(np.column_stack([np.cos(turns), np.sin(turns)])), 1),
            "save_problem",
        ),
    ]:
        with pytest.raises(ValueError, match=message):
            problem.explore(show=False)


@pytest.mark.slow
def test_one_server_serves_all_links_and_ends_with_a_killed_process():
    script = (
        "import fracsolver as fs\n"
        "print(*(fs.example('ball', a).explore(show=False) for a in (1, 2)), flush=True)\n"
        "input()"
    )
    with start([], program=("-c", script), stdin=subprocess.PIPE) as process:
        try:
            first, second = map(urlsplit, process.stdout.readline().split())
            assert (first.hostname, first.port) == ("127.0.0.1", second.port)
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with direct.open(first.geturl(), timeout=180) as response:
                assert "fracsolver" in response.read().decode().lower()
        finally:
            process.kill()

    def is_closed():
        with socket.socket() as probe:
            return probe.connect_ex((first.hostname, first.port)) != 0

    wait_until(is_closed, 30)
