"""The five teaching tabs and the lessons, as a student uses them."""

import csv
import io
import re

import numpy as np
import pytest
from playwright.sync_api import expect

import fracsolver as fs
from dashboard.tabs.learn.lessons import read_lessons

pytestmark = pytest.mark.browser

ALPHAS = (0.4, 0.8, 1.2, 1.6)
# The browser keeps the models of a view that has gone for a while, under the same names.
NEWEST_DATA = """() => {
  const {data} = [...Bokeh.documents[0].all_models].findLast(({name}) => name === "%s") ?? {}
  return data && (%s)
}"""
DRAWN_X = """name => {
  const source = Bokeh.documents[0].get_model_by_name(name)
  const view = [...Bokeh.index.all_views()].find((each) => each.model.data_source === source)
  return Array.from(view.glyph.x)
}"""
SHOWN_ROWS = """name => [...Bokeh.documents[0].all_models]
  .find((model) => model.data_source?.name === name).view.indices.count"""
AWAIT_REST = """async () => {
  const plots = [...Bokeh.index.all_views()].filter((view) => view.frame)
  let painted = false
  for (const plot of plots) plot.repainted.connect(() => painted = true)
  for (let frame = 0; frame < 10; frame++) await new Promise(requestAnimationFrame)
  window.rests ||= !painted
}"""
LARGEST_FRAME = """() => [...Bokeh.index.all_views()]
  .filter((view) => view.frame && view.el.checkVisibility())
  .map(({frame: {bbox}}) => Math.min(bbox.width, bbox.height))
  .reduce((a, b) => Math.max(a, b), 0)"""
CUT_LEGENDS = """() => [...Bokeh.index.all_views()]
  .filter((view) => view.model.type === "Legend" && view.el.checkVisibility())
  .filter(({el, plot_view: plot}) => {
    const [own, whole] = [el, plot.el].map((each) => each.getBoundingClientRect())
    return own.right > whole.right + 1 || own.bottom > whole.top + plot.frame.bbox.top + 1
  }).map((view) => view.plot_view.model.name)"""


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
    wait_for(screen, "compare-maps.u")
    assert titles(screen) == {"Solutions", "Line profiles", "Boundary layer"}
    grid = fs.Grid(fs.Ball(), 32)
    for i, (alpha, image) in enumerate(
        zip(ALPHAS, screen.data("compare-maps.u")["image"], strict=True)
    ):
        exact = fs.example("ball", alpha).exact(grid.points[grid.inside])
        assert np.sqrt(np.mean((image[grid.inside] - exact) ** 2)) < 0.025
        profile = screen.data(f"compare-profiles.u{i}")
        assert profile["y"] == pytest.approx((1 - profile["x"] ** 2) ** (alpha / 2), abs=0.08)
        assert slope(screen.data(f"compare-layer.fit{i}")) == pytest.approx(alpha / 2, abs=0.06)

    screen.set("α values", "0,5")
    expect(screen.alerts()).to_contain_text("decimal point")
    screen.set("α values", "1, 2")
    screen.set("Example", "hexagon")
    screen.press("Separate scales", role="radio")
    screen.wait_until("compare-maps.u", "data.image.length === 2 && data.dh[0] < 1.8")
    screen.done()
    maps = screen.data("compare-maps.u")
    assert np.nanmax(maps["u"][0]) > 2 * np.nanmax(maps["u"][1])
    assert [np.nanmax(image) for image in maps["image"]] == pytest.approx([1, 1], abs=0.1)


def test_convergence(visit):
    screen = visit("tab=convergence&paths=512&resolution=32")
    wait_for(screen, "convergence-error.error0")
    for i in range(4):
        assert slope(screen.data(f"convergence-error.error{i}")) == pytest.approx(-0.5, abs=0.08)
    assert slope(screen.data("convergence-error.guide")) == pytest.approx(-0.5)
    _, table = screen.save("CSV")
    table = io.StringIO(table.decode("utf-8-sig"))
    rows = [row for row in csv.DictReader(table) if "0.4" in row["curve"][:7]]
    assert [float(row["y"]) for row in rows] == list(screen.data("convergence-error.error0")["y"])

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
    screen.wait_until("walks-terms.terms", "data.x.length === 2")
    screen.set("Speed", 200)
    screen.press("Play")
    screen.wait_until("walks-replay.exit", "data.x.length === 1")

    screen.press("10,000 walks")
    screen.press("1 walk")
    screen.wait_until("walks-mean.mean", "data.x.at(-1) === 10101")
    screen.done()
    scores = fs.sample_walks(fs.example("ball", 1.6), [0.5, 0], walks=10_101, seed=1).scores
    assert screen.data("walks-terms.g")["after"] == pytest.approx(scores[-1:])
    assert screen.data("walks-scores.scores")["top"].sum() == pytest.approx(10_101, rel=0.005)
    assert screen.data("walks-mean.mean")["y"][-1] == pytest.approx(0.75**0.8, abs=0.025)

    open_view(screen, "Process", "walks-process.path3")
    path, balls = screen.data("walks-process.path3"), screen.data("walks-process.balls3")
    assert np.hypot(path["x"], path["y"])[:-1].max() < 1 < np.hypot(path["x"], path["y"])[-1]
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
        screen.page.wait_for_function(f"({SHOWN_ROWS})('walks-cloud.inside') {condition}")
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


def test_every_lesson_is_typeset_and_its_first_button_plots(visit):
    plots = {
        "jumps": (
            "learn-process.path3",
            "data.x.length > 50 && Math.hypot(data.x.at(-1), data.y.at(-1)) < 1.1",
        ),
        "one-ball": ("learn-exit-time.x", "Math.abs(data.y[0] - 0.4588) < 1e-3"),
        "exterior": ("learn-step-counts.share", "data.top[0] > 0.55"),
        "boundary-layer": ("learn-profiles.u0", "Math.abs(data.y[8] - 1) < 0.05"),
        "square-root-law": ("learn-mean.exact", "Math.abs(data.y[0] - 0.75 ** 0.6) < 1e-6"),
        "brownian-limit": ("learn-jump.exact", "Math.abs(data.y[24] - 0.1502) < 1e-3"),
        "high-dimensions": ("learn-space.balls", "data.radius?.[0] === 0.5"),
        "growing-g": ("learn-mean.mean", "Math.abs(data.y.at(-1) - 0.5) < 0.2"),
        "spreading": ("learn-cloud.left", "Math.abs(Math.hypot(data.x[0], data.y[0]) - 1) < 1e-5"),
        "exit-times": ("learn-exit-times.density", "data.top[0] < 0.5 && data.top[4] > 2"),
        "memory": ("learn-history.estimate", "data.y[0] === 1 && data.y.at(-1) < 0.01"),
        "two-drums": ("learn-drums.modes", "data.image?.length === 6"),
    }
    screen = visit("tab=learn&paths=128&resolution=16")
    article = screen.page.locator("article")
    for name, lesson in read_lessons().items():
        expect(article.locator("h1")).to_have_text(lesson.title)
        assert article.locator(".math svg").count() >= article.locator(".math").count() > 0
        assert article.locator("[data-mml-node=merror]").count() == 0
        expect(article.locator("details p")).to_be_hidden()
        article.get_by_role("button").first.click()
        if "alpha" in lesson.buttons[0]:
            expect(screen.control("α")).to_have_value(lesson.buttons[0]["alpha"])
        screen.page.wait_for_function(NEWEST_DATA % plots[name], polling=50)
        if name == "exterior":
            screen.wait_until(
                "learn-landings.patch",
                "Math.abs(Math.max(...data.x.filter(isFinite)) - 2.75) < 0.05",
            )
        if name == "growing-g":
            screen.press("g = x at α = 1.2")
            expect(screen.alerts()).to_contain_text("variance is infinite")
        screen.press("Next")


def test_a_clicker_steps_through_all_lessons_with_large_plots_on_a_projector(visit):
    screen = visit("tab=learn&presenting=1&paths=32&resolution=16")
    page, article = screen.page, screen.page.locator("article")
    page.set_viewport_size({"width": 1280, "height": 720})
    screen.control("Lesson").focus()
    for lesson in read_lessons().values():
        expect(article.locator("h1")).to_have_text(lesson.title)
        expect(article.locator("h1")).to_be_in_viewport()
        for index in range(len(lesson.buttons)):
            page.keyboard.press("PageDown")
            button = article.get_by_role("button").nth(index)
            expect(button).to_have_attribute("aria-current", "true")
            expect(screen.status()).to_contain_text(re.compile("Done|Stopped"))
            screen.still()
            assert page.evaluate(LARGEST_FRAME) >= 400, (lesson.title, index)
            expect(button).to_be_in_viewport(ratio=0.99)
            expect(screen.control("α").or_(screen.control("α values"))).to_be_in_viewport()
        expect(article.locator("details p")).to_be_hidden()
        page.keyboard.press("PageDown")
        expect(article.locator("details p")).to_be_in_viewport(ratio=0.99)
        page.keyboard.press("PageDown")
    page.keyboard.press("PageUp")
    expect(article.locator("details p")).to_be_hidden()
    screen.set("α", 0.9)
    expect(screen.control("α")).to_have_value("0.9")
    screen.done()
    first = screen.data("learn-drums.titles")["text"][0]
    assert float(first.split()[2]) == pytest.approx(1.18, abs=0.04)


@pytest.mark.parametrize("view", ["compare", "convergence&convergence.view=ways"])
def test_legends_wrap_above_their_plots(visit, view):
    screen = visit(f"tab={view}&paths=64&resolution=16")
    screen.page.set_viewport_size({"width": 1024, "height": 768})
    screen.done()
    screen.still()
    screen.page.wait_for_function(f"!({CUT_LEGENDS})().length")


def test_panel_titles_shrink_rather_than_collide(visit):
    screen = visit("presenting=1&tab=walks&walks.view=process&walks.alphas=0.2,0.4,0.6,0.8,1,1.2")
    screen.done()
    glyph = """[...Bokeh.documents[0].all_models].find(
      (model) => model.data_source?.name === "walks-process.titles").glyph"""
    for width, fits in ((820, "< 14"), (1900, "== 16")):
        screen.page.set_viewport_size({"width": width, "height": 900})
        screen.page.wait_for_function(f"parseFloat({glyph}.text_font_size.value) {fits}")
