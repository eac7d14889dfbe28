"""Plots side by side under a heading, as SVG, PDF or PNG. Any thread may call this.

The plots get their size first and the page is cut to what they need, so nothing is cropped.
"""

import contextlib
import io
import itertools
import math
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, ScaledTranslation

from .._base.numbers import raised, signed
from . import matplotlib_marks
from .colours import GREY, TEXT
from .figure_spec import Heading
from .formats import STILLS
from .plot_spec import Axis, PlotSpec, Words

PNG_WIDTH, _NOTEBOOK_DPI = 2000, 60
# In inches. With its labels and heading, a plot of this size fills a slide.
WIDTH, HEIGHT, LEAST_WIDTH, MARGIN = 10.0, 5.2, 10.0, 0.2
_STYLE = {
    "font.size": 17,
    "axes.labelsize": 19,
    "axes.titlesize": 19,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 8),
    "axes.formatter.useoffset": True,
    "axes.formatter.offset_threshold": 7,
    "text.parse_math": False,
    "xtick.major.pad": 8,
    "pdf.fonttype": 42,
    "svg.hashsalt": "fracsolver",
    **dict.fromkeys(
        ("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), TEXT
    ),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), GREY),
}
# Matplotlib's settings and fonts belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()


def small_png(plots: Sequence[PlotSpec], heading: Heading) -> bytes:
    """For a notebook."""
    from PIL import Image

    with drawing():
        sheet = Sheet(plots, heading)
        pixels = sheet.pixels(int(_NOTEBOOK_DPI * sheet.figure.get_figwidth()))
    Image.fromarray(pixels).save(file := io.BytesIO(), "png")
    return file.getvalue()


def render(plots: Sequence[PlotSpec], heading: Heading, format: str) -> bytes:
    if format not in STILLS:
        raise ValueError(f"A figure is one of {', '.join(STILLS)}, not {format!r}.")
    with drawing():
        return Sheet(plots, heading).saved(format)


@contextlib.contextmanager
def drawing() -> Iterator[None]:
    """Every use of a `Sheet` goes inside. It leaves the user's own settings as they were."""
    with _ONE_AT_A_TIME, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)  # type: ignore[arg-type]
        yield


class Sheet:
    """A figure that pyplot does not know of: it opens no window, and is freed like any object."""

    def __init__(self, plots: Sequence[PlotSpec], heading: Heading) -> None:
        # One inch square, so that its own coordinates are inches until `_crop`.
        self.figure = Figure(figsize=(1, 1), dpi=100)
        self._canvas = FigureCanvasAgg(self.figure)
        self.axes: list[Any] = []
        self._drawn: list[dict[Any, list[Any]]] = [{} for _ in plots]
        left = 0.0
        for plot, drawn in zip(plots, self._drawn, strict=True):
            known = len(self.figure.axes)
            axes = self.figure.add_axes((0, 0, *_size(plot, len(plots))))
            self.axes.append(axes)
            self._fill(axes, plot, drawn)
            self._furnish(axes, plot)
            parts = self.figure.axes[known:]
            box, lift = self._inches(parts), (HEIGHT - axes.get_position().height) / 2
            for part in parts:
                part.set_position(part.get_position().translated(left - box.x0, lift))
            left += box.width + 0.4
        self._head(heading)
        self._crop()

    def show(self, plots: Sequence[PlotSpec]) -> None:
        """Other marks and titles on the same axes. Marks that are there already stay."""
        for axes, plot, drawn in zip(self.axes, plots, self._drawn, strict=True):
            self._fill(axes, plot, drawn)

    def saved(self, format: str) -> bytes:
        dpi = math.ceil(PNG_WIDTH / self.figure.get_figwidth())
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(format)
        file = io.BytesIO()
        self.figure.savefig(file, format=format, dpi=max(dpi, 200), metadata=undated)
        return file.getvalue()

    def pixels(self, width: int) -> Any:
        """As rows of RGB."""
        self.figure.set_dpi(width / self.figure.get_figwidth())
        self._canvas.draw()
        return np.array(self._canvas.buffer_rgba())[..., :3]

    def _fill(self, axes: Any, plot: PlotSpec, drawn: dict[Any, list[Any]]) -> None:
        for mark in [mark for mark in drawn if mark not in plot.marks]:
            for artist in drawn.pop(mark):
                artist.remove()
        place = axes.get_position(original=True)
        new = {
            mark: matplotlib_marks.draw(mark, plot.scale, axes, order)
            for order, mark in enumerate(plot.marks)
            if mark not in drawn
        }
        drawn |= new
        _dress(axes, plot, place.size * self.figure.get_size_inches())
        axes.set_position(place)
        for mark, artists in new.items():
            if isinstance(mark, Words):
                keep_apart(artists)

    def _furnish(self, axes: Any, plot: PlotSpec) -> None:
        """The colour bar and the legend, to the right of the plot."""
        width, height = axes.get_position().size
        right = width + 0.15
        if plot.scale and plot.scale.visible:
            tall = max(height, 3.0)
            place = self.figure.add_axes((right + 0.05, (height - tall) / 2, 0.22, tall))
            bar = self.figure.colorbar(
                ScalarMappable(**matplotlib_marks.colouring(plot.scale)), cax=place
            )
            bar.outline.set_visible(False)
            _tick(place.yaxis, Axis(log=plot.scale.log), (plot.scale.low, plot.scale.high), 6)
            place.yaxis.set_offset_position("left")
            _label_upright(place, plot.scale.label)
            right = self._inches([place]).x1 + 0.1
        entries: dict[str, tuple[Any, ...]] = {}
        for mark in plot.marks:
            if mark.label:
                entries[mark.label] = (
                    *entries.get(mark.label, ())[:2],
                    matplotlib_marks.sample(mark),
                )
        if entries:
            axes.legend(
                entries.values(),
                entries.keys(),
                loc="center left",
                bbox_to_anchor=(right / width, 0.5),
                ncols=-(-len(entries) // 14),
                frameon=False,
                borderaxespad=0,
                borderpad=0,
                handlelength=1.5,
                handletextpad=0.5,
            )

    def _head(self, heading: Heading) -> None:
        box = self._inches(self.figure.axes)
        room, middle, top = max(box.width, LEAST_WIDTH), (box.x0 + box.x1) / 2, box.y1 + 0.2
        blocks: list[tuple[Sequence[str], str, dict[str, Any]]] = [
            (heading.facts, ",  ", {"size": 15}),
            ([heading.statement], "", {"size": 17, "parse_math": True}),
            (heading.title.split(), " ", {"size": 22, "weight": "bold"}),
        ]
        for parts, joint, style in blocks:
            text = self.figure.text(middle, top, "", ha="center", va="bottom", **style)
            rows: list[str] = []
            for part in parts:
                text.set_text(joint.join([*rows[-1:], part]))
                if rows and self._inches([text]).width <= room:
                    rows[-1] = text.get_text()
                else:
                    rows.append(part)
            text.set_text(f"{joint.strip()}\n".join(rows))
            if text.get_text():
                top = self._inches([text]).y1 + 0.08
            else:
                text.remove()

    def _crop(self) -> None:
        box = self._inches([*self.figure.axes, *self.figure.texts]).padded(MARGIN)
        for axes in self.figure.axes:
            place = axes.get_position()
            axes.set_position((*(place.p0 - box.p0) / box.size, *place.size / box.size))
        for text in self.figure.texts:
            text.set_position((text.get_position() - box.p0) / box.size)
        self.figure.set_size_inches(*box.size)

    def _inches(self, artists: Sequence[Any]) -> Any:
        renderer = self._canvas.get_renderer()
        box = Bbox.union([artist.get_tightbbox(renderer) for artist in artists])
        return box.transformed(self.figure.dpi_scale_trans.inverted())


def _size(plot: PlotSpec, count: int) -> tuple[float, float]:
    width = WIDTH if count == 1 else 1.2 * WIDTH / count
    if not plot.equal:
        return 0.9 * width, HEIGHT
    across, up = (high - low for low, high in plot.limits())
    inches = min(width / across, HEIGHT / up)
    return across * inches, up * inches


def _dress(axes: Any, plot: PlotSpec, inches: Sequence[float]) -> None:
    x_limits, y_limits = plot.limits()
    scales = {f"{name}scale": "log" if getattr(plot, name).log else "linear" for name in "xy"}
    axes.set_aspect("auto")  # The axes' own size gives the true aspect.
    axes.set(xlim=x_limits, ylim=y_limits, xlabel=plot.x.label)
    axes.set(**scales)
    axes.set_title(plot.title, pad=12)
    _label_upright(axes, plot.y.label)
    letters = max(len(f"{end:.0f}") for end in x_limits)
    _tick(axes.xaxis, plot.x, x_limits, inches[0] / max(1.0, 0.24 * min(letters, 9)))
    _tick(axes.yaxis, plot.y, y_limits, inches[1] / 0.75)
    for side, spine in axes.spines.items():
        shown = (plot.x if side in ("top", "bottom") else plot.y).visible
        spine.set_visible(shown and (plot.equal or side in ("left", "bottom")))
    axes.grid(False)
    if plot.grid:
        axes.grid(True, color="#e4e8ee")
    if plot.x.ticks:
        keep_apart(axes.get_xticklabels(), lift=False)


def _label_upright(axes: Any, label: str) -> None:
    """A lone u, turned on its side, would read as n."""
    short = len(label) <= 2
    axes.set_ylabel(label, rotation=0 if short else 90, labelpad=16 if short else 8)
    if short:
        axes.yaxis.label.set(verticalalignment="center")


def _tick(drawn: Any, axis: Axis, limits: tuple[float, float], room: float) -> None:
    """`room` is about how many labels fit."""
    drawn.set_visible(axis.visible)
    drawn.set_minor_locator(ticker.NullLocator())
    ticks = _powers(*limits) if axis.log and axis.ticks is None else axis.ticks
    if ticks is not None:
        inside = {at: text for at, text in ticks.items() if limits[0] <= at <= limits[1]}
        drawn.set_ticks(list(inside), list(inside.values()))
    else:
        bins = int(np.clip(room, 1, 8))
        steps = [1, 2, 5, 10]
        drawn.set_major_locator(ticker.MaxNLocator(bins, steps=steps, integer=axis.whole))
        drawn.set_major_formatter(ticker.ScalarFormatter())


def _powers(low: float, high: float) -> dict[float, str] | None:
    """The ticks of a logarithmic axis, or None if it is too short to need its own."""
    first, last = math.log10(low), math.log10(high)
    if last - first < 0.7:
        return None
    stride = math.ceil((last - first) / 7)
    digits = [1] if last - first > 2.2 else [1, 2, 5] if last - first > 1.2 else [1, 2, 3, 5]
    powers = range(stride * math.floor(first / stride), math.floor(last + 1e-9) + 1, stride)
    plain = first > -4 and last < 5
    return {
        float(f"{digit}e{power}"): signed(digit * 10.0**power, "g")
        if plain
        else f"{digit}·" * (digit > 1) + f"10{raised(power)}"
        for power in powers
        for digit in digits
    }


def keep_apart(texts: Sequence[Any], *, lift: bool = True) -> None:
    """Shrink all alike, until no two in a row touch."""
    boxes = [text.get_window_extent() for text in texts if text.get_text()]
    shares = [
        abs(one.x0 + one.x1 - other.x0 - other.x1) / (one.width + other.width) / 1.12
        for one, other in itertools.combinations(boxes, 2)
        if one.containsy(other.y0 + other.height / 2)
    ]
    share = max(min([1.0, *shares]), 0.4)
    for text in texts:
        text.set_fontsize(text.get_fontsize() * share)
        if lift and text.get_verticalalignment() == "bottom":
            above = ScaledTranslation(0, 0.04, text.figure.dpi_scale_trans)
            text.set_transform(text.get_transform() + above)
