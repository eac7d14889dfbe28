"""What holds for runs of the steady equation also holds with times and with c."""

import io
import json
import multiprocessing
import pickle
import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import assert_near, assert_same_bits

FIXTURES = Path(__file__).parents[1] / "files" / "fixtures"
FILE = FIXTURES / "problem-format-2.toml"
FUNCTIONS = {"u0": "exp(-r^2)", "f": "x sin(k t)", "g": "t", "c": "1 + y", "exact": "t x"}
HEAT = fs.HeatProblem(fs.Ball(2, 2), 1.5, **FUNCTIONS, parameters={"k": 3})
ABSORBED = fs.Problem(fs.Ball(2, 2), 1.5, "x", 1, c="40 (x > 1)")
POINTS, TIMES = [[0.5, 0.25], [-1, 1], [3, 0]], [0, 0.3, 0.1]
RUNS = pytest.mark.parametrize(("problem", "times"), [(HEAT, TIMES), (ABSORBED, None)])


def solved(problem=HEAT, times=TIMES, **options):
    return fs.solve(problem, POINTS, times=times, **{"paths": 300, "seed": 1} | options)


@RUNS
def test_the_same_bits_on_any_workers_and_from_any_partial(problem, times):
    run = {"times": times, "paths": 9000, "seed": 1}
    *partials, last = fs.stream(problem, POINTS, **run, workers=1, every=1e-9)
    assert_same_bits(last, fs.solve(problem, POINTS, **run, workers=3))
    for partial in (partials[0], partials[len(partials) // 2], partials[-1]):
        assert_same_bits(last, fs.solve(problem, POINTS, paths=9000, resume=partial))


@pytest.mark.slow
def test_the_same_bits_in_another_process():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_same_bits(solved(), solved(executor=pool))


def test_times_come_back_in_their_order_with_their_repeats():
    found, rising = solved(times=[0.3, 0, 0.1, 0.3]), solved(times=[0, 0.1, 0.3])
    assert found.times.tolist() == [0.3, 0, 0.1, 0.3]
    np.testing.assert_array_equal(found.mean, rising.mean[[2, 0, 1, 2]])
    assert (found.stderr.shape, found.steps.shape) == ((4, 3), (3,))
    assert solved(ABSORBED, None).times is None


def test_the_most_times_overflow_no_buffer():
    times = np.linspace(0.001, 0.5, 1024)
    problem = fs.example("fading-wave", 1.0)
    found = fs.solve(problem, [0, 0], times=times, paths=2000, seed=1)
    assert_near(found, np.exp(-3 * times), resolves=0.08)


def test_a_tolerance_holds_at_every_time_though_nothing_is_left_at_the_last():
    problem = fs.HeatProblem(fs.Ball(), 1.2, u0="1 + x")
    found = fs.solve(problem, [0.5, 0], times=[0, 0.2, 99], paths=10**6, tol=0.01, seed=1)
    assert 0.007 < found.stderr.max() < 0.01
    assert found.warnings == ()


def test_a_stream_shows_a_whole_film_after_the_first_round():
    grid = fs.Grid(fs.Ball(), 64)
    for partial in fs.stream(HEAT, grid, times=np.linspace(0, 1, 32), paths=10**9, every=1e-4):
        if partial.counts[grid.inside].all():
            break
    assert partial.paths <= 8
    assert np.isfinite(partial.mean).all()
    assert partial.settings.sampler == "random"


def test_memory_does_not_grow_with_the_paths():
    def peak(paths):
        tracemalloc.start()
        fs.solve(fs.example("spot", 0.5), [0, 0], times=TIMES, paths=paths, workers=1)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(10)
    assert peak(2_000_000) < 1.2 * peak(200_000)


@RUNS
def test_files_pickles_and_scripts_keep_everything(problem, times):
    estimate, names, npz = solved(problem, times), {}, io.BytesIO()
    assert pickle.loads(pickle.dumps(problem)) == problem
    assert fs.load_problem(fs.problem_to_toml(problem).encode()) == problem
    assert fs.problem_to_dict(problem)["format"] == 2
    exec(fs.reproducing_script(estimate), names)
    assert_same_bits(names["result"], estimate)
    fs.save_estimate(estimate, npz, format="npz")
    assert json.loads(np.load(io.BytesIO(npz.getvalue()))["run"].item())["format"] == 2
    assert_same_bits(loaded := fs.load_estimate(npz.getvalue()), estimate)
    assert loaded.settings == estimate.settings


def test_format_2_opens_for_ever():
    assert fs.load_problem(FILE) == HEAT
    assert fs.problem_to_toml(HEAT) == FILE.read_text("utf-8")
    path = FIXTURES / "result-format-2-heat.npz"
    stored = fs.load_estimate(path)
    assert (stored.problem, stored.times.tolist()) == (HEAT, TIMES)
    np.testing.assert_allclose(stored.mean, np.load(path)["u"], 1e-14)
    assert fs.solve(HEAT, POINTS, paths=500, resume=stored).counts.max() == 500


def test_without_c_nothing_new_is_written_and_c_and_t_can_be_parameters():
    problem = fs.Problem(fs.Ball(), 1, "c t", parameters={"c": 2, "t": 3})
    assert problem.f([[0, 0]]) == [6]
    assert list(data := fs.problem_to_dict(problem))[:5] == [
        "format",
        "alpha",
        "f",
        "g",
        "parameters",
    ]
    assert data["format"] == 1
    estimate, csv = solved(problem, None), io.BytesIO()
    fs.save_estimate(estimate, csv, format="csv")
    for text in (fs.reproducing_script(estimate), csv.getvalue().decode()):
        assert not any(word in text for word in ("times", "c=", "# c,"))
    assert_same_bits(estimate, solved(fs.Problem(fs.Ball(), 1, 6, c="0.0"), None))


def test_t_is_the_time_and_no_coordinate():
    formula = fs.Formula(
        "r^2 + xn + 2xt + T hyp1f1(t, 1, 0)", dim=2, alpha=1, parameters={"T": 5}, timed=True
    )
    assert formula([[1, 2], [3, 0]], [1, 2]).tolist() == [14, 26]
    assert fs.Formula("r t", dim=2, alpha=1, timed=True)([[3, 4]], 2) == [10]
    with pytest.raises(ValueError, match="uses t"):
        formula([[1, 2]])


def test_the_command_solves_at_times_and_goes_on_from_a_checkpoint(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("heat.toml").write_bytes(FILE.read_bytes())
    line = "solve heat.toml --at 0.5,0.25 --at -1,1 --at 3,0 --seed 1 --quiet --checkpoint run.npz"
    assert "--times" in call(f"{line} --paths 9", capsys)[2]
    assert call(f"{line} --times 0,0.3,0.1 --paths 300", capsys)[0] == 0
    code, out, _ = call(f"{line} --times 0,0.3,0.1 --paths 900", capsys)
    table = np.genfromtxt(io.StringIO(out), delimiter=",", names=True)
    assert (code, table.dtype.names) == (0, ("t", "x1", "x2", "u", "stderr", "steps"))
    assert table["t"].tolist() == np.repeat(TIMES, 3).tolist()
    assert table["u"].tolist() == solved(paths=900, resume=solved()).mean.ravel().tolist()
    assert "other times" in call(f"{line} --times 0:1:3 --paths 900", capsys)[2]


def test_the_command_lists_solves_and_sweeps_heat_examples(capsys):
    assert call("examples --heat", capsys)[1].startswith("spot")
    assert call("solve --example oscillating --at 0,0 --paths 99", capsys)[1].count("\n2.0,") == 1
    line = "sweep --example fading-wave --over alpha=1,2 --times 0:0.2:2 --at 0,0 --paths 1e4"
    table = np.genfromtxt(
        io.StringIO(call(f"{line} --seed 1", capsys)[1]), delimiter=",", names=True
    )
    assert table["t"].tolist() == [0, 0.2, 0, 0.2]
    assert np.all(
        abs(table["u"] - np.exp(-(3 ** table["alpha"]) * table["t"])) <= 4.5 * table["stderr"]
    )


def test_the_command_films_the_times(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    line = "solve --example spot --grid 6 --paths 50 --out spot.gif --times"
    assert "400 pictures" in call(f"{line} 0:1:401", capsys)[2]
    assert call(f"{line} 0,0.1", capsys)[0] == 0
    with Image.open("spot.gif") as film:
        assert film.n_frames == 2


def test_sweeps_and_integrals_have_an_axis_for_the_times():
    swept = fs.sweep(HEAT, POINTS, over={"k": [1, 3]}, times=TIMES, paths=300, seed=1)
    np.testing.assert_array_equal(swept.mean[1], solved().mean)
    rod = fs.HeatProblem(fs.Box([0], [np.pi]), 2, u0="sin(x)")
    total = fs.integral(rod, times=[0, 1], walks=20_000, seed=1)
    assert_near(total, [2, 2 / np.e], resolves=0.05)


def heat(**functions):
    return fs.HeatProblem(fs.Ball(), 1, **functions)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: solved(times=None), "needs the times"),
        (lambda: solved(ABSORBED), "takes no times"),
        (lambda: solved(times=[1, -2]), "not be negative"),
        (lambda: solved(times=[np.nan]), "must be finite"),
        (lambda: solved(times=[]), "1 to 1,024 numbers"),
        (lambda: solved(times=np.arange(1025)), "not 1,025"),
        (lambda: solved(times=[[1, 2]]), "flat list"),
        (lambda: solved(times=1e200), "to 1e\\+150"),
        (lambda: solved(times="1"), "real numbers"),
        (lambda: fs.solve(HEAT, fs.Grid(HEAT.domain, 129), times=range(1024), paths=1), "fewer"),
        (lambda: solved(times=[1], resume=solved()), "other times"),
        (lambda: solved(replace(HEAT, c=2), resume=solved()), "different c"),
        (lambda: heat(u0="x t"), "u0 .* cannot use t"),
        (lambda: heat(parameters={"t": 1}), "t is the time"),
        (lambda: heat(beta=1.5), "beta must be between"),
        (lambda: heat(c="t", beta=0.5), "c varies in time"),
        (lambda: solved(heat(g=lambda x, t: t, beta=0.5)), "g varies in time"),
        (lambda: solved(heat(f="log(t - 0.05)")), "f is nan at .* and t = "),
        (lambda: solved(heat(u0="sqrt(x)")), "u0 is nan"),
        (lambda: solved(heat(u0=1, c=-1e5)), "overflow"),
        (lambda: solved(heat(g="t r^2")), "no solution"),
        (lambda: fs.solve(HEAT, fs.Grid(HEAT.domain, 4), times=1, paths=9, share=True), "c = 0"),
        (lambda: fs.solve(ABSORBED, fs.Grid(HEAT.domain, 4), paths=9, share=True), "c = 0"),
        (lambda: fs.trace(HEAT, [0, 0], walks=1), "single walks works only"),
        (lambda: fs.sample_walks(ABSORBED, [0, 0], walks=1), "c = 0"),
        (lambda: fs.gradient(HEAT, [0, 0], paths=9), "c = 0"),
        (lambda: fs.studies.one_ball_formula(ABSORBED, [0, 0]), "c = 0"),
        (lambda: fs.studies.point_source(ABSORBED), "c = 0"),
        (lambda: fs.studies.landings(ABSORBED), "c = 0"),
        (lambda: fs.studies.boundary_layer(HEAT), "must be a Problem"),
        (lambda: fs.exit_times(HEAT, 1, [0, 0], walks=1), "domain must be"),
        (lambda: fs.studies.particle_cloud(fs.Ball(), 1, times=[-1]), "negative"),
    ],
)
def test_what_cannot_apply_is_refused(attempt, message):
    with pytest.raises(ValueError, match=message):
        attempt()
