"""A view is a frozen value: it names the tasks for some choices, and turns results into cards."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._equations import drift_of
from fracsolver._figures.plot_spec import PlotSpec

from ..model.choices import MODES, STEADY, Choices
from ..model.scene import Scene
from ..model.state import State
from ..runtime.compiling import loops_for
from ..runtime.tasks import Results, Task, task
from ..runtime.turns import Several, for_each_alpha
from ..ui import Card, Field, Layout, fields
from .alphas import ALPHAS, alpha_label, read_alphas

NO_PIXEL = "No pixel lies inside the domain. Move the slice, or raise the resolution."
# All of a problem but its domain and α.
DATA = ("f", "g", "c", "u0", "beta")
Cards = dict[str, Card]


class DimensionLimit(NamedTuple):
    """Why a view stops at `most_dim` dimensions, and the button that leads to another one."""

    most_dim: int
    reason: str
    label: str
    tab: str
    view: str


class Background(NamedTuple):
    """Slow work that a button asks for. Its result goes to `then`, or is the file `name`."""

    name: str
    task: Task
    then: Callable[[State, Any], None] | None = None


@dataclass(frozen=True, eq=False)
class View:
    """Subclasses give `name`, `title`, `tasks`, `cards` and `layout`.

    Attributes:
        slug: That of the tab, with which the names of its controls begin in a link.
        narrow: Whether it stands beside a lesson.
        transient: What the visitor has done that no link holds, as in `State.transient`.
        uncompiled: The loops that cannot be used yet.
        is_simplified: Whether a c or a drift was taken out of `problem`, because it `is_plain`.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    # Where it has a meaning. A tab may have a view of the same name for another equation.
    equations: ClassVar[tuple[str, ...]] = (STEADY,)
    dimension_limit: ClassVar[DimensionLimit | None] = None
    # What its plots vary or ignore of the problem. A saved figure's heading leaves that out.
    unstated: ClassVar[tuple[str, ...]] = ()
    # Whether its first task solves the page's problem. That result is kept for files and for longer
    # runs, and a change that makes it fail is taken back.
    is_solution: ClassVar[bool] = False
    # Whether its numbers depend on g, and so deserve the solver's warnings about g.
    uses_g: ClassVar[bool] = False
    # Whether it needs walks without a clock, so that its `problem` has no c and no drift.
    is_plain: ClassVar[bool] = False
    needs_bounded: ClassVar[bool] = False
    # Whether its walks are those of `bare`, and begin at `start`.
    uses_bare: ClassVar[bool] = False
    uses_start: ClassVar[bool] = False
    # Loops that it needs besides those of its problem, by their names in `compiling.LOOPS`.
    more_loops: ClassVar[tuple[str, ...]] = ()
    # The choices of `main=`: a label, and cards' letters with the large one first.
    mains: ClassVar[Mapping[str, tuple[str, str]]] = {}
    # The width of those small cards, where that of the large one is 5.
    aside_width: ClassVar[float] = 3

    choices: Choices
    problem: Any
    scene: Scene
    slug: str = "solve"
    narrow: bool = False
    transient: Mapping[str, Any] = field(default_factory=dict)
    uncompiled: frozenset[str] = frozenset()
    is_simplified: bool = field(default=False, kw_only=True)

    def tasks(self) -> dict[str, Task]:
        """By the names of their results. The first is the one that the visitor waits for."""
        return {}

    def cards(self, results: Results) -> Cards:
        """By their letters in the layout. A card whose task has no result yet has no plot."""
        raise NotImplementedError

    def layout(self) -> Layout:
        return Layout("a")

    def controls(self, results: Results) -> list[Field]:
        """Those in the row above the cards."""
        return []

    def readouts(self, results: Results) -> list[Field]:
        return []

    def warnings(self, results: Results) -> list[str]:
        return []

    def is_animated(self, results: Results) -> bool:
        """Whether its cards change with `results.clock`."""
        return False

    def press(self, state: State, name: str, value: Any, results: Results) -> Background | None:
        """A button, a menu or an upload. A plot sends "zoom" and "vertices"."""
        return None

    def click(self, state: State, letter: str, x: float, y: float) -> None:
        state.change(start=(x, y)[: len(self.scene.axes)])

    def choose(self, state: State, **options: Any) -> None:
        state.choose({f"{self.slug}.{name}": value for name, value in options.items()})

    def value_of(self, control: Field) -> Any:
        return option_of(self.choices, self.slug, control)

    def card(self, name: str, title: str, hint: str, plot: PlotSpec | None, **more: Any) -> Card:
        """With the problem that made it. `more` are fields of `Card`."""
        problem = self.bare if self.uses_bare or self.choices.equation == MODES else self.problem
        more = {"problem": problem, "unstated": self.unstated} | more
        return Card(f"{self.slug}-{name}".removeprefix("solve-"), title, hint, plot, **more)

    @functools.cached_property
    def bare(self) -> fs.Problem:
        """The domain and α alone."""
        return fs.Problem(self.scene.domain, self.choices.alpha)

    @functools.cached_property
    def start(self) -> Floats:
        """The start point of the page, unless no walk begins there."""
        domain, start = self.scene.domain, self.scene.start
        return start if domain.contains(start) else domain.deep_point()

    @property
    def in_one_row(self) -> bool:
        """The large type of a presentation leaves no room for one plot above another."""
        return self.choices.presenting and not self.narrow

    @property
    def alphas(self) -> tuple[float, ...]:
        return read_alphas(self.value_of(ALPHAS))

    def effort(self, factor: float, least: int = 100) -> int:
        """A count of walks that follows the page's path count, and falls as walks get dearer."""
        return max(int(factor * self.choices.paths / max(self.choices.dim / 3, 1)), least)

    def each_alpha(self, work: Any, problem: Any, *arguments: Any, **keywords: Any) -> Task:
        """`work(problem, …)` for each of `alphas`. The page's own α plays no part."""
        base = dataclasses.replace(problem, alpha=self.alphas[0])
        return task(for_each_alpha, work, base, self.alphas, *arguments, **keywords)

    def by_alpha(self, several: Several | None) -> list[tuple[int, float, Any]]:
        """The place in `alphas`, α and the result, for each that has one so far."""
        found = several.results if several else {}
        return [(i, alpha, found[alpha]) for i, alpha in enumerate(self.alphas) if alpha in found]

    def main_choice(self) -> Field:
        labels = {} if self.narrow else {"all": "All"}
        labels |= {name: label for name, (label, _) in self.mains.items()}
        hint = "Which plot is large."
        return fields.choice("main", "Main plot", next(iter(labels)), labels, hint=hint)

    @property
    def _has_main(self) -> bool:
        return bool(self.mains) and self.value_of(self.main_choice()) != "all"

    # The tab calls the methods below, which add what all views have in common.

    def loops(self) -> list[str]:
        return [*loops_for(self.bare if self.uses_bare else self.problem), *self.more_loops]

    def all_tasks(self) -> dict[str, Task]:
        return self.tasks() | ({"g": task(_warnings_about_g, self.problem)} if self.uses_g else {})

    def all_controls(self, results: Results) -> list[Field]:
        return ([self.main_choice()] if self._has_main else []) + self.controls(results)

    def all_warnings(self, results: Results) -> list[str]:
        found = []
        if self.uses_start and self.start is not self.scene.start:
            found.append("The start point is outside, so these walks start well inside instead.")
        if self.uses_bare and (drift_of(self.problem) or self.problem.diffusivity != 1):
            found.append("This view leaves out your drift and diffusivity.")
        if self.is_simplified:
            found.append("This view leaves out your potential and drift.")
        for several in results.values():
            if isinstance(several, Several) and several.refusals:
                # One sentence, since the causes are alike and the plots need the room.
                alphas = [alpha_label(key) for key in several.refusals if isinstance(key, float)]
                opening = f"Left out: {', '.join(alphas)}. " * bool(alphas)
                found.append(opening + [*several.refusals.values()][-1])
        return [*found, *self.warnings(results), *results.get("g", ())]

    def arranged(self) -> Layout:
        """Beside a lesson, or if a link asks for it: one large plot, and small ones at its side."""
        if not self._has_main:
            return self.layout()
        large, *small = list(self.mains[self.value_of(self.main_choice())][1])
        if not small:
            return Layout(large)
        # In a low window the small plots are scrolled to, rather than all being squeezed.
        rows = "minmax(calc(27 * var(--size)), 3fr) minmax(calc(19 * var(--size)), 2fr)"
        aside = " / ".join(f"{large} {letter}" for letter in small)
        below = f"{' '.join(large * len(small))} / {' '.join(small)} || {rows}"
        wide = f"{aside} | minmax(0, 5fr) minmax(0, {self.aside_width}fr)"
        return Layout(below, upright=aside, wide=wide)


def option_of(choices: Choices, slug: str, control: Field) -> Any:
    with contextlib.suppress(KeyError, ValueError):
        return control.clean(choices.options[f"{slug}.{control.name}"])
    return control.value


def _warnings_about_g(problem: fs.Problem) -> Iterator[tuple[str, ...]]:
    outside = 2 * problem.domain.upper - problem.domain.lower
    with contextlib.suppress(ValueError):  # the view's own study reports that
        yield fs.solve(problem, [outside], paths=1000, workers=1).warnings
