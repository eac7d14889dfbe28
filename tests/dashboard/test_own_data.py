"""Drifts, exterior domains, tables, measurements and a file's layers in the page."""

import io

import ezdxf
import numpy as np
import pytest
from PIL import Image

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices, changes_for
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
