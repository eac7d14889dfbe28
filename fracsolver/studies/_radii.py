"""The laws of the two radii that a step draws, exact and as the solver samples them."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._base import checks as check
from .._base.arrays import Floats
from .._laws.ball_kernels import jump_constant, log_unit_green, mean_exit_time
from .._laws.plain import jump_radius, source_radius
from ._batches import checked_seed
from ._results import Result

_BATCH = 50_000
# Jumps pile up just past the sphere and have a heavy tail: bin R − 1 on a logarithmic scale.
_JUMP_EDGES = 1 + np.geomspace(1e-3, 1e3, 49)
_SOURCE_EDGES = np.linspace(0, 1, 51)


@dataclass(frozen=True, eq=False)
class RadiusHistograms(Result):
    """Histograms of the two radii that a step draws, in ball radii. Made by `radius_histograms`.

    The densities are relative to all samples, including those beyond the edges.

    Attributes:
        jump_edges: The bins' edges for the length R of a jump.
        jump_density: The density of R in each bin.
        source_edges: The bins' edges for the distance ρ from the centre at which f is sampled.
        source_density: The density of ρ in each bin.
        samples: The number of samples drawn of each radius.
        progress: The fraction of the work that is done; 1 in the last result.
    """

    jump_edges: Floats
    jump_density: Floats
    source_edges: Floats
    source_density: Floats
    samples: int
    progress: float


def jump_radius_density(radius: ArrayLike, alpha: float) -> Floats:
    """The density of a jump's length R: 2 sin(πα/2) / (π R (R² − 1)^(α/2)).

    Args:
        radius: Values of R, in ball radii.
        alpha: The order α, from 0.01 to below 2.

    Returns:
        The density, shaped like `radius`; 0 for R < 1.
    """
    if check.order(alpha) == 2:
        raise ValueError("At α = 2 every jump has length 1, so it has no density. Choose α < 2.")
    radius = check.finite_array("radius", radius)
    with np.errstate(all="ignore"):
        density = 2 * jump_constant(alpha) / radius / ((radius - 1) * (radius + 1)) ** (alpha / 2)
    return np.where(radius < 1, 0.0, density)[()]


def source_radius_density(radius: ArrayLike, alpha: float, dim: int) -> Floats:
    """The density of the distance ρ from a ball's centre at which a step samples f.

    It is the Green function G(0, y) integrated over the sphere ‖y‖ = ρ, scaled to a total of 1.

    Args:
        radius: Values of ρ, in ball radii.
        alpha: The order α, from 0.01 to 2.
        dim: The dimension, from 1 to 1,000.

    Returns:
        The density, shaped like `radius`; 0 for ρ < 0 and ρ > 1.
    """
    alpha, dim = check.order(alpha), check.dimension(dim)
    radius = check.finite_array("radius", radius)
    within = np.clip(radius, np.finfo(float).tiny, 1)
    log_sphere = math.log(2) + dim / 2 * math.log(math.pi) - math.lgamma(dim / 2)
    with np.errstate(divide="ignore"):
        log_green = log_unit_green(np.log(within), np.log1p(-(within**2)), alpha, dim)
    density = np.exp(log_green + log_sphere + (dim - 1) * np.log(within))
    return np.where(radius < 0, 0.0, density / mean_exit_time(np.zeros(dim), alpha))[()]


def radius_histograms(
    alpha: float, dim: int, *, samples: int = 1_000_000, seed: int | None = None
) -> Generator[RadiusHistograms, None, None]:
    """Make histograms of the jump and source radii that the solver's own samplers draw.

    Args:
        alpha: The order α, from 0.01 to 2.
        dim: The dimension, from 1 to 1,000.
        samples: How many of each radius to draw.
        seed: The same seed gives the same last result. By default a fresh one.

    Returns:
        A generator of `RadiusHistograms` results, each based on more work than the one before.
    """
    alpha, dim = check.order(alpha), check.dimension(dim)
    samples = check.whole("samples", samples, 1, 10**10)
    random = np.random.default_rng(checked_seed(seed))

    def histograms() -> Generator[RadiusHistograms, None, None]:
        jumps, sources = np.zeros(len(_JUMP_EDGES) - 1), np.zeros(len(_SOURCE_EDGES) - 1)
        for first in range(0, samples, _BATCH):
            drawn = min(first + _BATCH, samples)
            u, v, w = random.uniform(2.0**-53, 1, (3, drawn - first))
            jumps += np.histogram(jump_radius(alpha, u), _JUMP_EDGES)[0]
            sources += np.histogram(source_radius(alpha, dim, v, w), _SOURCE_EDGES)[0]
            yield RadiusHistograms(
                jump_edges=_JUMP_EDGES,
                jump_density=jumps / (drawn * np.diff(_JUMP_EDGES)),
                source_edges=_SOURCE_EDGES,
                source_density=sources / (drawn * np.diff(_SOURCE_EDGES)),
                samples=drawn,
                progress=drawn / samples,
            )

    return histograms()
