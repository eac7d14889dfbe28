"""Each script in examples/ runs, and its answer agrees with a truth found without the solver."""

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import integrate, special

import fracsolver as fs
from tests.fracsolver.truths import assert_near, brownian_exit_time, exit_time

ROOT = Path(__file__).parents[1]


def run(name):
    return SimpleNamespace(**runpy.run_path(str(ROOT / "examples" / f"{name}.py")))


def test_every_script_is_tested_and_in_the_gallery():
    manual = (ROOT / "docs" / "examples.md").read_text("utf-8")
    for script in (ROOT / "examples").glob("*.py"):
        assert f"test_{script.stem}" in globals()
        assert f"../examples/{script.name}" in manual
        assert f"pictures/{script.stem}.png" in manual


def test_escape_time():
    times = run("escape_time").times
    assert list(times) == [0.5, 1, 1.5, 2]
    for alpha, time in times.items():
        assert_near(time, exit_time(alpha, [0.5, 0]), resolves=0.005)


def test_neighbouring_plots():
    script = run("neighbouring_plots")
    box = fs.solve(fs.Problem(fs.Box([0, 0], [2, 1]), 1.8, f=1), [0.8, 0.5], paths=20_000, seed=2)
    assert abs(script.joined.mean - box.mean) < 4 * np.hypot(script.joined.stderr, box.stderr)
    assert script.walled.mean < 0.6 * box.mean
    assert script.joined.warnings[0].startswith("Closed a sliver")
    assert script.walled.warnings[0].startswith("A hairline gap")


def test_gamblers_ruin():
    truth = special.betainc(0.4, 0.4, np.array([5, 25, 50, 90]) / 100)
    assert_near(run("gamblers_ruin").chance, truth, resolves=0.01)


def test_distant_target():
    def poisson_kernel(radius, angle, alpha):
        """In polar coordinates about the target's centre."""
        z = 2 + radius * np.exp(1j * angle)
        heights = (1 - 0.5**2) / (abs(z) ** 2 - 1)
        constant = np.sin(np.pi * alpha / 2) / np.pi**2
        return radius * constant * heights ** (alpha / 2) / abs(z - 0.5) ** 2

    chances = run("distant_target").chances
    for alpha in (0.5, 1.5):
        truth, _ = integrate.dblquad(poisson_kernel, 0, 2 * np.pi, 0, 0.75, args=(alpha,))
        assert_near(chances[alpha], truth, resolves=0.05 * truth)
    assert chances[2].mean == 0


def test_heated_plate():
    """In an equilateral triangle u is the product of the sides' distances over the height."""
    script, height = run("heated_plate"), np.sqrt(3)
    x, y = np.moveaxis(script.grid.points, -1, 0)
    distances = np.maximum([y, (height * (1 - x) - y) / 2, (height * (1 + x) - y) / 2], 0)
    assert_near(script.heat, distances.prod(axis=0) / height, resolves=0.003)
    assert np.hypot(script.x, script.y - height / 3) < max(script.grid.cell)


def test_fifty_dimensions():
    result = run("fifty_dimensions").result
    assert_near(result, np.exp(-0.5), resolves=0.005)
    assert result.walks < 10_000_000


def test_order_and_escape():
    longest = run("order_and_escape").longest
    over = longest.over
    truth = np.array([[exit_time(a, [0, 0], r) for a in over["alpha"]] for r in over["radius"]])
    assert_near(longest, truth, resolves=0.02 * truth)


def test_average_escape():
    for n, total in run("average_escape").totals.items():
        sphere = 2 * np.pi ** (n / 2) / special.gamma(n / 2)
        truth = exit_time(1, np.zeros(n)) * sphere * special.beta(n / 2, 1.5) / 2
        assert_near(total, truth, resolves=0.06 * truth)


def test_boundary_zoom():
    result = run("boundary_zoom").result
    assert_near(result, exit_time(0.5, result.points), resolves=0.02)


def test_two_drums():
    spectra = run("two_drums").spectra
    for drum in spectra[2.0]:
        assert_near(drum, [2.537944, 3.655510, 5.175559], resolves=0.06)
    for first, second in spectra.values():
        assert (first.values < 1.1 * second.values).all()


def test_steepest_place():
    script = run("steepest_place")
    x = script.points
    for alpha, slope in script.slopes.items():
        truth = -alpha * x * (exit_time(alpha, x) / (1 - (x**2).sum(axis=1)))[:, None]
        assert_near(slope, truth, resolves=0.1 * np.abs(truth).max(axis=1, keepdims=True))


def test_knotted_wire():
    script = run("knotted_wire")
    # A half turn about the x axis maps the knot onto itself, and swaps above and below.
    assert abs(script.upward.mean[0] - 0.5) < 4.5 * script.upward.stderr[0] < 0.02
    assert script.upward.mean[1] > 0.6
    # The wire holds a ball of radius 0.16 about each start, and lies in the unit ball.
    assert (script.stay.mean > 0.16 * exit_time(1, [0, 0, 0])).all()
    assert (script.stay.mean < exit_time(1, np.array(script.starts))).all()


def test_point_source():
    script = run("point_source")
    grid = script.green.grid
    assert script.total == pytest.approx(exit_time(1.0, [0.5, 0]), rel=0.005)
    left = fs.green_function([0.5, 0], grid.points[:, grid.x < 0], 1.0).sum() * script.area
    assert script.left == pytest.approx(left, rel=0.02)


def test_boundary_exponent():
    powers = run("boundary_exponent").powers
    assert list(powers) == [0.6, 1.2, 1.8]
    for alpha, fit in powers.items():
        assert abs(fit.exponent - alpha / 2) < 4.5 * fit.stderr < 0.1


def test_lecture_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = run("lecture_figures")
    truth = [exit_time(alpha, [0.5, 0]) for alpha in script.table.alpha]
    assert_near(script.curve, np.ravel(truth), resolves=0.01)
    assert np.array_equal(script.table.u, script.curve.mean)
    assert sorted(path.suffix for path in tmp_path.iterdir()) == [".gif", ".html", ".pdf"]


def test_cooling_rod():
    script, odd = run("cooling_rod"), np.arange(1, 20_000, 2)[:, None]
    times, rates = np.array(script.times), (np.pi * odd / 2) ** 2
    decays = {"ordinary": np.exp(-rates * times), "memory": special.erfcx(rates * times**0.5)}
    for name, decay in decays.items():
        truth = (4 / (np.pi * odd) * (-1) ** (odd // 2) * decay).sum(axis=0)
        assert_near(script.middles[name], truth, resolves=0.01)
    # At first, heat leaves at the rate of jumps longer than 1.
    gap = abs(script.middles["jumps"].mean[0] - np.exp(-0.01 * 2 / np.pi))
    assert gap < 4.5 * script.middles["jumps"].stderr[0] < 0.002


def test_escape_before_decay():
    script, truth = run("escape_before_decay"), special.i0(2**0.5 / 2) / special.i0(2**0.5)
    assert_near(script.chances[2], truth, resolves=0.005)
    assert abs(script.sampled[2].mean() - truth) < 4.5 * script.sampled[2].std() / 100_000**0.5


def test_double_well():
    times = run("double_well").times
    truth = [
        brownian_exit_time(lambda x: x**4 / 4 - x**2 / 2, -2, 0, -1, d) for d in (0.08, 0.16, 0.32)
    ]
    assert (np.abs(times.mean[1] - truth) < 4.5 * times.stderr[1]).all()
    # With jumps, twice the noise makes the escape about twice as fast.
    assert 1.5 < times.mean[0, 0] / times.mean[0, 1] < 2.5


def test_searcher():
    dims, alphas = np.array([[1], [2], [3]]), np.array([0.5, 1, 1.5, 2])
    truth = np.where(alphas < dims, special.betainc(abs(dims - alphas) / 2, alphas / 2, 1 / 9), 1)
    assert_near(run("searcher").chances, truth, resolves=0.02)


def test_which_alpha():
    assert_near(run("which_alpha").found, [1.3, 2], resolves=[0.3, 0.6])


def test_fisher_kpp():
    population = run("fisher_kpp").population
    assert population([0.0]) == pytest.approx(0.750, abs=4 * population.error + 0.001)
    assert population.error < 0.005


def test_paper_figure(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    script = run("paper_figure")
    legend = [text.get_text() for text in script.left.get_legend().get_texts()]
    assert legend == ["α = 0.5", "α = 1", "α = 1.5", "α = 2"]
    assert (tmp_path / "escape.pdf").read_bytes().startswith(b"%PDF")
    rows = re.findall(r"(\S+) & \$(\S+) \\pm (\S+)\$", (tmp_path / "escape.tex").read_text())
    assert len(rows) == 4
    for alpha, value, error in rows:
        assert (len(value), len(error.lstrip("0."))) == (len(error), 2)
        assert abs(float(value) - exit_time(float(alpha), [0.5, 0])) < 4.5 * float(error)
