"""Error bars for estimates that a few rare walks carry.

The scatter of the scores says nothing of a kind of walk that has not come up. So for each known
kind, the judge estimates how many should have come up and how far they would score from the rest.
While that number is small, it adds one such walk to the sum of squares, and lowers the degrees of
freedom. No mean is changed.
"""

from .judge import MOST_JUDGED_EARLY, Judge, Rare, Scatter, widened

__all__ = ["MOST_JUDGED_EARLY", "Judge", "Rare", "Scatter", "widened"]
