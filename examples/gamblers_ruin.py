"""A fortune between 0 and 100 changes by heavy-tailed bets. How likely is it to pass 100 first?

The chance is the solution for f = 0, with g = 1 above the interval and g = 0 below it. With small
bets (α = 2) it is the fortune divided by 100. Jumps make the starting fortune matter less.
"""

import fracsolver as fs

fortunes = [[5], [25], [50], [90]]
problem = fs.Problem(fs.Box([0], [100]), alpha=0.8, g="x > 50")
chance = fs.solve(problem, fortunes, paths=100_000, seed=1)

for [fortune], low, high in zip(fortunes, *chance.interval(0.95), strict=True):
    print(f"From {fortune}: between {low:.2%} and {high:.2%}")
