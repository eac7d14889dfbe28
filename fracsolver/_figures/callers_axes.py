"""Drawing into the caller's matplotlib axes, whose titles, fonts and sizes stay theirs."""

import weakref
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable

from .._base import checks as check
from . import matplotlib_marks
from .colours import SERIES
from .figure_spec import FigureSpec, recoloured
from .matplotlib_figure import keep_apart
from .plot_spec import PlotSpec, Words

# For each axes, how many of our plots it holds.
_counts = weakref.WeakKeyDictionary[Any, int]()


def draw_into(spec: FigureSpec, given: Any) -> None:
    """Several axes get the figure's panels, or as many of its frames, up to the last."""
    every = list(np.ravel(np.array(given, object)))
    if not every or not all(isinstance(each, Axes) for each in every):
        raise ValueError(
            f"ax must be matplotlib axes, or a list of them, not {check.shown(given)}."
        )
    spec = spec.as_curves() or spec
    frames = list(np.ndindex(spec.shape))
    chosen = np.linspace(len(frames) - 1, 0, len(every)).round().astype(int)[::-1]
    plots = [spec.plots(frames[k])[0] for k in chosen] if spec.over else spec.plots(())
    for axes, plot in zip(every, plots, strict=False):
        _draw(plot, axes, ", ".join(spec.heading.brief[:1]))


def _draw(plot: PlotSpec, axes: Any, name: str) -> None:
    earlier, is_one_series = _counts.get(axes, 0), plot.is_one_series
    _counts[axes] = earlier + 1
    if is_one_series:
        plot = recoloured(plot, SERIES[earlier % len(SERIES)], name)
    # Other data that the axes hold stay in sight.
    held = (axes.get_xlim(), axes.get_ylim()) if axes.has_data() else plot.limits()
    size, labelled = axes.xaxis.label.get_fontsize() / matplotlib_marks.WORDS_SIZE, set[str]()
    words: list[Any] = []
    for order, mark in enumerate(plot.marks):
        artists = matplotlib_marks.draw(mark, plot.scale, axes, order, size)
        words += artists if isinstance(mark, Words) else []
        if artists and mark.label and mark.label not in labelled:
            artists[0].set_label(mark.label)
            labelled.add(mark.label)
    for letter, axis, own, other in zip("xy", (plot.x, plot.y), plot.limits(), held, strict=True):
        drawn = getattr(axes, f"{letter}axis")
        axes.set(**{f"{letter}scale": "log"} if axis.log else {})
        axes.set(**{f"{letter}lim": (min(own[0], other[0]), max(own[1], other[1]))})
        drawn.set_label_text(drawn.get_label_text() or axis.label)
        drawn.set_visible(axis.visible)
        if axis.ticks is not None:
            drawn.set_ticks(list(axis.ticks), list(axis.ticks.values()))
    if plot.equal:
        axes.set_aspect("equal")
    if plot.scale and plot.scale.visible:
        colours = ScalarMappable(**matplotlib_marks.colouring(plot.scale))
        axes.figure.colorbar(colours, ax=axes, label=plot.scale.label)
    if labelled and (earlier or not is_one_series):
        axes.legend()
    if words:
        axes.apply_aspect()
        keep_apart(words, lift=False)
