"""How quickly the page answers, in a real browser: python -m benchmarks.page [--beside CHECKOUT]

With another checkout, such as the last release, both are measured in turn and compared.
"""

import argparse
import statistics
import sys
import tempfile
import time
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

from tests.browser.driver import NO_CHROMIUM, ROOT, Screen, Server, find_chromium

ENDLESS = "paths=10000000"
# Older releases keep all plots in one document.
FIND = "window.found = (name) => named(name) ?? Bokeh.documents[0]?.get_model_by_name(name)"
HAS_PICTURE = """(names) => window.Bokeh && names.some((name) => found(name)?.data.image?.length
  && Bokeh.index.find_one(found(name.split(".")[0]))?.has_finished())
  && (window.openedAfter = performance.now() / 1000)"""
# Logs when each new picture of a layer has been painted.
WATCH = """(names) => {
  const source = () => names.map(found).find(Boolean)
  const log = window.log = {edited: 0, pictures: [], blanks: 0, tops: new Set()}
  let last = source()?.data
  function look() {
    const data = source()?.data
    const image = data?.image?.[0]
    log.blanks += log.pictures.length && !image ? 1 : 0
    if (data !== last && image) setTimeout(() => log.pictures.push(performance.now()))
    last = data
    log.tops.add(document.querySelector(".stage").getBoundingClientRect().top)
    requestAnimationFrame(look)
  }
  look()
  addEventListener("keydown", () => { log.edited = performance.now() }, true)
}"""
FIRST_PICTURE = "(log.pictures.find((at) => at > log.edited) - log.edited) / 1000 || false"
DRAG = """async (slider, moves) => {
  const began = performance.now()
  for (let move = 0; move < 4 * moves; move++) {
    slider.value = 0.4 + 0.3 * move / moves
    slider.dispatchEvent(new Event("input", {bubbles: true, composed: true}))
    const wait = began + 1000 * (move + 1) / moves - performance.now()
    await new Promise((resolve) => setTimeout(resolve, wait))
  }
  return log.pictures.filter((at) => at > began).length / 4
}"""
FIELD, FILM = ["solution.field"], ["film.field", "solve-film.u"]
TARGETS: dict[str, float | None] = {
    "From a change of α to its picture, median s": 0.4,
    "Pictures a second in a drag of 18 moves a second": None,
    "Pictures a second in a drag of 7 moves a second": None,
    "Blank frames and jumps of the layout in those drags": None,
    "From a change of α to its film, worst s": 0.5,
    "From the address to the first picture, median s": 0.6,
    "From an empty cache to the first picture, s": 0.4,
}


def opened(browser: Browser, server: Server, query: str, layers: list[str]) -> Screen:
    screen = Screen(browser.new_page(viewport={"width": 1440, "height": 900}))
    screen.page.set_default_timeout(90_000)
    screen.page.add_init_script(FIND)
    screen.page.goto(f"{server.url}?{query}", wait_until="commit")
    screen.page.wait_for_function(HAS_PICTURE, arg=layers)
    screen.page.evaluate(WATCH, layers)
    return screen


def delays(screen: Screen, alphas: list[float]) -> list[float]:
    """The run is paused before each change, so that no picture of the old one is counted."""
    found = []
    for alpha in alphas:
        time.sleep(1.5)
        screen.press("Pause")
        time.sleep(0.5)
        screen.set("α", alpha)
        found.append(screen.page.wait_for_function(FIRST_PICTURE, polling=100).json_value())
    return found


def measure(browser: Browser, root: Path, *, cold: bool) -> list[float]:
    with Server(root=root) as server:
        time.sleep(8)
        openings = []
        for _ in range(3):
            screen = opened(browser, server, ENDLESS, FIELD)
            openings.append(screen.page.evaluate("openedAfter"))
            screen.page.close()
        screen = opened(browser, server, ENDLESS, FIELD)
        figures = [statistics.median(delays(screen, [0.4, 1.6, 0.8, 1.3, 0.6, 1.1, 1.2]))]
        figures += [screen.control("α slider").evaluate(DRAG, moves) for moves in (18, 7)]
        figures.append(screen.page.evaluate("log.blanks + log.tops.size - 1"))
        screen.page.close()
        screen = opened(browser, server, f"{ENDLESS}&example=spot&u0=1&solve.moment=8", FILM)
        figures += [max(delays(screen, [0.4, 1.6, 0.8, 1.3, 0.6])), statistics.median(openings)]
        screen.page.close()
    with tempfile.TemporaryDirectory() as cache:
        began, empty = time.monotonic(), {"NUMBA_CACHE_DIR": cache, "XDG_CACHE_HOME": cache}
        if cold:
            with Server(env=empty, root=root, wait_for_kernels=False) as server:
                opened(browser, server, ENDLESS, FIELD).page.close()
                figures.append(time.monotonic() - began)
    return figures


def compare(targets: dict[str, float | None], ours: list[float], theirs: list[float]) -> None:
    """A target is the largest share of the other checkout's figure."""
    for index, (name, most) in enumerate([*targets.items()][: len(ours)]):
        line = f"{name:<58}{ours[index]:8.3g}"
        if theirs:
            line += f"  beside {theirs[index]:<8.3g}"
        if theirs and most:
            ratio = ours[index] / theirs[index]
            line += f"{ratio:.2f} × (≤ {most:.2g}){' MISSED' * (ratio > most)}"
        print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--beside", type=Path, help="another checkout, with its loops compiled")
    parser.add_argument("--warm", action="store_true", help="skip the start from an empty cache")
    asked = parser.parse_args()
    with sync_playwright() as playwright:
        path = find_chromium(playwright) or sys.exit(NO_CHROMIUM)
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu"])
        ours = measure(browser, ROOT, cold=not asked.warm)
        theirs = measure(browser, asked.beside, cold=not asked.warm) if asked.beside else []
    compare(TARGETS, ours, theirs)


if __name__ == "__main__":
    main()
