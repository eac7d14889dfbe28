"""How likely is a particle to leave the unit disk by landing on a target that does not touch it?

The chance is the solution for g = 1 on the target and 0 elsewhere outside. Brownian motion (α = 2)
stops on the circle, so there it is 0: only a fractional Laplacian feels g away from the boundary.
"""

import fracsolver as fs

target = fs.Ball(radius=0.75, center=[2, 0])

chances = {}
for alpha in (0.5, 1.5, 2.0):
    problem = fs.Problem(fs.Ball(), alpha, g=target.contains)
    chances[alpha] = chance = fs.solve(problem, [0.5, 0.0], paths=400_000, seed=1)
    print(f"α = {alpha}: {chance.mean:.2%} ± {chance.stderr:.2%}")
