"""The sentences in `Estimate.warnings`."""

from collections.abc import Iterator

import numpy as np

from .._arrays import Array
from .._equations import exteriors
from .._functions import constant_value
from .._grid import Grid
from .._kernel.tally import AT_SEAM, COUNT, CUT_OFF, MEAN, NONZERO
from .sampling.statistics import Statistics

# Near a cusp the way out is hard to find, so a few walks that find none do not prove a seam.
_SEAM_FRACTION = 1e-4
_WALKS_TO_JUDGE_BY = 200
_THIN_LAYER = 0.02
_SEAM_WARNING = (
    "Walks stopped inside the domain, at a seam where parts of a union only touch, as if it were "
    "a wall: the result is wrong. Let the parts overlap."
)


def about_zeros(alpha: float) -> str:
    """What it means that all scores at a point are zero."""
    if alpha == 2:
        return (
            "Walks do not jump at α = 2, so no source beyond a boundary counts. Only a narrow peak "
            "within or on it could have been missed."
        )
    return (
        "The error bar of zero there does not rule out a small or distant source that more paths "
        "would find."
    )


def faults(walks: int, cut_off: int, at_seam: int) -> Iterator[str]:
    """For the calls that sum up walks in their own way."""
    if cut_off:
        yield f"{cut_off:,} walks were cut off at the step cap, which biases the result."
    if at_seam > _SEAM_FRACTION * walks:
        yield _SEAM_WARNING


def warnings_of(statistics: Statistics, *, finished: bool) -> Iterator[str]:
    tally, settings, sites = statistics.tally[0], statistics.settings, statistics.sites
    yield from sites.problem.domain.notes
    deepest = sites.deepest * sites.unit.scaling.scale
    if sites.deepest > sites.unit.nudge and settings.eps > _THIN_LAYER * deepest:
        effect = "the result is biased" if len(tally) else "each just got g at the nearest boundary"
        yield (
            f"eps = {settings.eps:.3g} is not small beside the points' distance to the boundary, "
            f"at most {deepest:.3g}, so {effect}. Lower eps."
        )
    elif in_layer := int(np.sum(sites.relative(sites.layer) ** (sites.problem.alpha / 2) > 0.02)):
        yield (
            f"Points within eps = {settings.eps:.3g} of the boundary ({in_layer:,} of them) just "
            "got g there, though u may be far from g at their distance. Lower eps."
        )
    if cut_off := int(tally[:, CUT_OFF].sum()):
        yield (
            f"{cut_off:,} walks were cut off at the step cap of {settings.max_steps:,} and scored "
            "with g at the nearest boundary, which biases the result. Raise max_steps or eps."
        )
    at_seam = tally[:, AT_SEAM].sum() > _SEAM_FRACTION * tally[:, COUNT].sum()
    if sites.unit.may_have_seams and (at_seam or sites.at_seam):
        yield _SEAM_WARNING
    if not finished or not len(tally):
        return
    if settings.paths == 1:
        yield "One path gives no error bar, so the standard error is infinite. Use more paths."
    yield from _doubts(statistics)


def _doubts(statistics: Statistics) -> Iterator[str]:
    """Where a finished run's error bars say too little."""
    tally, settings, sites = statistics.tally, statistics.settings, statistics.sites
    stderr, counts = statistics.errors()[0], statistics.counts

    def points(doubtful: Array) -> str:
        return f"{doubtful.any(axis=0).sum():,} of {len(counts):,} points"

    all_zero = sites.judged((tally[..., NONZERO] == 0) & (tally[..., MEAN] == 0) & sites.data_vary)
    if all_zero.any():
        yield f"At {points(all_zero)} every walk scored zero. {about_zeros(sites.problem.alpha)}"
    # Most walks from near the boundary leave at once, whatever the data, and so tell nothing.
    going_far = counts * sites.relative(sites.depths) ** (sites.problem.alpha / 2)
    telling, few = going_far >= _WALKS_TO_JUDGE_BY, statistics.rest_on_few()
    lone = few & (tally[..., NONZERO] < 2) & telling & ~all_zero
    alike = statistics.agree_by_chance(stderr) & telling & ~all_zero & ~lone
    if lone.any():
        yield (
            f"At {points(lone)} one or two walks carry the whole estimate, so the error "
            "bars there cannot be trusted. f or g is narrow, distant or singular: use more paths."
        )
    if alike.any():
        yield (
            f"At {points(alike)} the scores of all walks agree. The error bar of zero "
            "there does not rule out a rare kind of walk that more paths would find."
        )
    # In a small part of a large domain, the ε-layer removes about this fraction of u − g. That is
    # reported for chosen points only: every grid has a few pixels near the boundary.
    lost = sites.eps / sites.depths
    biased = (lost > _THIN_LAYER) & (lost * np.abs(tally[..., MEAN]) > 4 * stderr)
    # Otherwise the mean score is not u − g.
    left_out = [[constant_value(g)] for _, g in exteriors(sites.problem)] == sites.constant_g
    biased &= left_out & (stderr > 0 if len(sites.known) else True)
    if not isinstance(sites.where, Grid) and biased.any() and lost.min() <= _THIN_LAYER:
        yield (
            f"At {points(biased)}, eps = {settings.eps:.3g} is not small beside the "
            "distance to the boundary, so the bias there may exceed the error bar. Lower eps."
        )
    # The ε-layer changes u by about this much, which only shared walks can get below.
    layer_bias = sites.eps / sites.deepest * np.ptp(tally[..., MEAN]) / 2
    if settings.share and 0 < np.median(stderr) < layer_bias:
        yield (
            f"The error bars are smaller than the bias from eps = {settings.eps:.3g}, which they "
            "do not include. Lower eps."
        )
    if settings.tol is not None:
        excused = (
            few & ~telling & (stderr > 0) & (stderr < settings.tol) & (going_far < counts / 10)
        )
        if (short := ~statistics.within(settings.tol) & ~excused).any():
            yield (
                f"{points(short)} hit the cap of {settings.paths:,} paths before their "
                f"standard error was known to be below tol = {settings.tol:g}. Raise paths."
            )
