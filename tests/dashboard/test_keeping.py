"""The page keeps a visitor's work, follows a drag, and states only what is true."""

import io

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model import link
from dashboard.model.state import State
from dashboard.runtime import compiling
from dashboard.runtime.tasks import Results
from dashboard.views import tab
from dashboard.views.solve.overview import Overview
from tests.dashboard.headless import Headless, eventually, upload

QUICK = "resolution=12&paths=64"


def number(text):
    value, _, error = text.partition(" (")[0].removesuffix(" in view").partition(" ± ")
    return pytest.approx(float(value), abs=4.5 * float(error or 0) + 1e-5)


def test_a_view_needs_no_page():
    state, results = State(), Results()
    state.change(resolution=8, paths=16, alpha=2)
    view, again = (Overview(state.choices, state.problem, state.scene) for _ in range(2))
    assert view.tasks() == again.tasks()
    assert view.cards(results)["a"].plot is None
    *_, results["field"] = view.tasks()["field"].run()
    card = view.cards(results)["a"]
    assert (card.problem, np.nanmax(card.plot.marks[0].values)) == (
        state.problem,
        pytest.approx(0.97, 0.05),
    )


def test_in_a_drag_each_started_picture_is_shown_and_the_other_cards_wait(monkeypatch):
    with Headless("resolution=12&paths=10000000") as visitor:
        visitor.draw_until(lambda: visitor.cards["steps"].plot)
        monkeypatch.setattr(tab, "DRAG_SECONDS", 1000)
        for alpha in (0.5, 0.6, 0.7):
            visitor.state.change(alpha=alpha)
        shown = []
        visitor.draw_until(
            lambda: shown.append(visitor.cards["solution"]) or shown[-1].problem.alpha == 0.7
        )
        assert [*dict.fromkeys(card.problem.alpha for card in shown)][-2:] == [0.5, 0.7]
        assert all(card.plot for card in shown)
        assert visitor.page.tab.runs.names == ["field"]
        assert visitor.cards["steps"].is_stale
        assert visitor.cards["walks"].problem.alpha == 1.2


def test_while_loops_compile_the_page_says_so_and_plain_walks_stand_in(monkeypatch):
    monkeypatch.setattr(compiling.shared_compiler(), "missing", frozenset({"shared", "timed"}))
    with Headless(QUICK) as visitor:
        visitor.draw_until(lambda: visitor.state.estimate)
        assert not visitor.state.estimate.settings.share
        visitor.sidebar.edit("equation", "heat")
        visitor.page.draw()
        assert visitor.status().startswith("Compiling walks with a clock: 0%")
        assert visitor.page.tab.runs.names == []
        compiling.shared_compiler().missing = frozenset()
        visitor.settle()
        assert visitor.cards["film"].plot


def test_each_equation_keeps_its_own_formulas():
    state = State()
    state.change(f="x", g="y")
    steady = state.problem
    state.change(equation="heat")
    state.change(u0="r", beta=0.5, c="2", end=3)
    heat = state.problem
    for equation in ("modes", "steady"):
        state.change(equation=equation)
    assert state.problem == steady
    state.adopt(link.read(link.address_for(state.choices), lambda *_: None)[0])
    state.change(equation="heat")
    assert (state.problem, state.choices.end) == (heat, 3)


@pytest.mark.parametrize(("query", "name"), [("", "f"), ("&equation=heat", "u0")])
def test_a_formula_without_values_is_taken_back(query, name):
    with Headless(QUICK + query) as visitor:
        visitor.settle()
        visitor.sidebar.edit(name, "sqrt(x)")
        visitor.settle()
        assert (visitor.state.choices.terms, visitor.sidebar.rejection.draft) == ({}, "sqrt(x)")


def test_a_typed_start_point_outlasts_an_edit_of_the_shape_and_an_opened_result():
    with Headless(f"{QUICK}&start=0.1,0.8") as visitor:
        for edit in (("Shape", True), ("Files", True), ("subtract", "ball"), ("2:radius", 0.3)):
            visitor.sidebar.edit(*edit)
        visitor.settle()
        fs.save_estimate(visitor.state.estimate, file := io.BytesIO(), format="npz")
        visitor.sidebar.edit("open", upload("u.npz", file.getvalue()))
        visitor.settle()
        assert (visitor.state.choices.start, visitor.messages()) == ((0.1, 0.8), [])
        visitor.sidebar.edit("1:open", True)
        visitor.sidebar.edit("1:remove")
        assert "would become the domain" in str(visitor.sidebar.rejection.error)
        visitor.sidebar.edit("open", upload("field.csv", b"x1,x2,u"))
        visitor.settle()
        assert "save it as NPZ" in visitor.state.notice


def test_a_files_exact_solution_goes_with_an_edit_of_f():
    problem = fs.Problem(fs.Ball(), 2, f=4, exact="1 - r^2")
    with Headless(QUICK) as visitor:
        visitor.sidebar.edit("Files", True)
        visitor.sidebar.edit("open", upload("p.toml", fs.problem_to_toml(problem).encode()))
        visitor.settle()
        assert visitor.readouts()["u(0.5, 0)"].endswith("(exact 0.75)")
        visitor.sidebar.edit("f", "5")
        visitor.settle()
        assert "exact" not in visitor.readouts()["u(0.5, 0)"]
        assert "true error" not in visitor.cards["solution"].readout


def test_heat_has_the_three_numbers_at_the_films_time():
    query = "equation=heat&dim=1&alpha=2&u0=cos(pi x/2)&end=0.31&start=0.5&solve.moment=20"
    with Headless(f"resolution=12&paths=256&{query}") as visitor:
        visitor.settle()
        for moment in (10, 20):
            shown, height = visitor.readouts(moment), np.exp(-(np.pi**2) / 4 * moment / 100)
            assert number(shown["u(0.5)"]) == height * np.cos(np.pi / 4)
            assert number(shown["∫u"]) == height * 4 / np.pi
            assert float(shown["largest u"].split()[0]) == pytest.approx(height, abs=0.05)
            assert shown["largest u"].endswith("in view") == (moment == 10)


def test_the_pin_follows_the_slice_and_the_zoom():
    with Headless(f"{QUICK}&example=lshape&dim=3") as visitor:
        visitor.settle()
        visitor.edit("pin")
        for change in ({"offset": 0.8}, {"window": (-1, -1, 0, 0)}):
            visitor.state.change(**change)
            visitor.settle()
            pinned, current = (visitor.data(f"{name}.field") for name in ("pinned", "solution"))
            assert pinned["extent"] == current["extent"]
            np.testing.assert_array_equal(pinned["values"], current["values"])


def test_two_values_of_beta_are_compared_by_a_pin():
    with Headless(
        "resolution=12&paths=512&equation=heat&dim=1&alpha=2&u0=cos(pi x/2)&end=1"
    ) as visitor:
        visitor.settle()
        visitor.edit("pin")
        visitor.sidebar.edit("beta", 0.5)
        visitor.settle()
        # E½(−z) = exp(z²) erfc(z), against exp(−z), for z = π²/4.
        change = visitor.data("difference.difference")
        truth = (0.2137 - 0.0848) * np.cos(np.pi * change["x"][-1] / 2)
        np.testing.assert_allclose(change["y"][-1], truth, atol=0.05)
        assert visitor.data("history.pinned")["y"][-1] < visitor.data("history.estimate")["y"][-1]
        assert "∂^0.5" in visitor.page.banner.problem.shown["inside"].label


def test_a_sweep_keeps_typed_ends_follows_the_size_and_tells_of_a_start_outside():
    with Headless(f"{QUICK}&tab=sweep&sweep.across=size:radius&sweep.count=4") as visitor:
        visitor.state.change(sizes={"radius": 5}, start=(3, 0), f="1")
        visitor.settle()
        assert visitor.data("sweep-curve.estimate")["x"][[0, -1]].tolist() == [2.5, 7.5]
        assert "At 1 of 4 values the start point is outside" in visitor.messages()[0]
        for edit in (
            ("from:size:radius", 0.01),
            ("to:size:radius", 1000),
            ("quantity", "integral"),
        ):
            visitor.edit(*edit)
        visitor.settle()
        assert visitor.data("sweep-curve.estimate")["x"][[0, -1]].tolist() == [0.01, 1000]
        visitor.edit("log:size:radius", True)
        visitor.edit("log", True)
        visitor.settle()
        curve, plot = visitor.data("sweep-curve.estimate"), visitor.cards["sweep-curve"].plot
        assert (plot.x.log, plot.y.log) == (True, True)
        np.testing.assert_allclose(
            np.diff(np.log(curve["y"])) / np.diff(np.log(curve["x"])), 3.2, 0.03
        )


@pytest.mark.parametrize(
    ("query", "value"),
    [
        ("dim=3&offset=0.4&sweep.across=size:radius", 1.5),
        ("dim=3&offset=0.4&sweep.across=dim&sweep.to:dim=11", 11),
        ("example=spot&sweep.across=alpha", 0.1),
    ],
)
def test_a_click_in_a_sweep_keeps_the_point_and_the_curve(query, value):
    with Headless(f"resolution=12&paths=512&tab=sweep&sweep.count=3&{query}") as visitor:
        visitor.settle()
        start, before = visitor.state.scene.start, visitor.results["sweep"]
        visitor.click("sweep-curve", value, 0)
        visitor.settle()
        assert visitor.results["sweep"] is before
        assert visitor.data("sweep-curve.current")["x"] == value
        np.testing.assert_array_equal(
            np.trim_zeros(visitor.state.scene.start, "b"), np.trim_zeros(start, "b")
        )
        if "across=dim" in query:  # this u does not depend on n
            assert (np.abs(before.mean - (1 - start @ start) ** 0.6) < 4.5 * before.stderr).all()


def test_mean_steps_are_swept_and_measured_from_the_domains_centre():
    with Headless(
        "resolution=12&paths=512&dim=3&start=0.3,0,0.4&sweep.quantity=steps&sweep.count=2"
    ) as visitor:
        visitor.settle()
        steps = visitor.data("steps.current")
        assert (steps["x"][0], steps["y"][0]) == (0, 1)
        visitor.state.change(tab="sweep")
        visitor.settle()
        curve = visitor.data("sweep-curve.estimate")
        truth = [
            fs.solve(fs.example("ball", a, 3), [0.3, 0, 0.4], paths=4096, seed=5).steps
            for a in curve["x"]
        ]
        np.testing.assert_allclose(curve["y"], truth, rtol=0.1)


def test_in_many_dimensions_a_walk_is_its_depth_against_its_step():
    with Headless(f"{QUICK}&dim=20&solve.walks=1") as visitor:
        visitor.settle()
        [walk] = fs.trace(visitor.state.problem, visitor.state.scene.start, walks=1, seed=1)
        np.testing.assert_array_equal(visitor.data("walks.walk 1")["y"], walk.radii)
        assert visitor.cards["walks"].plot.y.log


def test_a_run_whose_walks_never_end_says_why():
    with Headless("example=spot&resolution=512&paths=10000000&c=1e9*(x>0.9)&end=1000") as visitor:
        visitor.draw_until(visitor.messages)
        assert "a walk takes about 1e+09 steps" in visitor.messages()[0]
        assert visitor.status() == tab.SLOW
        job = visitor.page.tab.runs.job("field")
    eventually(lambda: not job.in_turn)
