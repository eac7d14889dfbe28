"""`plot`: the drawn data are the estimate's, at the right places."""

import dataclasses
import sys
from types import SimpleNamespace
from unittest.mock import MagicMock

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import ColumnDataSource

import fracsolver as fs
from fracsolver import studies
from fracsolver._figures import notebook
from fracsolver._figures.colours import DIVERGING
from fracsolver._figures.plot_spec import Shapes
from fracsolver._figures.results import figure_of
from fracsolver._figures.surface import TILT
from tests.sheets import Printed

BALL = fs.example("ball", 1.2)
COOLING = fs.HeatProblem(fs.Ball(2), 1, u0=1)
TILTED = fs.Problem(fs.Ball(2), 1, f="k x", parameters={"k": 3})


def printed(result, **options):
    spec = figure_of(result, **options)
    return Printed(*spec.on_one_page(), heading=spec.heading)


def last(partials):
    return list(partials)[-1]


def drawn(plot):
    return [renderer.data_source.data for renderer in hv.render(plot).renderers]


def test_a_grid_is_an_upright_heatmap_with_the_outline():
    problem = fs.Problem(fs.Box([0, 0], [2, 1]), 1, f="x + 9 y")
    estimate = fs.solve(problem, fs.Grid(problem.domain, 8), paths=20, seed=1)
    image, outline = drawn(fs.plot(estimate))
    assert np.array_equal(image["image"][0], estimate.mean)
    assert [image[key][0] for key in ("x", "y", "dw", "dh")] == [0, 0, 2, 1]
    assert np.ptp(outline["xs"][0]) == pytest.approx(2)
    assert np.array_equal(drawn(fs.plot(estimate, field="steps"))[0]["image"][0], estimate.steps)


@pytest.mark.parametrize(("name", "dim", "resolution"), [("stripe", 2, 4), ("ball", 5, 1)])
def test_a_grid_of_one_row(name, dim, resolution):
    problem = fs.example(name, 1, dim)
    estimate = fs.solve(problem, fs.Grid(problem.domain, resolution), paths=20, seed=1)
    assert np.array_equal(drawn(fs.plot(estimate))[0]["image"][0], estimate.mean)


def test_one_dimension_is_a_curve_in_its_band():
    estimate = fs.solve(fs.example("ball", 1, 1), fs.Grid(fs.Ball(1), 6), paths=50, seed=1)
    band, curve = drawn(fs.plot(estimate))
    assert np.array_equal(curve["x1"], estimate.where.x)
    assert np.array_equal(curve["mean"], estimate.mean)
    low, high = estimate.interval()
    assert np.allclose(np.sort(band["y"]), np.sort(np.concatenate([low, high])))


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_points(dim):
    points = np.linspace(0.1, 0.5, 4)[:, None] * np.ones(dim)
    estimate = fs.solve(fs.example("ball", 1, dim), points, paths=50, seed=1)
    assert np.array_equal(drawn(fs.plot(estimate))[-1]["mean"], estimate.mean)


def test_an_unknown_field_is_refused():
    with pytest.raises(ValueError, match="'u'"):
        fs.plot(fs.solve(fs.example("ball", 1), [0, 0], paths=2), field="u")


def test_a_line_of_points_is_a_curve_against_distance():
    points = np.array([0, 0, 0.1]) + np.outer([0, 0.75, 0.25, 0.5], [0.6, 0.8, 0])
    estimate = fs.solve(fs.example("ball", 1, 3), points, paths=50, seed=1)
    band, curve = drawn(fs.plot(estimate))
    assert curve["distance"] == pytest.approx([0, 0.25, 0.5, 0.75])
    assert np.array_equal(curve["mean"], estimate.mean[[0, 2, 3, 1]])
    assert band["y"].max() == pytest.approx(estimate.interval()[1].max())


def test_scattered_points_are_dots_in_the_colours_of_the_scale():
    estimate = fs.solve(BALL, [[0, 0], [0.9, 0], [0, 0.6]], paths=200, seed=1)
    assert isinstance(fs.plot(estimate), hv.Points)
    figure = printed(estimate)
    assert figure.shows("#fde724", 0, 0)
    assert figure.shows("#440154", 0.9, 0)


def test_both_signs_get_a_diverging_scale_centred_on_zero():
    problem = fs.Problem(fs.Ball(2), 1, f="x + 0.2")
    estimate = fs.solve(problem, fs.Grid(problem.domain, 8), paths=400, seed=1)
    mapper = hv.render(fs.plot(estimate)).renderers[0].glyph.color_mapper
    assert (-mapper.low, mapper.high) == (estimate.mean.max(),) * 2
    figure, top = printed(estimate), estimate.points.reshape(-1, 2)[estimate.mean.argmax()]
    assert figure.shows(DIVERGING[-1], *top)
    assert figure.shows(DIVERGING[127], 0.9, 0.9)


def test_a_large_g_does_not_take_all_the_colours():
    problem = fs.Problem(fs.Ball(2), 2, f=1, g="where(r > 1.2, 1000, 0)")
    estimate = fs.solve(problem, fs.Grid(problem.domain, 16), paths=50, seed=1)
    scale = figure_of(estimate).frame(())[0].scale
    assert scale.high < 1
    assert "off the scale" in scale.label


def test_a_surface_is_as_high_as_u():
    # Outside the small disk u = g, which rises along x.
    problem = fs.Problem(fs.Ball(2), 2, g="x + 9")
    estimate = fs.solve(problem, fs.Grid(problem.domain, 4, margin=9), paths=2, seed=1)
    flat = fs.solve(fs.Problem(fs.Ball(2), 1, g=1), estimate.where, paths=2, seed=1)
    (sloped,), (level,) = (
        [mark for mark in figure_of(each, surface=True).frame(())[0].marks if type(mark) is Shapes]
        for each in (estimate, flat)
    )
    rise = np.mean(np.subtract(sloped.lines, level.lines), axis=1)
    assert rise[:, 0] == pytest.approx(0)
    assert np.corrcoef(rise[:, 1], sloped.fill)[0, 1] == pytest.approx(1)
    assert 0 < np.ptp(rise[:, 1]) < np.cos(TILT)
    assert np.all(np.diff(np.mean(level.lines, axis=1)[:, 1]) < 1e-12), "far faces come first"
    assert np.array_equal(drawn(fs.plot(estimate, surface=True))[-1]["fill_color"], sloped.fill)


def test_domains_keep_their_holes():
    figure = printed(fs.Annulus(0.5, 1) | fs.Ball(2, 0.2))
    assert [figure.shows("white", x, 0.07) for x in (0.07, 0.35, 0.75)] == [False, True, False]
    assert len(fs.plot(fs.Ball(3))) == 3
    ends = drawn(fs.plot(fs.Box([0], [1]) | fs.Box([2], [4])))[-1]
    assert sorted(ends["x1"]) == pytest.approx([0, 1, 2, 4])


def test_each_time_gets_a_frame_and_its_rows():
    estimate = fs.solve(COOLING, fs.Grid(COOLING.domain, 4), times=[0.1, 0.5], paths=20, seed=1)
    assert np.array_equal(drawn(fs.plot(estimate)[0.5])[0]["image"][0], estimate.mean[1])
    assert np.array_equal(estimate.to_pandas().query("t == 0.5").u, estimate.mean[1].ravel())


def test_few_points_show_u_against_t():
    estimate = fs.solve(COOLING, [[0, 0], [0.5, 0]], times=[0.5, 0, 0.1], paths=20, seed=1)
    curve = drawn(fs.plot(estimate))[4]
    assert list(curve["t"]) == [0, 0.1, 0.5]
    assert np.array_equal(curve["mean"], estimate.mean[[1, 2, 0], 1])


def test_a_sweep_with_times_has_curves_frames_and_rows(tmp_path):
    def swept(where, times):
        return fs.sweep(COOLING, where, over={"alpha": [0.5, 1, 2]}, times=times, paths=20, seed=1)

    sweep = swept([0, 0], [0, 0.1, 0.2, 0.3])
    assert np.array_equal(drawn(fs.plot(sweep))[4]["mean"], sweep.mean[1])
    assert np.array_equal(sweep.to_pandas().query("t == 0.2").u, sweep.mean[:, 2])
    assert "alpha = 2, t = 0: 1" in repr(sweep)
    sweep = swept([0, 0], [0.1, 0.2])
    assert np.array_equal(drawn(fs.plot(sweep))[4]["mean"], sweep.mean[:, 1])
    sweep = swept("integral", 0.2)
    assert np.array_equal(drawn(fs.plot(sweep))[1]["mean"], sweep.mean[:, 0])
    assert "t = 0.2" in figure_of(sweep).heading.facts
    sweep = swept(fs.Grid(COOLING.domain, 4), [0.1, 0.2])
    frames = fs.plot(sweep, out=tmp_path / "film.html")
    assert np.array_equal(drawn(frames[2, 0.1])[0]["image"][0], sweep.mean[2, 0])


def test_a_sweep_of_one_name_is_a_curve_in_its_band():
    sweep = fs.sweep(BALL, [0.5, 0], over={"alpha": [1.5, 0.5, 1]}, paths=50, seed=1)
    band, curve, _ = drawn(fs.plot(sweep))
    assert list(curve["alpha"]) == [0.5, 1, 1.5]
    assert np.array_equal(curve["mean"], sweep.mean[[1, 2, 0]])
    assert band["y"].min() == pytest.approx(sweep.interval()[0].min())
    assert not any(fact.startswith("α") for fact in figure_of(sweep).heading.facts)


def test_a_sweep_of_two_names_is_a_map():
    problem = fs.Problem(fs.Ball(2), 1, g="a + b", parameters={"a": 0, "b": 0})
    sweep = fs.sweep(problem, [5, 0], over={"a": [2, 0], "b": [1, 10, 100]}, paths=2, seed=1)
    assert fs.plot(sweep).dimension_values(2, flat=False).tolist() == [[1, 3], [10, 12], [100, 102]]
    figure = printed(sweep)
    assert figure.axes.get_yscale() == "log"
    assert figure.shows("#440154", 0, 1)
    assert figure.shows("#fde724", 2, 100)


def test_a_sweep_on_a_grid_has_a_slider_and_one_scale():
    grid = fs.Grid(TILTED.domain, 6)
    sweep = fs.sweep(TILTED, grid, over={"alpha": [0.5, 2, 7]}, paths=50, seed=1)
    frames = fs.plot(sweep)
    assert frames.keys() == [0.5, 2], "α = 7 is refused"
    (image, _), reach = hv.render(frames[2]).renderers, np.nanmax(np.abs(sweep.mean))
    assert np.array_equal(image.data_source.data["image"][0], sweep.mean[1])
    assert image.glyph.color_mapper.high == reach
    assert printed(sweep).is_uncut()


STUDIES = {
    "BoundaryLayer": (lambda: last(studies.boundary_layer(BALL, paths=500, seed=1)), "distance"),
    "Cloud": (
        lambda: last(studies.particle_cloud(BALL.domain, 1, times=[1e-4], particles=9, seed=1)),
        "positions",
    ),
    "DimensionCost": (
        lambda: last(studies.cost_against_dimension(ball_in, [1, 3], walks=9)),
        "steps",
    ),
    "EpsBias": (lambda: last(studies.bias_against_eps(BALL, walks=500, seed=1)), "steps"),
    "ErrorCurve": (lambda: last(studies.error_against_paths(BALL, [0.5, 0], paths=64)), "error"),
    "Landings": (lambda: last(studies.landings(BALL, walks=500, seed=1)), "density"),
    "OneBall": (lambda: last(studies.one_ball_formula(BALL, [0.5, 0])), "value"),
    "PointSource": (lambda: last(studies.point_source(BALL, walks=500, seed=1)), "mean"),
    "PowerLaw": (lambda: studies.PowerLaw(2, 0.1, 3, 1, 10), "factor"),
    "RadiusHistograms": (lambda: last(studies.radius_histograms(1, 2, samples=99)), "jump_density"),
    "RunningMean": (lambda: last(studies.running_mean(BALL, [0.5, 0], walks=50, seed=1)), "mean"),
    "StablePath": (lambda: studies.stable_path(BALL.domain, 2, max_steps=50, seed=1), "points"),
    "StepBound": (lambda: studies.step_bound(1, [0.01, 0.1]), "steps"),
    "Survival": (lambda: last(studies.survival(BALL.domain, 1, walks=999, seed=1)), "surviving"),
}


def ball_in(dim):
    return fs.example("ball", 1, dim)


@pytest.mark.parametrize("name", [name for name in studies.__all__ if name[0].isupper()])
def test_a_study_shows_its_numbers(name):
    make, attribute = STUDIES[name]
    study = make()
    columns = [
        np.ravel(part)
        for source in hv.render(fs.plot(study)).select({"type": ColumnDataSource})
        for column in source.data.values()
        for part in (column if isinstance(column, list) else [column])
    ]
    numbers = np.concatenate([each for each in columns if each.dtype.kind in "fi"])
    wanted = np.ravel(getattr(study, attribute))
    if name == "PointSource":
        wanted = wanted[study.grid.inside.ravel()]
    assert np.isin(wanted[wanted != 0], numbers).all()
    assert printed(study).is_uncut()


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_walks_are_drawn_with_or_without_their_problem(dim):
    walks = fs.trace(ball_in(dim), np.full(dim, 0.3), walks=2, seed=1)
    for each in (walks, [dataclasses.replace(walk, problem=None) for walk in walks]):
        assert isinstance(fs.plot(each), hv.Overlay)
        marks = {mark.name: mark for mark in figure_of(each).frame(())[0].marks}
        assert len(marks["walk 2"].x) == walks[1].steps + (dim <= 3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fs.plot([1, 2]), "not list"),
        (
            lambda: fs.plot(fs.solve(BALL, [0, 0], paths=2), surface=True),
            "needs a result on a Grid",
        ),
        (lambda: fs.plot(BALL, surface=True), "only for an Estimate"),
        (lambda: fs.plot(BALL, out="disk.jpg"), "'disk.jpg'"),
        (lambda: fs.plot(BALL, out="disk.gif"), "Only a sweep"),
    ],
)
def test_what_cannot_be_drawn_is_explained(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_notebook_gets_the_scripts_once_and_again_when_their_cell_is_rerun(monkeypatch):
    shell, loads = MagicMock(), []
    fs.plot(BALL)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(
        hv, "extension", lambda _, **options: loads.append((run, options["inline"]))
    )
    for run, cell in [(1, "a"), (1, "a"), (2, "b"), (3, "a")]:
        shell.execution_count, shell.parent_header = run, {"metadata": {"cellId": cell}}
        notebook.load_bokeh()
    assert loads == [(1, True), (3, True)]


def test_only_the_time_of_a_dimension_study_is_on_a_log_axis():
    steps, time = figure_of(STUDIES["DimensionCost"][0]()).frame(())
    assert (steps.x.log, steps.y.log, time.x.log, time.y.log) == (False, False, False, True)
    assert steps.y.limits[0] == 0
