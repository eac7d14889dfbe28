"""The base of every view: a few cards that follow the current problem, in a tab or a lesson."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import fracsolver as fs

from ..model.choices import MODES, STEADY
from ..model.state import State
from ..plots.ticks import tidy_axes
from ..runtime.cost import check_cost
from ..runtime.field import Floats
from ..runtime.runs import Runs
from ..runtime.scheduler import Job
from ..runtime.turns import Several, in_turn, progress_of
from ..ui import ALPHA_COLOURS, Card, Chart, Deck, Form, Layer
from ..ui.export import figure_of
from ..ui.fields import Field
from .alphas import ALPHAS, alpha_label, read_alphas
from .controls import Controls
from .progress import Speedometer

NO_PIXEL = "No pixel lies inside the domain. Move the slice, or raise the resolution."
# All of a problem but its domain and α.
DATA = ("f", "g", "c", "u0", "beta")


@dataclass(frozen=True)
class Status:
    """The progress bar and its text, with the sentences to show as warnings."""

    fraction: float | None
    text: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Detour:
    """Why a view stops at `most_dim` dimensions, and the button that leads to another one."""

    most_dim: int
    reason: str
    label: str
    tab: str
    view: str


class View(Controls):
    """Subclasses give `name`, `title`, `build` and `update`. Beside a lesson a view is `narrow`."""

    name: ClassVar[str]
    title: ClassVar[str]
    # Where it has a meaning. A tab may have a view of the same name for another equation.
    equations: ClassVar[tuple[str, ...]] = (STEADY,)
    detour: ClassVar[Detour | None] = None
    # Whether its numbers depend on g, and so deserve the solver's warnings about g.
    uses_g: ClassVar[bool] = False
    # What its plots vary or ignore of the problem. An exported figure's title leaves that out.
    unstated: ClassVar[tuple[str, ...]] = ()

    def __init__(
        self, state: State, slug: str, runs: Runs, request_frame: Callable[[], None], narrow: bool
    ) -> None:
        super().__init__(state, slug)
        self.runs, self.request_frame, self.narrow = runs, request_frame, narrow
        # One for each α that is compared. A longer list needs a new view, with more layers.
        self.colours = ALPHA_COLOURS[: self._alpha_count()]
        self.speed = Speedometer()
        self._progress: dict[str, float] = {}
        self._every_chart: list[Chart] = []
        self._warnings: dict[str, tuple[str, ...]] = {}

    @property
    def in_one_row(self) -> bool:
        """The large type of a presentation leaves no room for one plot above another."""
        return self.state.choices.presenting and not self.narrow

    @property
    def outgrown(self) -> bool:
        return self._alpha_count() > len(self.colours)

    def build(self) -> Deck:
        """Make the cards. Called once."""
        raise NotImplementedError

    def update(self) -> None:
        """Bring the runs in line with `self.state`. Called on opening and after every change."""
        raise NotImplementedError

    def controls(self) -> list[Field]:
        """Those in the row above the cards."""
        return []

    def refresh(self) -> None:
        self.warn("start")
        self.speed.interrupt()
        self.update()
        for chart in self._every_chart:
            if chart.figure.match_aspect and chart.figure.left[0].visible:
                chart.leave_room_for_labels(large=self.state.choices.presenting)
        if self.uses_g:
            problem = self.state.problem
            if self.run("g", lambda: _warnings_about_g(problem), self._warn_of_g, key=problem):
                self.warn("g")

    def status(self) -> Status:
        warnings = tuple(dict.fromkeys(words for some in self._warnings.values() for words in some))
        if not self.runs.busy:
            return Status(1.0, "Done", warnings)
        text = self.speed.describe("Computing…", self._slowest, paused=self.state.paused)
        # Beside a lesson there is room only for the time that is left.
        return Status(self._slowest, text.removeprefix("Computing… · " * self.narrow), warnings)

    def warn(self, topic: str, *sentences: str) -> None:
        """Replace the warnings on this topic."""
        self._warnings[topic] = sentences

    def chart(
        self, name: str, x_label: str, y_label: str, *, boxed: bool = False, **options: Any
    ) -> Chart:
        chart = Chart(f"{self._prefix}-{name}", x_label, y_label, **options)
        tidy_axes(chart.figure)
        chart.unstated.update(self.unstated)
        if boxed or options.get("equal"):
            # The first box adds models, and later that makes Bokeh walk the whole document.
            chart.show_box(0, 0, 1, 1)
        return chart

    def card(self, title: str, hint: str, body: Chart | Form, *controls: Field) -> Card:
        """A card with its controls under the title."""
        if isinstance(body, Chart):
            self._every_chart.append(body)
        form = functools.partial(self.form, "card")
        return Card(title, hint, body, controls, form, self.press, self._save_figure)

    def pair(self, first: Card, second: Card) -> Deck:
        return Deck(first, second, areas="a b").when_upright("a / b")

    def alphas(self) -> tuple[float, ...]:
        return read_alphas(self.value_of(ALPHAS))

    def alpha_lines(self, chart: Chart, name: str, **style: Any) -> list[Layer]:
        return [chart.line(f"{name}{i}", colour, **style) for i, colour in enumerate(self.colours)]

    def start(self) -> Floats:
        """The start point of the page, unless no walk begins there."""
        domain, start = self.state.problem.domain, self.state.scene.start
        if domain.contains(start):
            return start
        self.warn("start", "The start point is outside, so these walks start well inside instead.")
        return domain.deep_point()

    def edit_polygon(self, *, afresh: bool, place: str = "") -> None:
        """The views of the Solve tab can do this."""
        raise NotImplementedError

    def move_start(self, click: Any) -> None:
        if click.x is not None and click.y is not None:
            self.state.change(start=(click.x, click.y)[: len(self.state.scene.axes)])

    def effort(self, factor: float, least: int = 100) -> int:
        """A count of walks that follows the page's path count, and falls as walks get dearer."""
        choices = self.state.choices
        return max(int(factor * choices.paths / max(choices.dim / 3, 1)), least)

    def run(
        self,
        name: str,
        work: Callable[[], Iterator[Any]],
        draw: Callable[[Any], None],
        key: Hashable,
        *,
        problem: fs.Problem | None = None,
        shared: bool = True,
        **how: Any,
    ) -> bool:
        """Replace the run of this name, unless its `key` is equal. Returns whether it started.

        `work()` makes a generator that worker threads advance, so it must not touch the page or
        read `self.state`. `draw` gets its newest result in the next frame, and must not change it.
        Visitors with the same `problem` and key get one `shared` job, so the key must hold all else
        that decides the results. `how` goes to `Runs.start`.
        """
        problem = problem or self.state.problem

        def affordable_work() -> Iterator[Any]:
            check_cost(problem)
            return work()

        job = Job(affordable_work, (name, key, problem) if shared else None)
        return self.runs.start(name, job, draw, key, **how)

    def download(self, form: Form, name: str, work: Callable[[], Iterator[bytes | None]]) -> None:
        """Make a file on a worker, and send it to the browser."""

        def send(content: bytes) -> None:
            self.runs.stop(name)
            form.send_file(name, content)

        def complain(error: Exception) -> None:
            self.runs.stop(name)
            self.state.notice = f"{name} cannot be made: {error}"

        self.run(name, work, send, None, shared=False, on_error=complain)
        self.request_frame()

    def animate(self, name: str, step: Callable[[], bool]) -> None:
        """Call `step` in every frame, about twelve a second, for as long as it returns True."""
        self.runs.animations[name] = step
        self.request_frame()

    def study(
        self,
        name: str,
        work: Callable[[], Iterator[Any]],
        draw: Callable[[Any], None],
        key: Hashable,
        cards: Iterable[Card],
        problem: fs.Problem | None = None,
        **how: Any,
    ) -> bool:
        """Start `work` and empty its cards, unless it has this key already. Says if it started."""

        def drawn(result: Any) -> None:
            self._progress[name] = progress_of(result)
            self.speed.record(self._slowest)
            draw(result)

        if not self.run(name, work, drawn, key, problem=problem, **how):
            return False
        self._progress[name] = 0.0
        self.speed.forget()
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
        key: Hashable,
        cards: Iterable[Card],
        problem: fs.Problem | None = None,
    ) -> bool:
        """`draw` gets (place in the list, α, result) for each α that has a result so far."""
        alphas = self.alphas()
        for card in cards:
            if card.chart:
                card.chart.unstated |= {"alpha"}
        # The page's own α plays no part, so changing it must not start these runs again.
        base = dataclasses.replace(problem or self.state.problem, alpha=alphas[0])

        def work_at(alpha: float) -> Iterator[Any]:
            return work(dataclasses.replace(base, alpha=alpha))

        def drawn(several: Several) -> None:
            self.warn(name, *_by_alpha(several.refusals))
            results = several.results
            draw([(i, alpha, results[alpha]) for i, alpha in enumerate(alphas) if alpha in results])

        return self.study(
            name, lambda: in_turn(alphas, work_at), drawn, (key, base, alphas), cards, base
        )

    @property
    def _slowest(self) -> float:
        """The progress of the study that has most left to do."""
        going = [share for name, share in self._progress.items() if self.runs.job(name)]
        return min(going, default=0.0)

    def _save_figure(self, card: Card, ending: str) -> None:
        assert card.chart is not None
        problem = None if self.state.choices.equation == MODES else self.state.problem
        render = figure_of(
            card.chart, ", ".join(filter(None, (card.title, card.chart.caption))), problem
        )
        self.download(card.form, f"{card.chart.name}.{ending}", lambda: map(render, [ending]))

    def _alpha_count(self) -> int:
        with contextlib.suppress(ValueError):  # `update` reports a bad list from a link
            return len(self.alphas())
        return 0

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
