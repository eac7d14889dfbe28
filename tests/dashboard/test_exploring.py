"""The three numbers, sweeps, pins and zooms, without a browser."""

import numpy as np
import pytest
from scipy.special import gamma

import fracsolver as fs
from tests.dashboard.headless import Headless

QUICK = "resolution=16&paths=256"


def exit_time(alpha, radius=1.0, at=0.0, dim=2):
    """u for f = 1 in a ball."""
    factor = gamma(dim / 2) / (2**alpha * gamma(1 + alpha / 2) * gamma((dim + alpha) / 2))
    return factor * (radius**2 - at**2) ** (alpha / 2)


def figures(visitor):
    visitor.settle()
    return visitor.readouts()


def test_solve_shows_three_numbers_for_a_typed_start_point():
    with Headless(f"{QUICK}&alpha=1&f=1") as visitor:
        visitor.sidebar.edit("start", "(−0.6, 0)")
        shown = figures(visitor)
        peak = exit_time(1)
        truths = {"u(−0.6, 0)": 0.8 * peak, "largest u": peak, "∫u": 2 * np.pi / 3 * peak}
        assert shown.keys() == truths.keys()
        for name, text in shown.items():
            value, _, error = text.partition(" (")[0].partition(" ± ")
            assert float(value) == pytest.approx(truths[name], abs=4 * float(error or 0) + 1e-3)
        visitor.sidebar.edit("start", "1, 2, 3")
        assert "needs 2 coordinates" in str(visitor.sidebar.rejection.error)


@pytest.mark.parametrize(
    ("across", "truth"),
    [
        ("alpha", lambda alpha: 2 * exit_time(alpha, at=0.3)),
        ("parameter:k", lambda k: k * exit_time(1.2, at=0.3)),
        ("size:radius", lambda radius: 2 * exit_time(1.2, radius, 0.3)),
        ("dim", lambda dim: 2 * exit_time(1.2, at=0.3, dim=dim)),
    ],
)
def test_a_sweep_follows_the_truth_and_a_click_sets_a_value_without_a_restart(across, truth):
    with Headless(f"{QUICK}&start=0.3,0&tab=sweep&sweep.across={across}&sweep.count=5") as visitor:
        visitor.state.change(f="k", parameters={"k": (2, 1, 3)})
        visitor.settle()
        curve, job = visitor.data("sweep-curve.estimate"), visitor.page.tab.runs.job("sweep")
        assert len(curve["x"]) == 5
        assert (np.abs(curve["y"] - truth(curve["x"])) < 4.5 * curve["stderr"]).all()
        visitor.click("sweep-curve", curve["x"][3] + 0.01, 0)
        visitor.settle()
        assert visitor.data("sweep-curve.current") == {"x": curve["x"][3], "y": curve["y"][3]}
        assert visitor.page.tab.runs.job("sweep") is job


def test_a_sweep_over_two_choices_is_a_map():
    axes = "sweep.across=size:radius&sweep.up=alpha&sweep.cells=3&sweep.quantity=integral"
    with Headless(f"resolution=16&paths=2000&f=1&tab=sweep&{axes}") as visitor:
        visitor.settle()
        cells = visitor.data("sweep-map.cells")
        radius, alpha = np.meshgrid(*visitor.results["sweep"].values)
        assert list(radius[0]) == [0.5, 1, 1.5]
        truth = exit_time(alpha, radius) * np.pi * radius**2 / (1 + alpha / 2)
        assert (np.abs(cells["values"] - truth) < 4.5 * cells["stderr"]).all()
        assert ((cells["x"][:-1] < radius) & (radius < cells["x"][1:])).all()


def test_a_pinned_result_is_compared_on_the_current_pixels():
    with Headless(f"{QUICK}&f=1") as visitor:
        visitor.settle()
        visitor.edit("pin")
        pinned = visitor.data("pinned.field")["values"]
        visitor.state.change(seed=2)
        visitor.settle()
        inside = np.isfinite(pinned)
        assert np.isnan(visitor.data("difference.difference")["values"])[inside].mean() > 0.8

        visitor.state.change(sizes={"radius": 1.5})
        visitor.settle()
        np.testing.assert_array_equal(visitor.data("pinned.field")["values"], pinned)
        grid = visitor.state.estimate.where
        radii = np.linalg.norm(grid.points, axis=-1)
        truth = exit_time(1.2, 1.5, radii.clip(0, 1.5)) - exit_time(1.2, 1, radii.clip(0, 1))
        change = visitor.data("difference.difference")["values"]
        assert np.nanmax(np.abs(change - truth)) < 0.04
        assert np.isnan(change[grid.inside]).mean() < 0.05
        assert np.nanmax(visitor.data("profile.pinned")["y"]) == pytest.approx(exit_time(1.2), 0.05)

        visitor.state.change(dim=1)
        visitor.settle()
        assert "none: the dimensions differ" in visitor.texts("readout")
        visitor.edit("pin")
        visitor.settle()
        assert (visitor.mark("profile.pinned"), visitor.messages()) == (None, [])


def test_a_long_domain_gets_pixels_across_and_a_zoom_the_full_resolution():
    with Headless("example=stripe&paths=8") as visitor:
        visitor.settle()
        assert visitor.data("solution.field")["values"].shape == (48, 128)
        for _ in range(4):
            visitor.edit("closer")
        visitor.settle()
        field = visitor.data("solution.field")
        assert (np.ptp(field["extent"][::2]), field["values"].shape[1]) == (
            pytest.approx(10 / 16),
            128,
        )
        visitor.state.change(example="ball")
        assert visitor.state.choices.window is None


def test_both_signs_get_a_scale_centred_on_zero_and_the_surface_has_the_heights():
    with Headless(f"{QUICK}&f=x%2B0.2&solve.surface=1") as visitor:
        visitor.settle()
        mapper = visitor.cards["solution"].plot.scale
        assert mapper.low == -mapper.high
        facets, u = visitor.data("surface.facets"), visitor.state.estimate.mean
        assert facets["fill"].max() == pytest.approx(u.max(), rel=0.1)
        # Seen from the front, the hill is on the right and the valley on the left.
        across = np.mean(facets["lines"], axis=1)[:, 0]
        assert across[facets["fill"].argmin()] < 0 < across[facets["fill"].argmax()]


def test_undo_reaches_an_outline_that_is_too_large_for_a_link():
    angles = np.linspace(0, 2 * np.pi, 3000, endpoint=False)
    outline = fs.Polygon(np.column_stack([np.cos(angles), np.sin(angles)]))
    with Headless(QUICK) as visitor, Headless(QUICK) as reloaded:
        visitor.state.change(outline=outline)
        address = visitor.page.header.described(is_open=True)["address"]
        visitor.state.change(example="lshape")
        visitor.page.hear("history", address)
        assert visitor.state.problem.domain == outline
        reloaded.page.hear("link", address)
        assert "too large for a link" in reloaded.state.notice
