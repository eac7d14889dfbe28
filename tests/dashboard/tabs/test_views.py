"""Every view on awkward problems, and the links of the manual, without a browser."""

import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import fracsolver as fs
from dashboard.tabs.study_tabs import STUDY_TABS
from dashboard.ui import DIVERGING, SEQUENTIAL
from tests.dashboard.headless import Headless

QUICK = "paths=16&resolution=16"
MANUAL = (Path(__file__).parents[3] / "docs" / "teaching.md").read_text(encoding="utf-8")
# A layer that the view always fills, in the plane and on the line.
LAYERS = {
    "overview": ("steps.current", "steps.current"),
    "maps": ("compare-maps.u", "compare-profiles.u0"),
    "sweep": ("sweep-curve.estimate",) * 2,
    "boundary": ("compare-boundary.rise0",) * 2,
    "paths": ("convergence-error.error0",) * 2,
    "ways": ("convergence-ways.sobol",) * 2,
    "eps": ("convergence-eps-steps.steps",) * 2,
    "dimension": ("convergence-dim-time.time",) * 2,
    "bound": ("convergence-bound.measured0",) * 2,
    "replay": ("walks-replay.balls", "walks-replay.intervals"),
    "process": ("walks-process.balls0",) * 2,
    "space": ("walks-space.balls",) * 2,
    "landings": ("walks-landings.density", "walks-landings-line.density"),
    "cloud": ("walks-cloud.inside",) * 2,
    "exits": ("walks-survival.surviving",) * 2,
    "source": ("kernels-source-map.pixels", "kernels-source-row.estimate"),
    "ball": ("kernels-green.kernel", "kernels-green-line.kernel"),
    "radii": ("kernels-source.sampled",) * 2,
}


@pytest.fixture(scope="module")
def shared_page():
    with Headless(QUICK) as page:
        yield page


@pytest.fixture
def show(shared_page):
    """Follows a link from the default setting. One page serves all, as for one visitor."""

    def follow(query):
        shared_page.page.hear("link", f"{QUICK}&{query}")
        assert not shared_page.state.notice
        shared_page.settle()
        assert shared_page.page.tab.runs.errors == []
        return shared_page

    return follow


def assert_plotted(page, view):
    columns = dict(page.data(LAYERS[view][page.state.choices.dim == 1]))
    columns.pop("stderr", None)  # one path has none
    assert all(np.isfinite(np.asarray(column, float)).any() for column in columns.values())


@pytest.mark.parametrize(
    ("tab", "view"), list({(tab.slug, view.name): 0 for tab in STUDY_TABS for view in tab.views})
)
def test_every_view_follows_awkward_problems_and_explains_itself(show, tab, view):
    for problem in [
        "example=two-disks&dim=1&alpha=2",
        "example=stripe&alpha=0.01&start=9,9",
        "example=lshape&dim=100&alpha=0.4&axes=4,2",
        "example=hexagon&alpha=2&f=1&g=1e12&paths=1",
    ]:
        page = show(f"{problem}&tab={tab}&{tab}.view={view}&{tab}.alphas=0.3,0.01")
        if view == "source" and page.state.choices.dim > 3:
            assert "hardly a walk meets a pixel" in page.texts("reason")[0]
        else:
            assert_plotted(page, view)
        assert not any("failed" in message for message in page.messages())
        for form in (*page.page.tab.forms, *page.view.forms):
            assert all(f.hint for f in form.shown.values() if f.kind not in ("note", "math"))
        assert all(page.texts("hint"))


@pytest.mark.parametrize(
    "query", re.findall(r"\(http://localhost:5006/dashboard\?(\S+?)\)", MANUAL)
)
def test_the_links_to_the_papers_figures(show, query):
    page, asked = show(query), dict(parse_qsl(query))
    tab = page.page.tab
    view = tab.view.name
    assert (tab.slug, view) == (asked["tab"], asked.get(f"{tab.slug}.view", view))
    assert page.state.problem == fs.example(
        asked["example"], float(asked.get("alpha", 1.2)), int(asked.get("dim", 2))
    )
    assert_plotted(page, view)
    assert page.messages() == []


def test_without_an_exact_solution_the_error_is_labelled_as_the_standard_error(show):
    for example, label in [("hexagon", "RMS standard error"), ("ball", "RMS error")]:
        page = show(f"example={example}&tab=convergence")
        assert page.doc.get_model_by_name("convergence-error").left[0].axis_label == label


def test_an_alpha_without_a_solution_is_left_out_with_the_reason(show):
    page = show("f=0&g=x&alpha=2&tab=compare&compare.alphas=0.8,2&paths=200")
    assert any("α = 0.8" in words and "no solution" in words for words in page.messages())
    assert len(page.data("compare-profiles.u0")["x"]) == 0
    profile = page.data("compare-profiles.u1")
    assert profile["y"] == pytest.approx(profile["x"], abs=0.2)


def test_views_say_why_they_cannot_apply(show):
    page = show("tab=convergence&convergence.view=bound&convergence.alphas=1,2")
    assert "α = 2 has none" in page.messages()[0]
    page = show("f=y&tab=convergence&convergence.view=dimension")
    assert page.messages()[0].startswith("Left out: n = 1.")
    assert page.data("convergence-dim-steps.steps")["x"][0] == 2
    for view in ("tab=compare", "tab=convergence&convergence.view=ways"):
        assert "Move the slice" in show(f"dim=3&offset=5&{view}").messages()[0]
    page = show("dim=3&tab=kernels")
    assert "only in 1-D and 2-D" in page.texts("quadrature")[0]
    page = show("dim=5&tab=walks&walks.view=space")
    assert any("projection from 5 dimensions" in hint for hint in page.texts("hint"))


def test_stripes_are_stacked_and_disks_side_by_side(show):
    assert len(set(show("example=stripe&tab=compare").data("compare-maps.u")["x"])) == 1
    assert len(set(show("example=ball&tab=compare").data("compare-maps.u")["x"])) == 2


@pytest.mark.parametrize(("tab", "figure"), [("solve", "walks"), ("walks", "walks-replay")])
def test_steps_on_the_line_get_whole_ticks_and_the_plane_any(show, tab, figure):
    for dim, least in [(1, 1), (2, 0)]:
        axis = show(f"dim={dim}&tab={tab}").doc.get_model_by_name(figure).left[0]
        assert axis.ticker.min_interval == least


def test_a_wide_layer_is_drawn_to_scale_and_stops_the_walk(show):
    page = show("alpha=2&tab=walks&walks.wide=1")
    layer, balls = page.data("walks-replay.layer"), page.data("walks-replay.balls")
    radii = np.hypot(*(np.concatenate(layer[axis][0][0]) for axis in ("xs", "ys")))
    assert (radii.min(), radii.max()) == pytest.approx((0.92, 1), abs=0.005)
    assert balls["radius"].min() > 0.08
    assert any("stopped in the ε-layer" in words for words in page.texts("readout"))


def test_only_the_view_on_show_computes():
    with Headless("tab=convergence&paths=10000000") as page:
        page.draw_until(lambda: len(page.data("convergence-error.error0")["x"]))
        assert page.doc.get_model_by_name("convergence-bias") is None
        tab, errors = page.page.tab, page.page.tab.runs.job("error")
        tab.choose(view="eps")
        page.draw_until(lambda: len(page.data("convergence-eps-steps.steps")["x"]))
        bias = tab.runs.job("eps")
        page.state.change(tab="kernels")
        page.draw_until(lambda: page.page.tab.runs.job("formula").results > 3)
        before = errors.results, bias.results
        page.draw_until(lambda: page.page.tab.runs.job("formula").results > 12)
        assert (errors.results, bias.results) == before
        assert not bias.done


def test_compare_shows_the_row_through_the_start_and_grows_to_six_alphas(show):
    query = "domain=box&f=2%2Bx&start=-0.56,0.56&tab=compare&compare.alphas="
    for alphas in ("1", "0.2,0.4,0.6,0.8,1,1.2"):
        page = show(query + alphas)
        images = page.data("compare-maps.u")["u"]
        assert len(images) == len(alphas.split(","))
        row = page.data(f"compare-profiles.u{len(images) - 1}")["y"]
        np.testing.assert_allclose(row, images[-1][12], rtol=1e-6)


def colours_of_maps(page):
    mapper = page.doc.get_model_by_name("compare-maps").right[0].color_mapper
    return tuple(mapper.palette), mapper.low, mapper.high


def test_a_flat_picture_does_not_set_the_shared_scale(show):
    page = show("example=far-source&tab=compare&compare.alphas=0.4,1,2&paths=2000")
    *others, brownian = page.data("compare-maps.u")["u"]
    assert np.nanmax(brownian) == 0
    largest = pytest.approx(np.nanmax(others), rel=0.25)
    assert colours_of_maps(page) == (SEQUENTIAL, 0, largest)
    page = show("example=far-source&tab=compare&compare.alphas=2&compare.scales=separate")
    assert page.data("compare-maps.titles")["text"] == ["α = 2: 0"]


@pytest.mark.parametrize("scales", ["shared", "separate"])
def test_a_solution_of_both_signs_gets_colours_centred_on_zero(show, scales):
    page = show(f"f=x%2B0.2&tab=compare&compare.scales={scales}")
    palette, low, high = colours_of_maps(page)
    assert (palette, low) == (DIVERGING, -high)
    maps = page.data("compare-maps.u")
    np.testing.assert_array_equal(np.sign(maps["image"]), np.sign(maps["u"]))


@pytest.mark.parametrize(
    ("query", "chart"),
    [("start=0,0&tab=walks", "walks-mean"), ("f=0&g=1&tab=compare", "compare-profiles")],
)
def test_an_axis_does_not_magnify_rounding(show, query, chart):
    assert show(query).data(f"{chart}.corners")["y"] == pytest.approx([0.5, 1.5])
