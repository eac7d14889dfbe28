"""The heat equation, eigenmodes, a potential and the gradient in the page, without a browser."""

import base64
import io

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices, changes_for, examples_of
from dashboard.model.state import State
from dashboard.views import TABS
from dashboard.views.saving import on_paper
from tests.dashboard.headless import Headless

QUICK = "resolution=12&paths=256"
WAVE = f"{QUICK}&example=fading-wave&end=0.31"
TIMES = np.linspace(0, 0.31, 32)


def wave(alpha, t, x):
    return np.exp(-(3**alpha) * t) * np.cos(3 * x)


def scores(estimate, truth, stderr):
    """The root mean square of the errors, in standard errors."""
    noisy = np.asarray(stderr) > 0
    return np.sqrt(
        np.mean(((np.asarray(estimate) - truth)[noisy] / np.asarray(stderr)[noisy]) ** 2)
    )


@pytest.mark.parametrize("name", examples_of("heat"))
def test_a_heat_example_goes_through_a_link_and_a_file(name):
    state = State()
    state.change(example=name, end=3)
    assert state.problem == fs.example(name, 1.2)
    assert link.read(link.address_for(state.choices), lambda *_: None)[0] == state.choices
    assert Choices().changed(**changes_for(state.problem)).problem() == state.problem


def test_beta_outlasts_other_changes_and_at_its_default_is_no_edit():
    edited = Choices().changed(example="spot", beta=0.5).changed(alpha=0.7)
    assert (edited.problem().beta, edited.is_edited) == (0.5, True)
    assert not edited.changed(beta=1).is_edited


def test_changing_the_equation_keeps_the_domain_and_modes_keep_the_formulas():
    with Headless(f"{QUICK}&example=lshape&f=x") as visitor:
        steady = visitor.state.problem
        visitor.sidebar.edit("equation", "modes")
        visitor.sidebar.edit("equation", "steady")
        assert visitor.state.problem == steady
        visitor.sidebar.edit("equation", "heat")
        visitor.sidebar.edit("g", "sin(t)")
        assert visitor.state.problem == fs.HeatProblem(
            steady.domain, 1.2, u0="exp(-16 r^2)", g="sin(t)"
        )
        visitor.sidebar.edit("beta", 0.5)
        assert "varies in time" in str(visitor.sidebar.rejection.error)


def test_the_film_its_profile_and_its_history_follow_the_fading_wave():
    with Headless(f"{WAVE}&start=0.3,0.4&solve.moment=20") as visitor:
        visitor.settle()
        film, x = visitor.data("film.field"), (np.arange(12) + 0.5) / 6 - 1
        assert len(film["values"]) == 32
        assert (
            0.8 < scores(film["values"], wave(1.2, TIMES[:, None, None], x), film["stderr"]) < 1.3
        )
        np.testing.assert_allclose(
            visitor.data("profiles.estimate")["y"], np.array(film["values"])[:, 8], atol=1e-6
        )
        history = visitor.data("history.estimate")
        assert scores(history["y"], wave(1.2, history["x"], 0.3), history["stderr"]) < 3
        [saved] = [
            mark for mark in on_paper(visitor.cards["film"], 20).marks if hasattr(mark, "extent")
        ]
        np.testing.assert_array_equal(saved.values, film["values"][20])

        file = io.BytesIO()
        fs.save_estimate(visitor.state.estimate, file, format="npz")
        visitor.state.change(example="ball", seed=4)
        visitor.sidebar.edit("Files", True)
        visitor.sidebar.edit(
            "open", {"name": "film.npz", "base64": base64.b64encode(file.getvalue()).decode()}
        )
        visitor.settle()
        np.testing.assert_array_equal(visitor.data("film.field")["values"], film["values"])
        assert visitor.messages() == []


def test_on_the_line_the_film_is_a_map_of_space_and_time():
    with Headless(f"{WAVE}&dim=1") as visitor:
        visitor.settle()
        shown, x = visitor.data("film.map"), (np.arange(12) + 0.5) / 6 - 1
        assert scores(shown["values"], wave(1.2, TIMES[:, None], x), shown["stderr"]) < 1.6


def test_compare_holds_a_film_for_each_alpha():
    with Headless(f"{WAVE}&tab=compare&compare.alphas=0.5,2") as visitor:
        visitor.settle()
        x = (np.arange(12) + 0.5) / 6 - 1
        for index, alpha in enumerate((0.5, 2)):
            film = visitor.data(f"compare-maps.u{index}")
            assert (
                scores(film["values"], wave(alpha, TIMES[:, None, None], x), film["stderr"]) < 1.3
            )


@pytest.mark.parametrize(
    ("quantity", "axes"),
    [("start", "up=t&sweep.across=alpha"), ("max", "up=alpha"), ("integral", "up=alpha")],
)
def test_a_sweep_works_over_time(quantity, axes):
    ranges = "sweep.cells=3&sweep.from:t=0.1&sweep.to:t=0.3"
    with Headless(
        f"{WAVE}&start=0.3,0&tab=sweep&sweep.quantity={quantity}&sweep.{axes}&{ranges}"
    ) as visitor:
        visitor.settle()
        cells = visitor.data("sweep-map.cells")
        t, alpha = np.meshgrid(*visitor.results["sweep"].values)[
            :: -1 if quantity == "start" else 1
        ]
        shape = {"start": np.cos(0.9), "max": 1, "integral": 2 * np.pi * special.j1(3) / 3}[
            quantity
        ]
        assert t.size == 9
        # The search for the largest u stops a little beside the crest.
        slack = 0.05 * (quantity == "max")
        assert (
            np.abs(cells["values"] - shape * wave(alpha, t, 0)) < 4.5 * cells["stderr"] + slack
        ).all()


def test_the_gallery_shows_the_squares_modes_and_follows_a_dragged_vertex():
    with Headless(
        "resolution=32&paths=500&equation=modes&domain=box&alpha=2&solve.modes=4"
    ) as visitor:
        visitor.settle()
        values = visitor.data("spectrum.eigenvalues")
        assert (
            np.abs(values["y"] - np.pi**2 / 4 * np.array([2, 5, 5, 8])) < 4 * values["stderr"]
        ).all()
        x = (np.arange(32) + 0.5) / 16 - 1
        first, fourth = (visitor.data(f"modes.mode {number}")["values"] for number in (1, 4))
        np.testing.assert_allclose(first, np.outer(*[np.cos(np.pi * x / 2)] * 2), atol=0.1)
        np.testing.assert_allclose(
            np.abs(fourth), np.abs(np.outer(*[np.sin(np.pi * x)] * 2)), atol=0.25
        )
        assert visitor.data("modes.titles")["text"][0].startswith("λ₁ = 4.9")

        visitor.edit("move")
        handles = visitor.data("domain.vertices")
        visitor.tell_plot("domain", "vertices", [2 * handles["x"], handles["y"]])
        visitor.settle()
        assert visitor.data("spectrum.eigenvalues")["y"][0] == pytest.approx(
            np.pi**2 * 5 / 16, 0.01
        )


def test_the_spectrum_lies_below_the_spectral_laplacians():
    with Headless("paths=1000&equation=modes&dim=1&tab=sweep&sweep.modes=2") as visitor:
        visitor.settle()
        dots, spectral = (
            visitor.data(f"sweep-spectrum.{name}") for name in ("eigenvalues", "spectral")
        )
        assert dots["y"][dots["x"] == 1] == pytest.approx([1.1578, 2.7548], 0.02)
        at_one = [np.interp(1, *line.T) for line in spectral["lines"]]
        assert at_one == pytest.approx([np.pi / 2, np.pi], 0.02)
        visitor.click("sweep-spectrum", 0.52, 1)
        assert visitor.data("sweep-spectrum.current") == {"place": 0.5}
        assert visitor.state.problem.alpha == 0.5


def test_the_gradient_of_a_paraboloid_points_inwards():
    with Headless("resolution=16&paths=1024&alpha=2&solve.show=gradient") as visitor:
        visitor.settle()
        x = (np.arange(16) + 0.5) / 8 - 1
        error = visitor.data("solution.field")["values"] - 2 * np.hypot(x, x[:, None])
        assert np.sqrt(np.nanmean(error**2)) < 0.15
        arrows = visitor.data("solution.arrows")
        tails, tips = (np.hypot(arrows["x"][end::6], arrows["y"][end::6]) for end in (0, 1))
        assert (tips < tails).all()


def test_a_potential_is_added_in_the_controls():
    with Headless("resolution=16&paths=1024&dim=1&alpha=2&f=4") as visitor:
        assert "c" not in visitor.sidebar.shown
        visitor.sidebar.edit("potential")
        visitor.sidebar.edit("c", "4")
        visitor.settle()
        curve = visitor.data("profile.estimate")
        np.testing.assert_allclose(curve["y"], 1 - np.cosh(2 * curve["x"]) / np.cosh(2), atol=0.05)
        assert visitor.messages() == []


@pytest.mark.parametrize("equation", ["heat", "modes"])
def test_every_view_works_or_offers_an_equation_for_which_it_does(equation):
    with Headless() as visitor:
        for tab in TABS.values():
            for name in {view.name for view in tab.views if tab.slug != "learn"}:
                view = f"tab={tab.slug}&{tab.slug}.view={name}&sweep.count=2&sweep.modes=1"
                visitor.page.hear("link", f"paths=8&resolution=8&equation={equation}&{view}")
                visitor.settle()
                assert visitor.page.tab.errors == []
                assert not any("failed" in message for message in visitor.messages())
                if "reason" in visitor.controls:
                    visitor.edit("steady")
                    assert visitor.view.name == name
