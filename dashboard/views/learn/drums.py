"""Gordon, Webb and Wolpert's two drums: their lowest modes, and whether their spectra differ."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import mode_name
from fracsolver._figures.colours import GREY
from fracsolver._figures.drawing import dots, errors
from fracsolver._figures.modes import Gallery, gallery_plot
from fracsolver._figures.plot_spec import Axis, Band, PlotSpec, Rule

from ...model.choices import EVERY_EQUATION
from ...model.shapes import DRUMS
from ...runtime.tasks import Results, Task, task
from ...runtime.turns import in_turn
from ..solve.modes import WALKS_PER_PATH, gallery_run
from ..view import Cards, View

COUNT, MOST_RESOLUTION = 3, 96
# More than the usual 2, since several modes are compared, and again as the run goes on.
ERRORS = 4
GALLERY_HINT = "A row for each drum, whatever domain the controls name."
GAPS_HINT = f"Second drum against first. Bars: ± {ERRORS} standard errors."


def verdict(gaps: Floats, errors: Floats) -> str:
    """What the error bars support. Both are in per cent."""
    if differing := [mode_name(int(i)) for i in np.flatnonzero(np.abs(gaps) > ERRORS * errors)]:
        return f"The drums differ in {', '.join(differing)}"
    bound = (np.abs(gaps) + ERRORS * errors).max()
    step = 10 ** (np.floor(np.log10(bound)) - 1)
    return f"No difference shows; any is under {step * np.ceil(bound / step):.3g}%"


def _drums_run(alpha: float, resolution: int, walks: int, seed: int) -> Iterator[Any]:
    def work(index: int) -> Iterator[Gallery | None]:
        # A seed of its own makes the two errors independent.
        how = {"count": COUNT, "walks": walks, "seed": 2 * seed + index}
        return gallery_run(
            fs.Problem(DRUMS[index], alpha), fs.Grid(DRUMS[index], resolution), **how
        )

    return in_turn((0, 1), work)


class DrumsView(View):
    name = "drums"
    title = "Two drums"
    equations = EVERY_EQUATION
    mains = {"drums": ("Modes", "a"), "gaps": ("Differences", "b")}

    def loops(self) -> list[str]:
        return ["modes"]

    def tasks(self) -> dict[str, Task]:
        choices, resolution = self.choices, min(self.choices.resolution, MOST_RESOLUTION)
        walks = WALKS_PER_PATH * choices.paths
        return {"drums": task(_drums_run, choices.alpha, resolution, walks, choices.seed)}

    def warnings(self, results: Results) -> list[str]:
        return [words for each in _galleries(results) for words in each.estimate.warnings][:1]

    def cards(self, results: Results) -> Cards:
        both, pictures, bars, words = _galleries(results), None, None, ""
        if len(both) == 2:
            first, second = (each.estimate for each in both)
            gaps = 100 * (second.values / first.values - 1)
            stderr = 100 * np.hypot(first.stderr, second.stderr) / first.values
            words = "Too uncertain to compare" if self.warnings(results) else verdict(gaps, stderr)
            pictures = gallery_plot({"drum 1, ": both[0], "drum 2, ": both[1]})
            bars = _gaps_plot(gaps, stderr)
        more = {"readout": words, "problem": None, "facts": [f"α = {self.choices.alpha:g}"]}
        return {
            "a": self.card("drums", "Two drums", GALLERY_HINT, pictures, **more),
            "b": self.card("gaps", "Differences", GAPS_HINT, bars, **more),
        }


def _galleries(results: Results) -> list[Gallery]:
    return (
        [each for _, each in sorted(results["drums"].results.items())] if "drums" in results else []
    )


def _gaps_plot(gaps: Floats, stderr: Floats) -> PlotSpec:
    numbers, margin = np.arange(1, COUNT + 1), ERRORS * stderr
    marks = [
        Rule(0, upright=False, colour=GREY),
        Band(numbers, gaps, gaps - margin, gaps + margin, whiskers=True, name="bars", width=4),
        dots(numbers, gaps, name="gaps", size=12, extras=errors(stderr)),
    ]
    # Steady from one α to the next, unless the bars need more.
    reach = 1.05 * max((np.abs(gaps) + margin).max(), 2.5)
    x = Axis("mode", limits=(0.5, COUNT + 0.5), whole=True)
    return PlotSpec(x, Axis("difference of λ, in %", limits=(-reach, reach)), marks)
