import io

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import assert_near, exit_time

WELLS = np.random.default_rng(0).uniform(-0.7, 0.7, (20, 2))
TRUTH = 2 * exit_time(1.3, WELLS)
MODEL = fs.Problem(fs.Ball(2), 1, "a k", parameters={"k": 1, "a": 1, "b": 0})
UNKNOWN = {"alpha": (0.3, 2), "k": (0, 10)}


def noisy(seed, sigma=0.02):
    return TRUTH + np.random.default_rng(seed).normal(0, sigma, len(TRUTH))


@pytest.mark.slow
@pytest.mark.parametrize(("sigma", "noise", "paths"), [(None, 0.03, 1000), (0.01, 0.01, 100)])
def test_intervals_cover_whichever_error_is_larger(sigma, noise, paths):
    how = {"unknown": UNKNOWN, "sigma": sigma, "paths": paths, "workers": 1}
    fits = [fs.fit(MODEL, WELLS, noisy(seed, noise), seed=seed, **how) for seed in range(80)]
    scores = np.array([(each.mean - [1.3, 2]) / each.stderr for each in fits])
    # The standard deviation of 80 scores is known to 8%.
    assert np.sqrt((scores**2).mean(axis=0)) == pytest.approx([1, 1], abs=0.33)
    assert sum(map(any, (each.warnings for each in fits))) <= 2


def test_a_fit_is_a_result_like_any_other():
    found = fs.fit(MODEL, WELLS, noisy(1), unknown=UNKNOWN, paths=5000, seed=1)
    assert_near(found, [1.3, 2], resolves=[0.3, 0.6])
    assert found.sigma == pytest.approx(0.02, rel=0.5)
    assert (found.problem.alpha, found.warnings) == (found.mean[0], ())
    assert found.to_pandas()["name"].tolist() == ["alpha", "k"]
    fs.save_estimate(found, file := io.BytesIO(), format="npz")
    assert repr(fs.load_estimate(file.getvalue())) == repr(found)


@pytest.mark.parametrize("paired", [False, True])
def test_a_diffusivity_and_a_size_from_a_cooling_rod(paired):
    x, times = np.linspace(-1, 1, 5), np.array([0.2, 0.6, 1.5])
    values = np.exp(-0.7 * times)[:, None] * np.cos(x)
    if paired:
        x, times, values = np.tile(x, 3), times.repeat(5), values.ravel()
    rod = fs.HeatProblem(fs.Ball(1), 2, u0="cos(x)")
    unknown = {"diffusivity": (0.01, 100), "radius": (1.1, 2)}
    found = fs.fit(rod, x, values, times=times, unknown=unknown, sigma=0.005, paths=5000, seed=1)
    assert_near(found, [0.7, np.pi / 2], resolves=[0.15, 0.25])


@pytest.mark.parametrize(
    ("unknown", "values", "sigma", "message"),
    [
        ({"alpha": (0.3, 1.1), "k": (0, 9)}, noisy(2), 0.05, "α is at a bound"),
        ({"a": (0.5, 3), "k": (0.5, 3)}, noisy(2), None, "cannot tell a and k apart"),
        ({"b": (0, 1), "k": (0, 9)}, noisy(2), None, "say little about b"),
        (UNKNOWN, noisy(2) + 0.3 * WELLS[:, 0], 0.02, "does not fit"),
        (UNKNOWN, noisy(2) + 0.3 * WELLS[:, 0], None, "does not fit"),
    ],
)
def test_doubts_are_stated(unknown, values, sigma, message):
    found = fs.fit(MODEL, WELLS, values, unknown=unknown, sigma=sigma, paths=2000, seed=1)
    assert message in " ".join(found.warnings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"unknown": {"q": (0, 1)}}, "no 'q'"),
        ({"unknown": {"k": (1, 0)}}, "low < high"),
        ({"unknown": {"alpha": (3, 4)}}, "alpha must be"),
        ({"values": [1, 2]}, "one value"),
        ({"sigma": 0}, "positive"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(ValueError, match=message):
        fs.fit(MODEL, WELLS, **{"values": TRUTH, "unknown": UNKNOWN, "paths": 99} | change)


def test_the_command(tmp_path, capsys):
    np.savetxt(path := tmp_path / "wells.csv", np.column_stack([WELLS, noisy(3)]), delimiter=",")
    line = f"fit --example ball --f k --data {path} --unknown alpha=0.3:2 --unknown k=0:10"
    header, alpha, _ = call(f"{line} --paths 2000 --seed 1", capsys)[1].split()
    name, value, error = alpha.split(",")
    assert (header, name) == ("name,value,stderr", "alpha")
    assert abs(float(value) - 1.3) < 4 * float(error) < 0.3


def test_measurements_in_other_units_are_said_to_lie_outside():
    points, problem = np.linspace([10, 0], [90, 0], 8), fs.Problem(fs.Ball(), 1, 1)
    found = fs.fit(problem, points, np.arange(8), unknown={"alpha": (0.5, 2)}, paths=100, seed=1)
    assert "8 of 8 measurements lie outside the domain" in found.warnings[0]
