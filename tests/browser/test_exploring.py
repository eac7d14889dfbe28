"""Undo, zoom, sweeps, phones and keyboards in Chromium."""

import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser.driver import DOUBLE_CLICK_MS, Screen

pytestmark = pytest.mark.browser

QUICK = "resolution=16&paths=64"


@pytest.mark.slow
def test_undo_and_back_restore_a_polygon_and_a_formula(visit):
    screen = visit(QUICK)
    undo, redo = (screen.page.get_by_role("button", name=name) for name in ("Undo", "Redo"))
    expect(undo).to_be_disabled()
    screen.press("Shape")
    screen.set("Vertices", "0, 0; 2, 0; 0, 1")
    screen.set("f", "1 + x")
    screen.set("Example", "lshape")
    expect(screen.page).to_have_title("L-shape, α = 1.2 – fracsolver")
    expect(redo).to_be_disabled()

    undo.click()
    expect(screen.control("f")).to_have_value("1 + x")
    expect(screen.control("Vertices")).to_have_value("0, 0; 2, 0; 0, 1")
    expect(screen.page).to_have_title("Your own domain, f = 1 + x, α = 1.2 – fracsolver")
    screen.page.go_forward()
    expect(screen.control("Example")).to_have_value("lshape")

    screen.control("α slider").evaluate(
        """async slider => {
          for (const value of [1.1, 1, 0.9, 0.8]) {
            slider.value = value
            slider.dispatchEvent(new Event("input", {composed: true}))
            await new Promise(requestAnimationFrame)
          }
        }"""
    )
    expect(screen.page).to_have_title("L-shape, α = 0.8 – fracsolver")
    screen.page.keyboard.press("Control+z")
    expect(screen.control("α")).to_have_value("1.2")
    screen.page.keyboard.press("Control+Shift+z")
    expect(screen.control("α")).to_have_value("0.8")


@pytest.mark.slow
def test_a_zoom_is_solved_again_and_stays_round(visit):
    screen = visit("resolution=32&paths=512")
    screen.done()
    screen.page.mouse.move(*screen.pixel("solution", 0.6, 0.3))
    for _ in range(4):
        screen.page.mouse.wheel(0, -300)
    screen.wait_until("solution.field", "data.dh[0] < 1")
    screen.done()
    field = screen.data("solution.field")
    image, (x0, y0, _, y1) = field["image"][0], screen.ranges("solution")[0]
    assert max(image.shape) == 32
    assert [field[key][0] for key in ("x", "y", "dh")] == pytest.approx(
        [x0, y0, y1 - y0], abs=0.02 * (y1 - y0)
    )
    x = field["x"][0] + (np.arange(image.shape[1]) + 0.5) * field["dw"][0] / image.shape[1]
    y = field["y"][0] + (np.arange(image.shape[0]) + 0.5) * field["dh"][0] / image.shape[0]
    exact = np.maximum(1 - x**2 - y[:, None] ** 2, 0) ** 0.6
    assert np.nanmax(np.abs(image - exact) / field["stderr"][0].clip(1e-3)) < 7

    for change in ("Enlarge", "Shrink", "Present"):
        screen.page.get_by_role("button", name=change).first.click()
        screen.still()
        screen.page.wait_for_function(IS_ROUND)
        assert (screen.ranges("solution")[1][0] > 1200) == (change == "Enlarge")
    screen.press("Whole domain")
    screen.wait_until("solution.field", "data.dh[0] == 2")
    screen.still()
    assert np.abs(screen.ranges("solution")[0]).min() > 1
    screen.page.go_back()
    screen.wait_until("solution.field", "data.dh[0] < 1")
    screen.still()
    assert screen.ranges("solution")[0][0] > -0.5


IS_ROUND = """() => {
  const {frame} = Bokeh.index.find_one(named("solution")) ?? {}
  if (!frame) return false
  const {x_range: x, y_range: y, bbox} = frame
  return Math.abs((x.end - x.start) / bbox.width / (y.end - y.start) * bbox.height - 1) < 0.02
}"""


@pytest.mark.slow
def test_a_click_on_a_sweep_sets_the_value_and_its_films_download(visit):
    screen = visit(f"{QUICK}&tab=sweep&sweep.count=3&sweep.from:alpha=0.5&sweep.to:alpha=1.5")
    screen.done()
    screen.still()
    screen.click("sweep-curve", 0.6, screen.data("sweep-curve.estimate")["y"][1])
    expect(screen.control("α")).to_have_value("0.5")
    screen.done()
    screen.page.wait_for_timeout(DOUBLE_CLICK_MS)
    screen.click("sweep-curve", 1.5, screen.data("sweep-curve.estimate")["y"][2])
    expect(screen.control("α")).to_have_value("1.5")
    for label, start in (("GIF", b"GIF8"), ("HTML with a slider", b"<!")):
        screen.press("Save film")
        assert screen.download(label)[1].startswith(start)


@pytest.mark.parametrize("theme", ["light", "dark"])
@pytest.mark.slow
def test_axe_finds_no_serious_violation(visit, theme):
    screen = visit(f"{QUICK}&theme={theme}")
    tabs = screen.page.get_by_role("tab").all_inner_texts()
    for fold in ("Shape", "Files"):
        screen.press(fold)
    for tab in tabs if theme == "light" else tabs[:1]:
        screen.open_tab(tab)
        screen.done()
        expect(screen.page.get_by_role("img", name=". ").first).to_be_visible()
        found = Axe().run(screen.page).response["violations"]
        serious = [each for each in found if each["impact"] in ("serious", "critical")]
        assert [(tab, each["id"], each["nodes"][0]["html"]) for each in serious] == []
    expect(screen.page.get_by_role("math").first).to_have_accessible_name(re.compile("u = .* in Ω"))
    expect(screen.page.locator("#spoken")).to_contain_text("Done")


@pytest.mark.slow
def test_on_a_phone_all_is_in_reach_and_a_swipe_scrolls(server, context):
    size = {"width": 390, "height": 844}
    with context.browser.new_context(viewport=size, has_touch=True, is_mobile=True) as phone:
        screen = Screen(phone.new_page(), f"{server.url}?{QUICK}")
        screen.done()
        for tab in screen.page.get_by_role("tab").all():
            expect(tab).to_be_in_viewport(ratio=1)
        plot = screen.page.get_by_role("img", name="Solution. ")
        for _ in range(2):
            expect(screen.control("α slider").last).to_be_in_viewport()
            expect(plot).to_be_in_viewport(ratio=0.6)
            assert screen.ranges("solution")[1][0] > 200
            screen.press("Controls")
        screen.set("α", 0.5)
        expect(screen.page).to_have_title("Ball, α = 0.5 – fracsolver")
        screen.done()
        before, (x, y) = screen.ranges("solution")[0], screen.pixel("solution", 0, 0)
        touch = phone.new_cdp_session(screen.page)
        for kind, rises in (("touchStart", [0]), ("touchMove", range(10, 200, 10))):
            for rise in rises:
                points = [{"x": x, "y": y - rise}]
                touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        screen.page.wait_for_function("document.querySelector('.stage').scrollTop > 100")
        assert screen.ranges("solution")[0] == before
        assert screen.errors == []


def test_a_film_plays_in_the_browser_and_stops_at_a_time(visit):
    screen = visit(f"{QUICK}&example=fading-wave&end=0.31")
    screen.done()
    # u is cos(3x) at first, and has faded to a third in the end.
    for condition in ("> 0.9", "< 0.5", "> 0.9"):
        screen.wait_until("film.field", f"data.image[0][16 * 8 + 8] {condition}")
    screen.control("Time").fill("20")
    screen.answered()
    expect(screen.page.get_by_text("t = 0.2", exact=True)).to_be_visible()
    [shown] = screen.data("film.field")["image"]
    assert shown[4:12, 7:9].mean() == pytest.approx(0.98 * np.exp(-0.2 * 3**1.2), abs=0.08)
    expect(screen.page.locator("[data-name=start].figure")).to_contain_text("exact 0.0334")
    screen.page.reload()
    screen.loaded()
    screen.done()
    expect(screen.control("Time")).to_have_value("20")
    np.testing.assert_array_equal(screen.data("film.field")["image"][0], shown)
    expect(screen.reading("film", 0.06, 0.06)).to_contain_text(f"u: {shown[8, 8]:.5g} ± ")

    screen.press("Save film")
    with screen.page.expect_download() as download:
        screen.press("GIF")
        screen.open_tab("Kernels")
    assert download.value.path().read_bytes().startswith(b"GIF8")
