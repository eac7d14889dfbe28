"""Eigenvalues against known spectra, their error bars, and the eigenfunctions."""

import itertools
import os
import pickle
import subprocess
import sys
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from tests.fracsolver import solids
from tests.fracsolver.modes import spectra
from tests.fracsolver.truths import assert_near

DISK = fs.Ball(2)


class Pickling(Executor):
    """Sends each task through a pickle, as a cluster does."""

    def submit(self, function, *arguments):
        future = Future()
        future.set_result(function(*pickle.loads(pickle.dumps(arguments))))
        return future


def test_the_truths_agree_with_published_values():
    assert spectra.ball(0.5, 1, 3) == pytest.approx([0.9701654, 1.6015377, 2.0288211], abs=2e-7)
    assert spectra.ball(1.5, 2, 4)[[0, 2, 3]] == pytest.approx([3.2759375, 6.9473109, 11.0118093])
    assert spectra.ball(2, 2, 1) == pytest.approx(special.jn_zeros(0, 1) ** 2)
    assert spectra.two_intervals(1, 1e4, 2) == pytest.approx([1.1577739] * 2)


@pytest.mark.parametrize("name", spectra.CASES)
def test_known_spectra(name):
    domain, alpha, truth = spectra.CASES[name]
    modes = fs.eigenmodes(domain, alpha, count=len(truth), walks=500_000, seed=1)
    assert_near(modes, truth, resolves=truth * 0.02 * (truth / truth[0]) ** 0.6)
    assert (np.diff(modes.values) >= 0).all()
    assert modes.warnings == ()


def test_a_mesh_with_three_equal_values():
    truth = spectra.box([1, 1, 1], 4)
    modes = fs.eigenmodes(fs.Mesh(*solids.box()), 2, count=4, walks=100_000, seed=1)
    assert_near(modes, truth, resolves=0.08 * truth)


def test_twenty_modes():
    truth = spectra.ball(0.7, 2, 20)
    assert_near(fs.eigenmodes(DISK, 0.7, count=20, walks=2e6, seed=1), truth, resolves=0.02 * truth)


@pytest.mark.parametrize(
    "domain",
    [
        fs.Implicit(lambda x: (1 - (x**2).sum(axis=1)) / 2, [-1, -1], [1, 1]),
        fs.Polygon([(np.cos(t), np.sin(t)) for t in np.arange(500) * np.pi / 250]),
        (DISK & fs.Box([-2, -2], [0.2, 2])) | (DISK & fs.Box([-0.2, -2], [2, 2])),
    ],
    ids=["implicit", "polygon", "union"],
)
def test_a_depth_that_is_only_a_bound_gives_the_same_disk(domain):
    truth = spectra.ball(1.0, 2, 3)
    modes = fs.eigenmodes(domain, 1.0, count=3, walks=300_000, seed=1)
    assert_near(modes, truth, resolves=0.02 * truth)


@pytest.mark.parametrize("name", ["disk", "disk, α = 0.1", "two intervals", "10 × 1"])
def test_intervals_hold_the_truth_and_are_not_much_too_wide(name):
    domain, alpha, truth = spectra.CASES[name]
    runs = [fs.eigenmodes(domain, alpha, walks=60_000, seed=seed, workers=1) for seed in range(20)]
    low, high = np.array([run.interval() for run in runs]).swapaxes(0, 1)
    assert np.mean((low <= truth) & (truth <= high)) >= 0.9
    assert np.sqrt(np.mean([((run.values - truth) / run.stderr) ** 2 for run in runs])) > 0.4


def test_the_error_covers_a_basis_that_may_not_grow(monkeypatch):
    """Bias outweighs noise here, so an error of noise alone would miss."""
    monkeypatch.setattr("fracsolver._estimators.modes.stages._MOST_FUNCTIONS", 30)
    rooms = fs.Box([0, 0], [1, 1]) | fs.Box([1.01, 0], [1.7, 1])
    modes = fs.eigenmodes(rooms, 2.0, count=1, walks=1_000_000, seed=1)
    assert 0.003 < modes.values[0] / (2 * np.pi**2) - 1 < 2 * modes.stderr[0] / modes.values[0]


def test_the_basis_grows_with_the_run():
    domain = spectra.CASES["L-shape"][0]
    short, long = (fs.eigenmodes(domain, 1.0, walks=walks, seed=1) for walks in (5e4, 2e6))
    assert long._basis.size > 2 * short._basis.size


def test_modes_that_the_basis_cannot_resolve_are_named():
    cells = [fs.Box([k, 0], [k + 0.98, 3 + k / 20]) for k in range(40)]
    (warning,) = fs.eigenmodes(fs.Union(*cells), 2.0, walks=30_000, seed=1).warnings
    assert "does not resolve mode" in warning


def test_eigenfunctions_in_the_users_units():
    lower, sides = np.array([5e6, -3e3]), np.array([3e3, 2e3])
    modes = fs.eigenmodes(fs.Box(lower, lower + sides), 2.0, count=3, walks=500_000, seed=1)
    truth = spectra.box(sides, 3)
    assert_near(modes, truth, resolves=0.03 * truth)
    grid = fs.Grid(modes.domain, 60, margin=0.1)
    places, found = (grid.points - lower) / sides, modes(grid)
    assert (found[:, ~grid.inside] == 0).all()
    # The signs are those of 1, x and y about the centre.
    for mode, waves, sign in zip(found, [(1, 1), (2, 1), (1, 2)], [1, -1, -1], strict=True):
        sines = 2 * np.sin(np.pi * places * waves).prod(axis=-1) / np.sqrt(sides.prod())
        assert ((mode - sign * sines * grid.inside) ** 2).sum() * np.prod(grid.cell) < 0.05**2
    assert modes(lower + 1).shape == (3,)
    assert modes(np.zeros((0, 2))).shape == (3, 0)


@pytest.mark.parametrize("dim", [1, 2, 3])
def test_eigenfunctions_are_orthonormal(dim):
    modes = fs.eigenmodes(fs.Ball(dim, radius=3), 1.0, count=4, walks=200_000, seed=1)
    line = np.linspace(-3, 3, 60, endpoint=False) + 0.05
    found = modes(np.stack(np.meshgrid(*[line] * dim), axis=-1)).reshape(4, -1)
    assert found @ found.T * 0.1**dim == pytest.approx(np.eye(4), abs=0.02)


@pytest.mark.parametrize("domain", [DISK, fs.Box([0, 0], [1, 1])])
def test_signs_and_equal_pairs_stay_steady(domain):
    partials = list(fs.eigenmodes.stream(domain, 1.0, walks=2e6, seed=1, workers=1, every=1e9))
    grid = fs.Grid(domain, 40)
    assert len(partials) > 5
    for before, after in itertools.pairwise(partials):
        assert (before(grid) * after(grid)).sum(axis=(1, 2)).min() * np.prod(grid.cell) > 0.9
        assert before.progress < after.progress
        assert not before.finished
    assert (partials[-1].progress, partials[-1].finished) == (1, True)


def test_the_bits_depend_on_nothing_but_the_seed():
    def bits(modes):
        return np.concatenate([modes.values, modes.stderr, modes([0.3, 0.4])]).tolist()

    run = {"domain": DISK, "alpha": 1.2, "walks": 300_000, "seed": 5}
    alone = bits(fs.eigenmodes(**run, workers=1))
    assert bits(fs.eigenmodes(**run, workers=3)) == alone
    assert bits(fs.eigenmodes(**run, executor=Pickling())) == alone
    *_, last = fs.eigenmodes.stream(**run, every=1e-9)
    assert bits(last) == bits(pickle.loads(pickle.dumps(last))) == alone
    assert bits(fs.eigenmodes(**run | {"seed": 6})) != alone


@pytest.mark.slow
def test_the_bits_do_not_depend_on_the_threads_of_blas():
    modes = fs.eigenmodes(DISK, 1.0, count=20, walks=200_000, seed=1)
    script = (
        "import fracsolver as fs; "
        "print(fs.eigenmodes(fs.Ball(2), 1.0, count=20, walks=200_000, seed=1).values.tolist())"
    )
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    root = Path(fs.__file__).parents[1]
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=root, env=one_thread)
    assert printed.decode().strip() == str(modes.values.tolist())


def test_a_slow_start_gives_a_blank_result(monkeypatch):
    monkeypatch.setattr("fracsolver._runs.run._PATIENCE", 0)
    blank = next(fs.eigenmodes.stream(DISK, 1.0, walks=1e9, seed=1, workers=1, every=1e-9))
    assert np.isnan([blank.values, blank.stderr, blank([0, 0]), *blank.interval()]).all()
    assert "λ1 = no value" in str(blank)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"domain": fs.Ball(4)}, "exit_times"),
        ({"domain": fs.Problem(DISK, 1)}, "must be a Domain"),
        ({"domain": DISK | fs.Ball(2, center=[1e4, 1e4])}, "bounding box"),
        ({"alpha": 2.5}, "alpha"),
        ({"count": 21}, "count"),
        ({"count": 0}, "count"),
        ({"walks": 0}, "walks"),
        ({"seed": -1}, "seed"),
        ({"workers": 0}, "workers"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        fs.eigenmodes(**{"domain": DISK, "alpha": 1.0, "walks": 1} | change)
