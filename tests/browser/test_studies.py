"""Compare α, Convergence, Walks and Kernels, as a student uses them."""

import csv
import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import fracsolver as fs

pytestmark = [pytest.mark.browser, pytest.mark.slow]

ALPHAS = (0.4, 0.8, 1.2, 1.6)
DRAWN_X = """name => {
  const source = named(name)
  const view = [...Bokeh.index.all_views()].find((each) => each.model.data_source === source)
  return Array.from(view.glyph.x)
}"""
AWAIT_REST = """async () => {
  const plots = [...Bokeh.index.all_views()].filter((view) => view.frame)
  let painted = false
  for (const plot of plots) plot.repainted.connect(() => painted = true)
  for (let frame = 0; frame < 10; frame++) await new Promise(requestAnimationFrame)
  window.rests ||= !painted
}"""
CUT_LEGENDS = """() => [...document.querySelectorAll(".legend span")].filter((entry) => {
  const own = entry.getBoundingClientRect()
  const [card, legend] = [".card", ".legend"].map((it) => entry.closest(it).getBoundingClientRect())
  return own.right > card.right + 1 || own.bottom > legend.bottom + 1
})"""


def slope(curve):
    return np.polyfit(np.log(curve["x"]), np.log(curve["y"]), 1)[0]


def open_view(screen, title, layer):
    before = titles(screen)
    screen.press(title, role="radio")
    wait_for(screen, layer)
    assert not before & titles(screen)


def titles(screen):
    """Of the cards on show."""
    return set(screen.page.locator(".card .title").filter(visible=True).all_inner_texts())


def wait_for(screen, layer):
    screen.wait_until(layer, "Object.values(data)[0].length")
    screen.done()


def test_compare_alpha(visit):
    screen = visit("paths=512&resolution=32")
    screen.open_tab("Compare α")
    wait_for(screen, "compare-maps.u3")
    assert titles(screen) == {"Solutions", "Line profiles", "Boundary layer"}
    grid = fs.Grid(fs.Ball(), 32)
    for i, alpha in enumerate(ALPHAS):
        [image] = screen.data(f"compare-maps.u{i}")["image"]
        exact = fs.example("ball", alpha).exact(grid.points[grid.inside])
        assert np.sqrt(np.mean((image[grid.inside] - exact) ** 2)) < 0.025
        profile = screen.data(f"compare-profiles.u{i}")
        assert profile["y"] == pytest.approx((1 - profile["x"] ** 2) ** (alpha / 2), abs=0.08)
        assert slope(screen.data(f"compare-layer.fit, α = {alpha}")) == pytest.approx(
            alpha / 2, abs=0.06
        )

    screen.set("α values", "0,5")
    expect(screen.alerts()).to_contain_text("decimal point")
    screen.set("α values", "1, 2")
    screen.set("Example", "hexagon")
    screen.press("Separate scales", role="radio")
    screen.wait_until("compare-maps.titles", "data.text.length === 2 && data.text[0].includes(':')")
    screen.done()
    first, second = (
        float(title.split()[-1]) for title in screen.data("compare-maps.titles")["text"]
    )
    assert first > 2 * second
    for i in range(2):
        drawn = screen.data(f"compare-maps.u{i}")
        assert drawn["dh"][0] < 1.8
        assert np.nanmax(drawn["image"]) == pytest.approx(1, abs=0.1)


def test_convergence(visit):
    screen = visit("tab=convergence&paths=512&resolution=32")
    wait_for(screen, "convergence-error.error0")
    for i in range(4):
        assert slope(screen.data(f"convergence-error.error{i}")) == pytest.approx(-0.5, abs=0.08)
    assert slope(screen.data("convergence-error.guide")) == pytest.approx(-0.5)
    _, table = screen.save("CSV")
    table = io.StringIO(table.decode("utf-8-sig"))
    rows = [row for row in csv.DictReader(table) if "0.4" in row["curve"][:7]]
    assert [float(row["RMS error"]) for row in rows] == pytest.approx(
        screen.data("convergence-error.error0")["y"]
    )

    open_view(screen, "Ways", "convergence-ways.share")
    plain, sobol, shared = (
        screen.data(f"convergence-ways.{way}")["y"][-1] for way in ("random", "sobol", "share")
    )
    assert plain > sobol > shared

    open_view(screen, "ε-layer", "convergence-bias.fit")
    assert slope(screen.data("convergence-bias.fit")) == pytest.approx(1, abs=0.12)
    assert screen.data("convergence-eps-steps.steps")["y"][0] == pytest.approx(3.140, abs=0.07)

    open_view(screen, "Dimension", "convergence-dim-steps.steps")
    steps = screen.data("convergence-dim-steps.steps")
    assert steps["x"][[0, -1]].tolist() == [1, 100]
    assert steps["y"][1] == pytest.approx(3.140, abs=0.35)
    assert steps["y"][-1] > 3 * steps["y"][1]

    open_view(screen, "Step bound", "convergence-bound.measured3")
    assert screen.data("convergence-bound.bound0")["y"][0] == pytest.approx(7e4, rel=0.05)
    assert screen.data("convergence-bound.measured0")["y"][0] == pytest.approx(1.321, abs=0.1)


def test_walks(visit):
    screen = visit("tab=walks&paths=256&alpha=1.6")
    wait_for(screen, "walks-mean.mean")
    screen.press("Step")
    screen.wait_until("walks-replay.balls", "data.x.length === 1")
    assert screen.data("walks-replay.balls")["radius"] == pytest.approx([0.5])
    screen.press("Step")
    screen.wait_until("walks-terms.terms", "data.top.length === 2")
    screen.set("Speed", 200)
    screen.press("Play")
    screen.wait_until("walks-replay.exit", "data.x.length === 1")

    screen.press("10,000 walks")
    screen.press("1 walk")
    screen.wait_until("walks-mean.mean", "data.x.at(-1) === 10101")
    screen.done()
    scores = fs.sample_walks(fs.example("ball", 1.6), [0.5, 0], walks=10_101, seed=1).scores
    assert screen.data("walks-terms.g")["top"] == pytest.approx(scores[-1:])
    assert screen.data("walks-scores.scores")["top"].sum() == pytest.approx(10_101, rel=0.005)
    assert screen.data("walks-mean.mean")["y"][-1] == pytest.approx(0.75**0.8, abs=0.025)

    open_view(screen, "Process", "walks-process.path3")
    path, balls = screen.data("walks-process.path3"), screen.data("walks-process.balls3")
    radii = np.hypot(path["x"] - path["x"][0] + 0.5, path["y"] - path["y"][0])
    assert radii[:-1].max() < 1 < radii[-1]
    assert np.isin(balls["x"], path["x"]).all()
    assert len(path["x"]) > 20 * len(balls["x"])

    open_view(screen, "In 3-D", "walks-space.start")
    assert screen.page.evaluate(DRAWN_X, "walks-space.start") == pytest.approx([0.5 * 0.75**0.5])
    x, y = screen.pixel("walks-space", 0, 0)
    screen.page.mouse.move(x, y)
    screen.page.mouse.down()
    screen.page.mouse.move(x + 200, y, steps=5)
    screen.page.mouse.up()
    expect(screen.control("Turn")).not_to_have_value("30")
    turn = np.radians(float(screen.control("Turn").input_value()))
    drawn = screen.page.evaluate(DRAWN_X, "walks-space.start")
    assert drawn == pytest.approx([0.5 * np.cos(turn)], abs=0.01)

    open_view(screen, "Landings", "walks-landings.density")
    density = screen.data("walks-landings.density")["image"][0]
    assert np.isnan(density[50:70, 50:70]).all()
    assert np.nansum(density[:, 60:]) > 2 * np.nansum(density[:, :60])
    bars = screen.data("walks-step-counts.share")
    assert (bars["left"] + bars["right"]) / 2 @ bars["top"] == pytest.approx(6.327, abs=0.3)


def test_kernels(visit):
    screen = visit("tab=kernels&example=rational&paths=500")
    wait_for(screen, "kernels-green.kernel")
    screen.click("kernels-green", -0.4, 0.3)
    screen.wait_until("kernels-poisson.x", "data.x[0] < 0")
    screen.done()
    x = np.concatenate(list(screen.data("kernels-poisson.x").values()))
    assert x == pytest.approx([-0.4, 0.3], abs=0.02)
    for name, kernel, margin in [
        ("green", fs.green_function, 0),
        ("poisson", fs.poisson_kernel, 0.4),
    ]:
        image = screen.data(f"kernels-{name}.kernel")["image"][0]
        exact = kernel(x, fs.Grid(fs.Ball(), len(image), margin=margin).points, 1.2)
        assert np.allclose(np.nan_to_num(10**image), exact, rtol=1e-4)
    assert screen.data("kernels-exit-time.x")["y"] == pytest.approx([fs.mean_exit_time(x, 1.2)])
    u = (1 + x @ x) ** -1.5
    expect(screen.page.get_by_text("Quadrature:")).to_contain_text(f"= {u:.6g}")
    _, estimate, _, error, *_ = screen.page.get_by_text("Walks:").inner_text().split()
    assert float(estimate) == pytest.approx(u, abs=4 * float(error.rstrip(",")))

    open_view(screen, "Jump and source radii", "kernels-source.sampled")
    for name in ("jump", "source"):
        bars, law = (screen.data(f"kernels-{name}.{part}") for part in ("sampled", "exact"))
        exact = np.interp((bars["left"] + bars["right"]) / 2, law["x"], law["y"])
        assert bars["top"][1:30] == pytest.approx(exact[1:30], rel=0.15)


def test_the_cloud_plays_and_then_rests(visit):
    screen = visit("tab=walks&walks.view=cloud&paths=100")
    wait_for(screen, "walks-cloud.inside")
    for condition in ("> 150", "< 50"):
        screen.wait_until("walks-cloud.inside", f"data.x.length {condition}")
    screen.press("Stop")
    # A legend with both dots and lines can make Bokeh repaint without end.
    screen.page.wait_for_function(f"window.rests || void ({AWAIT_REST})()", polling=200)
    pictures = screen.page.get_by_role("img", name=re.compile(r"^(Particles|Spread|Tail)\. \w"))
    expect(pictures).to_have_count(3)


def test_a_point_source_is_clicked_and_saved(visit):
    screen = visit("tab=kernels&kernels.view=source&example=lshape&paths=100&resolution=24")
    wait_for(screen, "kernels-source-map.pixels")
    screen.click("kernels-source-map", -0.54, 0.54)
    screen.wait_until("kernels-source-map.source", "data.y[0] > 0")
    screen.done()
    [image] = screen.data("kernels-source-map.pixels")["image"]
    assert np.unravel_index(np.nanargmax(image), image.shape) == (18, 5)
    assert b"source at (" in screen.save("SVG")[1]


@pytest.mark.parametrize("view", ["compare", "convergence&convergence.view=ways"])
def test_legends_wrap_above_their_plots(visit, view):
    screen = visit(f"tab={view}&paths=64&resolution=16")
    screen.page.set_viewport_size({"width": 1024, "height": 768})
    screen.done()
    screen.still()
    assert screen.page.locator(".legend span").count() > 4
    screen.page.wait_for_function(f"!({CUT_LEGENDS})().length")


def test_panel_titles_shrink_rather_than_collide(visit):
    screen = visit("presenting=1&tab=walks&walks.view=process&walks.alphas=0.2,0.4,0.6,0.8,1,1.2")
    screen.done()
    glyph = """named("walks-process").renderers.find(
      (each) => each.data_source.name === "walks-process.titles").glyph"""
    for width, fits in ((820, "< 14"), (1900, "== 16")):
        screen.page.set_viewport_size({"width": width, "height": 900})
        screen.page.wait_for_function(f"parseFloat({glyph}.text_font_size.value) {fits}")
