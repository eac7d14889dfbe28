"""Will a searcher ever find its target, the unit ball, when it starts at the distance 3?

The chance is the solution outside the ball for g = 1, where a searcher that is lost for ever scores
0. It is 1 for α ≥ n, and falls as α falls or the dimension rises.
"""

import fracsolver as fs

search = fs.Problem(fs.Exterior(fs.Ball(1)), alpha=1, g=1)
over = {"dim": [1, 2, 3], "alpha": [0.5, 1, 1.5, 2]}
chances = fs.sweep(search, [3], over=over, paths=20_000, seed=1)
print(chances)
