"""Saved figures, films, tables and scripts show what their card shows, and say what made it."""

import csv
import gc
import io
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import fracsolver as fs
from dashboard.ui import Card
from dashboard.views import TABS
from dashboard.views.saving import card_file, on_paper
from dashboard.views.solve import film as heat_film
from dashboard.views.sweep import film as sweep_film
from fracsolver._figures.colours import SEQUENTIAL
from fracsolver._figures.panels import Panels
from fracsolver._figures.plot_spec import Axis, Bars, Discs, Dots, Line, PlotSpec, Raster, Scale
from tests.dashboard.headless import Headless
from tests.sheets import Printed

VIEWS = [(slug, view.name) for slug, tab in TABS.items() if slug != "learn" for view in tab.views]
PROBLEM = fs.example("lshape", 0.8)
QUICK = "paths=16&resolution=16"


def saved(ending, height=1.0, title="Curve"):
    plot = PlotSpec(
        Axis("x"), Axis("u"), [Line(np.arange(3), np.array([0, height, 0.5]), label="u")]
    )
    return next(card_file(Card("curve", title, plot=plot, problem=PROBLEM), ending, 0, None))


def rows_of(page, card):
    return list(csv.DictReader(io.StringIO(page.save(card, "csv").decode("utf-8-sig"))))


@pytest.fixture
def films(monkeypatch):
    """The figures that are filmed, which is itself slow and tested with the library."""
    specs = []

    def film_file(spec, ending):
        specs.append(spec)
        yield b"film"

    for module in (sweep_film, heat_film):
        monkeypatch.setattr(module, "film_file", film_file)
    return specs


@pytest.mark.parametrize(("slug", "view"), dict.fromkeys(VIEWS))
@pytest.mark.slow
def test_every_card_of_a_view_comes_out_whole(slug, view):
    with Headless(f"?example=lshape&{QUICK}&tab={slug}&{slug}.view={view}") as page:
        page.settle()
        cards = [card for card in page.cards.values() if not card.notes]
        assert all(rows_of(page, card.name) for card in cards)
    for card in cards:
        figure = Printed(plot := on_paper(card, 3), heading=card.heading(3))
        assert figure.is_uncut()
        assert set(figure.legend()) == {mark.label for mark in plot.marks} - {""}
        if plot.equal:
            across, up = np.diff(figure.axes.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
            assert across == pytest.approx(up)


def test_the_heatmap_has_its_values_and_no_cursor():
    with Headless(f"?example=lshape&{QUICK}") as page:
        page.settle()
        plot, image = on_paper(page.cards["solution"]), page.data("solution.field")["values"]
        assert len(page.data("solution.start")["x"]) == 1
        row = rows_of(page, "solution")[3 * 16 + 12]
    assert [float(row[key]) for key in ("x₁", "x₂", "Solution u")] == [
        0.5625,
        -0.5625,
        image[3, 12],
    ]
    assert not any(isinstance(mark, Dots) or mark.dash != "solid" for mark in plot.marks)
    figure, scale = Printed(plot), plot.scale
    share = (image[3, 12] - scale.low) / (scale.high - scale.low)
    assert figure.shows(scale.palette[int(share * len(scale.palette))], 0.5625, -0.5625)
    assert figure.shows("white", 0.5, 0.5)


def test_after_a_zoom_the_figure_has_the_zoomed_axes():
    with Headless(QUICK) as page:
        page.settle()
        page.tell_plot("solution", "zoom", [0.2, 0.1, 1.4, 0.5])
        page.settle()
        assert on_paper(page.cards["solution"]).limits() == ((0.2, 1), (0.1, 0.5))
        assert on_paper(page.cards["steps"], box=(0, 1, 0.5, 2)).limits() == ((0, 0.5), (1, 2))


def test_the_pinned_figure_and_the_difference_name_their_problems():
    with Headless(f"{QUICK}&alpha=0.6") as page:
        page.settle()
        page.edit("pin")
        page.state.change(alpha=1.4)
        page.settle()
        pinned, difference = (page.save(name, "svg").decode() for name in ("pinned", "difference"))
    assert ("α = 0.6" in pinned, "α = 1.4" in pinned) == (True, False)
    assert "α = 1.4" in difference
    assert "minus the pinned u of: Ball, α = 0.6" in difference


def test_a_slice_says_where_it_lies():
    with Headless(f"{QUICK}&dim=3&offset=0.25&start=-0.4,0.3") as page:
        page.settle()
        assert "slice at x₃ = 0.25" in page.cards["solution"].hint
        assert "slice at x₃ = 0.25" in page.save("solution", "svg").decode()
        assert "u(−0.4, 0.3, 0.25)" in page.readouts()


def test_a_film_follows_faint_and_the_slice(films):
    with Headless(f"{QUICK}&example=spot&dim=3&offset=0.3&solve.faint=1") as page:
        page.settle()
        page.edit("film", "gif")
        page.state.change(tab="kernels")
        page.download("film.gif")
        page.state.change(tab="solve")
        page.settle()
        [plot], shown = films[0].plots((5,)), page.cards["film"].plot
        assert plot.scale == shown.scale != Scale("Solution u", SEQUENTIAL, 0, plot.scale.high)
        np.testing.assert_array_equal(plot.marks[0].values, page.data("film.field")["values"][5])
        assert "slice at x₃ = 0.3" in films[0].heading.facts
        assert len({row["t"] for row in rows_of(page, "profiles")}) == 32


def test_the_film_of_a_sweep_against_dimension_has_every_picture_and_names_the_point(films):
    with Headless("paths=256&start=0.3,0&tab=sweep&sweep.across=dim&sweep.to:dim=3") as page:
        page.edit("film", "html")
        page.download("sweep.html")
    for at in range(3):
        picture, curve = films[0].plots((at,))
        assert np.nanmax(picture.marks[0].values) == pytest.approx(1, abs=0.2)
        assert (picture.marks[-1].x, curve.marks[-1].x) == (0.3, at + 1)
        assert curve.y.label == "u(0.3, 0, …)"


@pytest.mark.slow
def test_a_sweep_is_filmed_as_a_page():
    with Headless(f"{QUICK}&example=spot&tab=sweep&sweep.count=2") as page:
        page.edit("film", "html")
        assert page.download("sweep.html").decode().count("<img") >= 1


def test_a_heat_sweeps_files_state_the_time_and_name_their_columns():
    with Headless(
        f"{QUICK}&example=spot&tab=sweep&sweep.across=beta&sweep.t=0.07&sweep.count=3"
    ) as page:
        page.settle()
        rows = [row for row in rows_of(page, "sweep-curve") if row["curve"] == "estimate"]
        assert [(row["t"], row["β"]) for row in rows] == [
            ("0.07", x) for x in ("0.2", "0.6", "1.0")
        ]
        assert all(float(row["u(0.5, 0)"]) > 0 for row in rows)
        assert "t = 0.07" in page.save("sweep-curve", "svg").decode()


def test_files_follow_the_current_choices():
    with Headless(QUICK) as page:
        page.sidebar.edit("Files", True)
        page.settle()
        page.state.change(paths=64)
        page.settle()
        page.sidebar.edit("reproduce.py")
        assert "not digit for digit" in page.state.notice
        page.download("reproduce.py")
        page.state.change(tab="kernels", seed=7, paths=32)
        page.sidebar.edit("field.npz")
        assert "no result yet" in str(page.sidebar.rejection.error)
        page.sidebar.edit("reproduce.py")
        exec(page.download("reproduce.py"), script := {})
        page.state.change(tab="solve")
        page.settle()
        np.testing.assert_array_equal(script["result"].mean, page.state.estimate.mean)
        page.state.change(equation="modes", options={"solve.modes": 1})
        page.settle()
        assert "field.npz" not in page.sidebar.shown
        page.sidebar.edit("modes.npz")
        values = fs.load_estimate(page.download("modes.npz")).values
        np.testing.assert_array_equal(values, page.data("spectrum.eigenvalues")["y"])


def test_the_walk_in_space_is_turned_as_on_the_screen():
    with Headless("?dim=3&tab=walks&walks.view=space&walks.turn=90&walks.tilt=0") as page:
        page.settle()
        plot, data = on_paper(page.cards["walks-space"]), page.data("walks-space.exit")
    (mark,) = (mark for mark in plot.marks if mark.label == "exit")
    assert (mark.x[0], mark.y[0]) == pytest.approx((-data["y"][0], data["z"][0]))


def test_panels_on_a_logarithmic_scale():
    panels, images = Panels([0, 0, 1, 1], 2, 2), [np.array([[1.0], [101.0]]), np.full((1, 1), 1e4)]
    marks = [Raster(image, panels.extent(i)) for i, image in enumerate(images)]
    scale = Scale("density", SEQUENTIAL, 1, 1e4, log=True)
    figure = Printed(panels.plot(marks, ["first", "second"], "xy", ([0, 1], [0.5]), scale))
    assert figure.shows(SEQUENTIAL[0], 0.5, 0.25)
    assert figure.shows(SEQUENTIAL[128], 0.5, 0.75)
    assert figure.shows(SEQUENTIAL[255], panels.shifts[1, 0] + 0.5, 0.5)
    assert [label.get_text() for label in figure.axes.get_xticklabels()] == ["0", "1", "0", "1"]
    assert [text.get_text() for text in figure.axes.texts] == ["first", "second"]


def test_discs_and_bars_fill_their_places():
    discs = Discs(x=np.array([1, 3]), y=np.ones(2), radius=np.array([0.5, 0.2]), fill="#ff0000")
    bars = Bars(
        left=np.array([5]), right=np.array([6]), top=np.array([3]), bottom=2, fill="#0000ff"
    )
    figure = Printed(PlotSpec(Axis(), Axis(), [discs, bars], equal=True, grid=False))
    expected = [("red", 1.4, 1), ("white", 3.4, 1), ("blue", 5.5, 2.5), ("white", 5.5, 1.5)]
    assert [each for each in expected if not figure.shows(*each)] == []


def test_logarithmic_axes_and_a_legend_clear_of_the_curves():
    law = Line(np.array([1, 1e6]), np.array([1, 1e-3]), colour="#ff0000", label="law", width=9)
    figure = Printed(PlotSpec(Axis("N", log=True), Axis("error", log=True), [law]))
    assert figure.shows("red", 1e2, 1e-1)
    assert figure.legend() == ["law"]
    assert not figure.axes.get_legend().get_window_extent().overlaps(figure.axes.bbox)


def test_the_formats_and_the_title():
    assert Image.open(io.BytesIO(saved("png"))).width >= 1600
    assert saved("pdf").startswith(b"%PDF")
    drawing = saved("svg", title="A $5 profile").decode()
    for words in ("A $5 profile", r"\Delta", "α = 0.8", "n = 2", "Ω = (−1, 1)²", "g = exp(−r²)"):
        assert words in drawing
    with pytest.raises(ValueError, match="'bmp'"):
        saved("bmp")


def test_a_title_leaves_out_what_the_plot_varies():
    with Headless(f"?{QUICK}&alpha=0.77&tab=compare") as page:
        page.settle()
        svg = page.save("compare-profiles", "svg").decode()
    assert ("α = 0.4" in svg, "α = 0.77" in svg) == (True, False)


def test_threads_get_their_own_figures_and_leave_nothing_behind():
    alone, settings = [saved("svg", height) for height in (1, 2, 3)], dict(dict.items(mpl.rcParams))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda height: saved("svg", height), 2 * [1, 2, 3])) == 2 * alone
    assert len(set(alone)) == 3
    assert dict(dict.items(mpl.rcParams)) == settings
    gc.collect()
    assert not any(type(each) is Figure for each in gc.get_objects())
