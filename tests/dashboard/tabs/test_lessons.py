import dataclasses

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices
from dashboard.tabs.learn.lessons import parse_lesson, read_lessons
from tests.dashboard.headless import Headless

QUICK = "paths=8&resolution=8"
OWN_LESSON = """# A <b>ring</b>

$a < b$ and <script>alert(1)</script>

[Go](?example=annulus&f=1+x^2&tab=walks&walks.view=landings)
[Typo](?exmaple=ball)
[Too large](?alpha=3)
"""


def test_every_button_of_every_lesson_sets_the_controls_and_its_view():
    lessons = read_lessons()
    assert len(lessons) == 12
    with Headless(f"tab=learn&{QUICK}") as page:
        for name, lesson in lessons.items():
            assert "<h2>Question</h2>" in lesson.html
            assert "<details>" in lesson.html
            page.page.tab.open(name)
            for index, button in enumerate(lesson.buttons):
                page.page.tab.press_button(index)
                page.settle()
                choices, tab = page.state.choices, page.page.tab
                assert page.state.notice == ""
                refused = button.get("g") == "x" and choices.alpha <= 1
                assert {"no solution" in str(error) for error in tab.runs.errors} == (
                    {True} if refused else set()
                )
                assert (choices.tab, choices.example) == ("learn", button["example"])
                assert choices.dim == int(button.get("dim", 2))
                assert tab.view.name == button[f"{button['tab']}.view"]


def changes_during(page, action):
    seen = []
    watcher = page.state.param.watch(seen.append, "choices")
    action()
    page.state.param.unwatch(watcher)
    return len(seen)


def test_a_lesson_opens_on_its_own_problem_in_one_change():
    with Headless(f"example=hexagon&f=x&alpha=0.3&eps=0.1&{QUICK}") as page:
        assert changes_during(page, lambda: page.page.hear("tab", "learn")) == 1
        page.settle()
        assert page.state.problem == fs.example("ball", 1.2)
        assert (page.state.choices.eps, page.state.choices.paths) == (None, 8)
        assert page.view.alphas()[-1] == 2

        chooser = page.page.tab.chooser
        assert changes_during(page, lambda: chooser.edit("lesson", "high-dimensions")) == 1
        assert page.state.problem == fs.example("ball", 1.6, 3)
        assert changes_during(page, lambda: chooser.edit("onward")) == 1
        assert (page.state.problem.domain.dim, page.state.problem.g.text) == (2, "x")

        page.settle()
        chooser.edit("alpha", 1.5)
        left = page.state.choices
        for tab in ("kernels", "learn"):
            page.page.hear("tab", tab)
        assert page.state.choices == left
        assert left.alpha == 1.5


@pytest.mark.parametrize(
    ("query", "problem"),
    [
        ("learn.lesson=exterior", ("far-source", 0.8)),
        ("learn.lesson=exterior&alpha=1.5", ("far-source", 1.5)),
        ("learn.lesson=exterior&learn.step=3", ("two-disks", 0.8)),
        ("learn.lesson=growing-g&example=stripe", ("stripe", 2)),
        ("learn.lesson=high-dimensions&example=hexagon", ("hexagon", 1.6)),
        ("learn.lesson=none&learn.step=x", ("ball", 1.2)),
    ],
)
def test_a_written_link_opens_the_lessons_problem_unless_it_says_otherwise(query, problem):
    with Headless(f"tab=learn&{query}&{QUICK}") as page:
        assert (page.state.problem, page.state.notice) == (fs.example(*problem), "")


def test_a_copied_link_keeps_what_it_holds():
    options = {"learn.lesson": "exterior", "learn.view-of-exterior": "radii"}
    choices = Choices().changed(example="annulus", tab="learn", options=options, paths=8)
    with Headless(link.address_for(choices)) as page:
        assert (page.state.choices, page.view.name) == (choices, "radii")


def test_page_keys_go_through_all_lessons_and_back_the_same_way():
    with Headless(f"tab=learn&{QUICK}") as page:
        tab, way = page.page.tab, []
        stops = [
            (lesson.title, step)
            for lesson in read_lessons().values()
            for step in range(len(lesson.buttons) + 2)
        ]
        for stop in stops:
            assert (tab.lesson.title, tab.step) == stop
            way.append(page.state.choices)
            assert changes_during(page, lambda: tab.text.hear("PageDown")) == (stop != stops[-1])
        for choices in [*reversed(way), way[0]]:
            assert page.state.choices == choices
            tab.text.hear("PageUp")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lesson_is_read_as_editors_save_it_and_its_html_stays_text(encoding):
    lesson = parse_lesson(OWN_LESSON.replace("\n", "\r\n").encode(encoding), "ring")
    assert lesson.title == "A <b>ring</b>"
    assert "<script>" not in lesson.html
    assert '<span class="math inline">a &lt; b</span>' in lesson.html
    assert lesson.buttons[0]["f"] == "1+x^2"


def test_a_teacher_adds_a_lesson_by_adding_a_file(tmp_path, monkeypatch):
    (tmp_path / "10-ring.md").write_text(OWN_LESSON)
    (tmp_path / "9-empty.md").write_text("")
    (tmp_path / "11-away.md").write_text("[Solve it](?tab=solve&alpha=0.5)")
    monkeypatch.setenv("FRACSOLVER_LESSONS", str(tmp_path))
    assert list(read_lessons())[-3:] == ["empty", "ring", "away"]
    with Headless(f"tab=learn&learn.lesson=ring&{QUICK}") as page:
        page.page.tab.press_button(0)
        page.settle()
        assert page.state.problem.f.text == "1+x^2"
        assert page.data("learn-step-counts.share")["top"].sum() == pytest.approx(1, abs=0.002)
        for index, cause in [(1, "no setting 'exmaple'"), (2, "α must be")]:
            page.page.tab.press_button(index)
            assert cause in page.state.notice
            assert (page.state.choices.example, page.page.tab.step) == ("annulus", index + 1)
        for name, alpha in [("empty", 1.2), ("away", 0.5)]:
            page.page.tab.open(name)
            assert (page.state.problem.alpha, page.state.choices.tab) == (alpha, "learn")
            assert page.state.problem.f.text == "1+x^2"


def test_the_answer_about_the_far_patch_is_true():
    problem = fs.example("far-source", 1)
    small, middle, large = (
        fs.solve(dataclasses.replace(problem, alpha=alpha), [[0, 0]], paths=20_000, seed=1).mean[0]
        for alpha in (0.1, 0.6, 1.9)
    )
    assert middle > 2 * max(small, large)


def test_the_answer_about_dimensions_is_true():
    def growth(alpha, walks):
        *_, cost = fs.studies.cost_against_dimension(
            lambda dim: fs.example("ball", alpha, dim), [10, 100], walks=walks, seed=1
        )
        return np.divide(*cost.steps[::-1])

    assert growth(2, 200) == pytest.approx(10, rel=0.2)
    assert 1 < growth(0.4, 10_000) < 1.2
