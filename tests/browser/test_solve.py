"""The first screen in Chromium: controls are moved, and the plotted data is checked."""

import numpy as np
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser

ENDLESS = "paths=10000000"
CORNER_PIXEL = """() => {
  const plot = Bokeh.index.find_one(named("walks"))
  return [...plot.canvas_view.primary.ctx.getImageData(0, 0, 1, 1).data]
}"""


def picture(screen):
    """The pixels' coordinates, the image shown, and the standard errors."""
    field = screen.data("solution.field")
    image = field["image"][0]
    ny, nx = image.shape
    x = field["x"][0] + (np.arange(nx) + 0.5) * field["dw"][0] / nx
    y = field["y"][0] + (np.arange(ny) + 0.5) * field["dh"][0] / ny
    return *np.meshgrid(x, y), image, field["stderr"][0]


def assert_shows(screen, exact):
    x, y, image, stderr = picture(screen)
    inside = np.isfinite(image)
    errors = (image - exact(x, y))[inside]
    assert inside.mean() > 0.3
    assert np.sqrt(np.mean(errors**2)) < 1.5 * np.sqrt(np.mean(stderr[inside] ** 2)) < 0.05


def ball(alpha, hidden=0.0):
    return lambda x, y: np.maximum(1 - x**2 - y**2 - hidden, 0) ** (alpha / 2)


def gaussian(x, y):
    return np.exp(-(x**2) - y**2)


@pytest.mark.slow
def test_controls_change_the_plotted_problem(visit):
    screen = visit("resolution=32&paths=1024")
    screen.done()
    assert_shows(screen, ball(1.2))
    stage = screen.page.locator(".stage")
    assert stage.evaluate("stage => stage.scrollHeight <= stage.clientHeight")
    expect(screen.page.locator(".problem svg").first).to_be_visible()

    screen.set("α", 0.4)
    screen.done()
    assert_shows(screen, ball(0.4))
    steps = [screen.data(f"steps.α = {alpha}")["y"].mean() for alpha in (0.4, 0.8, 1.2, 1.6)]
    assert steps == sorted(set(steps))
    assert screen.data("steps.current")["y"].mean() == steps[0]

    screen.press("True error", role="radio")
    screen.wait_until("solution.field", "data.image[0].some(value => value < 0)")
    x, y, image, _ = picture(screen)
    error = screen.data("solution.field")["read"][0] - ball(0.4)(x, y)
    assert np.nanmax(np.abs(image - error)) < 1e-6

    screen.set("Domain", "annulus")
    screen.done()
    expect(screen.page.get_by_role("radio", name="True error")).to_have_count(0)
    assert screen.has("profile.estimate")
    assert not screen.has("profile.exact")

    screen.set("Example", "lshape")
    screen.set("Domain", "hexagon")
    screen.done()
    screen.press("u", role="radio")
    screen.wait_until("solution.field", "!data.image[0].some(value => value < 0)")
    assert_shows(screen, gaussian)
    assert screen.data("profile.exact")["y"].size == 32

    screen.set("Example", "ball")
    screen.set("Dimension", 3)
    screen.set("Offset (x₃)", 0.5)
    screen.done()
    assert_shows(screen, ball(0.4, hidden=0.25))

    screen.set("Dimension", 1)
    screen.done()
    curve, band = screen.data("profile.estimate"), screen.data("profile.band")
    exact = ball(0.4)(curve["x"], 0)
    assert np.abs(curve["y"] - exact).max() < 0.1
    assert np.mean((band["low"] <= exact) & (exact <= band["high"])) > 0.7

    screen.set("Dimension", 2)
    screen.set("Example", "stripe")
    screen.done()
    (x0, y0, x1, y1), (width, height) = screen.ranges("solution")
    assert (x1 - x0) / width == pytest.approx((y1 - y0) / height, rel=0.02)
    assert x0 <= -5 < 5 <= x1 < 10


def test_a_run_refines_pauses_and_keeps_the_zoom(visit):
    screen = visit(f"{ENDLESS}&resolution=64&alpha=0.4&plain=1")
    expect(screen.status()).to_contain_text("walks/s")
    expect(screen.status()).to_contain_text("left")
    screen.page.mouse.move(*screen.pixel("solution", 0.3, 0.3))
    screen.page.mouse.wheel(0, -400)
    expect(screen.page.get_by_role("button", name="Whole domain")).to_be_visible()
    screen.wait_until("solution.field", "data.dh[0] < 1.8 && data.stderr")
    expect(screen.reading("solution", 0.25, 0.25)).to_contain_text("±")
    zoomed, _ = screen.ranges("solution")
    assert zoomed[3] - zoomed[1] < 1.8

    middle = "data.stderr[0][64 * 32 + 50]"
    noise = screen.data("solution.field")["stderr"][0][32, 50]
    screen.wait_until("solution.field", f"{middle} < {0.9 * noise}")
    screen.wait_until("steps.current", "data.y.length > 1")
    screen.wait_until("steps.current", f"data.y[9] != {screen.data('steps.current')['y'][9]}")
    # The width follows the frame, which the colour bar's labels can narrow.
    assert screen.ranges("solution")[0] == pytest.approx(zoomed, abs=0.02)

    screen.page.keyboard.press("Space")
    expect(screen.status()).to_contain_text("Paused")
    paused = screen.data("solution.field")["stderr"][0]
    # These frames would show any progress.
    for count in (20, 1, 5):
        screen.press(str(count), role="radio")
        screen.wait_until("walks.exits", f"data.x.length == {count}")
    np.testing.assert_array_equal(screen.data("solution.field")["stderr"][0], paused)
    screen.press("Run")
    screen.wait_until("solution.field", f"{middle} < {0.99 * paused[32, 50]}")
    screen.page.keyboard.press("r")
    screen.wait_until("solution.field", f"{middle} > {1.2 * paused[32, 50]}")

    screen.control("g").fill("")
    screen.control("g").press_sequentially("0 r")
    expect(screen.control("g")).to_have_value("0 r")
    expect(screen.page.get_by_role("button", name="Pause")).to_be_visible()


def test_the_page_is_never_cached(server, context):
    assert context.request.get(server.url).headers["cache-control"] == "no-store"


@pytest.mark.slow
def test_walks_start_at_a_click_and_far_jumps_leave_the_axes_alone(visit):
    screen = visit("resolution=16&paths=64&alpha=0.1&solve.walks=20")
    screen.done()
    screen.click("walks", -0.3, 0.6)
    screen.wait_until("walks.start", "data.x[0] < 0")
    screen.wait_until("walks.balls 20", "data.x[0] < 0")
    walks = [screen.data(f"walks.balls {number}") for number in range(1, 21)]
    balls = {name: np.concatenate([walk[name] for walk in walks]) for name in walks[0]}
    exits = screen.data("walks.exits")
    assert (balls["x"][0], balls["y"][0]) == pytest.approx((-0.3, 0.6), abs=0.02)
    np.testing.assert_allclose(balls["radius"], 1 - np.hypot(balls["x"], balls["y"]), atol=1e-6)
    sources = screen.data("walks.sources")
    assert (np.hypot(sources["x"] - balls["x"], sources["y"] - balls["y"]) <= balls["radius"]).all()
    reach = np.hypot(exits["x"], exits["y"])
    assert reach.min() > 0.999
    assert reach.max() > 20
    assert np.abs(screen.ranges("walks")[0]).max() < 3


@pytest.mark.slow
def test_a_hundred_slider_moves_end_on_the_last_picture(visit):
    screen = visit("resolution=32&paths=1024")
    screen.done()
    screen.control("α slider").evaluate(
        """async slider => {
          for (let move = 100; move > 0; move--) {
            slider.value = (0.49 + move / 100).toFixed(2)
            slider.dispatchEvent(new Event("input"))
            await new Promise(resolve => setTimeout(resolve, 5))
          }
        }"""
    )
    screen.done()
    expect(screen.control("α")).to_have_value("0.5")
    assert_shows(screen, ball(0.5))


@pytest.mark.slow
def test_dark_presentation_and_small_screens(visit):
    screen = visit("resolution=16&paths=64&theme=dark")
    screen.done()
    expect(screen.page.locator("article").first).to_have_css("background-color", "rgb(26, 31, 41)")
    lettering = "named('solution')?.below[0].major_label_text_color"
    assert screen.page.evaluate(lettering) == "#c3cad6"
    assert screen.page.evaluate(CORNER_PIXEL) == [0, 0, 0, 0]  # nothing of a light first paint
    screen.set("α", 3)
    expect(screen.alerts()).to_have_css("color", "rgb(255, 166, 148)")
    screen.press("Dark")
    screen.page.wait_for_function(f"{lettering} == '#414a5a'")
    screen.press("Present")
    expect(screen.control("Example")).to_have_count(0)
    assert screen.page.evaluate("parseFloat(getComputedStyle(document.body).fontSize)") >= 18
    screen.press("Present")
    expect(screen.control("Example")).to_have_count(1)

    for width, height in ((1280, 720), (820, 1180)):
        screen.page.set_viewport_size({"width": width, "height": height})
        screen.still()
        assert screen.page.evaluate("document.documentElement.scrollWidth") == width
        for figure in ("solution", "walks", "profile", "steps"):
            frame_width, frame_height = screen.ranges(figure)[1]
            assert frame_width > 200
            assert frame_height > 70
    screen.press("Controls")
    expect(screen.control("Example")).to_have_count(1)
    screen.set("Example", "two-disks")
    screen.press("Controls")
    for figure in ("solution", "walks"):
        plot = f"Bokeh.index.find_one(named({figure!r}))"
        screen.page.wait_for_function(f"{plot}?.frame.bbox.width > 600")


@pytest.mark.slow
def test_the_stripe_and_every_tab_stay_in_sight_on_small_screens(visit):
    screen = visit("example=stripe&resolution=16&paths=64")
    screen.done()
    frame = "Bokeh.index.find_one(named('solution'))?.frame.bbox"
    tabs = screen.page.get_by_role("tablist")
    present = screen.page.get_by_role("button", name="Present")
    for pressed in ("true", "false"):
        present.click()
        expect(present).to_have_attribute("aria-pressed", pressed)
        for width, height in ((820, 1180), (1024, 768), (1280, 720)):
            screen.page.set_viewport_size({"width": width, "height": height})
            assert tabs.evaluate("strip => strip.scrollWidth <= strip.clientWidth"), width
        screen.page.wait_for_function(f"{frame}.height > 50 && {frame}.height < 140")
