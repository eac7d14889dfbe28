"""What plots need in a notebook: Bokeh's scripts, a static picture, and refining in place."""

import contextlib
import functools
import itertools
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import holoviews as hv
from holoviews.plotting import Renderer

from .colours import SERIES
from .figure_spec import FigureSpec, Heading, recoloured, still
from .screen import BACKEND

# A stream's work gets this many times as long as drawing it takes.
_WORK_PER_PICTURE = 2


def notebook_shell() -> Any:
    """None outside a notebook."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def load_bokeh() -> None:
    if shell := notebook_shell():
        _scripts_of(shell).ensure()
    elif BACKEND not in hv.Store.renderers:
        hv.extension(BACKEND, logo=False)


class _Scripts:
    """Keeps Bokeh's scripts in some cell's output, since a link to them fails without a network."""

    def __init__(self, shell: Any) -> None:
        self._shell, self._was_cleared = shell, False
        # The cell that holds them, and the number of the run that put them there.
        self._holder: tuple[Any, int] | None = None
        self._is_in_holder = False
        shell.display_pub.register_hook(self._watch)
        shell.events.register("post_run_cell", self._after_cell)
        shell.display_formatter.formatters["image/png"].for_type(hv.Overlay, _overlay_picture)

    def ensure(self) -> None:
        request = getattr(self._shell, "parent_header", None) or {}
        cell, run = request.get("metadata", {}).get("cellId"), self._shell.execution_count
        held = self._holder
        # Running that cell again has erased them.
        if held is None or (cell is not None and cell == held[0] and run != held[1]):
            chosen = hv.Store.current_backend if hv.Store.renderers else BACKEND
            hv.extension(BACKEND, logo=False, inline=True)
            hv.Store.set_current_backend(chosen)
            self._holder, self._is_in_holder = (cell, run), True

    def _watch(self, message: Any) -> Any:
        self._was_cleared |= self._is_in_holder and message["msg_type"] == "clear_output"
        return message

    def _after_cell(self, result: Any) -> None:
        if self._was_cleared:
            # A second `hv.extension` in one cell would leave the scripts out.
            Renderer.load_nb(inline=True)
        self._was_cleared = self._is_in_holder = False


_scripts_of = functools.cache(_Scripts)


def with_picture(shown: Any, spec: FigureSpec) -> Any:
    """For exports and viewers that run no scripts. It is drawn only when the plot is shown."""
    if notebook_shell():
        vars(shown)["_repr_png_"] = functools.partial(_picture, spec)
        for layer in shown if isinstance(shown, hv.Overlay) else [shown]:
            vars(layer)["_figure_spec"] = spec
    return shown


def _overlay_picture(overlay: Any) -> bytes | None:
    """If all its layers come from our plots."""
    specs = list(
        {id(each): each for each in (vars(k).get("_figure_spec") for k in overlay)}.values()
    )
    if not all(specs) or len(specs) < 2:
        return _picture(specs[0]) if specs and all(specs) else None
    marks: list[Any] = []
    for spec, colour in zip(specs, itertools.cycle(SERIES)):
        plot, name = spec.plots(())[0], "".join(spec.heading.brief[:1])
        marks += (recoloured(plot, colour, name) if plot.is_one_series else plot).marks
    return _picture(still(Heading(spec.heading.title), replace(plot, marks=marks)))


def _picture(spec: FigureSpec) -> bytes:
    from .matplotlib_figure import small_png

    return small_png(spec.on_one_page(), spec.heading)


def refined_in_place(partials: Iterator[Any], figure: Callable[[Any], FigureSpec]) -> Any:
    """Shows one picture and keeps it up to date. Returns the last result."""
    from IPython.display import display

    handle, due = display({"text/plain": "Starting…"}, raw=True, display_id=True), 0.0

    def show(result: Any) -> None:
        spec, count = figure(result), _count_text(result)
        heading = replace(spec.heading, title=f"{spec.heading.title}{count}")
        picture = _picture(replace(spec, heading=heading))
        handle.update({"image/png": picture, "text/plain": heading.title}, raw=True)

    partial = None
    for partial in partials:
        if (started := time.monotonic()) >= due:
            with contextlib.suppress(ValueError):  # an early result may have no values yet
                show(partial)
            due = time.monotonic() + _WORK_PER_PICTURE * (time.monotonic() - started)
    show(partial)
    return partial


def _count_text(result: Any) -> str:
    if hasattr(result, "counts"):
        return f", {int(result.counts.max(initial=0)):,} paths"
    if hasattr(result, "walks"):
        return f", {result.walks:,} walks"
    return f", {result.progress:.0%} done" if hasattr(result, "progress") else ""
