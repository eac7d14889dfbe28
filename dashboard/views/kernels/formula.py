"""u = ∫Gf + ∫Pg at one point by quadrature, beside the estimate of the walks."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs
from fracsolver._base.arrays import Floats
from fracsolver._base.numbers import signed, with_error

from ...runtime.scheduler import TURN_SECONDS
from ...runtime.turns import Several, in_turn
from ...ui import Field, fields

NO_QUADRATURE = "Quadrature: only in 1-D and 2-D; beyond, it is too costly."
LATEX = r"u(x) = \int G(x,y)\,f(y)\,dy + \int P(x,z)\,g(z)\,dz"
FORMULA = fields.typeset("formula", LATEX, "u(x) = ∫ G f + ∫ P g")


def formula_run(
    given: fs.Problem, ball: fs.Ball, x: tuple[float, ...], **how: Any
) -> Iterator[Several | None]:
    def study(way: str) -> Iterator[Any]:
        problem = dataclasses.replace(given, domain=ball)
        if way == "quadrature":
            return fs.studies.one_ball_formula(problem, x, every=TURN_SECONDS)
        return fs.stream(problem, [x], sampler="random", workers=1, every=TURN_SECONDS, **how)

    return in_turn(["walks", "quadrature"] if ball.dim <= 2 else ["walks"], study)


def formula_notes(
    given: fs.Problem, ball: fs.Ball, x: Floats, several: Several | None
) -> list[Field]:
    several = several or Several({}, {}, 0.0)
    lines = {"quadrature": "Quadrature: …" if ball.dim <= 2 else NO_QUADRATURE, "walks": "Walks: …"}
    lines |= {way: f"{way.capitalize()}: no value" for way in several.refusals}
    if sums := several.results.get("quadrature"):
        source, exterior = (signed(v, ".6g") for v in (sums.source_part, sums.exterior_part))
        settled = sums.change <= 1e-6 * abs(sums.value)
        total = signed(sums.value, ".6g") if settled else with_error(sums.value, sums.change)
        lines["quadrature"] = f"Quadrature: {source} + {exterior} = {total}"
    if (walks := several.results.get("walks")) and np.isfinite(walks.mean[0]):
        estimate = with_error(walks.mean[0], walks.stderr[0])
        lines["walks"] = f"Walks: {estimate}, from {walks.paths:,}"
    # A solution that is its own g holds on every part of the domain.
    if given.exact is not None and (ball == given.domain or given.exact == given.g):
        lines["exact"] = f"Exact: {signed(given.exact(np.array([x]))[0], '.6g')}"
    return [fields.note(name, words) for name, words in lines.items()]
