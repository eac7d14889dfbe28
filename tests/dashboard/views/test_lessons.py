import base64
import dataclasses

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices
from dashboard.views.learn.lessons import MOST_PICTURE_BYTES, parse_lesson, read_lessons
from tests.dashboard.headless import Headless

QUICK = "paths=8&resolution=8"
OWN_LESSON = """# A <b>ring</b>

$a < b$ and <script>alert(1)</script>

[Go](?example=annulus&f=1+x^2&tab=walks&walks.view=landings&walks.main=steps)
[Typo](?exmaple=ball)
[Too large](?alpha=3)
[No such view](?example=ball&tab=walks&walks.view=landing)
[No such tab](?example=ball&tab=walk)
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (own := tmp_path / "lessons").mkdir()
    monkeypatch.setenv("FRACSOLVER_LESSONS", str(own))
    return own


def press_key(page, key):
    page.page.hear("part", [key, page.page.tab.step])


def curve_of(page, button):
    page.page.hear("part", button)
    page.settle()
    curve = page.data("learn-curve.estimate")
    return dict(zip(curve["x"].tolist(), curve["y"], strict=True))


@pytest.mark.slow
def test_every_button_of_every_lesson_sets_the_controls_and_its_view():
    lessons = read_lessons()
    assert len(lessons) == 15
    with Headless(f"tab=learn&{QUICK}") as page:
        for name, lesson in lessons.items():
            assert "<h2>Question</h2>" in lesson.html
            assert "<details>" in lesson.html
            # So the question is a step of its own, before the answer.
            assert "<button" in lesson.html.partition("<h2>Question</h2>")[2]
            page.page.tab.open(name)
            for index, button in enumerate(lesson.buttons):
                page.page.tab.press_button(index)
                page.settle()
                choices, tab = page.state.choices, page.page.tab
                assert page.state.notice == ""
                refused = button.get("g") == "x" and choices.alpha <= 1
                assert {"no solution" in str(error) for error in tab.errors} == (
                    {True} if refused else set()
                )
                assert (choices.tab, choices.example) == ("learn", button["example"])
                assert choices.dim == int(button.get("dim", 2))
                assert tab.view.name == button.get(
                    f"{button['tab']}.view", {"solve": "overview"}.get(button["tab"], "sweep")
                )
                assert refused or any(card.plot for card in page.cards.values())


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
        assert page.view.alphas[-1] == 2

        assert changes_during(page, lambda: page.edit("lesson", "high-dimensions")) == 1
        assert page.state.problem == fs.example("ball", 1.6, 3)
        assert changes_during(page, lambda: page.edit("onward")) == 1
        assert (page.state.problem.domain.dim, page.state.problem.g.text) == (2, "x")

        page.settle()
        page.edit("alpha", 1.5)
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
        ("learn.step=x", ("ball", 1.2)),
    ],
)
def test_a_written_link_opens_the_lessons_problem_unless_it_says_otherwise(query, problem):
    with Headless(f"tab=learn&{query}&{QUICK}") as page:
        assert (page.state.problem, page.state.notice) == (fs.example(*problem), "")


def test_a_link_that_names_only_a_view_opens_the_lesson_that_shows_it():
    with Headless(f"tab=learn&learn.view=drums&{QUICK}") as page:
        assert (page.view.name, page.state.choices.shape) == ("drums", "first-drum")
        assert page.page.forms["lessons"].shown["lesson"].value == "two-drums"


@pytest.mark.parametrize("query", ["learn.lesson=drum", "learn.view=drum"])
def test_a_mistyped_link_says_so(query):
    with Headless(f"tab=learn&{query}&{QUICK}") as page:
        assert page.state.problem == fs.example("ball", 1.2)
        assert ["'drum'" in words for words in page.messages()] == [True]
        page.edit("onward")
        assert page.messages() == []


def test_the_pinned_slider_is_there_only_where_the_view_uses_it():
    with Headless(f"tab=learn&{QUICK}") as page:
        for button, is_there in [(2, True), (0, False)]:
            page.page.hear("part", button)
            page.settle()
            for form in ("run", "lessons"):
                assert ("alpha" in page.page.forms[form].shown) == is_there


def test_a_view_that_is_done_at_once_asks_for_its_last_frame():
    with Headless(f"tab=learn&{QUICK}") as page:
        for name in ("high-dimensions", "spreading", "high-dimensions", "spreading"):
            page.edit("lesson", name)
            page.draw_until(lambda: not (page.page.tab.wants_frames or page.page.tab.runs.busy))
            assert page.page.banner.form.shown["run"].label == "Run"


def test_a_link_opens_the_steps_plot_large():
    with Headless(f"tab=solve&solve.main=steps&{QUICK}") as page:
        assert list(page.cards) == ["steps"]
        page.edit("main", "all")
        page.settle()
        assert len(page.cards) == 4
        assert "main" not in page.controls


def test_a_buttons_sampling_lasts_until_the_next_example():
    with Headless(f"tab=learn&{QUICK}") as page:
        for name, step, sampling in [
            ("double-well", 2, (100, 8, True)),
            ("which-alpha", 1, (1000, 8, True)),
            ("exterior", 3, (8, 64, False)),
            ("exterior", 4, (8, 8, True)),
        ]:
            page.page.tab.open(name, step)
            choices = page.state.choices
            assert (choices.paths, choices.resolution, choices.share) == sampling


def test_the_second_disk_is_zero_in_every_picture_without_jumps():
    with Headless("tab=learn&learn.lesson=exterior&learn.step=3&paths=64") as page:
        page.draw_until(lambda: page.mark("learn-maps.u3"))
        pictures = [page.mark("learn-maps.u3").values]
        page.settle()
        for picture in [*pictures, page.mark("learn-maps.u3").values]:
            left, right = np.array_split(np.nan_to_num(picture), 2, axis=1)
            assert left.max() > 0.1
            assert not right.any()


def test_a_copied_link_keeps_what_it_holds():
    options = {"learn.lesson": "exterior", "learn.view-of-exterior": "radii"}
    choices = Choices().changed(example="annulus", tab="learn", options=options, paths=8)
    with Headless(link.address_for(choices)) as page:
        assert (page.state.choices, page.view.name) == (choices, "radii")


def test_page_keys_go_through_all_lessons_and_back_the_same_way():
    with Headless(f"example=spot&u0=x&{QUICK}") as page:
        page.state.change(equation="steady")
        page.page.hear("tab", "learn")
        tab, way = page.page.tab, []
        stops = [
            (lesson.title, step)
            for lesson in read_lessons().values()
            for step in range(1, len(lesson.buttons) + 2)
        ]
        for stop in stops:
            assert (tab.lesson.title, tab.step) == stop
            way.append(page.state.choices)
            assert changes_during(page, lambda: press_key(page, "PageDown")) == (stop != stops[-1])
        for choices in [*reversed(way), way[0]]:
            assert page.state.choices == choices
            press_key(page, "PageUp")
        # The lessons on heat have left the visitor's own heat problem alone.
        page.state.change(equation="heat")
        assert page.state.problem.u0.text == "x"


def test_the_first_page_down_changes_the_plot_and_a_press_too_early_does_not():
    with Headless(f"tab=learn&{QUICK}") as page:
        for _ in range(2):
            page.page.hear("part", ["PageDown", 1])
            assert (page.state.choices.example, page.page.tab.step) == ("lshape", 2)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_lesson_is_read_as_editors_save_it_and_its_html_stays_text(encoding):
    lesson = parse_lesson(OWN_LESSON.replace("\n", "\r\n").encode(encoding), "ring")
    assert lesson.title == "A <b>ring</b>"
    assert "<script>" not in lesson.html
    assert '<span class="math inline">a &lt; b</span>' in lesson.html
    assert lesson.buttons[0]["f"] == "1+x^2"


def test_a_teacher_adds_a_lesson_by_adding_a_file(folder):
    (folder / "10-ring.md").write_text(OWN_LESSON)
    (folder / "2-empty.md").write_text("")
    (folder / "99-away.md").write_text("[Solve it](?tab=solve&alpha=0.5)")
    (folder / "jumps.md").write_text("# My jumps")
    names = list(read_lessons())
    assert [names[i] for i in (0, 1, 2, 9, 17)] == ["jumps", "empty", "one-ball", "ring", "away"]
    assert read_lessons()["jumps"].title == "My jumps"
    with Headless(f"tab=learn&learn.lesson=ring&{QUICK}") as page:
        page.page.tab.press_button(0)
        page.settle()
        assert page.state.problem.f.text == "1+x^2"
        assert page.data("learn-step-counts.share")["top"].sum() == pytest.approx(1, abs=0.002)
        for index, cause in enumerate(
            ["no setting 'exmaple'", "α must be", "no view 'landing'", "no tab 'walk'"], 1
        ):
            page.page.tab.press_button(index)
            assert cause in page.state.notice
            assert (page.state.choices.example, page.page.tab.step) == ("annulus", index + 1)
        for name, alpha in [("empty", 1.2), ("away", 0.5)]:
            page.page.tab.open(name)
            assert (page.state.problem.alpha, page.state.choices.tab) == (alpha, "learn")
            assert page.state.problem.f.text == "1+x^2"


def test_buttons_to_the_solve_tab_and_copied_links_stay_in_the_lesson(folder):
    options = {"kernels.view": "radii"}
    copied = Choices().changed(example="annulus", tab="kernels", options=options, paths=8)
    (folder / "mine.md").write_text(
        f"[A](?alpha=1) [B](?tab=solve&solve.main=steps) [C]({link.address_for(copied)})"
    )
    with Headless(f"tab=learn&learn.lesson=mine&presenting=1&{QUICK}") as page:
        for step, card in [(2, "learn-steps"), (3, "learn-jump")]:
            press_key(page, "PageDown")
            page.settle()
            assert (page.state.choices.tab, page.page.tab.step) == ("learn", step)
            assert next(iter(page.cards)) == card
        assert (page.state.choices.example, page.state.choices.presenting) == ("annulus", True)


def test_an_unreadable_file_spoils_only_its_own_lesson(folder):
    (folder / "gone.md").symlink_to(folder / "nowhere")
    (folder / "folder.md").mkdir()
    with Headless(f"tab=learn&{QUICK}") as page:
        assert (page.view.name, page.messages()) == ("process", [])
        for name in ("gone", "folder"):
            page.edit("lesson", name)
            assert f"{name}.md cannot be read" in page.page.tab.lesson.html


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("my%20ring.png", None),
        ("missing.png", "No such file"),
        ("large.png", "larger than 1 MB"),
        ("../outside.png", "in the lesson&#x27;s folder"),
        ("linked.png", "in the lesson&#x27;s folder"),
        ("mine.md", "must be a picture"),
    ],
)
def test_pictures_come_from_the_lessons_folder_only(folder, name, cause):
    for path in (folder / "my ring.png", folder.parent / "outside.png"):
        path.write_bytes(b"pixels")
    (folder / "large.png").write_bytes(bytes(MOST_PICTURE_BYTES + 1))
    (folder / "linked.png").symlink_to(folder.parent / "outside.png")
    (folder / "mine.md").write_text(f"![A ring]({name})")
    page = read_lessons()["mine"].html
    assert ("<img" in page) == (cause is None)
    assert (cause or f'png;base64,{base64.b64encode(b"pixels").decode()}" alt="A ring"') in page


@pytest.mark.slow
def test_the_answer_about_the_double_well_is_true():
    def brownian(strength):
        x = np.linspace(-2, 0, 4001)
        weight = np.exp((x**4 / 4 - x**2 / 2) / strength)
        inner = cumulative_trapezoid(1 / weight, x, initial=0) / strength
        own, free = (cumulative_trapezoid(each, x, initial=0) for each in (weight * inner, weight))
        return (own[-1] / free[-1] * free - own)[2000]

    assert brownian(0.08) / brownian(0.16) == pytest.approx(5, rel=0.1)
    with Headless("tab=learn&learn.lesson=double-well&learn.step=2") as page:
        times = curve_of(page, 1)
        assert times == pytest.approx({each: brownian(each) for each in times}, rel=0.1)
        times = curve_of(page, 2)
        assert times[0.08] / times[0.16] == pytest.approx(2, rel=0.1)


def test_the_numbers_about_the_searcher_are_true():
    with Headless("tab=learn&learn.lesson=searcher&learn.step=2&paths=2000") as page:
        plane, dimensions, line = (curve_of(page, button) for button in (1, 2, 3))
    found = [plane[1], plane[2], dimensions[3], line[0.5]]
    assert found == pytest.approx([1 / 3, 1, 1 / 2, 0.40], abs=0.015)
    assert all((chance == 1) == (alpha >= 1) for alpha, chance in line.items())


@pytest.mark.slow
@pytest.mark.parametrize(
    ("step", "alpha", "diffusivity", "misfit"),
    [(2, 1.3, 0.5, (0.01, 0.025)), (3, 1.3, 0.5, None), (4, 0.86, 0.8, (0.06, 0.08))],
)
def test_the_fits_of_which_alpha_are_as_its_answer_says(step, alpha, diffusivity, misfit):
    with Headless(f"tab=learn&learn.lesson=which-alpha&learn.step={step}&resolution=8") as page:
        if misfit:
            assert misfit[0] < min(curve_of(page, step - 1).values()) < misfit[1]
        page.edit("fit")
        page.draw_until(lambda: page.state.notice)
        found = page.state.problem
        assert (found.alpha, found.diffusivity) == pytest.approx((alpha, diffusivity), abs=0.03)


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
