"""The sentences in `Estimate.warnings`."""

from collections.abc import Iterator

import numpy as np

from .._functions import constant_value
from .._grid import Grid
from .._kernel.tally import AT_SEAM, COUNT, CUT_OFF, MEAN, NONZERO
from .statistics import Statistics
from .walker import layer_width

# Near a cusp the way out is hard to find, so the odd walk proves no seam.
_SEAM_FRACTION = 1e-4
_WALKS_TO_JUDGE_BY = 200
_THIN_LAYER = 0.02


def warnings_of(statistics: Statistics, *, finished: bool) -> Iterator[str]:
    tally, settings, sites = statistics.tally, statistics.settings, statistics.sites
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
        yield (
            "Walks stopped inside the domain, at a seam where parts of a union only touch, as if "
            "it were a wall: the result is wrong. Let the parts overlap."
        )
    if not finished or not len(tally):
        return
    if settings.paths == 1:
        yield "One path gives no error bar, so the standard error is infinite. Use more paths."
    yield from _doubts(statistics)


def _doubts(statistics: Statistics) -> Iterator[str]:
    """Where a finished run's error bars say too little."""
    tally, settings, sites = statistics.tally, statistics.settings, statistics.sites
    stderr, of_all = statistics.errors(tally)[0], f"of {len(tally):,} points"
    blind = (tally[:, NONZERO] == 0) & (tally[:, MEAN] == 0) & (not statistics.constant_data)
    if blind.any():
        yield (
            f"At {blind.sum():,} {of_all} every walk scored zero. The error bar of zero "
            "there does not rule out a small or distant source that more paths would find."
        )
    # Most walks from near the boundary leave at once, whatever the data, so few count there.
    get_away = tally[:, COUNT] * sites.relative(sites.depths) ** (sites.problem.alpha / 2)
    telling = get_away >= _WALKS_TO_JUDGE_BY
    few = statistics.rest_on_few(tally)
    lone = few & (tally[:, NONZERO] < 2) & telling & ~blind
    alike = statistics.agree_by_chance(stderr) & telling & ~blind & ~lone
    if lone.any():
        yield (
            f"At {lone.sum():,} {of_all} one or two walks carry the whole estimate, so the error "
            "bars there cannot be trusted. f or g is narrow, distant or singular: use more paths."
        )
    if alike.any():
        yield (
            f"At {alike.sum():,} {of_all} the scores of all walks agree. The error bar of zero "
            "there does not rule out a rare kind of walk that more paths would find."
        )
    # In a small part of a large domain, the layer takes about this fraction of u − g. A grid's
    # odd pixel at the boundary is of no interest by itself.
    taken = layer_width(sites.problem, settings.eps) / sites.depths
    biased = (taken > _THIN_LAYER) & (taken * np.abs(tally[:, MEAN]) > 4 * stderr)
    chosen = not isinstance(sites.where, Grid) and constant_value(sites.problem.g) is not None
    if chosen and biased.any() and taken.min() <= _THIN_LAYER:
        yield (
            f"At {biased.sum():,} {of_all}, eps = {settings.eps:.3g} is not small beside the "
            "distance to the boundary, so the bias there may exceed the error bar. Lower eps."
        )
    if settings.tol is not None:
        excused = few & ~telling & (stderr > 0) & (stderr < settings.tol)
        excused &= get_away < tally[:, COUNT] / 10
        if short := np.sum(~statistics.within_tolerance(tally) & ~excused):
            yield (
                f"{short:,} {of_all} hit the cap of {settings.paths:,} paths before their "
                f"standard error was known to be below tol = {settings.tol:g}. Raise paths."
            )
