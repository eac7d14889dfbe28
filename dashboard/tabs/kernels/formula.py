"""u = ∫Gf + ∫Pg at one point by quadrature, beside the estimate of the walks."""

import dataclasses
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

import fracsolver as fs

from ...plots.drawing import signed, with_error
from ...runtime.field import Floats
from ...runtime.scheduler import TURN_SECONDS
from ...runtime.turns import Several, in_turn
from ...ui import fields
from ..view import View

HINT = "Two ways to u(x) that share nothing but f and g."
OTHER_BALL_HINT = "Your f and g, on the largest ball in your domain."
NO_QUADRATURE = "Quadrature: only in 1-D and 2-D; beyond, it is too costly."
FORMULA = r"u(x) = \int G(x,y)\,f(y)\,dy + \int P(x,z)\,g(z)\,dz"


def ball_of(domain: fs.Domain) -> fs.Ball:
    if isinstance(domain, fs.Ball):
        return domain
    centre = domain.deep_point()
    return fs.Ball(domain.dim, float(domain.distance(centre)), centre)


class FormulaCard:
    def __init__(self, view: View) -> None:
        self._view = view
        self._form = view.form("sums")
        self.card = view.card(
            "u(x), two ways" if view.narrow else "The one-ball formula", HINT, self._form
        )

    def update(self, ball: fs.Ball, x: Floats) -> None:
        view, given = self._view, self._view.state.problem
        own = ball == given.domain
        # A solution that is its own g holds on every part of the domain.
        exact = given.exact if own or given.exact == given.g else None
        paths, seed = view.effort(40), view.state.choices.seed

        def work(way: str) -> Iterator[Any]:
            problem = dataclasses.replace(given, domain=ball)
            if way == "quadrature":
                return fs.studies.one_ball_formula(problem, x, every=TURN_SECONDS)
            return fs.stream(
                problem,
                [x],
                paths=paths,
                seed=seed,
                sampler="random",
                workers=1,
                every=TURN_SECONDS,
            )

        ways = ["walks", "quadrature"] if ball.dim <= 2 else ["walks"]
        draw = functools.partial(self._draw, None if exact is None else exact(np.array([x]))[0])
        self.card.show(hint=HINT if own else OTHER_BALL_HINT)
        if view.study(
            "formula", lambda: in_turn(ways, work), draw, (given, tuple(x), paths, seed), []
        ):
            draw(Several({}, {}, 0.0))

    def _draw(self, exact: float | None, several: Several) -> None:
        self._view.warn("formula", *list(several.refusals.values())[:1])
        lines = {"quadrature": "Quadrature: …", "walks": "Walks: …"}
        lines |= {way: f"{way.capitalize()}: no value" for way in several.refusals}
        if self._view.state.choices.dim > 2:
            lines["quadrature"] = NO_QUADRATURE
        if sums := several.results.get("quadrature"):
            source, exterior = (signed(v, ".6g") for v in (sums.source_part, sums.exterior_part))
            settled = sums.change <= 1e-6 * abs(sums.value)
            total = signed(sums.value, ".6g") if settled else with_error(sums.value, sums.change)
            lines["quadrature"] = f"Quadrature: {source} + {exterior} = {total}"
        if (walks := several.results.get("walks")) and np.isfinite(walks.mean[0]):
            estimate = with_error(walks.mean[0], walks.stderr[0])
            lines["walks"] = f"Walks: {estimate}, from {walks.paths:,}"
        if exact is not None:
            lines["exact"] = f"Exact: {signed(exact, '.6g')}"
        notes = [fields.note(name, words) for name, words in lines.items()]
        # Beside a lesson the formula would be too small to read.
        self._form.show(
            notes
            if self._view.narrow
            else [fields.typeset("formula", FORMULA, "u(x) = ∫ G f + ∫ P g"), *notes]
        )
