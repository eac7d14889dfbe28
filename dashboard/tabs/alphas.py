"""The list of α that several views compare."""

import re

from ..model.limits import MAX_ALPHA, MIN_ALPHA
from ..ui import SERIES, fields

MOST_ALPHAS = 6
# The first four are those of the step curves on the first screen.
COLOURS = tuple(SERIES[index] for index in (5, 2, 1, 3, 4, 7))
ALPHAS = fields.text(
    "alphas",
    "α values",
    "0.4, 0.8, 1.2, 1.6",
    hint=f"Up to {MOST_ALPHAS} values of α to compare, with commas between them.",
)


def read_alphas(text: str) -> tuple[float, ...]:
    words = [word for word in re.split(r"[\s,;]+", text) if word]
    if not 1 <= len(words) <= MOST_ALPHAS:
        raise ValueError(f"Give 1 to {MOST_ALPHAS} values of α, such as 0.4, 1, 1.6.")
    label = "Each α, written with a decimal point,"
    return tuple(dict.fromkeys(fields.bounded(label, w, MIN_ALPHA, MAX_ALPHA) for w in words))


def alpha_label(alpha: float) -> str:
    return f"α = {alpha:g}"
