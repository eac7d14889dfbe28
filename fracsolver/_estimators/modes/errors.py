"""The errors of one stage's μ, from what its walks made of the modes of the stage before.

Those modes are independent of the walks. At each start, two independent halves of the paths give
G × each mode. The part of it that the basis cannot fit is noise, which differs between the halves,
and the basis's residual, which does not.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from ..._base.arrays import Array, Floats
from ..._kernel.modes.algebra import product
from .orientation import tied_groups
from .pencil import Pencil

# Noise alone parts two equal values by more than this many of its units once in 25,000 times,
# and by more than the second once in 20 times.
_TIED_WITHIN, _CLOSE_WITHIN = 4.5, 2.5
# A mode counts as unresolved if the basis misses more of it than this.
LARGE_MISFIT = 0.1


class Errors(NamedTuple):
    """For each μ of a stage.

    Attributes:
        noise: Its standard deviation.
        bias: About how far off its mean may be, for any reason.
        basis: The part of the bias that a finer basis would remove.
        misfit: About the L² error of its mode that is due to the basis.
        ties: Whether it may be equal to the next.
        close: Whether nothing speaks against that.
    """

    noise: Floats
    bias: Floats
    basis: Floats
    misfit: Floats
    ties: Array
    close: Array


def errors_of(
    pencil: Pencil, values: Floats, vectors: Floats, probes: Floats, images: Floats
) -> Generator[None, None, tuple[Floats, Errors]]:
    """The values less what noise has added to their spread, and their errors.

    `probes` are the earlier modes, orthonormal. `images` holds G × them, for each half.
    """
    floor, starts = pencil.floor, images.shape[1]
    # The combinations of the probes that are nearest to the new modes.
    mixing = pencil.overlaps(probes, vectors)
    mixing /= np.sqrt((mixing**2).sum(axis=0)) + 1e-300
    halves, mixed = [], pencil.values @ product(probes, mixing)
    for image in images:
        yield
        shifted = product(image, mixing) - floor * mixed
        yield
        halves.append(shifted - pencil.values @ pencil.fit(shifted))
    yield
    freedom = 1 - pencil.basis.size / starts
    residuals = product(halves[0].T, halves[1]) / freedom
    residuals = (residuals + residuals.T) / 2
    yield
    doubt = np.sqrt(((halves[0] * halves[1]) ** 2).sum(axis=0)) / freedom
    squares = ((halves[0] + halves[1]) / 2) ** 2
    variances = product((pencil.values @ vectors).T ** 2, squares) / freedom
    noise = np.sqrt(np.diag(variances))

    # A residual r lowers μ by about ‖r‖² / gap, and by no more than ‖r‖.
    sizes = np.sqrt(np.maximum(np.diag(residuals), 0))
    gaps = np.maximum(values - floor, np.maximum(sizes, 1e-3 * noise))
    basis = sizes**2 / gaps
    # A badly resolved mode may belong before others.
    reordered = np.sort(values + basis)[::-1] - values

    # Noise pushes close values apart, by about its own size if they are equal.
    coupling = np.sqrt(variances + variances.T) / 2
    np.fill_diagonal(coupling, 0)
    distances = np.abs(values - values[:, None])
    pushes = 2 * coupling**2 / np.maximum(distances, 2 * coupling + 1e-300)
    splitting = np.sqrt((pushes**2).sum(axis=1))

    # Where many values crowd, the stage picks those that its noise favours. The earlier modes,
    # picked by other noise, then fall short of them.
    drift = np.abs(values - pencil.ritz(probes)[0])

    unit = np.maximum(np.hypot(noise[:-1], noise[1:]), 2 * np.diag(coupling, 1))
    by_basis = np.hypot(np.diff(basis), 2 * np.diag(residuals, 1) / gaps[:-1])
    ties = np.append(-np.diff(values) <= _TIED_WITHIN * unit + 2 * by_basis, False)
    close = np.append(-np.diff(values) <= _CLOSE_WITHIN * unit, False)
    misfit = np.sqrt(np.maximum(sizes**2 - 3 * doubt, 0)) / gaps
    misfit[values <= floor] = 1.0
    bias = np.hypot(splitting, np.maximum(reordered, drift / 2))
    return _drawn_together(values, coupling**2 + np.diag(noise**2), ties), Errors(
        noise, bias, basis, misfit, ties, close
    )


def _drawn_together(values: Floats, variances: Floats, ties: Array) -> Floats:
    """Noise adds the variances of a symmetric matrix's entries to its eigenvalues' squares."""
    drawn = values.copy()
    for group in tied_groups(ties):
        own, deviations = variances[np.ix_(group, group)], values[group] - values[group].mean()
        by_noise, spread = own.sum() - np.diag(own).mean(), (deviations**2).sum()
        drawn[group] -= deviations * (1 - np.sqrt(max(1 - by_noise / (spread + 1e-300), 0)))
    return drawn


class Pooled(NamedTuple):
    """The μ of all stages so far, with their noise and bias."""

    values: Floats
    noise: Floats
    bias: Floats

    def then(self, new: "Pooled") -> "Pooled":
        """The mean with a later stage that has the least error. Biases add up, noises average."""
        disagreement = np.abs(self.values - new.values) - 3 * np.hypot(self.noise, new.noise)
        old_bias = np.maximum(self.bias, disagreement)
        shares = np.linspace(0, 0.5, 11)[:, None]
        noise = np.hypot(shares * self.noise, (1 - shares) * new.noise)
        bias = shares * old_bias + (1 - shares) * new.bias
        best = np.argmin(np.hypot(noise, bias), axis=0), np.arange(len(new.values))
        values = new.values + shares * (self.values - new.values)
        order = np.argsort(-values[best], kind="stable")
        return Pooled(values[best][order], noise[best][order], bias[best][order])
