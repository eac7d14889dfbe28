import holoviews as hv
import nbclient
import nbformat
import numpy as np
import pytest
import xarray as xr
from matplotlib.figure import Figure

import fracsolver as fs
from tests.fracsolver.released.cases import CALLS, STEADY

LINE = np.linspace([-1, 0], [1, 0], 21)
MORE = {
    "domain": lambda: fs.Exterior(fs.Ball(2)),
    "table": lambda: fs.Table([0, 1], [2, 3]),
    "function": lambda: fs.approximate(STEADY, walks=1, seed=1),
    "capacity": lambda: fs.capacity(fs.Ball(3), 1, walks=99, seed=1),
    "fit": lambda: fs.fit(
        STEADY, LINE, 1 - LINE[:, 0] ** 2, unknown={"k": (0, 1)}, paths=99, seed=1
    ),
    "high walks": lambda: fs.trace(fs.example("ball", 1.5, 20), np.full(20, 0.1), walks=3, seed=1),
    "drift": lambda: fs.solve(
        fs.example("double-well", 1), fs.Grid(fs.Ball(2), 4), paths=9, seed=1
    ),
}
NAMES = ["grid", "heat", "gradient", "heat integral", "modes", "integrals", "trace", "sample"]
RESULTS = {name: CALLS[name] for name in NAMES} | MORE


@pytest.mark.parametrize("name", RESULTS)
def test_any_result_goes_into_axes_and_a_web_page(name, tmp_path):
    axes, result = Figure().subplots(), RESULTS[name]()
    axes.set_title("mine")
    assert fs.plot(result, ax=axes, out=tmp_path / "u.html") is axes
    assert axes.get_title() == "mine"
    assert axes.lines or axes.collections or axes.images
    assert "data:image" in (tmp_path / "u.html").read_text()
    assert hv.render(fs.plot(result)) is not None


def profile(alpha):
    return fs.solve(fs.Problem(fs.Ball(2), alpha, 1), LINE, paths=99, seed=1)


def test_overlaid_plots_get_their_own_colours_and_names():
    axes = Figure().subplots()
    for alpha in (2, 1):
        fs.plot(profile(alpha), ax=axes)
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["α = 2", "α = 1"]
    assert len({line.get_color() for line in axes.lines}) == 2
    both = hv.render(fs.plot(profile(2)) * fs.plot(profile(1)))
    lines = [each.glyph for each in both.renderers if type(each.glyph).__name__ == "Line"]
    assert len({line.line_color for line in lines}) == 2
    assert [item.label.value for item in both.legend[0].items] == ["α = 2", "α = 1"]
    assert min(both.y_range.end, axes.get_ylim()[1]) > 2 / np.pi


def test_a_sweep_over_a_line_is_curves_on_one_axis():
    swept = fs.sweep(STEADY, LINE, over={"alpha": [1, 2]}, paths=99, seed=1)
    for field in ("mean", "steps"):
        curves = fs.plot(swept, field=field).traverse(specs=[hv.Curve])
        assert [curve.label for curve in curves] == ["α = 1", "α = 2"]
        np.testing.assert_array_equal(curves[1].dimension_values(1), getattr(swept, field)[1])


def test_a_greek_name_survives_netcdf(tmp_path):
    problem = fs.Problem(fs.Ball(2), 1, "κ", parameters={"κ": 1})
    fs.sweep(problem, [0, 0], over={"κ": [1, 2]}, paths=9).to_xarray().to_netcdf(tmp_path / "u.nc")
    assert xr.load_dataset(tmp_path / "u.nc")["κ"].values.tolist() == [1, 2]


@pytest.mark.slow
def test_a_saved_notebook_keeps_its_scripts_and_pictures():
    stream = "fs.stream(problem, fs.Grid(problem.domain, 8), paths=3000, seed=1)"
    cells = [
        "import fracsolver as fs\nfrom IPython.display import clear_output\n"
        "problem = fs.example('ball', 1)",
        f"for partial in {stream}:\n    clear_output(wait=True)\n    display(fs.plot(partial))",
        f"fs.plot({stream})",
        "rods = (fs.example('ball', alpha, 1) for alpha in (0.5, 1.5))\n"
        "a, b = (fs.plot(fs.solve(rod, fs.Grid(rod.domain, 8), paths=8)) for rod in rods)\na * b",
    ]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, cells)])
    nbclient.NotebookClient(notebook, kernel_name="python3").execute()
    _, loop, (refined,), (*_, overlay) = (
        [each.get("data", {}) for each in cell.outputs] for cell in notebook.cells
    )
    assert max(len(each.get("application/javascript", "")) for each in loop) > 500_000
    assert sum("image/png" in each and "text/html" in each for each in loop) == 1
    assert "image/png" in refined.keys() & overlay.keys()
    assert "3,000 paths" in refined["text/plain"]


def test_a_zoomed_grid_fills_the_axes():
    problem, axes = fs.example("ball", 1), Figure().add_subplot()
    grid = fs.Grid(problem.domain, 4, window=(0, 0.25, 0.5, 0.75))
    fs.plot(fs.solve(problem, grid, paths=4, seed=1), ax=axes)
    assert (axes.get_xlim(), axes.get_ylim()) == ((0, 0.5), (0.25, 0.75))
