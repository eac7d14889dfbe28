"""Typing, drawing, uploading, links and downloads in Chromium."""

import codecs
import csv
import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import fracsolver as fs
from tests.browser.driver import DOUBLE_CLICK_MS

pytestmark = pytest.mark.browser

QUICK = "resolution=24&paths=256"


def field(screen):
    screen.done()
    return screen.data("solution.field")["image"][0]


@pytest.mark.slow
def test_typed_formulas_parameters_and_their_link(visit):
    screen = visit(QUICK)
    screen.set("f", "1")
    unit = field(screen)

    screen.set("f", "2 + sinn(x)")
    expect(screen.alerts()).to_contain_text("sin")
    expect(screen.alerts().locator("mark")).to_have_text("s")
    expect(screen.control("f")).to_have_value("2 + sinn(x)")
    np.testing.assert_array_equal(field(screen), unit)

    screen.set("f", "<img src=x onerror=alert(1)>")
    expect(screen.alerts()).to_contain_text("<img")
    expect(screen.page.locator("aside img")).to_have_count(0)

    screen.set("f", "sqrt(x)")
    expect(screen.alerts().first).to_contain_text("f is nan at the point")
    expect(screen.control("f")).to_have_value("sqrt(x)")
    np.testing.assert_array_equal(field(screen), unit)

    screen.set("f", "3k")
    screen.press("Make k a parameter")
    screen.set("k", 0.5)
    np.testing.assert_allclose(field(screen), 1.5 * unit, rtol=1e-5)
    expect(screen.page.locator("[data-name=f] svg").first).to_be_visible()

    screen.set("Seed", 7)
    before = field(screen)
    screen.page.reload()
    screen.loaded()
    np.testing.assert_array_equal(field(screen), before)
    expect(screen.control("k")).to_have_value("0.5")


@pytest.mark.slow
def test_drawing_dragging_and_uploading_an_outline(visit):
    screen = visit(f"{QUICK}&example=lshape&domain=box")
    screen.done()
    screen.press("Shape")
    screen.set("Width", 3)
    screen.done()
    assert screen.data("solution.field")["dw"][0] == 3

    screen.press("Draw a polygon")
    expect(screen.page.get_by_role("button", name="Done")).to_be_visible()
    screen.still()
    # The second and third lie at the right edge of the frame.
    right = screen.ranges("solution")[0][2] - 0.03
    corners = [(-0.8, -0.7), (right, -0.6), (right, 0.1), (0.1, 0.8)]
    for count, corner in enumerate(corners, 1):
        screen.click("solution", *corner)
        screen.wait_until("solution.vertices", f"data.x.length == {count}")
        screen.page.wait_for_timeout(DOUBLE_CLICK_MS)
    screen.wait_until("solution.field", "Math.abs(data.dh[0] - 1.5) < 0.1")
    outline = screen.data("solution.outline")["x"]
    np.testing.assert_allclose(sorted(outline[:4]), [-0.8, 0.1, right, right], atol=0.02)

    screen.drag(screen.pixel("solution", 0.1, 0.8), screen.pixel("solution", 0.1, 0.3))
    screen.wait_until("solution.field", "Math.abs(data.dh[0] - 1) < 0.1")
    screen.press("Done")
    screen.page.wait_for_function("!named('solution.vertices')")
    expect(screen.reading("solution", 0.1, -0.2)).to_contain_text("u: 0.9")

    screen.press("Move vertices")
    screen.wait_until("solution.vertices", "data.x.length == 4")
    screen.still()
    screen.click("solution", right, 0.1)
    screen.page.keyboard.press("Backspace")
    screen.wait_until("solution.outline", "data.x.filter(Number.isFinite).length == 4")
    screen.press("Done")
    screen.page.wait_for_function("!named('solution.vertices')")
    expect(screen.reading("solution", 0.2, -0.3)).to_contain_text("u: 0.8")

    screen.upload("Upload an outline", "<b>bow</b>.csv", b"0,0\n1,1\n1,0\n0,1\n")
    expect(screen.alerts()).to_contain_text("<b>bow</b>.csv cannot be used")
    screen.upload("Upload an outline", "kite.csv", "x;y\n0;0\n1,5;0\n1;1\n".encode("utf-16"))
    screen.wait_until("solution.field", "data.dw[0] == 1.5")
    screen.done()
    profile = screen.data("profile.estimate")["y"] - screen.data("profile.exact")["y"]
    assert np.nanmax(np.abs(profile)) < 0.1


@pytest.mark.slow
def test_building_a_solid_and_turning_it(visit):
    screen = visit(f"{QUICK}&domain=box&dim=3&f=2%2Bx&solve.turn=0&solve.tilt=80")
    screen.press("Shape")
    screen.press("Subtract…")
    screen.press("Ball")
    screen.set("Radius", 3)
    expect(screen.alerts()).to_contain_text("empty")
    screen.set("Centre", "1, 1")
    screen.wait_until("solution.field", "Number.isNaN(data.image[0].at(-1))")
    shown = field(screen)

    x, y = screen.pixel("solid", 0, 0)
    screen.drag((x, y), (x + 180, y))
    screen.page.keyboard.press("ArrowDown")
    # Seen from above with x₁ up and x₂ to the left, the slice is the field turned by a quarter.
    screen.wait_until("solid.slice", "Math.abs(data.dh[0] - 2) < 1e-9")
    [image] = screen.data("solid.slice")["image"]
    centres = ((np.arange(24) + 0.5) / 24 * len(image)).astype(int)
    np.testing.assert_array_equal(image[np.ix_(centres, centres)], shown.T[:, ::-1])
    x, y = (np.array(screen.data("solid.glass")[name]) for name in ("xs", "ys"))
    area = np.sum(x * np.roll(y, -1, axis=1) - y * np.roll(x, -1, axis=1)) / 2
    assert area == pytest.approx(4, rel=1e-4)

    screen.press("Start from…")
    screen.press("Inequality")
    expect(screen.control("Inequality")).to_have_value("x^4 + y^4 + z^4 < 1")
    screen.page.reload()
    screen.loaded()
    screen.wait_until("solid.slice", "Math.abs(data.dh[0] - 2) < 1e-9")
    assert np.isnan(field(screen)[[0, -1], [0, -1]]).all()


@pytest.mark.slow
def test_downloads_and_opening_them_again(visit):
    screen = visit(f"{QUICK}&example=annulus&s=1.damaged")
    expect(screen.alerts()).to_contain_text("damaged")
    expect(screen.control("Example")).to_have_value("ball")
    screen.set("Resolution", 24)
    screen.set("Paths", 256)
    screen.set("Example", "annulus")
    shown = field(screen)
    inside = np.isfinite(shown)

    screen.press("Files")
    _, npz = screen.download("Field as NPZ")
    np.testing.assert_allclose(fs.load_estimate(npz).mean[inside], shown[inside], rtol=1e-6)
    _, table = screen.download("Field as CSV")
    rows = csv.DictReader(line for line in io.StringIO(table.decode()) if line[0] != "#")
    u = np.reshape([float(row["u"]) for row in rows], shown.shape)
    np.testing.assert_allclose(u[inside], shown[inside], rtol=1e-6)
    assert b"import fracsolver" in screen.download("Python script")[1]
    _, toml = screen.download("Save problem")
    assert fs.load_problem(toml) == fs.example("annulus", 1.2)

    assert Image.open(io.BytesIO(screen.save("PNG")[1])).width >= 1600
    assert b"<svg" in screen.save("SVG", 1)[1]
    assert screen.save("PDF", 2)[1].startswith(b"%PDF")
    name, table = screen.save("CSV", 3)
    assert table.startswith(codecs.BOM_UTF8)  # or Excel would garble α
    rows = csv.DictReader(io.StringIO(table.decode("utf-8-sig")))
    steps = [float(row["mean steps"]) for row in rows if row["curve"] == "α = 1.6"]
    assert name == "steps.csv"
    np.testing.assert_array_equal(steps, screen.data("steps.α = 1.6")["y"])

    screen.set("Example", "stripe")
    screen.done()
    screen.upload("Open a problem or result", "problem.toml", toml)
    expect(screen.control("Example")).to_have_value("annulus")
    screen.set("Seed", 5)
    screen.upload("Open a problem or result", "field.npz", npz)
    expect(screen.control("Seed")).to_have_value("1")
    np.testing.assert_array_equal(field(screen), shown)


@pytest.mark.slow
def test_the_page_reopens_its_own_largest_picture(visit):
    screen = visit("example=stripe&domain=box&resolution=512&paths=128&share=0&f=1&alpha=0.1")
    screen.done()
    middle = "named('solution.field')?.data.image[0][512 * 256 + 9]"
    shown = screen.page.evaluate(middle)
    screen.press("Files")
    with screen.page.expect_download() as download:
        screen.press("Field as NPZ")
    assert download.value.path().stat().st_size > 50e6
    screen.set("Resolution", 8)
    screen.page.get_by_label("Open a problem or result").set_input_files(download.value.path())
    expect(screen.control("Resolution")).to_have_value("512")
    screen.page.wait_for_function(f"{middle} === {shown!r}")
