"""The solid of a domain in space, as a saved figure shows it."""

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import changes_for
from dashboard.model.state import State
from dashboard.runtime.facets import facets_run
from dashboard.views.saving import on_paper
from fracsolver._figures.plot_spec import Raster, Shapes
from tests.dashboard.headless import Headless

QUICK = "resolution=16&paths=64"


def marks(visitor, kind, moment=0):
    plot = on_paper(visitor.cards["solid"], moment)
    return [mark for mark in plot.marks if isinstance(mark, kind)]


def area(shapes):
    x, y = np.moveaxis(shapes.lines, -1, 0)
    return np.sum(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)) / 2


def value_at(raster, x, y):
    left, bottom, right, top = raster.extent
    shares = np.array([(y - bottom) / (top - bottom), (x - left) / (right - left)])
    return raster.values[tuple((shares * raster.values.shape).astype(int))]


@pytest.mark.parametrize("equation", ["steady", "heat"])
def test_the_knot_goes_through_a_link_and_a_file(equation):
    state = State()
    state.change(example="knot")
    assert state.problem == fs.example("knot", 1.2)
    state.change(equation=equation)
    opened = State()
    opened.change(**changes_for(fs.load_problem(fs.problem_to_toml(state.problem).encode())))
    opened.adopt(link.read(link.address_for(opened.choices), lambda *_: None)[0])
    assert opened.problem == state.problem


def test_facets_keep_the_volume_and_lie_on_one_side_of_the_slice():
    domain = fs.Box([0, 0, 0], [2, 1, 1]) - fs.Box([0.5, -1, 0.25], [1, 2, 0.75])
    *_, facets = facets_run(fs.Grid(domain, 1, axes=(2, 0), offset=0.7))
    assert np.linalg.det(facets.triangles).sum() / 6 == pytest.approx(1.75)
    heights = facets.triangles[..., 1] - 0.2
    assert heights[facets.above].min() > -1e-12
    assert heights[~facets.above].max() < 1e-12
    # The edges of the box and of the shaft.
    lengths = np.linalg.norm(np.diff(facets.creases, axis=0), axis=1)
    assert np.nansum(lengths) == pytest.approx(16 + 8)


@pytest.mark.parametrize(("tilt", "behind"), [(30, 1.5), (-30, 0.5)])
def test_the_half_behind_the_slice_is_opaque_and_the_slice_lies_in_its_place(tilt, behind):
    u = "x%2B3y"
    view = f"solve.turn=90&solve.tilt={tilt}&solve.show=mean&offset=0.5"
    with Headless(f"{QUICK}&domain=box&dim=3&alpha=2&f=0&g={u}&{view}") as visitor:
        visitor.settle()
        field = visitor.data("solution.field")["values"]
        (body, glass, _), [cut] = marks(visitor, Shapes), marks(visitor, Raster)
        rise, lean = np.cos(np.radians(tilt)), np.sin(np.radians(tilt))
        assert area(body) == pytest.approx(2 * behind * rise)
        assert area(glass) == pytest.approx(2 * (2 - behind) * rise + 4 * abs(lean))
        # Turned so, x₂ points left and x₁ away.
        x, y = 0.5625, -0.3125
        assert value_at(cut, -y, x * lean + 0.5 * rise) == field[5, 12]
        exits = visitor.data("solid.exit")
        assert np.abs([exits[name] for name in "xyz"]).max(0) == pytest.approx(1, 1e-4)


@pytest.mark.parametrize(
    ("query", "layer", "row"),
    [
        ("equation=heat&solve.moment=3", "film.field", 3),
        ("equation=modes&solve.mode=2", "modes.mode 2", ...),
    ],
)
def test_the_solid_shows_the_films_moment_or_the_chosen_mode(query, layer, row):
    with Headless(
        f"{QUICK}&domain=knot&{query}&solve.modes=2&solve.turn=0&solve.tilt=90"
    ) as visitor:
        visitor.settle()
        [cut], picture = marks(visitor, Raster, 3), visitor.data(layer)["values"][row]
        assert np.isfinite(picture).any()
        np.testing.assert_array_equal(np.unique(cut.values), np.unique(picture))


def test_no_solid_is_built_in_other_dimensions():
    with Headless(QUICK) as visitor:
        visitor.state.change(dim=4)
        visitor.settle()
        assert "solid" not in visitor.cards
