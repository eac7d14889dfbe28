"""The list of α that several views compare."""

import re

from ..model.checks import bounded
from ..model.limits import MAX_ALPHA, MIN_ALPHA
from ..plots.drawing import ALPHA_COLOURS
from ..ui import fields

MOST_ALPHAS = len(ALPHA_COLOURS)


def read_alphas(text: str) -> tuple[float, ...]:
    words = [word for word in re.split(r"[\s,;]+", text) if word]
    if not 1 <= len(words) <= MOST_ALPHAS:
        raise ValueError(f"Give 1 to {MOST_ALPHAS} values of α, such as 0.4, 1, 1.6.")
    label = "Each α, written with a decimal point,"
    return tuple(dict.fromkeys(bounded(label, w, MIN_ALPHA, MAX_ALPHA) for w in words))


def alpha_label(alpha: float) -> str:
    return f"α = {alpha:g}"


ALPHAS = fields.text(
    "alphas",
    "α values",
    "0.4, 0.8, 1.2, 1.6",
    hint=f"Up to {MOST_ALPHAS} values of α to compare, with commas between them.",
    check=read_alphas,
)
