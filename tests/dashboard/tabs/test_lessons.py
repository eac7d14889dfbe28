import dataclasses

import numpy as np
import pytest

import fracsolver as fs
from dashboard.tabs.learn.lessons import parse_lesson, read_lessons
from tests.dashboard.headless import Headless

OWN_LESSON = """# A <b>ring</b>

$a < b$ and <script>alert(1)</script>

[Go](?example=annulus&f=1+x^2&tab=walks&walks.view=landings)
[Typo](?exmaple=ball)
[Too large](?alpha=3)
"""


def test_every_button_of_every_lesson_sets_the_controls_and_its_view():
    lessons = read_lessons()
    assert len(lessons) == 8
    with Headless("tab=learn&paths=8&resolution=8") as page:
        for name, lesson in lessons.items():
            assert "<h2>Question</h2>" in lesson.html
            assert "<details>" in lesson.html
            page.page.tab.choose(lesson=name)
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
    monkeypatch.setenv("FRACSOLVER_LESSONS", str(tmp_path))
    assert list(read_lessons())[-2:] == ["empty", "ring"]
    with Headless("tab=learn&learn.lesson=ring&paths=8&resolution=8") as page:
        page.page.tab.press_button(0)
        page.settle()
        assert page.state.problem.f.text == "1+x^2"
        assert page.data("learn-step-counts.share")["top"].sum() == pytest.approx(1, abs=0.002)
        for index, cause in [(1, "no setting 'exmaple'"), (2, "α must be")]:
            page.page.tab.press_button(index)
            assert cause in page.state.notice
            assert page.state.choices.example == "annulus"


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
    assert 1 < growth(0.4, 10_000) < 1.5
