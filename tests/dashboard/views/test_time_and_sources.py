"""Exit times, the cloud, a point source and the two drums, against known values."""

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from dashboard.views.learn.drums import verdict
from dashboard.views.saving import on_paper
from tests.dashboard.headless import Headless
from tests.sheets import Printed

DISK_AT_ALPHA_1 = 2.006119


def number_after(words, text):
    value, _, error = text.partition(words)[2].replace(",", " ").replace(";", " ").split()[:3]
    return float(value), float(error)


@pytest.mark.parametrize("x", [0, 0.95])
def test_exit_times_have_the_disks_mean_and_decay_at_its_lowest_eigenvalue(x):
    with Headless(f"alpha=1&start={x},0&paths=2000&tab=walks&walks.view=exits") as page:
        page.settle()
        times, survival, decay = (
            page.cards[f"walks-{name}"].readout for name in ("exit-times", "survival", "decay")
        )
        mean, error = number_after("mean", times)
        assert mean == pytest.approx(2 / np.pi * np.sqrt(1 - x**2), abs=4 * error)
        for words, text in (("λ₁ =", decay), ("fitted rate", survival)):
            rate, error = number_after(words, text)
            assert error < 0.05
            assert rate == pytest.approx(DISK_AT_ALPHA_1, abs=4 * error)
        bars, fit = page.data("walks-exit-times.density"), page.data("walks-survival.fit")
        assert (bars["right"] - bars["left"]) @ bars["top"] == pytest.approx(0.996, abs=0.002)
        assert -np.diff(np.log(fit["y"])) / np.diff(fit["x"]) == pytest.approx([rate], abs=1e-3)
        later = page.data("walks-decay.rates")
        assert (np.abs(later["y"] - DISK_AT_ALPHA_1) < 4 * later["stderr"])[later["x"] > 2].all()
        assert page.messages() == []


@pytest.mark.parametrize("tab", ["solve", "sweep"])
def test_eigenmodes_in_high_dimensions_lead_to_the_survival_curve(tab):
    with Headless(f"equation=modes&dim=5&alpha=2&paths=100&tab={tab}") as page:
        page.settle()
        assert page.messages() == []
        page.edit("instead")
        page.settle()
        rate, error = number_after("λ₁ =", page.cards["walks-decay"].readout)
        assert rate == pytest.approx(4.493409**2, abs=4 * error)  # the first root of tan x = x
        page.state.change(tab=tab, dim=3)
        page.page.draw()
        assert page.view.name in ("overview", "sweep")


def test_a_rate_that_still_rises_gets_a_warning():
    with Headless("dim=100&alpha=1&tab=walks&walks.view=exits") as page:
        page.settle()
        assert "not yet λ₁" in page.messages()[0]
        assert (
            page.data("walks-decay.lowest")["y"][0] > 1.3 * page.data("walks-decay.rates")["y"][-1]
        )


def test_the_cloud_leaves_an_interval_as_brownian_motion_does():
    with Headless("dim=1&alpha=2&start=0&paths=500&tab=walks&walks.view=cloud") as page:
        page.settle()
        inside, left = page.data("walks-cloud.inside"), page.data("walks-cloud.left")
        counts = np.array([len(x) for x in inside["x"]])
        assert (counts + [len(x) for x in left["x"]] == 1000).all()
        assert np.abs(np.hstack(left["x"])) == pytest.approx(1, abs=1e-6)
        odd, t = np.arange(1, 40, 2)[:, None], np.linspace(0, 1, 32)[1:]
        terms = (-1) ** (odd // 2) / odd * np.exp(-((odd * np.pi / 2) ** 2) * t)
        assert counts[1:] / 1000 == pytest.approx(4 / np.pi * terms.sum(axis=0), abs=0.06)


def test_the_cloud_spreads_and_has_the_tail_of_the_cauchy_process():
    with Headless("alpha=1&start=0,0&tab=walks&walks.view=cloud&walks.moment=2") as page:
        page.settle()
        medians = page.data("walks-spread.median")
        assert medians["y"] == pytest.approx(np.sqrt(3) * medians["x"], rel=0.06)
        slope, error = number_after("slope", page.texts("readout")[1])
        assert slope == pytest.approx(1, abs=4 * error)
        tail, t = page.data("walks-tail.farther"), 1.3 * 2 / 31
        radii = tail["x"][2][tail["x"][2] < 5]
        shares, particles = (
            t / np.hypot(t, radii),
            int(page.texts("readout")[2].split()[0].replace(",", "")),
        )
        errors = np.sqrt(shares * (1 - shares) / particles)
        assert (
            np.abs(np.nan_to_num(tail["y"][2])[: len(radii)] - shares) <= 4 * errors + 1 / particles
        ).all()
        [shown] = [
            mark for mark in on_paper(page.cards["walks-cloud"], 2).marks if mark.label == "inside"
        ]
        assert len(shown.x) == len(page.data("walks-cloud.inside")["x"][2])


@pytest.mark.parametrize(("dim", "alpha"), [(1, 2), (2, 0.1), (3, 1.2)])
def test_a_point_source_in_a_ball_agrees_with_the_formula(dim, alpha):
    query = f"dim={dim}&alpha={alpha}&resolution=40&tab=kernels&kernels.view=source"
    with Headless(f"{query}&paths={100 * dim**2}") as page:
        page.click("kernels-source-row" if dim == 1 else "kernels-source-map", -0.33, 0.21)
        page.settle()
        row, exact = (page.data(f"kernels-source-row.{name}") for name in ("estimate", "exact"))
        assert row["x"][np.nanargmax(row["y"])] == pytest.approx(-0.325)
        known = np.isfinite(exact["y"]) & (row["y"] > 4 * row["stderr"])
        assert known.sum() > 20
        miss = np.sqrt(np.mean(((row["y"] - exact["y"]) / row["stderr"])[known] ** 2))
        assert 0.6 < miss < 1.5
        assert page.cards["kernels-source-row"].readout == f"RMS miss: {miss:.2f} standard errors"


def test_a_typed_source_in_a_square_and_its_errors():
    with Headless("domain=box&alpha=2&resolution=16&paths=100&tab=kernels") as page:
        page.edit("view", "source")
        page.sidebar.edit("start", "0, 0")
        page.settle()
        pixels = page.data("kernels-source-map.pixels")
        assert pixels["values"].mean() * 4 == pytest.approx(0.294685, rel=0.01)  # u(0) for f = 1
        assert page.mark("kernels-source-row.exact") is None
        page.edit("show", "stderr")
        page.settle()
        shown = page.data("kernels-source-map.pixels")["values"]
        np.testing.assert_array_equal(shown, pixels["stderr"])

        page.state.change(c="1")
        page.settle()
        assert "leaves your potential out" in page.messages()[0]
        page.state.change(c="0", dim=4)
        page.settle()
        page.edit("instead")
        page.settle()
        assert page.view.name == "ball"


def test_the_verdict_on_the_drums_goes_only_as_far_as_the_bars():
    errors = np.array([0.1, 0.2, 0.3])
    assert verdict(np.array([0.41, 0.79, -1.3]), errors) == "The drums differ in λ₁, λ₃"
    assert verdict(np.array([0.39, 0, -0.01]), errors).endswith("any is under 1.3%")


@pytest.mark.parametrize(
    ("alpha", "paths", "words"),
    [(2, 500, "No difference shows"), (1, 5000, "The drums differ in λ₁, λ₂, λ₃")],
)
def test_the_drums_sound_alike_only_without_jumps(alpha, paths, words):
    with Headless(f"tab=learn&learn.lesson=two-drums&alpha={alpha}&paths={paths}") as page:
        page.settle()
        assert page.texts("readout")[0].startswith(words)
        if alpha == 2:
            value, error = number_after("=", page.data("learn-drums.titles")["text"][3])
            assert value == pytest.approx(2.537944, abs=4 * error)  # Driscoll's
        drums = page.cards["learn-drums"]
        page.edit("main", "gaps")
        if alpha == 1:
            assert np.abs(page.data("learn-gaps.gaps")["y"]).max() < 2
        for card in (drums, page.cards["learn-gaps"]):
            assert Printed(on_paper(card), heading=card.heading()).is_uncut()


def test_the_answer_about_memory_is_true():
    zeros = special.jn_zeros(0, 2000)
    series = special.erfcx(zeros**2 * np.array([[1], [2]])) @ (2 / (zeros * special.j1(zeros)))
    assert series.round(2).tolist() == [0.14, 0.07]
    with Headless("tab=learn&learn.lesson=memory&learn.step=4&paths=1000&resolution=4") as page:
        page.settle()
        assert page.state.problem.domain == fs.example("second-disk", 2).domain
        curve = page.data("learn-history.estimate")
        assert np.interp([1, 4], curve["x"], curve["y"]) == pytest.approx(series, abs=0.01)
