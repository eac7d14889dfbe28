"""The covariance of a fit, and what speaks against it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from ..._base.arrays import Floats
from ..._base.notices import Notice
from ..._base.numbers import symbol
from .measurements import Measurements, Prediction

# An unknown that the data say nothing of gets this many times its range as its error.
_NO_KNOWLEDGE = 100.0
_UNLIKELY, _SURE_PATTERN, _ALIKE = 1e-3, 3.5, 0.998


class Errors(NamedTuple):
    """`misfit` is the chance of residuals as large under the given sigma; 1 without one."""

    covariance: Floats
    sigma: Floats
    freedom: float
    misfit: float


def errors_of(
    data: Measurements, found: Prediction, slopes: Floats, ranges: Floats, scales: Floats
) -> Errors:
    """`slopes` has a row for each measurement, whose residual is divided by one of `scales`."""
    residuals, spare = data.values - found.mean, len(data.values) - len(ranges)
    sigma, freedom, misfit, inflation = data.sigma, 1e3, 1.0, 1.0
    if sigma is None:
        # The residuals hold the walks' error too, which is added below.
        variance = float(residuals @ residuals / spare - np.mean(found.stderr**2))
        sigma, freedom = np.full(len(residuals), np.sqrt(max(variance, 0.0))), spare
        scales = np.full(len(residuals), np.sqrt(np.mean(sigma**2 + found.stderr**2)) or 1e-150)
    else:
        squares = float(((residuals / np.hypot(sigma, found.stderr)) ** 2).sum())
        misfit = float(special.chdtrc(spare, squares)) if spare else 1.0
        inflation = squares / spare if misfit < _UNLIKELY else 1.0
    weighted = slopes * ranges / scales[:, None]
    # In units of the ranges. The weak prior keeps a direction without information finite.
    left, sizes, right = np.linalg.svd(weighted, full_matrices=False)
    precisions = sizes**2 + _NO_KNOWLEDGE**-2
    influence = right.T @ (left * (sizes / precisions)).T / scales
    shared = np.zeros((data.walks.max() + 1, len(ranges)))
    # The errors of one point's times are taken as fully correlated.
    np.add.at(shared, data.walks, (influence * found.stderr).T)
    covariance = (influence * sigma**2) @ influence.T + shared.T @ shared
    covariance += (right.T / (_NO_KNOWLEDGE * precisions) ** 2) @ right
    return Errors(inflation * covariance * np.outer(ranges, ranges), sigma, freedom, misfit)


def doubts(
    data: Measurements,
    found: Prediction,
    errors: Errors,
    names: Sequence[str],
    best: Floats,
    bounds: Floats,
) -> Iterator[Notice]:
    shown, ranges = list(map(symbol, names)), bounds[1] - bounds[0]
    stderr, tangled = np.sqrt(np.diag(errors.covariance)), set[int]()
    alike = np.abs(errors.covariance) / np.outer(stderr, stderr).clip(1e-300)
    is_vague = stderr > ranges / 2
    for one, other in np.argwhere(np.triu(alike > 0.95, 1)).tolist():
        if alike[one, other] > _ALIKE or (is_vague[one] and is_vague[other]):
            tangled |= {one, other}
            yield Notice(
                "alike",
                f"The data cannot tell {shown[one]} and {shown[other]} apart: a change of one is "
                "made up for by the other. Fix one of them, or measure at other places.",
            )
    outside = np.count_nonzero(~found.estimate.problem.domain.contains(data.points))
    if outside > len(data.points) / 2:
        yield Notice(
            "outside",
            f"{outside} of {len(data.points)} measurements lie outside the domain, where u is just "
            "g. Check their coordinates and units.",
        )
    for which, name in enumerate(shown):
        if which in tangled:
            continue
        if is_vague[which]:
            text = f"The data say little about {name}: its error is wider than its range."
            yield Notice("vague", f"{text} Measure where u depends on it, or fix it.")
        elif np.abs(bounds[:, which] - best[which]).min() < 1e-6 * ranges[which]:
            text = f"The best {name} is at a bound of its range, {best[which]:g}, so its interval"
            yield Notice("at bound", f"{text} is one-sided. Widen the range if you can.")
    if errors.misfit < _UNLIKELY:
        yield Notice(
            "misfit",
            "The model does not fit: the residuals are far larger than sigma allows, and the "
            "errors were widened to match. Check the problem, the ranges and sigma.",
        )
    elif data.sigma is None and _pattern(data, data.values - found.mean) > _SURE_PATTERN:
        yield Notice(
            "misfit",
            "The model does not fit: neighbouring residuals agree far more than noise would, so "
            "the errors are too small. Check the problem and the ranges.",
        )


def _pattern(data: Measurements, residuals: Floats) -> float:
    """How far the residuals of neighbours agree, in standard deviations: Moran's statistic."""
    from scipy import spatial

    places = data.points / (np.ptp(data.points) or 1)
    if data.times is not None:
        places = np.column_stack([places, data.times / (np.ptp(data.times) or 1)])
    count = min(4, len(places) // 4)
    if not count or not residuals.any():
        return 0.0
    near = spatial.KDTree(places).query(places, count + 1)[1][:, 1:]
    pairs = np.column_stack([np.arange(len(places)).repeat(count), near.ravel()])
    pairs = np.unique(np.sort(pairs), axis=0)
    # Measurements that share walks agree for that reason.
    pairs = pairs[data.walks[pairs[:, 0]] != data.walks[pairs[:, 1]]] if data.walks.any() else pairs
    products = (residuals / np.sqrt(np.mean(residuals**2)))[pairs].prod(axis=1)
    return float(products.sum() / np.sqrt(max(len(pairs), 1)))
