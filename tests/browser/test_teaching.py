"""The lessons, as a student reads them and a lecturer presents them."""

import base64
import re

import pytest
from playwright.sync_api import expect

from dashboard.views.learn.lessons import read_lessons
from tests.browser.driver import Screen, Server

pytestmark = [pytest.mark.browser, pytest.mark.slow]

LARGEST_FRAME = """() => [...Bokeh.index.all_views()]
  .filter((view) => view.frame && view.el.checkVisibility())
  .map(({frame: {bbox}}) => Math.min(bbox.width, bbox.height))
  .reduce((a, b) => Math.max(a, b), 0)"""
PLACE = """article => [
  article.querySelector("h1").textContent,
  article.querySelector("[aria-current=true]")?.dataset.button,
  article.querySelector("details").open,
  article.scrollTop,
]"""
PIXEL = "R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7"


def text_of(screen):
    article = screen.page.locator("#lesson article")
    expect(article.locator(".math:not([role])")).to_have_count(0)
    return article


def page_down(screen):
    """The title, the current button, whether the answer is open, and the scroll position."""
    before = text_of(screen).evaluate(PLACE)
    screen.page.keyboard.press("PageDown")
    screen.page.wait_for_function(
        f"([article, before]) => String(({PLACE})(article)) !== String(before)",
        arg=[text_of(screen).element_handle(), before],
    )
    return text_of(screen).evaluate(PLACE)


def test_every_lesson_is_typeset_and_its_first_button_plots(visit):
    plots = {
        "jumps": (
            "learn-process.path3",
            # Each α has its own panel, in which the path starts at (0.5, 0).
            "data.x.length > 50 && "
            "Math.hypot(data.x.at(-1) - data.x[0] + 0.5, data.y.at(-1) - data.y[0]) < 1.1",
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
        "two-drums": ("learn-drums.drum 2, mode 3", "data.image?.length === 1"),
        "double-well": ("learn-curve.estimate", "data.y.at(-1) > 2 * data.y[0]"),
        "searcher": ("learn-solution.field", "data.image[0].some((u) => u > 0.8 && u < 1)"),
        "which-alpha": ("learn-curve.estimate", "data.x[12] === 1.3 && data.y[12] < 0.04"),
    }
    mains = {"one-ball": "Time", "exterior": "Steps", "memory": "Against t", "which-alpha": "Sweep"}
    screen = visit("tab=learn&paths=128&resolution=16")
    article = text_of(screen)
    for name, lesson in read_lessons().items():
        expect(article.locator("h1")).to_have_text(lesson.title)
        text_of(screen)
        assert article.locator(".math svg").count() >= article.locator(".math").count() > 0
        assert article.locator("[data-mml-node=merror], .fault").count() == 0
        expect(article.locator("summary")).to_be_visible()
        expect(article.locator("details p")).to_be_hidden()
        article.get_by_role("button").first.click()
        if "alpha" in lesson.buttons[0]:
            expect(screen.control("α")).to_have_value(lesson.buttons[0]["alpha"])
        if name == "exterior":
            screen.wait_until(
                "learn-landings.patch",
                "Math.abs(Math.max(...data.x.filter(isFinite)) - 2.75) < 0.05",
            )
        if main := mains.get(name):
            screen.press(main, role="radio")
        screen.wait_until(*plots[name])
        if name == "growing-g":
            screen.press("g = x at α = 1.2")
            expect(screen.alerts()).to_contain_text("variance is infinite")
        screen.press("Next")


def test_a_clicker_steps_through_all_lessons_with_large_plots_on_a_projector(visit):
    screen = visit("tab=learn&presenting=1&paths=32&resolution=16")
    page, article = screen.page, text_of(screen)
    page.set_viewport_size({"width": 1280, "height": 720})
    screen.control("Lesson").focus()
    lessons = list(read_lessons().values())
    for lesson in lessons:
        expect(article.locator("h1")).to_have_text(lesson.title)
        expect(article.locator("h1")).to_be_in_viewport()
        for index in range(len(lesson.buttons)):
            button = article.get_by_role("button").nth(index)
            expect(button).to_have_attribute("aria-current", "true")
            expect(screen.status()).to_contain_text(re.compile("Done|Stopped"))
            screen.still()
            if (lesson.buttons[index].get("g"), lesson.buttons[index].get("alpha")) == ("x", "0.8"):
                expect(screen.alerts()).to_be_in_viewport(ratio=0.99)
            else:
                page.wait_for_function(f"({LARGEST_FRAME})() >= 400")
            if index:
                expect(button).to_be_in_viewport(ratio=0.99)
            expect(screen.control("α").or_(screen.control("α values"))).to_be_in_viewport()
            expect(article.locator("details p")).to_be_hidden()
            while page_down(screen)[1] == str(index):
                pass
        expect(article.locator("details p")).to_be_in_viewport(ratio=0.99)
        while lesson is not lessons[-1] and page_down(screen)[0] == lesson.title:
            pass
    page.keyboard.press("PageUp")
    expect(article.locator("details p")).to_be_hidden()
    screen.set("Lesson", "two-drums")
    screen.set("α", 0.9)
    expect(screen.control("α")).to_have_value("0.9")
    screen.done()
    first = screen.data("learn-drums.titles")["text"][0]
    assert float(first.split()[2]) == pytest.approx(1.18, abs=0.04)


def test_a_phone_shows_the_plot_its_controls_and_the_text_together(server, context):
    size = {"width": 390, "height": 844}
    phone = context.browser.new_context(viewport=size, is_mobile=True, has_touch=True)
    screen = Screen(phone.new_page(), f"{server.url}?tab=learn&presenting=1&paths=16&resolution=16")
    page = screen.page
    assert page.evaluate("getComputedStyle(document.body).fontSize") == "13px"
    for name in read_lessons():
        screen.set("Lesson", name)
        screen.done()
        screen.still()
        card, text = page.locator(".card").first, text_of(screen)
        for part in (card, text, screen.control("α").or_(screen.control("α values"))):
            expect(part).to_be_in_viewport(ratio=0.99)
        plot, words = card.bounding_box(), text.bounding_box()
        assert plot["height"] > 200, name
        assert words["height"] > 140, name
        assert plot["y"] + plot["height"] <= words["y"]
        for label in card.locator(".title, .readout").all():
            assert label.evaluate("e => e.scrollWidth <= e.clientWidth"), name
            assert label.evaluate("e => e.scrollHeight <= e.clientHeight + 2"), name
    assert screen.errors == []
    phone.close()


def test_a_lecturers_long_lesson_is_paged_through_with_its_pictures_and_faults(context, tmp_path):
    def filler(part):
        return "".join(f"{part} {i}.\n\n" for i in range(30))

    (tmp_path / "dot.gif").write_bytes(base64.b64decode(PIXEL))
    (tmp_path / "1-mine.md").write_text(
        "# Mine\n\n![A dot](dot.gif) $\\frac{1}{$ and $\\alhpa$ and $x^2$\n\n"
        f"{filler('Top')}[A](?alpha=1&tab=solve)\n\n{filler('Middle')}[B](?alpha=2)\n\n"
        f"{filler('Question')}## Answer\n\n{filler('Answer')}"
    )
    with Server(env={"FRACSOLVER_LESSONS": str(tmp_path)}) as server:
        screen = Screen(context.new_page(), f"{server.url}?tab=learn&paths=8&resolution=8")
        article = text_of(screen)
        assert article.get_by_alt_text("A dot").evaluate("image => image.naturalWidth") == 1
        expect(article.locator(".fault")).to_contain_text(["\\frac{1}{ cannot", "\\alhpa cannot"])
        expect(article.locator(".math svg")).to_have_count(1)
        in_view = """article => [...article.querySelectorAll("p")].filter((p) => {
          const [own, frame] = [p, article].map((each) => each.getBoundingClientRect())
          return p.checkVisibility() && own.top >= frame.top && own.bottom <= frame.bottom
        }).map((p) => p.textContent)"""
        seen, title = set(), "Mine"
        while title == "Mine":
            seen |= set(article.evaluate(in_view))
            title, _, is_open, _ = page_down(screen)
            assert "Question 29." in seen or not is_open
        parts = ("Top", "Middle", "Question", "Answer")
        assert seen > {f"{part} {i}." for part in parts for i in range(30)}
        assert screen.errors == []
        screen.page.close()
