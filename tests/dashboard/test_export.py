"""An exported figure shows what its chart shows."""

import gc
import io
from concurrent.futures import ThreadPoolExecutor

import matplotlib as mpl
import numpy as np
import pytest
from bokeh import models
from bokeh.transform import dodge, linear_cmap
from matplotlib.figure import Figure
from PIL import Image

import fracsolver as fs
from dashboard.plots.drawing import Colouring, placed
from dashboard.plots.panels import Panels
from dashboard.tabs import TABS
from dashboard.ui import SEQUENTIAL, Chart
from dashboard.ui.export import figure_of, sketch_of
from fracsolver._figures.sketch import Dots, Raster
from fracsolver._figures.story import heading_of
from tests.dashboard.headless import Headless
from tests.sheets import Printed

VIEWS = [(slug, view.name) for slug, tab in TABS.items() if slug != "learn" for view in tab.views]
PROBLEM = fs.example("lshape", 0.8)


def printed(chart):
    return Printed(sketch_of(chart)())


@pytest.fixture
def charts(monkeypatch):
    """Every chart that is made, by its name."""
    made, make = {}, Chart.__init__

    def recording(chart, name, *arguments, **options):
        make(chart, name, *arguments, **options)
        made[name] = chart

    monkeypatch.setattr(Chart, "__init__", recording)
    return made


def a_curve(height=1.0):
    chart = Chart("curve", "x", "u")
    chart.line("u", label="u").set(x=np.array([0.0, 1, 2]), y=np.array([0, height, 0.5]))
    return chart


@pytest.mark.parametrize(("slug", "view"), VIEWS)
def test_every_chart_of_a_view_comes_out_whole(charts, slug, view):
    with Headless(f"?example=lshape&paths=16&resolution=16&tab={slug}&{slug}.view={view}") as page:
        page.settle()
        sketches = [sketch_of(chart)() for chart in charts.values()]
    drawn = [sketch for sketch in sketches if sketch.marks]
    assert drawn
    for sketch in drawn:
        figure = Printed(sketch, heading=heading_of("Title", PROBLEM))
        assert figure.is_uncut()
        assert set(figure.legend()) == {mark.label for mark in sketch.marks} - {""}
        if sketch.equal:
            across, up = np.diff(figure.axes.transData.transform([(0, 0), (1, 1)]), axis=0)[0]
            assert across == pytest.approx(up)


def test_the_heatmap_has_its_values_and_no_cursor(charts):
    with Headless("?example=lshape&paths=16&resolution=16") as page:
        page.settle()
        sketch, image = sketch_of(charts["solution"])(), page.data("solution.field")["image"][0]
        assert len(page.data("solution.start")["x"]) == 1
    (raster,) = (mark for mark in sketch.marks if isinstance(mark, Raster))
    assert np.array_equal(raster.values, image, equal_nan=True)
    assert not any(isinstance(mark, Dots) or mark.dash != "solid" for mark in sketch.marks)
    figure, scale = Printed(sketch), sketch.scale
    share = (image[3, 12] - scale.low) / (scale.high - scale.low)
    assert figure.shows(scale.palette[int(share * len(scale.palette))], 0.5625, -0.5625)
    assert figure.shows("white", 0.5, 0.5)


def test_the_walk_in_space_is_turned_as_on_the_screen(charts):
    with Headless("?dim=3&tab=walks&walks.view=space&walks.turn=90&walks.tilt=0") as page:
        page.settle()
        sketch, data = sketch_of(charts["walks-space"])(), page.data("walks-space.exit")
    (mark,) = (mark for mark in sketch.marks if mark.label == "exit")
    assert (mark.x[0], mark.y[0]) == pytest.approx((-data["x2"][0], data["x3"][0]))


def test_panels_on_a_logarithmic_scale():
    chart = Chart("maps", "x", "y", equal=True)
    colouring, panels = Colouring(chart, "density", log=True), Panels(chart)
    colouring.mapper.update(low=1, high=1e4)
    panels.arrange([0, 0, 1, 1], ([0, 1], [0.5]), 2, 2)
    panels.title(["first", "second"])
    boxes = [np.array([0, 0, 1, 1]) + np.tile(shift, 2) for shift in panels.shifts]
    images = [np.array([[1.0], [101.0]]), np.full((1, 1), 1e4)]
    colouring.image("u").set(image=images, **placed(*boxes))
    figure, second = printed(chart), panels.shifts[1, 0]
    assert figure.shows(SEQUENTIAL[0], 0.5, 0.25)
    assert figure.shows(SEQUENTIAL[128], 0.5, 0.75)
    assert figure.shows(SEQUENTIAL[255], second + 0.5, 0.5)
    assert [label.get_text() for label in figure.axes.get_xticklabels()] == ["0", "1", "0", "1"]
    assert [text.get_text() for text in figure.axes.texts] == ["first", "second"]


def test_colours_by_row_shifts_holes_and_hidden_layers():
    chart = Chart("shapes", "x", "y", equal=True)
    chart.show_box(0, 0, 10, 4)
    disc = models.Circle(x=dodge("x", 1), y="y", radius=0.5, fill_color="c", line_color="c")
    chart.add("discs", disc, "x", "y", "c").set(x=[0, 2], y=[1, 1], c=["#ff0000", "#0000ff"])
    square = np.array([[0, 2, 2, 0], [0, 0, 2, 2]])
    paint = linear_cmap("u", ["#000000", "#00ff00"], 0, 1)
    faces = chart.add("faces", models.Patches(fill_color=paint, line_color=paint), "xs", "ys", "u")
    faces.set(xs=[square[0] + 4, square[0] + 5], ys=[square[1]] * 2, u=[0.9, 0.1])
    ring = chart.add("ring", models.MultiPolygons(fill_color="#ff00ff"), "xs", "ys")
    xs, ys = ([[[side + at, side / 2 + at + 0.5]]] for side, at in zip(square, (8, 0), strict=True))
    ring.set(xs=xs, ys=ys)
    hidden = chart.points("hidden", "#000000", size=40)
    hidden.set(x=[3], y=[3])
    hidden.renderer.visible = chart.figure.grid.visible = False
    figure = printed(chart)
    expected = [("red", 1, 1), ("blue", 3, 1), ("lime", 4.5, 1), ("black", 5.5, 1)]
    expected += [("magenta", 8.2, 1), ("white", 9, 1), ("white", 3, 3)]
    assert [each for each in expected if not figure.shows(*each)] == []
    assert figure.axes.get_xlim() == pytest.approx((0, 10), abs=0.3)


def test_logarithmic_axes_and_a_legend_clear_of_the_curves():
    chart = Chart("law", "N", "error", x_log=True, y_log=True, legend="top_right")
    chart.line("law", "#ff0000", label="law", line_width=9).set(x=[1, 1e6], y=[1, 1e-3])
    chart.line("empty", label="never drawn")
    figure = printed(chart)
    assert figure.shows("red", 1e2, 1e-1)
    assert figure.legend() == ["law"]
    assert not figure.axes.get_legend().get_window_extent().overlaps(figure.axes.bbox)


def test_the_formats_and_the_title():
    rendered = figure_of(a_curve(), "A $5 profile", PROBLEM)
    assert Image.open(io.BytesIO(rendered("png"))).width >= 1600
    assert rendered("pdf").startswith(b"%PDF")
    drawing = rendered("svg").decode()
    for words in ("A $5 profile", r"\Delta", "α = 0.8", "n = 2", "Ω = (−1, 1)²", "g = exp(−r²)"):
        assert words in drawing
    with pytest.raises(ValueError, match="'bmp'"):
        rendered("bmp")


def test_a_title_leaves_out_what_the_plot_varies(charts):
    with Headless("?paths=16&resolution=16&alpha=0.77&tab=compare") as page:
        page.settle()
        rendered = figure_of(charts["compare-profiles"], "Profiles", page.state.problem)
    assert "α = 0.4" in (svg := rendered("svg").decode())
    assert "α = 0.77" not in svg


def test_later_changes_do_not_reach_the_copy():
    chart = a_curve()
    sketch = sketch_of(chart)
    chart.layers[0].source.data["y"][1] = 7
    chart.clear()
    assert sketch().marks[0].y.tolist() == [0, 1, 0.5]


def test_threads_get_their_own_figures_and_leave_nothing_behind():
    figures = [figure_of(a_curve(height), "Curve", PROBLEM) for height in (1, 2, 3)]
    alone, settings = [figure("svg") for figure in figures], dict(dict.items(mpl.rcParams))
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda figure: figure("svg"), 2 * figures)) == 2 * alone
    assert len(set(alone)) == 3
    assert dict(dict.items(mpl.rcParams)) == settings
    gc.collect()
    assert not any(type(each) is Figure for each in gc.get_objects())
