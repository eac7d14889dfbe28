"""Solutions that are known without the solver, and the comparison with them."""

import numpy as np
from scipy import integrate, special

import fracsolver as fs


def gaussian(x):
    return np.exp(-(x**2).sum(axis=-1))


def gaussian_problem(domain, alpha):
    """u = exp(−|x|²) on any domain, with scipy's ₁F₁ in place of our formulas."""
    n = domain.dim

    def source(x):
        factor = 2**alpha * special.poch(n / 2, alpha / 2)
        return factor * special.hyp1f1((n + alpha) / 2, n / 2, -(x**2).sum(axis=1))

    return fs.Problem(domain, alpha, source, gaussian)


def exit_time(alpha, x, radius=1.0):
    """u for f = 1 and g = 0 in a ball about the origin."""
    x = np.asarray(x, float)
    n = x.shape[-1]
    log_zeta = special.gammaln(n / 2) - special.gammaln((n + alpha) / 2)
    zeta = np.exp(log_zeta) / (2**alpha * special.gamma(1 + alpha / 2))
    return zeta * np.maximum(radius**2 - (x**2).sum(axis=-1), 0) ** (alpha / 2)


def brownian_exit_time(potential, low, high, start, diffusivity=1.0):
    """At α = 2 on an interval, for the drift −potential′, by quadrature."""
    x = np.linspace(low, high, 20_001)
    rise = np.exp(potential(x) / diffusivity)
    inner = integrate.cumulative_trapezoid(1 / rise, x, initial=0)
    both, outer = integrate.cumulative_trapezoid([rise * inner, rise], x, initial=0)
    return np.interp(start, x, both[-1] * outer / outer[-1] - both) / diffusivity


def assert_near(estimate, truth, *, resolves, truth_error=0.0):
    """Within 4.5 standard errors, which must be small enough to show an error of `resolves`."""
    allowed = 4.5 * np.hypot(estimate.stderr, truth_error) + 1e-9 * np.abs(truth)
    assert np.all(np.abs(estimate.mean - truth) <= allowed), (estimate, truth)
    assert np.all(allowed <= resolves), allowed


def assert_same_bits(a, b):
    for name in ("mean", "stderr", "steps", "counts"):
        np.testing.assert_array_equal(getattr(a, name), getattr(b, name))
    assert a.warnings == b.warnings


def coverage(estimate, truth):
    low, high = estimate.interval(0.95)
    return ((low <= truth) & (truth <= high))[..., estimate.counts > 0].mean()


def exact_on(problem, grid):
    return problem.exact(grid.points.reshape(-1, problem.dim)).reshape(grid.shape)
