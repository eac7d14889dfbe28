"""How quickly the page answers, in a real browser: python -m benchmarks.page"""

import statistics
import sys
import time

import psutil
from playwright.sync_api import sync_playwright

from tests.browser.driver import NO_CHROMIUM, Screen, Server, find_chromium

WATCH = """([layer, rows]) => {
  const doc = Bokeh.documents[0]
  const log = window.log = {edited: 0, answered: 0, pictures: []}
  const painted = (picture) => requestAnimationFrame(() => setTimeout(() => {
    picture.painted = performance.now()
  }))
  const source = doc.get_model_by_name(layer)
  source.properties.data.change.connect(() => {
    if (source.get_length() < rows) return
    log.pictures.push({arrived: performance.now()})
    painted(log.pictures.at(-1))
  })
  doc.get_model_by_name("sidebar").tags[0].properties.spec.change.connect(() => {
    log.answered ||= performance.now()
  })
  const edit = () => Object.assign(log, {edited: performance.now(), answered: 0})
  document.addEventListener("keydown", (event) => event.key === "Enter" && edit(), true)
}"""
# The server answers an edit before it draws, so any picture after the answer is of the new run.
FIRST_PICTURE = """() => {
  const first = log.answered && log.pictures.find(({arrived}) => arrived > log.answered)
  return first?.painted && (first.painted - log.edited) / 1000
}"""
# Moments that were painted, not only asked for.
COUNT_PAINTS = """async () => {
  const plot = Bokeh.index.find_one(Bokeh.documents[0].get_model_by_name("solve-film"))
  const film = plot.model.renderers.find(({data_source}) => data_source.name.endsWith(".u"))
  const {filter} = film.view
  let count = 0, last
  plot.repainted.connect(() => { count += filter.group !== last; last = filter.group })
  await new Promise((resolve) => setTimeout(resolve, 6000))
  return count / 6
}"""
ENDLESS = "paths=10000000"


def event_loop_seconds(server: Server) -> float:
    """CPU time of the thread that draws and sends the frames. The walks run on others."""
    threads = psutil.Process(server.process.pid).threads()
    loop = min(threads, key=lambda thread: thread.id != server.process.pid)
    return loop.user_time + loop.system_time


def first_picture(screen: Screen, label: str, values: list[object]) -> list[float]:
    delays = []
    for value in values:
        screen.set(label, value)
        delays.append(screen.page.wait_for_function(FIRST_PICTURE, polling=100).json_value())
        time.sleep(0.4)
    return delays


def frames(screen: Screen, server: Server, seconds: float = 6.0) -> tuple[float, float]:
    """Pictures a second, and the server's CPU seconds for each."""
    count = "log.pictures.length"
    before, cpu, began = screen.page.evaluate(count), event_loop_seconds(server), time.monotonic()
    time.sleep(seconds)
    drawn = screen.page.evaluate(count) - before
    return drawn / (time.monotonic() - began), (event_loop_seconds(server) - cpu) / max(drawn, 1)


def first_data(
    screen: Screen, layer: str, rows: int, label: str, values: list[object]
) -> list[float]:
    """Seconds from each edit until the layer is painted with at least this many new rows."""
    screen.page.evaluate(WATCH, [layer, rows])
    return first_picture(screen, label, values)


def report_delays(name: str, delays: list[float], target: float) -> None:
    figure = f"median {statistics.median(delays):.2f} s, worst {max(delays):.2f} s"
    report(name, figure, f"≤ {target} s", max(delays) <= target)


def other_equations(screen: Screen, server: Server) -> None:
    alphas: list[object] = [0.4, 1.6, 0.8, 1.3, 0.6]
    for name, query, layer, rows, label, values, target in (
        (
            "A sweep's 20 values of α",
            "tab=sweep",
            "sweep-curve.estimate",
            20,
            "Seed",
            [2, 3, 4, 5],
            1.0,
        ),
        ("First gallery of modes", "equation=modes", "solve-modes.modes", 6, "α", alphas, 1.0),
        ("First film at 128²", "example=spot&u0=1", "solve-film.u", 32, "α", alphas, 0.7),
    ):
        screen.goto(f"{server.url}?{ENDLESS}&{query}")
        screen.wait_until(layer, "Object.values(data)[0].length")
        report_delays(name, first_data(screen, layer, rows, label, list(values)), target)
    time.sleep(3)
    rate = screen.page.evaluate(COUNT_PAINTS)
    report("  it plays at", f"{rate:.1f} frames a second", "≥ 15", rate >= 15)


def report(name: str, figure: str, target: str, met: bool) -> None:
    print(f"{name:<44}{figure:<30}{target:<12}{'met' if met else 'MISSED'}", flush=True)


def main() -> None:
    with sync_playwright() as playwright, Server() as server:
        path = find_chromium(playwright) or sys.exit(NO_CHROMIUM)
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        began = time.monotonic()
        screen = Screen(page, f"{server.url}?{ENDLESS}")
        screen.wait_until("solution.field", "data.image.length")
        print(f"From opening the address to the first picture: {time.monotonic() - began:.1f} s")
        page.evaluate(WATCH, ["solution.field", 1])

        for shared in (True, False):
            screen.set("Shared walks" if shared else "Plain walks, as in the paper", True)
            rate, cpu = frames(screen, server)
            walks = "shared" if shared else "plain"
            report(f"Frames at 128², {walks} walks", f"{rate:.1f} a second", "≥ 5", rate >= 5)
            report("  server CPU a frame", f"{1000 * cpu:.1f} ms", "≤ 15 ms", cpu <= 0.015)
        screen.set("Shared walks", True)

        alphas: list[object] = [0.4, 1.6, 0.8, 1.3, 0.6, 1.1, 1.2]
        formulas: list[object] = [f"sin({k} x y) + exp(-r^2)" for k in range(1, 6)]
        for name, example, dim, label, values, target in (
            ("a change of α, ball", "ball", 2, "α", alphas, 0.5),
            ("a change of α, L-shape", "lshape", 2, "α", alphas, 0.5),
            ("a new formula", "ball", 2, "f", formulas, 0.5),
            ("a change of α, n = 100", "ball", 100, "α", alphas, 1.0),
        ):
            screen.set("Example", example)
            screen.set("Dimension", dim)
            report_delays(
                f"First picture after {name}", first_picture(screen, label, values), target
            )
        other_equations(screen, server)


if __name__ == "__main__":
    main()
