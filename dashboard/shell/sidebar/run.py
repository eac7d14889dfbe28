"""The sections that set plain values: the problem, the slice and the run."""

import re
from typing import Any

import numpy as np

from fracsolver._equations.examples import ALL_EXAMPLES

from ...model import limits
from ...model.choices import HEAT, MODES, STEADY, examples_of
from ...model.measures import rounded
from ...model.scene import axis_name, coordinates_text
from ...model.shapes import OWN, SHAPES
from ...ui import fields
from ...ui.fields import Field
from .section import Section


def alpha_slider(alpha: float) -> Field:
    hint = "The order: a small α makes long jumps, and α = 2 is Brownian motion."
    return fields.slider(
        "alpha", "α", alpha, limits.MIN_ALPHA, limits.MAX_ALPHA, step=0.01, hint=hint
    )


def _that_apply(listed: list[Field], equation: str) -> list[Field]:
    unused = ("example", "tol", "share", "plain") if equation == MODES else ()
    return [field for field in listed if field.name not in unused]


class ProblemSection(Section):
    title = "Problem"

    def listed(self) -> list[Field]:
        choices, scene = self.state.choices, self.state.scene
        examples = {name: example.title for name, example in examples_of(choices.equation).items()}
        shapes = {name: shape.title for name, shape in SHAPES.items()}
        shapes |= {OWN: "Your own"} if choices.shape == OWN else {}
        # An entry of its own lets the visitor choose the unedited example again.
        edited = choices.is_edited
        examples |= {"": "Your own formulas"} if edited else {}
        description = ALL_EXAMPLES[choices.example].description
        start = scene.start if isinstance(choices.offset, tuple) else scene.start[scene.axes]
        listed = [
            fields.choice(
                "equation",
                "Equation",
                choices.equation,
                {STEADY: "Steady", HEAT: "Heat", MODES: "Eigenmodes"},
                hint="The Poisson equation, the heat equation in time, or the domain's eigenmodes.",
            ),
            fields.select(
                "example",
                "Example",
                "" if edited else choices.example,
                examples,
                hint="A ready-made problem. " + ("" if edited else description),
            ),
            fields.select(
                "shape",
                "Domain",
                choices.shape,
                shapes,
                hint="The region Ω. Any domain goes with any example's f and g.",
            ),
            alpha_slider(choices.alpha),
            fields.number(
                "dim",
                "Dimension",
                choices.dim,
                low=1,
                high=limits.MAX_DIM,
                whole=True,
                hint="The dimension n of space, 1 to 100. Above 2 you see a plane slice.",
            ),
            fields.text(
                "start",
                "Start point",
                coordinates_text(start, scene.domain, more_digits=2),
                hint="Where walks start and u is read. You can also click a plot."
                + " Give the 2 coordinates in the slice, or all n." * (choices.dim > 2),
                style="aligned",
            ),
        ]
        if times := choices.times():
            hint, usual = (
                "Where the film ends. Empty: a time that suits the problem.",
                f"{times[-1]:g}",
            )
            listed.append(
                fields.number("end", "End time", choices.end, placeholder=usual, hint=hint)
            )
        return _that_apply(listed, choices.equation)

    def edit(self, name: str, value: Any) -> None:
        if name == "start":
            coordinates = re.split(r"[\s,;]+", value.replace("−", "-").strip("()[] "))
            self.state.change(start=coordinates if value.strip() else None)
        elif value != "":
            super().edit(name, value)


class SliceSection(Section):
    title = "Slice"

    def listed(self) -> list[Field]:
        choices, scene = self.state.choices, self.state.scene
        if choices.dim <= 2:
            return []
        names = {axis: axis_name(axis) for axis in range(choices.dim)}
        others = [axis for axis in names if axis not in choices.axes]
        # Farther out along the diagonal, a slice of a round domain is empty.
        low, high = scene.domain.lower[others].min(), scene.domain.upper[others].max()
        middle, reach = (low + high) / 2, (high - low) / 2 / np.sqrt(len(others))
        [offset] = rounded(scene.plane.offset[others[0]], reach / 1e4)
        ends = rounded([middle - reach, middle + reach], reach)
        one_only = len(others) == 1 or isinstance(choices.offset, tuple)
        return [
            fields.select("across", "Across", choices.axes[0], names, hint="The horizontal axis."),
            fields.select("up", "Up", choices.axes[1], names, hint="The vertical axis."),
            fields.slider(
                "offset",
                f"Offset ({names[others[0]]})" if one_only else "Offset",
                offset,
                min(ends[0], offset),
                max(ends[1], offset),
                hint="Sets all coordinates that are not shown. A start point can set each.",
            ),
        ]

    def edit(self, name: str, value: Any) -> None:
        across, up = self.state.choices.axes
        if name == "across":
            self.state.change(axes=(value, across if value == up else up))
        elif name == "up":
            self.state.change(axes=(up if value == across else across, value))
        elif isinstance(offset := self.state.choices.offset, tuple):
            first = min({0, 1, 2} - {across, up})
            self.state.change(offset=(*offset[:first], value, *offset[first + 1 :]))
        else:
            super().edit(name, value)


class RunSection(Section):
    title = "Sampling"

    def listed(self) -> list[Field]:
        choices = self.state.choices
        share = fields.switch(
            "share",
            "Shared walks",
            choices.share,
            hint="Pixels learn from their neighbours' walks, so the picture sharpens far sooner.",
        )
        listed = [
            fields.slider(
                "paths",
                "Paths",
                choices.paths,
                1,
                limits.MAX_PATHS,
                whole=True,
                log=True,
                hint="Walks from each point. Raising it keeps the work done so far.",
            ),
            fields.number(
                "tol",
                "Run until ±",
                choices.tol,
                placeholder="off",
                hint="Stop each point at this standard error, with Paths as the cap. Empty: off.",
            ),
            fields.number(
                "resolution",
                "Resolution",
                choices.resolution,
                low=limits.MIN_RESOLUTION,
                high=limits.MAX_RESOLUTION,
                whole=True,
                hint="Pixels along the picture's longer side.",
            ),
            fields.number(
                "seed",
                "Seed",
                choices.seed,
                low=0,
                high=limits.MAX_SEED,
                whole=True,
                hint="The same seed gives the same random walks, and so the same picture.",
            ),
            *([share] if choices.can_share else []),
            fields.switch(
                "plain",
                "Plain walks, as in the paper",
                choices.plain,
                hint="Independent random walks from every pixel: no sharing, no Sobol points.",
            ),
        ]
        return _that_apply(listed, choices.equation)


class AdvancedSection(Section):
    title = "Advanced"
    hint = "The width of the boundary layer."

    def listed(self) -> list[Field]:
        hint = "A walk stops this close to the boundary. Empty: a millionth of the domain's size."
        return [fields.number("eps", "ε", self.state.choices.eps, placeholder="auto", hint=hint)]
