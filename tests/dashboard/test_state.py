import itertools
import subprocess
import sys

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model.choices import changes_for
from dashboard.model.shapes import SHAPES
from dashboard.model.state import State
from dashboard.plots.scale import SteadyScale
from dashboard.ui.encoding import compact
from tests.browser.driver import ROOT


def state_with(**changes):
    state = State()
    state.change(**changes)
    return state


@pytest.mark.parametrize("name", fs.EXAMPLES)
@pytest.mark.parametrize("dim", [1, 2, 3, 100])
def test_an_example_is_the_librarys_and_starts_its_walks_inside(name, dim):
    state = state_with(dim=dim)
    state.change(example=name)
    problem = fs.example(name, 1.2, 2 if name == "hexagon" else dim)
    assert state.problem == problem
    assert problem.domain.contains(state.scene.start)
    assert state_with(**changes_for(problem)).choices.example == name


@pytest.mark.parametrize(
    ("changes", "holds"),
    [
        ({"example": "ball", "alpha": 0.3, "dim": 7}, True),
        ({"example": "ball", "shape": "box"}, False),
        ({"example": "ball", "sizes": {"radius": 2}}, False),
        ({"example": "ball", "f": "1"}, False),
        ({"example": "ball", "g": "0"}, True),
        ({"example": "lshape", "g": "0"}, False),
        ({"example": "lshape", "exact": ""}, False),
        ({"example": "ball", "f": "0", "g": "1", "exact": "1"}, True),
        *(({"example": "rational", "shape": shape}, True) for shape in SHAPES),
    ],
)
def test_the_exact_solution_shows_only_where_it_holds(changes, holds):
    assert (state_with(**changes).problem.exact is not None) == holds


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"alpha": 2.5}, "from 0.01 to 2"),
        ({"alpha": "nan"}, "from 0.01 to 2"),
        ({"dim": 101}, "from 1 to 100"),
        ({"dim": 2.5}, "whole"),
        ({"paths": 10**7 + 1}, "10,000,000"),
        ({"resolution": 10**400}, "512"),
        ({"resolution": 512, "dim": 100}, "at most 289"),
        ({"example": "hexagon", "dim": 3}, "dimension 2 only"),
        ({"shape": "annulus", "sizes": {"inner": 2}}, "inner"),
        ({"f": "z"}, "z"),
        ({"f": "x" * 10**6}, "at most"),
        ({"dim": 3, "axes": (0, 3)}, "first 3"),
        ({"start": (1,)}, "2 coordinates"),
        ({"shape": "own"}, "outline"),
        ({"colour": "red"}, "no setting"),
    ],
)
def test_bad_input_names_its_cause_and_changes_nothing(changes, words):
    state = state_with(example="lshape", alpha=0.7)
    before = state.choices, state.problem, state.scene
    with pytest.raises(ValueError, match=words):
        state.change(**changes)
    assert (state.choices, state.problem, state.scene) == before


def test_a_new_problem_runs_but_a_new_view_stays_paused():
    state = State()
    state.paused = True
    state.change(start=(0.1, 0.2))
    assert state.paused
    state.change(alpha=0.5)
    assert not state.paused


def test_the_ray_runs_from_the_centre_through_the_start_to_the_boundary():
    distances, points = state_with(start=(0.3, 0.4)).scene.ray(11)
    np.testing.assert_allclose(points, np.outer(distances, [0.6, 0.8]), atol=1e-12)
    assert distances[[0, -1]] == pytest.approx([0, 1], abs=0.005)


def test_the_colour_scale_ignores_noise_and_follows_a_real_change():
    rng, scale, signal = np.random.default_rng(0), SteadyScale(), np.linspace(0, 1, 5000)
    seen = [scale.limits(signal + rng.normal(0, 0.1 / k, 5000)) for k in range(1, 30)]
    # One move, from the first noisy frames' range to the signal's own.
    assert sum(before != after for before, after in itertools.pairwise(seen)) == 1
    assert seen[-1] == (0, 1)
    assert scale.limits(signal / 100) == pytest.approx((0, 0.01))


def test_an_image_keeps_its_detail_under_a_huge_constant():
    detail = np.linspace(0, 1, 50)
    assert compact(detail).dtype == np.float32
    np.testing.assert_allclose(compact(1e9 + detail) - 1e9, detail, atol=1e-6)


def test_the_model_needs_neither_panel_nor_bokeh():
    script = "import sys, dashboard.model.link; print({'panel', 'bokeh'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).strip() == b"set()"
