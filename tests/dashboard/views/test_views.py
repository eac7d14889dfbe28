"""Every view on awkward problems, and the links of the manual, without a browser."""

import csv
import itertools
import re
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model.choices import EVERY_EQUATION
from dashboard.views.saving import on_paper
from dashboard.views.study_tabs import STUDY_TABS
from fracsolver._figures.colours import DIVERGING, SEQUENTIAL
from fracsolver._figures.plot_spec import Raster
from tests.dashboard.headless import Headless

QUICK = "paths=16&resolution=16"
MANUAL = (Path(__file__).parents[3] / "docs" / "teaching.md").read_text(encoding="utf-8")
# A mark that the view always fills, in the plane and on the line.
MARKS = {
    "overview": ("steps.current",) * 2,
    "maps": ("compare-maps.u0", "compare-profiles.u0"),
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
    "landings": ("walks-landings.density",) * 2,
    "cloud": ("walks-cloud.inside",) * 2,
    "exits": ("walks-survival.surviving",) * 2,
    "source": ("kernels-source-map.pixels", "kernels-source-row.estimate"),
    "ball": ("kernels-green.kernel",) * 2,
    "radii": ("kernels-source.sampled",) * 2,
}
VIEWS = list({(tab.slug, view.name): 0 for tab in STUDY_TABS for view in tab.views})


@pytest.fixture(scope="module")
def shared_page():
    with Headless(QUICK) as page:
        yield page


@pytest.fixture
def show(shared_page):
    """Follows a link from the default setting. One page serves all, as for one visitor."""

    def follow(query, *, may_refuse=False):
        shared_page.page.hear("link", f"{QUICK}&{query}")
        assert not shared_page.state.notice
        shared_page.settle()
        errors = shared_page.page.tab.errors
        assert [each for each in errors if not may_refuse or type(each) is not ValueError] == []
        return shared_page

    return follow


def assert_plotted(page, view):
    dim = page.state.choices.dim
    name = "walks-replay.radii" if view == "replay" and dim > 3 else MARKS[view][dim == 1]
    columns = page.data(name)
    for key in ("stderr", "lines"):  # one path has no error, and lines repeat x and y
        columns.pop(key, None)
    for column in columns.values():
        assert np.isfinite(np.hstack(column) if isinstance(column, list) else column).any()


@pytest.mark.parametrize(("tab", "view"), VIEWS)
def test_every_view_follows_awkward_problems_and_explains_itself(show, tab, view):
    for problem in [
        "example=two-disks&dim=1&alpha=2",
        "example=stripe&alpha=0.01&start=9,9",
        "example=lshape&dim=100&alpha=0.4&axes=4,2",
        "example=hexagon&alpha=2&f=1&g=1e12&paths=1",
    ]:
        page = show(f"{problem}&tab={tab}&{tab}.view={view}&{tab}.alphas=0.3,0.01")
        if view == "source" and page.state.choices.dim > 3:
            assert "hardly a walk meets a pixel" in page.controls["reason"].label
        else:
            assert_plotted(page, view)
        assert not any("failed" in message for message in page.messages())
        for form in page.page.tab.forms.values():
            assert all(f.hint for f in form.shown.values() if f.kind not in ("note", "math"))
        assert all(page.texts("hint"))


@pytest.mark.slow
@pytest.mark.parametrize(("tab", "view"), VIEWS)
@pytest.mark.parametrize("dim", [1, 2, 5])
def test_every_view_of_every_kind_of_problem_has_its_plots_or_says_why_not(show, tab, view, dim):
    drift = "drift=" + ",".join(["0.5"] + ["0"] * (dim - 1))
    for equation, more in itertools.product(EVERY_EQUATION, ["", drift, "c=2", "outside=1"]):
        query = f"equation={equation}&dim={dim}&{more}&tab={tab}&{tab}.view={view}"
        page = show(f"{query}&{tab}.alphas=0.8,1.6&resolution=8")
        assert page.cards, query
        for card in page.cards.values():
            assert not card.is_stale, query
            if card.plot and card.plot.marks:
                assert np.isfinite(on_paper(card).limits()).all(), query
            else:
                assert card.notes or card.plot, (query, card.name)
        assert not any("Use s" in message for message in page.messages()), query


def test_a_walk_around_an_obstacle_may_escape(show):
    query = "dim=3&alpha=1&outside=1&f=0&g=1&tab=walks"
    page = show(query, may_refuse=True)
    walks = fs.trace(page.state.problem, page.view.start, walks=20, seed=1)
    number = 1 + [walk.ending for walk in walks].index("escape")
    for view in ("space", "replay"):
        page = show(f"{query}&walks.walk={number}&walks.view={view}", may_refuse=True)
        assert page.texts("readout")[0].endswith("escaped for ever")
        assert page.mark(f"walks-{view}.exit") is None
    assert page.cards["walks-terms"].readout == "0 = 0 + 0 (at infinity)"
    assert "needs a bounded domain" in page.cards["walks-mean"].notes[0].label


@pytest.mark.parametrize("view", ["kernels", "walks&walks.view=landings"])
def test_a_view_says_that_it_leaves_a_drift_out(show, view):
    assert any("out your" in words for words in show(f"drift=1,0&tab={view}").messages())
    assert show(f"tab={view}").messages() == []


def test_the_one_ball_formula_allows_for_the_diffusivity(show):
    page = show("f=1&diffusivity=4&tab=kernels")
    quadrature = float(page.controls["quadrature"].label.split()[-1])
    assert quadrature == pytest.approx(fs.mean_exit_time([0.5, 0], 1.2) / 4, rel=1e-4)


def test_the_error_is_followed_to_the_chosen_path_count_in_any_dimension(show):
    page = show("dim=10&paths=300&tab=convergence&convergence.alphas=1")
    assert page.data("convergence-error.error0")["x"][-1] == 300


def test_above_three_dimensions_one_walk_is_its_distances_to_the_boundary(show):
    page = show("dim=10&alpha=1.8&tab=walks&walks.walk=3")
    [walk] = fs.trace(page.state.problem, page.view.start, walks=1, first=2, seed=1)
    assert page.cards["walks-replay"].plot.y.log
    assert page.data("walks-replay.radii")["y"] == pytest.approx(
        1 - np.linalg.norm(walk.centres, axis=1)
    )


def test_the_replay_steps_plays_and_keeps_its_place_at_a_new_speed(show):
    page = show("alpha=2&tab=walks&walks.speed=1")
    steps = page.results["replay"].walk.steps

    def balls_after(seconds):
        page.results.clock += seconds
        page.page.draw()
        return len(page.data("walks-replay.balls")["x"])

    page.edit("step")
    assert balls_after(10) == 1
    page.edit("play")
    assert balls_after(2) == 4
    page.edit("speed", 2)
    assert balls_after(0) in (4, 5)
    page.edit("play")
    assert balls_after(10) in (4, 5)
    assert steps > 6
    page.edit("play")
    page.edit("speed", 200)
    page.settle()
    assert len(page.data("walks-replay.exit")["x"]) == 1
    assert page.controls["play"].label == "Play"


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
        assert page.cards["convergence-error"].plot.y.label == label


def test_an_alpha_without_a_solution_is_left_out_with_the_reason(show):
    page = show("f=0&g=x&alpha=2&tab=compare&compare.alphas=0.8,2&paths=200")
    assert any("α = 0.8" in words and "no solution" in words for words in page.messages())
    assert page.mark("compare-profiles.u0") is None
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
    assert "only in 1-D and 2-D" in page.controls["quadrature"].label
    page = show("dim=5&tab=walks&walks.view=space")
    assert any("projection from 5 dimensions" in hint for hint in page.texts("hint"))


def test_the_curves_of_the_process_have_plain_names_in_its_csv(show):
    page = show("tab=walks&walks.view=process&walks.alphas=1.5")
    rows = csv.DictReader(page.save("walks-process", "csv").decode("utf-8-sig").splitlines())
    assert {row["curve"] for row in rows} == {"path, α = 1.5", "balls, α = 1.5", "jumps, α = 1.5"}


def test_stripes_are_stacked_and_disks_side_by_side(show):
    for example, columns in [("stripe", 1), ("ball", 2)]:
        page = show(f"example={example}&tab=compare")
        assert len({page.mark(f"compare-maps.u{i}").extent[0] for i in range(4)}) == columns


@pytest.mark.parametrize(("tab", "card"), [("solve", "walks"), ("walks", "walks-replay")])
def test_steps_on_the_line_get_whole_ticks_and_the_plane_any(show, tab, card):
    for dim in (1, 2):
        assert show(f"dim={dim}&tab={tab}").cards[card].plot.y.whole == (dim == 1)


def test_a_wide_layer_is_drawn_to_scale_and_stops_the_walk(show):
    page = show("alpha=2&tab=walks&walks.wide=1")
    layer, balls = page.cards["walks-replay"].plot.marks[0], page.data("walks-replay.balls")
    radii = np.hypot(*layer.reach())
    assert layer.label == "ε = 0.08"
    assert (radii.min(), radii.max()) == pytest.approx((0.92, 1), abs=0.005)
    assert balls["radius"].min() > 0.08
    assert any("stopped in the ε-layer" in words for words in page.texts("readout"))


def test_only_the_view_on_show_computes():
    with Headless("tab=convergence&paths=10000000") as page:
        page.draw_until(lambda: page.mark("convergence-error.error0"))
        tab, errors = page.page.tab, page.page.tab.runs.job("error")
        assert tab.runs.names == ["error"]
        page.edit("view", "eps")
        page.draw_until(lambda: "eps" in page.results)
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
        images = maps_of(page)
        assert len(images) == len(alphas.split(","))
        row = page.data(f"compare-profiles.u{len(images) - 1}")["y"]
        np.testing.assert_allclose(row, images[-1].values[12], rtol=1e-6)


def maps_of(page):
    return [mark for mark in page.cards["compare-maps"].plot.marks if isinstance(mark, Raster)]


def colours_of_maps(page):
    scale = page.cards["compare-maps"].plot.scale
    return tuple(scale.palette), scale.low, scale.high


def test_a_flat_picture_does_not_set_the_shared_scale(show):
    page = show("example=far-source&tab=compare&compare.alphas=0.4,1,2&paths=2000")
    *others, brownian = (image.values for image in maps_of(page))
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
    for image in maps_of(page):
        u = image.extras["read", "u"] if scales == "separate" else image.values
        assert np.nanmin(u) < 0 < np.nanmax(u)
        np.testing.assert_array_equal(np.sign(image.values), np.sign(u))


@pytest.mark.parametrize(
    ("query", "card"),
    [("start=0,0&tab=walks", "walks-mean"), ("f=0&g=1&tab=compare", "compare-profiles")],
)
def test_an_axis_does_not_magnify_rounding(show, query, card):
    assert show(query).cards[card].plot.limits()[1] == pytest.approx([0.9, 1.1])
