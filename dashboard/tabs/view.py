"""The base of every view: a few cards that follow the current problem, in a tab or a lesson."""

import contextlib
import dataclasses
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import fracsolver as fs

from ..plots.ticks import tidy_axes
from ..runtime.field import Floats
from ..runtime.turns import Several, in_turn, progress_of
from ..ui import Card, Chart, Deck, when_upright
from ..ui.fields import Field
from .alphas import ALPHAS, alpha_label, read_alphas

if TYPE_CHECKING:
    from .host import Host


NO_PIXEL = "No pixel lies inside the domain. Move the slice, or raise the resolution."


class View:
    """Subclasses give `name`, `title`, `build` and `update`. Beside a lesson a view is `narrow`."""

    name: ClassVar[str]
    title: ClassVar[str]
    # Whether its numbers depend on g, and so deserve the solver's warnings about g.
    uses_g: ClassVar[bool] = False

    def __init__(self, host: "Host", *, narrow: bool) -> None:
        self.host, self.state, self.narrow = host, host.state, narrow
        self._progress: dict[str, float] = {}
        self._every_chart: list[Chart] = []
        self._warnings: dict[str, tuple[str, ...]] = {}

    @property
    def in_one_row(self) -> bool:
        """The large type of a presentation leaves no room for one plot above another."""
        return self.state.choices.presenting and not self.narrow

    def build(self) -> Deck:
        raise NotImplementedError

    def update(self) -> None:
        raise NotImplementedError

    def controls(self) -> list[Field]:
        """Those in the row above the cards."""
        return []

    def press(self, name: str) -> None:
        """One of the view's buttons was pressed."""

    def refresh(self) -> None:
        self.warn("start")
        self.update()
        for chart in self._every_chart:
            if chart.figure.match_aspect and chart.figure.left[0].visible:
                chart.leave_room_for_labels(large=self.state.choices.presenting)
        if self.uses_g:
            problem = self.state.problem
            if self.host.run("g", lambda: _warnings_about_g(problem), self._warn_of_g, key=problem):
                self.warn("g")

    def progress(self) -> float:
        return sum(self._progress.values()) / max(len(self._progress), 1)

    def warnings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(words for some in self._warnings.values() for words in some))

    def warn(self, topic: str, *sentences: str) -> None:
        """Replace the warnings on this topic."""
        self._warnings[topic] = sentences

    def chart(
        self, name: str, x_label: str, y_label: str, *, framed: bool = False, **options: Any
    ) -> Chart:
        chart = Chart(f"{self.host.slug}-{name}", x_label, y_label, **options)
        self._every_chart.append(chart)
        tidy_axes(chart.figure)
        if framed or options.get("equal"):
            # The first frame adds models, and later that makes Bokeh walk the whole document.
            chart.frame(0, 0, 1, 1)
        return chart

    def pair(self, first: Card, second: Card) -> Deck:
        deck = Deck(first, second, areas="a / b" if self.narrow else "a b")
        return when_upright(deck, "a b" if self.narrow else "a / b")

    def alphas(self) -> tuple[float, ...]:
        return read_alphas(self.host.value_of(ALPHAS))

    def start(self) -> Floats:
        """The start point of the page, unless no walk begins there."""
        domain, start = self.state.problem.domain, self.state.scene.start
        if domain.contains(start):
            return start
        self.warn("start", "The start point is outside, so these walks start well inside instead.")
        return domain.deep_point()

    def move_start(self, click: Any) -> None:
        if click.x is not None and click.y is not None:
            self.state.change(start=(click.x, click.y)[: len(self.state.scene.axes)])

    def effort(self, factor: float, least: int = 100) -> int:
        """A count of walks that follows the page's path count, and falls as walks get dearer."""
        choices = self.state.choices
        return max(int(factor * choices.paths / max(choices.dim / 3, 1)), least)

    def study(
        self,
        name: str,
        work: Callable[[], Iterator[Any]],
        draw: Callable[[Any], None],
        key: Any,
        cards: Iterable[Card],
    ) -> bool:
        """Start `work` and empty its cards, unless it has this key already. Says if it started."""

        def drawn(result: Any) -> None:
            self._progress[name] = progress_of(result)
            draw(result)

        if not self.host.run(name, work, drawn, key=key):
            return False
        self._progress[name] = 0.0
        self.warn(name)
        for card in cards:
            card.show(readout="")
            if card.chart:
                card.chart.clear()
        return True

    def study_each_alpha(
        self,
        name: str,
        work: Callable[[fs.Problem], Iterator[Any]],
        draw: Callable[[list[tuple[int, float, Any]]], None],
        key: Any,
        cards: Iterable[Card],
        problem: fs.Problem | None = None,
    ) -> bool:
        """`draw` gets (place in the list, α, result) for each α that has a result so far."""
        alphas, base = self.alphas(), problem or self.state.problem

        def work_at(alpha: float) -> Iterator[Any]:
            return work(dataclasses.replace(base, alpha=alpha))

        def drawn(several: Several) -> None:
            self.warn(name, *_by_alpha(several.refusals))
            results = several.results
            draw([(i, alpha, results[alpha]) for i, alpha in enumerate(alphas) if alpha in results])

        return self.study(name, lambda: in_turn(alphas, work_at), drawn, (key, base, alphas), cards)

    def _warn_of_g(self, sentences: tuple[str, ...]) -> None:
        self.warn("g", *sentences)


def _by_alpha(refusals: Mapping[float, str]) -> list[str]:
    """One sentence, since the causes are alike and the plots need the room."""
    if not refusals:
        return []
    return [f"Left out: {', '.join(map(alpha_label, refusals))}. {[*refusals.values()][-1]}"]


def _warnings_about_g(problem: fs.Problem) -> Iterator[tuple[str, ...]]:
    outside = 2 * problem.domain.upper - problem.domain.lower
    with contextlib.suppress(ValueError):  # the view's own study reports that
        yield fs.solve(problem, [outside], paths=1000, workers=1).warnings
