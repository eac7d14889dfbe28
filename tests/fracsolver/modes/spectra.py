"""Spectra that are known without walks.

For α < 2 they come from Rayleigh–Ritz in the functions (1 − r²)^(α/2) × a Jacobi polynomial × a
solid harmonic, which the operator maps to multiples of the same without the weight (Dyda,
Kuznetsov and Kwaśnicki).
"""

import itertools

import numpy as np
from scipy import linalg, special

import fracsolver as fs

TERMS = 24


def _radial_matrices(alpha, dim):
    """Stiffness and mass of a ball's radial functions, as integrals over t = 2r² − 1."""
    a, b, k = alpha / 2, dim / 2 - 1, np.arange(TERMS)
    factors = 2**alpha * special.poch(k + 1, a) * special.poch(k + dim / 2, a)

    def gram(power):
        t, weights = special.roots_jacobi(TERMS + 1, power, b)
        values = special.eval_jacobi(k[:, None], a, b, t)
        return (values * weights) @ values.T / 2 ** (power + b + 2)

    return np.diag(factors * np.diag(gram(a))), gram(alpha)


def lowest(alpha, dim):
    """Of the unit ball in any dimension."""
    return linalg.eigvalsh(*_radial_matrices(alpha, dim))[0]


def ball(alpha, dim, count=6):
    """The unit ball. Degree l of the harmonic acts as 2l more dimensions."""
    values = []
    for degree in range(2 if dim == 1 else 8):
        copies = {1: 1, 2: min(degree + 1, 2), 3: 2 * degree + 1}[dim]
        values += copies * list(linalg.eigvalsh(*_radial_matrices(alpha, dim + 2 * degree)))
    return np.sort(values)[:count]


def two_intervals(alpha, apart, count=6):
    """Two intervals of length 2, with centres this far apart. They are coupled by jumps."""
    even, odd = _radial_matrices(alpha, 1), _radial_matrices(alpha, 3)
    stiffness, mass = (2 * linalg.block_diag(*pair) for pair in zip(even, odd, strict=True))
    x, weights = special.roots_jacobi(120, alpha / 2, alpha / 2)
    k = np.arange(TERMS)[:, None]
    even, odd = (special.eval_jacobi(k, alpha / 2, b, 2 * x**2 - 1) for b in (-0.5, 0.5))
    moments = np.vstack([even, x * odd]) * weights
    constant = special.gamma(1 + alpha) * np.sin(np.pi * alpha / 2) / np.pi
    coupling = constant * moments @ (apart - x - x[:, None]) ** (-1 - alpha) @ moments.T
    return np.sort([linalg.eigvalsh(stiffness + s * coupling, mass) for s in (-1, 1)], None)[:count]


def box(sides, count=6):
    """α = 2."""
    waves = np.array(list(itertools.product(range(1, count + 1), repeat=len(sides))))
    return np.sort(((np.pi * waves / sides) ** 2).sum(axis=1))[:count]


def turned(length, angle):
    """A length × 1 rectangle."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])
    return fs.Polygon(np.array([(0, 0), (length, 0), (length, 1), (0, 1)]) @ turn)


def _disks(*centres):
    return fs.Union(*(fs.Ball(2, center=centre) for centre in centres))


# Each has a domain, α and its six lowest eigenvalues; fewer if no more are known.
CASES = {
    "disk": (fs.Ball(2), 1.0, ball(1.0, 2)),
    "disk, α = 0.1": (fs.Ball(2), 0.1, ball(0.1, 2)),
    "disk, α = 0.01": (fs.Ball(2), 0.01, ball(0.01, 2)),
    "interval": (fs.Ball(1), 1.5, ball(1.5, 1)),
    "3-D ball": (fs.Ball(3), 0.5, ball(0.5, 3)),
    "two intervals": (fs.Box([-1], [1]) | fs.Box([1.2], [3.2]), 0.8, two_intervals(0.8, 2.2)),
    # Their jumps couple them by less than 10⁻⁶.
    "three far disks": (_disks((0, 0), (90, 0), (0, 70)), 1.4, np.repeat(ball(1.4, 2, 2), 3)),
    "square": (fs.Box([0, 0], [1, 1]), 2.0, box([1, 1])),
    "L-shape": (fs.example("lshape", 2).domain, 2.0, np.array([9.6397, 15.1973, 2 * np.pi**2])),
    "disk as a region": (fs.Region("r^2 < 1", [-1, -1], [1, 1]), 1.7, ball(1.7, 2)),
    "10 × 1": (fs.Box([0, 0], [10, 1]), 2.0, box([10, 1])),
    "50 × 1, turned": (turned(50, 0.6), 2.0, box([50, 1])),
}
