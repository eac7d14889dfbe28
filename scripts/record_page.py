"""Follows the tutorial in the page and takes its screenshots, then records the README's film.

Run: python -m scripts.record_page. It needs Chromium, as the browser tests do.
"""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.driver import NO_CHROMIUM, Screen, Server, find_chromium

PICTURES = Path(__file__).resolve().parents[1] / "docs" / "pictures"
VIEWPORT = {"width": 1440, "height": 900}
FILM_SIZE, MOST_FILM_BYTES = (960, 600), 2_000_000


def picture(screen):
    screen.still()
    return Image.open(io.BytesIO(screen.page.screenshot())).convert("RGB")


def save_finished(screen, name):
    screen.done()
    screen.page.mouse.move(0, 0)
    picture(screen).save(PICTURES / f"tutorial-{name}.png", optimize=True)


def follow_tutorial(screen):
    save_finished(screen, "start")
    screen.set("α", 1.2)
    screen.set("Domain", "box")
    screen.press("Shape")
    screen.press("Subtract…")
    screen.press("Disk")
    screen.set("Radius", 0.3)
    screen.set("f", "1")
    screen.set("Start point", "0.6, 0")
    save_finished(screen, "plate")
    screen.open_tab("Sweep")
    screen.still()
    save_finished(screen, "sweep")
    _, content = screen.save("PDF")
    assert content.startswith(b"%PDF")


def film_frames(screen):
    """Yields each picture with its milliseconds. The hand waits for each, so this is no timing."""
    screen.done()
    yield picture(screen), 900
    slider = screen.control("α slider").first
    box, mouse = slider.bounding_box(), screen.page.mouse

    def move_to(alpha):
        mouse.move(box["x"] + 8 + (box["width"] - 16) * alpha / 2, box["y"] + box["height"] / 2)

    move_to(1.2)
    mouse.down()
    for alpha in (1.05, 0.9, 0.7, 0.5, 0.3, 0.6, 0.9, 1.2, 1.5, 1.8):
        move_to(alpha)
        screen.done()
        yield picture(screen), 220
    mouse.up()
    for example in ("lshape", "annulus", "knot"):
        screen.set("Example", example)
        screen.done()
        yield picture(screen), 1200
    screen.set("Example", "ball")
    screen.set("Dimension", 2)
    screen.set("α", 1.2)
    screen.press("Heat", role="radio")
    screen.set("Example", "oscillating")
    screen.done()
    for moment in range(1, 17):
        screen.control("Time").fill(str(moment))
        screen.answered()
        yield picture(screen), 130


def record_film(screen):
    pictures, durations = zip(*film_frames(screen), strict=True)
    frames = [each.resize(FILM_SIZE, Image.Resampling.LANCZOS) for each in pictures]
    # With one palette and no dithering, a frame stores only what has changed.
    sheet = Image.new("RGB", (FILM_SIZE[0], FILM_SIZE[1] * len(frames)))
    for row, frame in enumerate(frames):
        sheet.paste(frame, (0, row * FILM_SIZE[1]))
    palette = sheet.quantize(255, Image.Quantize.MAXCOVERAGE, kmeans=1)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    path = PICTURES / "page.gif"
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    if path.stat().st_size > MOST_FILM_BYTES:
        raise SystemExit(f"{path.name} is over {MOST_FILM_BYTES:,} bytes. Record fewer frames.")


def main():
    expect.set_options(timeout=300_000)  # a whole run can take minutes on a busy machine
    with sync_playwright() as playwright:
        if not (chromium := find_chromium(playwright)):
            raise SystemExit(NO_CHROMIUM)
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        with Server() as server:
            for record, query in ((follow_tutorial, ""), (record_film, "?paths=200")):
                page = browser.new_page(viewport=VIEWPORT, color_scheme="light")
                record(Screen(page, server.url + query))
                page.close()


if __name__ == "__main__":
    main()
