"""The sentences in `Estimate.warnings`."""

from collections.abc import Iterator

import numpy as np

from ..._base.arrays import Array
from ..._base.notices import Notice, as_notices
from ..._domains.grid import Grid
from ..._equations import field_of
from ..._equations.words import varying_data
from ..._kernel.tally import AT_SEAM, COUNT, CUT_OFF, MEAN, NONZERO
from .statistics import Statistics

# Near a cusp the way out is hard to find, so a few walks that find none do not prove a seam.
_SEAM_FRACTION = 1e-4
_WALKS_TO_JUDGE_BY = 200
_THIN_LAYER = 0.02
_SEAM_WARNING = Notice(
    "seam",
    "Walks stopped inside the domain, at a seam where parts of a union only touch, as if it were "
    "a wall: the result is wrong. Let the parts overlap.",
)


ONE_PATH = Notice(
    "one path",
    "One path gives no error bar, so the standard error is infinite. Use more paths.",
    about_points=True,
)


def about_zeros(alpha: float) -> str:
    """What it means that all scores at a point are zero."""
    if alpha == 2:
        return (
            "Walks do not jump at α = 2, so no source beyond a boundary counts. Only a narrow peak "
            "within or on it could have been missed."
        )
    return (
        "The error bar there does not rule out a small or distant source that more paths "
        "would find."
    )


def faults(walks: int, cut_off: int, at_seam: int) -> Iterator[Notice]:
    """For the calls that sum up walks in their own way."""
    if cut_off:
        yield Notice(
            "cut off",
            "{count} walks were cut off at the step cap, which biases the result.",
            cut_off,
        )
    if at_seam > _SEAM_FRACTION * walks:
        yield _SEAM_WARNING


def warnings_of(statistics: Statistics, *, finished: bool) -> Iterator[Notice]:
    tally, settings, query = statistics.tally[0], statistics.settings, statistics.query
    yield from as_notices(query.problem.domain.notes)
    deepest = query.deepest * query.unit.scaling.scale
    if query.deepest > query.unit.nudge and settings.eps > _THIN_LAYER * deepest:
        effect = "the result is biased" if len(tally) else "each just got g at the nearest boundary"
        yield Notice(
            "thick layer",
            f"eps = {settings.eps:.3g} is not small beside the points' distance to the boundary, "
            f"at most {deepest:.3g}, so {effect}. Lower eps.",
        )
    elif in_layer := int(np.sum(query.relative(query.layer) ** (query.problem.alpha / 2) > 0.02)):
        yield Notice(
            "in layer",
            f"Points within eps = {settings.eps:.3g} of the boundary ({in_layer:,} of them) just "
            "got g there, though u may be far from g at their distance. Lower eps.",
            about_points=True,
        )
    if cut_off := int(tally[:, CUT_OFF].sum()):
        yield Notice(
            "cut off",
            f"{{count}} walks were cut off at the step cap of {settings.max_steps:,} and scored "
            "with g at the nearest boundary, which biases the result. Raise max_steps or eps.",
            cut_off,
        )
    at_seam = tally[:, AT_SEAM].sum() > _SEAM_FRACTION * tally[:, COUNT].sum()
    if query.unit.may_have_seams and (at_seam or query.at_seam):
        yield _SEAM_WARNING
    if not finished or not len(tally):
        return
    if settings.paths == 1:
        yield ONE_PATH
    if statistics.drift_bias:
        yield Notice(
            "drift bias",
            f"The drift changes within a step, which biases u by up to about "
            f"{statistics.drift_bias:.2g}. The error bars leave that out. Smooth the drift's "
            "jumps, or use more paths, whose steps are shorter.",
        )
    yield from _doubts(statistics)


def _doubts(statistics: Statistics) -> Iterator[Notice]:
    """Where a finished run's error bars say too little."""
    tally, settings, query = statistics.tally, statistics.settings, statistics.query
    stderr, counts = statistics.errors()[0], statistics.counts

    def at(code: str, doubtful: Array, text: str) -> Notice:
        points = int(doubtful.any(axis=0).sum())
        return Notice(code, f"At {{count}} of {len(counts):,} points{text}", points, True)

    all_zero = query.judged((tally[..., NONZERO] == 0) & (tally[..., MEAN] == 0) & query.data_vary)
    if all_zero.any():
        yield at("zeros", all_zero, f" every walk scored zero. {about_zeros(query.problem.alpha)}")
    # Most walks from near the boundary leave at once, whatever the data, and so tell nothing.
    going_far = counts * query.relative(query.depths) ** (query.problem.alpha / 2)
    telling, few = going_far >= _WALKS_TO_JUDGE_BY, statistics.rest_on_few()
    lone = few & (tally[..., NONZERO] < 2) & telling & ~all_zero
    alike = statistics.agree_by_chance(stderr) & telling & ~all_zero & ~lone
    if lone.any():
        names = varying_data(query.problem)
        cause = (
            f"{names} is narrow, distant or singular" if names else "The walks that count are rare"
        )
        yield at(
            "lone",
            lone,
            " one or two walks carry the whole estimate, so the error "
            f"bars there cannot be trusted. {cause}: use more paths.",
        )
    if alike.any():
        yield at(
            "alike",
            alike,
            " the scores of all walks agree. The error bar of zero "
            "there does not rule out a rare kind of walk that more paths would find.",
        )
    # In a small part of a large domain, the ε-layer removes about this fraction of u − g. That is
    # reported for chosen points only: every grid has a few pixels near the boundary.
    lost = query.eps / query.depths
    biased = (lost > _THIN_LAYER) & (lost * np.abs(tally[..., MEAN]) > 4 * stderr)
    # Otherwise the mean score is not u − g.
    left_out = query.constant_g == field_of(query.problem, "g").constant
    biased &= left_out & (stderr > 0 if len(query.known) else True)
    if not isinstance(query.where, Grid) and biased.any() and lost.min() <= _THIN_LAYER:
        yield at(
            "biased",
            biased,
            f", eps = {settings.eps:.3g} is not small beside the "
            "distance to the boundary, so the bias there may exceed the error bar. Lower eps.",
        )
    # The ε-layer changes u by about this much, which only shared walks can get below.
    layer_bias = query.eps / query.deepest * np.ptp(tally[..., MEAN]) / 2
    if settings.share and 0 < np.median(stderr) < layer_bias:
        yield Notice(
            "layer bias",
            f"The error bars are smaller than the bias from eps = {settings.eps:.3g}, which they "
            "do not include. Lower eps.",
        )
    if settings.tol is not None:
        excused = (
            few & ~telling & (stderr > 0) & (stderr < settings.tol) & (going_far < counts / 10)
        )
        if (short := ~statistics.within(settings.tol) & ~excused).any():
            yield Notice(
                "tol",
                f"{short.any(axis=0).sum():,} of {len(counts):,} points hit the cap of "
                f"{settings.paths:,} paths before their "
                f"standard error was known to be below tol = {settings.tol:g}. Raise paths.",
            )
