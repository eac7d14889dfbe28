"""Drifts, exterior domains, tables, measurements and a file's layers in the page."""

import io

import ezdxf
import numpy as np
import pytest
from PIL import Image

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices, changes_for
from dashboard.shell.banner import statement
from tests.dashboard.headless import Headless, upload
from tests.dashboard.test_keeping import QUICK, number

TABLE = fs.Table([0, 1, 2], [1, 3, 2])


def picture(levels):
    Image.fromarray(np.uint8(levels)).save(file := io.BytesIO(), "png")
    return upload("picture.png", file.getvalue())


@pytest.mark.parametrize(
    "problem",
    [
        fs.example("double-well", 1.2),
        fs.example("search", 1.2, 3),
        fs.Problem(fs.Exterior(fs.Box([0, 0], [1, 2])), 0.5, g="x", at_infinity=2),
        fs.HeatProblem(fs.Ball(), 1, u0=1, drift=["-y", "k x"], diffusivity=3, parameters={"k": 2}),
        fs.Problem(fs.Ball(1), 1, f="k wells", parameters={"k": 2, "wells": TABLE}),
    ],
)
def test_a_problem_goes_through_a_file_and_a_link(problem):
    choices = Choices().changed(**changes_for(problem))
    assert link.read(link.address_for(choices), lambda *_: None)[0].problem() == problem


def test_a_drift_is_added_drawn_and_solved():
    with Headless("resolution=8&paths=64&alpha=2&f=0&g=exp(-2x)&start=0,0.2") as visitor:
        assert not visitor.sidebar.shown.keys() & {"drift", "diffusivity", "at_infinity"}
        for edit in (("add-drift",), ("drift", "1"), ("diffusivity", 0.5)):
            visitor.sidebar.edit(*edit)
        visitor.settle()
        assert visitor.sidebar.shown["drift"].value == "1, 0"
        assert r"- v\cdot\nabla u" in visitor.page.banner.problem.shown["inside"].latex
        assert number(visitor.readouts()["u(0, 0.2)"]) == 1
        assert all(tip[0] > tail[0] for tail, tip, *_ in visitor.data("solution.drift")["lines"])
        visitor.state.change(drift="-y, x", diffusivity=1e-4, start=(0.5, 0), paths=1)
        visitor.draw_until(
            lambda: (
                visitor.cards["walks"].problem.diffusivity < 1e-3
                and not visitor.cards["walks"].is_stale
            )
        )
        path = visitor.data("walks.walk 1")
        np.testing.assert_allclose(np.hypot(path["x"], path["y"])[:50], 0.5, atol=0.1)
        assert path["x"][:200].min() < -0.3


def test_one_switch_turns_the_domain_inside_out():
    with Headless("resolution=12&paths=512&dim=3&alpha=2") as visitor:
        inside = visitor.state.problem
        visitor.sidebar.edit("Shape", True)
        visitor.sidebar.edit("outside", True)
        visitor.sidebar.edit("size:radius", 2)
        visitor.sidebar.edit("start", "4, 0")
        visitor.settle()
        shown = visitor.readouts()
        assert (number(shown["u(4, 0, 0)"]), number(shown["capacity"])) == (0.5, 2)
        assert visitor.messages() == []
        visitor.sidebar.edit("size:radius", 1)
        visitor.sidebar.edit("outside", False)
        assert visitor.state.problem == inside


def test_modes_take_a_potential():
    with Headless("paths=500&equation=modes&dim=1&alpha=2&solve.modes=2") as visitor:
        visitor.state.change(sizes={"radius": 5})
        visitor.sidebar.edit("potential")
        visitor.sidebar.edit("c", "x^2")
        visitor.settle()
        values = visitor.data("spectrum.eigenvalues")
        assert (np.abs(values["y"] - [1, 3]) < 4.5 * values["stderr"]).all()
        assert "c = x²" in visitor.cards["modes"].facts


def test_a_picture_is_laid_over_the_domain_and_kept_by_the_browser():
    levels = np.random.default_rng(0).integers(0, 256, (96, 96))
    with Headless(f"{QUICK}&equation=heat&domain=box") as visitor, Headless() as reloaded:
        visitor.sidebar.edit("table:u0", picture(levels))
        visitor.settle()
        middles = levels[::-1].reshape(12, 8, 12, 8)[:, 3:5, :, 3:5].mean(axis=(1, 3)) / 255
        np.testing.assert_allclose(visitor.data("film.field")["values"][0], middles, atol=1e-6)
        header = visitor.page.header.described(is_open=True)
        [stored] = header["store"].values()
        reloaded.page.hear("link", f"{header['address']}&stored={stored}")
        reloaded.draw_until(lambda: reloaded.state.choices.tables)
        assert reloaded.state.problem == visitor.state.problem
        visitor.sidebar.edit("u0", "1")
        assert visitor.state.choices.tables == {}
        visitor.sidebar.edit("table:f", upload("line.csv", b"x,u\n0,1\n1,2"))
        visitor.settle()
        assert "line.csv cannot be used" in visitor.state.notice


def test_measurements_show_as_dots_and_a_misfit_and_the_fit_sets_the_controls():
    rng = np.random.default_rng(1)
    wells = rng.uniform(-0.7, 0.7, (20, 2))
    u = 2 * fs.mean_exit_time(wells, 1.3) + rng.normal(0, 0.01, 20)
    table = "x;y;u\n" + "\n".join(";".join(map(str, row)) for row in np.column_stack([wells, u]))
    with Headless("resolution=12&paths=256&tab=sweep") as visitor:
        visitor.state.change(f="k", parameters={"k": (2, 0, 4)})
        visitor.edit("measurements", upload("wells.csv", table.encode()))
        visitor.settle()
        np.testing.assert_allclose(visitor.data("sweep-measured.measured")["fill"], u)
        misfit = visitor.data("sweep-curve.estimate")
        assert misfit["x"][misfit["y"].argmin()] == 1.3
        visitor.state.change(
            parameters={"k": (1, 0, 4)}, options={"sweep.up": "parameter:k", "sweep.cells": 3}
        )
        visitor.edit("fit")
        visitor.settle()
        alpha, k = (
            number(each.split(" = ")[1].rstrip(".")) for each in visitor.state.notice.split(", ")
        )
        assert (alpha, k) == (1.3, 2)
        assert (visitor.state.problem.alpha, visitor.state.choices.parameters["k"][0]) == (alpha, k)


@pytest.mark.slow
def test_a_network_shows_other_slices_without_new_walks():
    with Headless("resolution=12&paths=200&dim=5") as visitor:
        visitor.settle()
        visitor.edit("network", True)
        visitor.settle()
        network = visitor.results["field"]
        visitor.state.change(offset=0.3)
        visitor.settle()
        assert visitor.results["field"] is network
        assert f"measured error {network.error:.1%}" in visitor.cards["solution"].readout
        assert np.nanmax(visitor.data("solution.field")["values"]) == pytest.approx(0.82, abs=0.06)
        assert visitor.cards["solution"].facts[-1].startswith("from a network")
        visitor.sidebar.edit("Files", True)
        visitor.sidebar.edit("reproduce.py")
        assert "Switch Network off" in str(visitor.sidebar.rejection.error)


def test_a_files_layers_are_chosen_and_a_picture_is_inverted():
    drawing = ezdxf.new()
    for layer, radius in (("plate", 2), ("hole", 1)):
        drawing.modelspace().add_circle((0, 0), radius, dxfattribs={"layer": layer})
    drawing.write(text := io.StringIO())
    with Headless(QUICK) as visitor:

        def contains(*edit):
            visitor.sidebar.edit(*edit)
            visitor.settle()
            domain = visitor.state.problem.domain
            return bool(domain.contains((domain.lower + domain.upper) / 2))

        visitor.sidebar.edit("Shape", True)
        assert not contains("outline", upload("part.dxf", text.getvalue().encode()))
        [hole] = (name for name, field in visitor.sidebar.shown.items() if field.label == "hole")
        assert contains(hole, False)
        assert contains("outline", picture(np.pad(np.zeros((20, 20)), 10, constant_values=255)))
        assert not contains("invert")


def test_a_link_keeps_the_search_example_turned_outside_in():
    choices = Choices().changed(example="search", outside=False)
    assert link.read(link.address_for(choices), lambda *_: None)[0] == choices


def test_the_outside_keeps_the_formulas_that_it_cannot_use():
    with Headless(f"{QUICK}&domain=box&g=y&c=2") as visitor:
        visitor.state.change(drift="k, 0", parameters={"k": (1, 0, 2)})
        visitor.sidebar.edit("table:f", picture([[0, 255], [255, 0]]))
        visitor.settle()
        inside = visitor.state.problem
        visitor.sidebar.edit("Shape", True)
        visitor.sidebar.edit("outside", True)
        visitor.sidebar.edit("g", "x")
        visitor.settle()
        assert visitor.messages() == []
        assert not visitor.sidebar.shown.keys() & {"f", "c", "drift", "value:k"}
        assert "kept" in visitor.sidebar.shown["only-g"].label
        visitor.sidebar.edit("g", "y")
        visitor.sidebar.edit("outside", False)
        assert visitor.state.problem == inside


@pytest.mark.parametrize("equation", ["steady", "heat"])
def test_outside_an_obstacle_g_is_1_unless_it_was_typed(equation):
    outside = Choices().changed(outside=True).changed(equation=equation)
    assert outside.problem().g.constant == 1
    assert outside.changed(outside=False).problem().g.constant == 0
    assert outside.changed(g="0").problem().g.constant == 0
    typed = Choices().changed(equation=equation, g="1")
    assert typed.changed(outside=True).changed(outside=False) == typed


def test_the_statement_has_u_at_infinity_where_a_walker_may_escape():
    def labels(domain, alpha, **more):
        return [part.label for part in statement(fs.Problem(domain, alpha, **more), "steady")]

    outside = fs.Exterior(fs.Ball(2))
    assert "u = 0.25 at infinity" in labels(outside, 1.5, at_infinity=0.25)
    assert "u = 0 at infinity" in labels(outside, 1.5)
    assert "infinity" not in "".join(labels(outside, 2) + labels(fs.Ball(2), 1.5))


def test_eigenmodes_have_a_potential_of_their_own_and_ignore_the_drift():
    with Headless(f"{QUICK}&c=3&drift=-y,x") as visitor:
        state, steady = visitor.state, visitor.state.problem
        state.change(equation="modes")
        assert state.problem.c.constant == 0
        state.change(c="x^2", dim=1)
        state.change(dim=2)
        for equation in ("heat", "modes", "steady"):
            state.change(equation=equation)
            assert link.read(link.address_for(state.choices), lambda *_: None)[0] == state.choices
            assert state.problem.c.text == {"heat": "0", "modes": "x^2", "steady": "3"}[equation]
        assert state.problem == steady
        for change in ({"equation": "modes"}, {"dim": 1}, {"equation": "steady"}):
            state.change(**change)
        assert "no longer fit" in state.notice


def test_a_drift_loses_its_zeros_in_a_lower_dimension():
    assert Choices().changed(drift="2,0", dim=1).problem().drift[0].constant == 2
    with pytest.raises(ValueError, match="one for each coordinate"):
        Choices().changed(drift="1, 2", dim=1).problem()


def test_a_table_can_be_named_again_after_another_formula():
    with Headless(QUICK) as visitor:
        visitor.sidebar.edit("table:f", picture([[0, 255], [255, 0]]))
        visitor.settle()
        before = visitor.state.problem
        for text in ("1", "f_table"):
            visitor.sidebar.edit("f", text)
        assert visitor.state.problem == before


def test_outside_an_obstacle_the_view_widens_and_a_picture_covers_the_obstacle():
    with Headless(f"{QUICK}&example=search&alpha=1&start=2,0&solve.walks=20") as visitor:
        visitor.settle()
        arrived = len(visitor.data("walks.exits")["x"])
        assert 0 < arrived < 20
        assert visitor.cards["walks"].readout.startswith(f"{arrived} of 20 arrived, {20 - arrived}")
        visitor.tell_plot("solution", "zoom", [-9, -8, 9, 8])
        visitor.settle()
        assert visitor.data("solution.field")["extent"] == pytest.approx((-9, -8, 9, 8), abs=0.8)
        visitor.sidebar.edit("table:g", picture([[0, 255], [0, 255]]))
        visitor.settle()
        assert visitor.state.problem.g([[-0.6, 0], [0.6, 0]]) == pytest.approx([0, 1])


def test_a_study_leaves_out_the_drift_or_offers_the_inside():
    with Headless(f"{QUICK}&f=1&drift=1,0&tab=convergence&convergence.view=eps") as visitor:
        visitor.settle()
        assert visitor.messages() == ["This view leaves out your potential and drift."]
        assert visitor.cards["convergence-bias"].problem == fs.Problem(fs.Ball(), 1.2, 1)
        visitor.state.change(outside=True)
        visitor.settle()
        visitor.edit("inside")
        visitor.settle()
        assert visitor.cards["convergence-eps-steps"].plot.marks


def test_a_pin_names_its_own_slice_in_another_dimension():
    with Headless(f"{QUICK}&example=lshape&dim=3&offset=0.8") as visitor:
        visitor.settle()
        visitor.edit("pin")
        for dim in (4, 2):
            visitor.state.change(dim=dim)
            visitor.settle()
            assert list(visitor.cards["pinned"].facts) == ["slice at x₃ = 0.8"]


@pytest.mark.parametrize(("change", "is_set"), [({"tab": "solve"}, True), ({"f": "2"}, False)])
def test_a_fit_sets_the_controls_unless_the_problem_has_changed(change, is_set):
    wells = np.linspace([0, 0], [0.9, 0], 6)
    rows = np.column_stack([wells, fs.mean_exit_time(wells, 1.5)])
    measured = ";".join(["x1,x2,u", *(",".join(map(str, row)) for row in rows)])
    with Headless("resolution=8&paths=512&f=1&alpha=0.7&tab=sweep") as visitor:
        visitor.state.change(measured=measured)
        visitor.settle()
        visitor.page.tab.forms["row"].edit("fit", None)
        visitor.state.change(**change)
        visitor.draw_until(lambda: "Best fit" in visitor.state.notice)
        assert visitor.state.choices.alpha == pytest.approx(1.5 if is_set else 0.7, abs=0.05)
        assert ("were not set" in visitor.state.notice) != is_set
