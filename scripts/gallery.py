"""Draws the picture of each script in examples/, from what that script computes or poses.

Run: python -m scripts.gallery [NAME …]
"""

import contextlib
import io
import runpy
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import fracsolver as fs

ROOT = Path(__file__).resolve().parents[1]
PICTURES = ROOT / "docs" / "pictures"


def field(problem, ax, **grid):
    where = fs.Grid(problem.domain, 96, **grid)
    share = "window" not in grid
    fs.plot(fs.solve(problem, where, paths=300 if share else 3000, share=share, seed=1), ax=ax)


def curves(problem, points, alphas, ax):
    fs.plot(fs.sweep(problem, points, over={"alpha": alphas}, paths=20_000, seed=1), ax=ax)


def rows_of(sweep, label, ax):
    """A curve against the second swept name for each value of the first."""
    firsts, seconds = sweep.over.values()
    for first, row in zip(firsts, sweep.mean, strict=True):
        ax.plot(seconds, row, "o-", label=label.format(first))
    ax.legend()


def average_escape(script, ax):
    def mean_time(n, total):
        return total.mean / (np.pi ** (n / 2) / script.math.gamma(n / 2 + 1))

    ax.loglog(list(script.totals), [mean_time(*each) for each in script.totals.items()], "o-")
    ax.set(xlabel="dimension n", ylabel="mean exit time")


def boundary_exponent(script, ax):
    fs.plot(script.layer, ax=ax)


def boundary_zoom(script, ax):
    field(script.problem, ax, window=script.grid.window)
    ax.set(xticks=[0.999, 1], yticks=[], xlim=(0.999, 1), ylim=(-0.0005, 0.0005))


def cooling_rod(script, ax):
    for name, middle in script.middles.items():
        ax.semilogx(script.times, middle.mean, "o-", label=name)
    ax.set(xlabel="t", ylabel="u in the middle")
    ax.legend()


def distant_target(script, ax):
    field(fs.Problem(fs.Ball(), 1.5, g=script.target.contains), ax)


def double_well(script, ax):
    rows_of(script.times, "α = {:g}", ax)
    ax.set(xlabel="D", ylabel="mean exit time", yscale="log")


def escape_before_decay(script, ax):
    curves(script.problem, np.linspace([0, 0], [1, 0], 31), [1, 2], ax)


def escape_time(script, ax):
    fs.plot(fs.trace(fs.Problem(fs.Ball(), 1.5, f=1), [0.5, 0], walks=5, seed=1), ax=ax)


def fifty_dimensions(script, ax):
    fs.plot(fs.trace(script.problem, script.point, walks=4, seed=1), ax=ax)


def fisher_kpp(script, ax):
    fs.plot(script.population, ax=ax)


def gamblers_ruin(script, ax):
    curves(script.problem, np.linspace(1, 99, 50), [0.8, 2], ax)


def heated_plate(script, ax):
    field(script.heat.problem, ax)


def knotted_wire(script, ax):
    corners = script.knot.vertices[script.knot.faces]
    order = np.argsort(corners[..., 2].mean(axis=1))
    x, y, z = script.knot.vertices.T
    ax.tripcolor(x, y, script.knot.faces[order], z, shading="gouraud")
    ax.set(aspect="equal", xlabel="x₁", ylabel="x₂")


def lecture_figures(script, ax):
    fs.plot(script.curve, ax=ax)


def neighbouring_plots(script, ax):
    field(script.walled.problem, ax)


def order_and_escape(script, ax):
    rows_of(script.longest, "radius {:g}", ax)
    ax.set(xlabel="α", ylabel="longest mean exit time", yscale="log")


def paper_figure(script, ax):
    return script.figure


def point_source(script, ax):
    fs.plot(script.green, ax=ax)


def searcher(script, ax):
    rows_of(script.chances, "n = {:g}", ax)
    ax.set(xlabel="α", ylabel="chance of finding it")


def steepest_place(script, ax):
    problem = fs.Problem(fs.Ball(), 1.0, f=1)
    fs.plot(fs.gradient(problem, fs.Grid(problem.domain, 40), paths=4000, seed=1), ax=ax)


def two_drums(script, ax):
    figure = Figure(figsize=(6, 2.7), layout="constrained")
    for modes, panel in zip(script.spectra[1.0], figure.subplots(1, 2), strict=True):
        grid = fs.Grid(modes.domain, 200)
        first = np.where(grid.inside, np.abs(modes(grid)[0]), np.nan)
        panel.pcolormesh(grid.x, grid.y, first)
        panel.set(aspect="equal", title=f"λ₁ = {modes.values[0]:.3f} at α = 1")
    return figure


def which_alpha(script, ax):
    fs.plot(script.found, ax=ax)


def draw(path):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        script = SimpleNamespace(**runpy.run_path(str(path)))
    figure, png = Figure(figsize=(3.8, 2.7), layout="constrained"), io.BytesIO()
    (globals()[path.stem](script, figure.subplots()) or figure).savefig(png, dpi=100)
    picture = Image.open(png).convert("RGB").quantize(255, Image.Quantize.MAXCOVERAGE)
    picture.save(PICTURES / f"{path.stem}.png", optimize=True)


if __name__ == "__main__":
    for example in sorted((ROOT / "examples").glob("*.py")):
        if example.stem in sys.argv[1:] or not sys.argv[1:]:
            draw(example)
