"""Which walk to show."""

import numpy as np

import fracsolver as fs

from ...runtime.field import Floats
from ...ui import fields

MOST_WALKS = 1_000_000
# Kept in the link, with no control of its own. Walks count from 1; 0 leaves the choice open.
NUMBER = fields.number("walk", "Walk", 0, hint="", low=0, high=MOST_WALKS, whole=True)
_BALLS_WORTH_SHOWING = 5


def pick_walk(
    problem: fs.Problem, start: Floats, number: int, seed: int, eps: float | None
) -> tuple[int, fs.Walk]:
    """The walk of this number; for 0, the first that has a few balls."""
    if number == 0:
        tries = 20 if problem.dim <= 10 else 3
        steps = fs.sample_walks(problem, start, walks=tries, seed=seed, eps=eps).steps
        number = 1 + int(np.argmax(np.minimum(steps, _BALLS_WORTH_SHOWING)))
    return number, fs.trace(problem, start, walks=1, first=number - 1, seed=seed, eps=eps)[0]


def balls_text(count: int) -> str:
    return "1 ball" if count == 1 else f"{count:,} balls"
