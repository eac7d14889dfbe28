"""The plots that the browser builds: they zoom, stay put, and leave nothing behind."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = [pytest.mark.browser, pytest.mark.slow]

QUICK = "resolution=16&paths=64"
# What each painted frame shows: where the plots are, and whether the field is there.
WATCH = """() => {
  window.seen = new Set()
  const look = () => {
    const names = ["solution", "walks", "profile", "steps"]
    const views = names.map((name) => Bokeh.index.find_one(named(name)))
    const places = views.map((view) => [view?.el.getBoundingClientRect(), view?.frame.bbox.box])
    const {canvas, ctx} = views[0]?.canvas_view.primary ?? {}
    const opacity = ctx?.getImageData(canvas.width / 2, canvas.height / 3, 1, 1).data[3]
    seen.add(JSON.stringify([opacity, places]))
    requestAnimationFrame(() => setTimeout(look))
  }
  look()
}"""


def test_plots_neither_shift_nor_go_blank_in_a_run_or_a_drag(visit):
    screen = visit("resolution=32&paths=512&example=lshape&domain=box")
    screen.page.set_viewport_size({"width": 1280, "height": 800})
    screen.done()
    expect(screen.page.locator(".problem svg").first).to_be_visible()
    screen.still()
    screen.page.evaluate(WATCH)
    screen.press("Reset")
    screen.drag(*(screen.on_slider("α", at) for at in (0.6, 0.1, 0.8)), steps=12)
    screen.done()
    [seen] = screen.page.evaluate("[...seen]")
    assert seen.startswith("[255,")


def test_the_wheel_zooms_a_line_and_a_still_pointer_reads_on(visit):
    screen = visit(f"{QUICK}&dim=1")
    screen.done()
    screen.reading("profile", 0.5, 0.6)
    screen.page.mouse.wheel(0, -500)
    screen.wait_until("profile.estimate", "data.x.length == 16 && data.x[0] > 0")
    screen.press("End the zoom")
    screen.wait_until("profile.estimate", "data.x[0] < -0.9")

    screen.set("Dimension", 2)
    screen.done()
    tooltip = screen.reading("solution", 0.5, 0)
    tooltip.evaluate(
        """box => new MutationObserver(() => (window.texts ??= []).push(box.textContent))
          .observe(box, {childList: true})"""
    )
    screen.page.mouse.wheel(0, -500)
    screen.wait_until("solution.field", "data.dh[0] < 1.5")
    screen.done()
    expect(tooltip).to_have_text(re.compile(r"u: 0\.[789]\d* ± 0\.\d+$"))
    assert not re.search("Infinity|NaN", " ".join(screen.page.evaluate("texts")))


def test_an_enlarged_curve_is_saved_as_it_is_zoomed(visit):
    screen = visit(QUICK)
    screen.done()
    screen.page.get_by_role("button", name="Enlarge").nth(2).click()
    screen.reading("profile", 0.6, 0.7)
    assert screen.ranges("profile")[1][0] > 1200
    for _ in range(3):
        screen.page.mouse.wheel(0, -300)
    expect(screen.page.get_by_role("button", name="End the zoom")).to_be_visible()
    screen.still()
    x0, y0, x1, y1 = screen.ranges("profile")[0]
    assert 0 < x0 < 0.6 < x1 < 1
    svg = screen.save("SVG", 2)[1].decode()
    for axis, low, high in (("x", x0, x1), ("y", y0, y1)):
        ticks = re.findall(rf'id="{axis}tick_.*?(?:>|<!-- )(−?\d[\d.]*)(?:</text| -->)', svg, re.S)
        values = [float(tick.replace("−", "-")) for tick in ticks]
        assert low <= min(values) < (low + high) / 2 < max(values) <= high
    screen.page.keyboard.press("Escape")
    screen.still()
    assert screen.ranges("profile")[1][0] < 700
    screen.press("End the zoom")
    screen.page.wait_for_function("named('profile').x_range.start == -1")


def test_changes_of_tab_leave_no_documents_or_listeners_behind(visit):
    screen = visit(f"{QUICK}&example=fading-wave&solve.moment=3")
    tools = screen.page.context.new_cdp_session(screen.page)

    def counts_after(rounds):
        for tab, figure in [("Sweep", "sweep-curve"), ("Solve", "film")] * rounds:
            screen.open_tab(tab)
            screen.page.wait_for_function(f"named({figure!r})")
        screen.done()
        screen.still()
        tools.send("HeapProfiler.collectGarbage")

        def handle(expression):
            return tools.send("Runtime.evaluate", {"expression": expression})["result"]["objectId"]

        prototype = handle("Object.getPrototypeOf(Bokeh.documents[0])")
        documents = tools.send("Runtime.queryObjects", {"prototypeObjectId": prototype})["objects"]
        tools.send("Runtime.releaseObject", {"objectId": documents["objectId"]})
        listeners = [
            tools.send("DOMDebugger.getEventListeners", {"objectId": handle(target)})["listeners"]
            for target in ("window", "document")
        ]
        return documents["description"], *map(len, listeners)

    assert counts_after(1) == counts_after(3)
