"""What must hold for every problem, on seeded random ones."""

import numpy as np
import pytest

import fracsolver as fs

WAYS = [{"sampler": "random"}, {"sampler": "sobol"}, {"share": True}]


def random_case(seed, unit=1.0):
    rng = np.random.default_rng(seed)
    way = WAYS[seed % 3]
    dim = int(rng.integers(1, 4 if "share" in way else 6))
    ball = fs.Ball(dim, unit * rng.uniform(0.6, 1), unit * rng.uniform(-0.3, 0.3, dim))
    box = fs.Box(unit * rng.uniform(-1, -0.4, dim), unit * rng.uniform(0.4, 1, dim))
    domain = [ball | box, ball & box, box - fs.Ball(dim, unit * 0.2), box][rng.integers(4)]
    alpha = float(rng.choice([rng.uniform(0.05, 2), 2], p=[0.8, 0.2]))

    def solved(f, g):
        problem = fs.Problem(domain, alpha, f, g)
        return fs.solve(problem, fs.Grid(domain, 8), paths=96, seed=seed, **way).mean

    return solved, alpha, "share" in way


@pytest.mark.parametrize("seed", range(12))
def test_linearity(seed):
    solved = random_case(seed)[0]
    parts = 2 * solved(1, 0) - 3 * solved("sin(3x)", 1) + solved(0, "exp(-r)")
    np.testing.assert_allclose(solved("2 - 3 sin(3x)", "exp(-r) - 3"), parts, atol=1e-10)


@pytest.mark.parametrize("seed", range(12))
def test_scaling(seed):
    (solved, alpha, _), enlarged = random_case(seed), random_case(seed, unit=8)[0]
    found = enlarged(f"cos(x/8) / 8^{alpha}", "1 / (1 + r/8)")
    np.testing.assert_allclose(found, solved("cos(x)", "1 / (1 + r)"), atol=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_maximum_principle(seed):
    solved, _, shares = random_case(seed)
    harmonic = solved(0, "sin(5x)")
    assert np.abs(harmonic).max() <= 1
    assert shares or (solved("x^2", "sin(5x)") >= harmonic).all()
