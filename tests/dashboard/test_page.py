"""The whole page without a browser: controls in, plotted numbers out."""

import base64
import itertools
import os
import random

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import changes_for
from dashboard.runtime import cost, executors
from dashboard.runtime.scheduler import shared_scheduler
from fracsolver._figures.colours import DIVERGING, SEQUENTIAL
from tests.dashboard.headless import Headless
from tests.fracsolver import throwaway

QUICK = "resolution=16&paths=256"


def test_the_first_screen_plots_the_solution_of_the_ball():
    with Headless(f"{QUICK}&alpha=0.8&plain=1") as visitor:
        visitor.settle()
        field = visitor.data("solution.field")
        x = (np.arange(16) + 0.5) / 8 - 1
        squares = x**2 + x[:, None] ** 2
        inside = squares < 1
        assert np.array_equal(np.isfinite(field["values"]), inside)
        errors = field["values"][inside] - (1 - squares[inside]) ** 0.4
        assert np.abs(errors / field["stderr"][inside]).max() < 5
        assert visitor.messages() == []


def image(visitor):
    visitor.settle()
    return visitor.data("solution.field")["values"]


def shades(visitor, figure, values, palette=SEQUENTIAL):
    """The places in the unstretched palette, from 0 to 1, of the colours that these values get."""
    mapper = visitor.cards[figure].plot.scale
    places = (np.asarray(values) - mapper.low) / (mapper.high - mapper.low) * len(mapper.palette)
    return [palette.index(mapper.palette[int(place)]) / 255 for place in places]


@pytest.mark.parametrize(("tab", "figure"), [("solve", "solution"), ("compare", "compare-maps")])
def test_the_lift_in_the_second_disk_gets_a_colour_of_its_own(tab, figure):
    with Headless(f"{QUICK}&example=two-disks&tab={tab}") as visitor:
        visitor.settle()
        zero, lift = shades(visitor, figure, [0, 0.01])
        assert zero == 0
        assert lift > 0.2
        visitor.edit("faint", False)
        visitor.settle()
        assert shades(visitor, figure, [0.01])[0] < 0.03


def test_faint_values_of_either_sign_are_stretched_away_from_zero():
    with Headless(f"{QUICK}&f=x%2B0.2&solve.faint=1") as visitor:
        visitor.settle()
        below, above = shades(visitor, "solution", [-0.003, 0.003], DIVERGING)
        assert above - below > 0.2


@pytest.mark.parametrize(("along", "row"), [("across", 12), ("up", 3)])
def test_the_profile_is_the_row_or_column_through_the_start_point(along, row):
    # Neither u nor the start point is symmetric in x and y.
    query = f"{QUICK}&domain=box&f=2%2Bx&exact=x-2y&start=-0.56,0.56"
    with Headless(f"{query}&solve.along={along}") as visitor:
        picture, centres = image(visitor), (np.arange(16) + 0.5) / 8 - 1
        x, y = (centres, centres[row]) if along == "across" else (centres[row], centres)
        shown = visitor.data("profile.estimate")
        np.testing.assert_allclose(shown["x"], centres)
        line = picture[row] if along == "across" else picture[:, row]
        np.testing.assert_allclose(shown["y"], line, rtol=1e-6)
        np.testing.assert_allclose(visitor.data("profile.exact")["y"], x - 2 * y)
        band = visitor.data("profile.band")
        np.testing.assert_allclose((band["low"] + band["high"]) / 2, line, rtol=1e-6)


def test_another_equation_goes_through_the_controls_the_link_and_a_file():
    with throwaway.registered(), Headless(f"{QUICK}&equation=throwaway&f=1") as visitor:
        unit = image(visitor)
        visitor.sidebar.edit("f", "3")
        visitor.sidebar.edit("h", "3")
        visitor.sidebar.edit("beta", "0.5")
        np.testing.assert_allclose(image(visitor), 3 * unit, rtol=1e-5)
        problem = throwaway.Throwaway(fs.Ball(), 1.2, f=3, h=3, beta=0.5)
        assert visitor.state.problem == problem
        with Headless(link.address_for(visitor.state.choices)) as other:
            assert other.state.problem == problem
            other.state.change(example="lshape")
            assert other.state.problem == fs.example("lshape", 1.2)
            other.state.change(**changes_for(fs.load_problem(fs.problem_to_toml(problem).encode())))
            assert other.state.problem == problem


def test_places_far_from_the_origin_keep_their_digits():
    with Headless(QUICK) as visitor:
        corners = np.array([(0, 0), (100, 0), (100, 80), (0, 80)]) + np.array([5e5, 4e6])
        visitor.state.change(outline=fs.Polygon(corners), start=(500_030, 4_000_020))
        visitor.settle()
        readouts = " ".join(visitor.texts("readout"))
        assert "from (500030, 4000020)" in readouts
        assert "x₂ = 40000" in readouts


@pytest.mark.parametrize("method", ["plain=1", "share=0", "share=1"])
def test_raising_the_path_count_keeps_the_work_done(method, monkeypatch):
    with Headless(f"{QUICK}&{method}") as visitor:
        visitor.settle()
        done, resumed, stream = visitor.state.estimate, [], fs.stream

        def watched(problem, where, **options):
            resumed.append(options.get("resume"))
            return stream(problem, where, **options)

        monkeypatch.setattr(fs, "stream", watched)
        visitor.sidebar.edit("paths", 2048)
        visitor.settle()
        assert done in resumed
        assert visitor.state.estimate.paths == 2048
        visitor.sidebar.edit("paths", 256)
        visitor.settle()
        np.testing.assert_array_equal(visitor.state.estimate.mean, done.mean)


@pytest.mark.parametrize("share", [False, True])
def test_a_run_gives_the_same_bits_however_visitors_come_and_go(share, monkeypatch):
    problem = fs.example("lshape", 1.2)
    grid, crowds = (
        fs.Grid(problem.domain, 24),
        itertools.cycle([executors._local_pool(), None, None]),
    )
    monkeypatch.setattr(executors, "_best_executor", lambda: next(crowds))
    how = {"paths": 700, "tol": None, "seed": 3, "share": share}
    *partials, last = executors.stream_in_turns(problem, grid, **how)
    assert len(partials) > 2
    np.testing.assert_array_equal(last.mean, fs.solve(problem, grid, **how).mean)


def test_visitors_with_one_link_share_a_run_until_one_starts_again():
    with (
        Headless(QUICK, shared_scheduler()) as first,
        Headless(QUICK, shared_scheduler()) as second,
    ):
        shown = image(first)
        second.settle()
        assert second.state.estimate is first.state.estimate
        second.sidebar.edit("seed", 2)
        assert not np.array_equal(image(second), shown, equal_nan=True)
        second.sidebar.edit("seed", 1)
        second.settle()
        assert second.state.estimate is first.state.estimate
        second.state.restart()
        np.testing.assert_array_equal(image(second), shown)
        assert second.state.estimate is not first.state.estimate


def test_run_until_a_tolerance_and_step_curves_from_plain_walks():
    with Headless("resolution=16&paths=4096&share=1") as visitor:
        visitor.settle()
        assert visitor.state.estimate.settings.share
        steps = visitor.data("steps.current")
        points = np.column_stack([steps["x"], np.zeros(len(steps["x"]))])
        plain = fs.solve(fs.example("ball", 1.2), points, paths=4096, seed=9, sampler="random")
        np.testing.assert_allclose(steps["y"], plain.steps, rtol=0.12)

        visitor.sidebar.edit("plain", True)
        visitor.sidebar.edit("tol", "0.02")
        visitor.settle()
        estimate = visitor.state.estimate
        assert not estimate.settings.share
        assert estimate.stderr.max() <= 0.02
        assert estimate.counts.max() < 4096


def test_a_growing_g_warns_or_is_taken_back():
    with Headless(f"{QUICK}&alpha=1.5&g=x") as visitor:
        before = image(visitor)
        assert any("error bars" in message for message in visitor.messages())
        visitor.sidebar.edit("g", "x^2")
        np.testing.assert_array_equal(image(visitor), before)
        assert visitor.state.choices.terms == {"g": "x"}
        assert visitor.sidebar.rejection.draft == "x^2"
        assert any("no solution" in message for message in visitor.messages())


def test_a_link_to_a_problem_without_a_solution_shows_the_reason_and_no_picture():
    with Headless(f"{QUICK}&alpha=0.5&g=x") as visitor:
        visitor.settle()
        assert visitor.mark("solution.field") is None
        assert any("no solution" in message for message in visitor.messages())


def test_a_formula_too_slow_for_a_shared_server_is_taken_back(monkeypatch):
    with Headless(QUICK) as visitor:
        visitor.settle()
        # A clock that makes one formula slow, so that the test does not depend on the machine.
        monkeypatch.setattr(cost, "_seconds", lambda f, points: float(f.stored == "x + 17"))
        visitor.sidebar.edit("f", "x + 17")
        visitor.settle()
        assert visitor.state.choices.terms == {}
        assert any("too slow" in message for message in visitor.messages())


def test_an_error_in_a_worker_shows_on_that_page_alone(monkeypatch):
    stream = fs.stream

    def failing(problem, where, **options):
        if problem.alpha == 0.77:
            raise MemoryError("out of memory")
        return stream(problem, where, **options)

    monkeypatch.setattr(fs, "stream", failing)
    with Headless(f"{QUICK}&alpha=0.77") as unlucky, Headless(QUICK) as other:
        unlucky.settle()
        assert any("MemoryError" in message for message in unlucky.messages())
        assert np.nanmax(image(other)) == pytest.approx(1, abs=0.05)
        assert other.messages() == []


def test_a_slow_field_starts_as_a_coarse_picture_without_holes():
    with Headless("dim=100&alpha=1.6&resolution=200") as visitor:
        visitor.draw_until(lambda: visitor.mark("solution.field"))
        assert visitor.state.estimate is None
        shown = visitor.data("solution.field")["values"]
        assert np.array_equal(np.isfinite(shown), fs.Grid(fs.Ball(100), 200).inside)
        assert shown[80:120, 80:120].mean() > shown[80:120, 5:30].mean() > 0


def test_g_is_shown_around_the_domain():
    with Headless(f"{QUICK}&example=far-source") as visitor:
        visitor.settle()
        around = visitor.data("solution.around")
        cell = np.ptp(around["extent"][::2]) / around["values"].shape[1]
        assert np.nansum(around["values"]) * cell**2 == pytest.approx(np.pi * 0.75**2, rel=0.02)
        assert visitor.cards["solution"].plot.x.limits[1] > 2.75


def test_an_outline_too_large_for_a_link_offers_the_file():
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    table = "\n".join(f"{np.cos(angle)},{np.sin(angle)}" for angle in angles).encode()
    with Headless(QUICK) as visitor:
        visitor.sidebar.edit("Shape", True)
        visitor.sidebar.edit(
            "outline", {"name": "o.csv", "base64": base64.b64encode(table).decode()}
        )
        visitor.settle()
        assert len(visitor.state.problem.domain.vertices) == 3000
        assert any("too large for a link" in message for message in visitor.messages())
        assert "save" in visitor.page.banner.form.shown
        visitor.sidebar.edit("outline", {"name": "huge.csv"})
        assert "too large" in str(visitor.sidebar.rejection.error)


FORMULAS = ["1", "x", "y^2", "sqrt(x)", "k x", "1/r", "exp(-r^2)", "1,5", "<b>", "", "1e308"]


MARKS = {"profile": "estimate", "steps": "current", "walks": "exits"}


def random_value(rng, field):
    if field.options:
        return rng.choice(field.options)[0]
    if field.kind in ("switch", "fold"):
        return rng.random() < 0.7
    if field.kind == "text":
        return rng.choice(FORMULAS)
    small = {"paths": [1, 2, 50], "resolution": [4, 9], "dim": [1, 2, 2, 3, 12]}
    return rng.choice([*small.get(field.name, [0, 0.01, 0.3, 1, 1.5, 2]), "", -1, "nan"])


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("FRACSOLVER_SEQUENCES", "4"))))
def test_random_changes_end_on_the_picture_of_the_final_link(seed, caplog):
    rng = random.Random(seed)
    with Headless("resolution=8&paths=32") as visitor:
        for _ in range(60):
            visitor.page.draw()
            cards = [each for each in visitor.page.forms.values() if each.shown]
            form = rng.choice([visitor.sidebar] * 20 + cards)
            # Files take long to make, and have tests of their own.
            fields = [each for each in form.shown.values() if each.kind != "menu"]
            field = rng.choice(fields)
            form.edit(field.name, random_value(rng, field))
            rng.choice([visitor.page.draw, visitor.page.draw, visitor.await_result])()
        visitor.state.paused = False
        visitor.state.change(equation="steady")
        # A walk against a drift, or outside an obstacle, can take minutes.
        visitor.state.change(drift="", outside=False)
        visitor.settle()
        if "field" in visitor.results:
            shown, choices = visitor.results["field"].picture.estimate, visitor.state.choices
            assert shown.problem == visitor.state.problem
            assert shown.where == visitor.state.scene.picture_grid(
                choices.resolution, choices.window
            )
            assert (shown.seed, shown.settings.paths) == (choices.seed, choices.paths)
        # A run that went on from fewer paths may differ from a fresh one within its noise.
        visitor.state.restart()
        visitor.settle()
        with Headless(link.address_for(visitor.state.choices)[1:]) as reloaded:
            reloaded.settle()
            assert reloaded.state.choices == visitor.state.choices
            for card in (
                visitor.cards.keys() & reloaded.cards.keys() & {"profile", "steps", "walks"}
            ):
                name = f"{card}.{MARKS[card]}"
                np.testing.assert_array_equal(
                    visitor.data(name).get("y"), reloaded.data(name).get("y")
                )
    assert not [record for record in caplog.records if record.exc_info]
