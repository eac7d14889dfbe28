"""A visitor's work survives Undo, a reload and a restart of the server."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests.browser.driver import Screen, Server

pytestmark = [pytest.mark.browser, pytest.mark.slow]

QUICK = "resolution=16&paths=16"
HAS_THE_OUTLINE = "data.x.filter(Number.isFinite).length == 801"


def wavy_outline():
    angles = np.linspace(0, 2 * np.pi, 800, endpoint=False)
    points = (1 + 0.1 * np.sin(7 * angles + 1)) * np.exp(1j * angles)
    return "\n".join(f"{each.real},{each.imag}" for each in points).encode()


def noisy_picture():
    file = io.BytesIO()
    Image.fromarray(np.random.default_rng(1).integers(0, 256, (90, 90), np.uint8)).save(file, "PNG")
    return file.getvalue()


def test_a_large_problem_survives_undo_a_reload_and_a_restart(context):
    with context.new_page() as page:
        with Server() as first:
            screen = Screen(page, f"{first.url}?{QUICK}")
            screen.press("Shape")
            screen.upload("Upload an outline", "wavy.csv", wavy_outline())
            screen.wait_until("solution.outline", HAS_THE_OUTLINE)
            screen.set("f", "1 + x")
            screen.drag(screen.on_slider("α", 0.6), screen.on_slider("α", 0.2), steps=40)
            screen.done()
            dragged = screen.control("α").input_value()
            assert float(dragged) < 0.6
            screen.press("Undo")
            expect(screen.control("α")).to_have_value("1.2")
            screen.press("Redo")
            expect(screen.control("α")).to_have_value(dragged)

            page.reload()
            screen.wait_until("solution.outline", HAS_THE_OUTLINE)
            expect(screen.control("f")).to_have_value("1 + x")
            expect(screen.control("α")).to_have_value(dragged)

            screen.press("Heat", role="radio")
            screen.upload("Upload u₀", "noise.png", noisy_picture())
            expect(screen.control("u₀")).to_have_value("u0_table_t")
            screen.control("Time").fill("0")
            screen.done()
            [start] = screen.data("film.field")["image"]
            assert np.nanstd(start) > 0.1
            assert first.faults() == []

        expect(page.locator("#lost")).to_be_visible()
        screen.control("α").fill("0.9")
        screen.control("α").press("Enter")
        with Server(port=first.port) as second:
            expect(page.locator("#lost")).to_be_hidden()
            screen.loaded()
            expect(screen.control("α")).to_have_value("0.9")
            screen.done()
            screen.wait_until("film.outline", HAS_THE_OUTLINE)
            np.testing.assert_array_equal(screen.data("film.field")["image"][0], start)
            screen.press("Undo")
            expect(screen.control("α")).to_have_value(dragged)
            assert (screen.errors, second.faults()) == ([], [])


def test_a_drag_with_a_pause_is_one_step(visit):
    screen = visit(QUICK)
    screen.set("Seed", 2)
    mouse = screen.page.mouse
    mouse.move(*screen.on_slider("α", 0.6))
    mouse.down()
    for fraction in (0.4, 0.2):
        mouse.move(*screen.on_slider("α", fraction), steps=3)
        screen.page.wait_for_timeout(900)
    mouse.up()
    screen.done()
    expect(screen.control("α")).not_to_have_value("1.2")
    screen.press("Undo")
    expect(screen.control("α")).to_have_value("1.2")
    expect(screen.control("Seed")).to_have_value("2")


@pytest.mark.parametrize(("equation", "formula"), [("steady", "f"), ("heat", "u₀")])
def test_a_change_that_is_taken_back_is_no_step(visit, equation, formula):
    screen = visit(f"{QUICK}&equation={equation}")
    screen.set("α", 0.7)
    screen.done()
    screen.set(formula, "sqrt(x)")
    expect(screen.alerts().first).to_contain_text("nan")
    screen.done()
    screen.press("Undo")
    expect(screen.control("α")).to_have_value("1.2")
