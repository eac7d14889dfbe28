"""How long does a particle take to leave the unit disk from (0.5, 0), with and without jumps?

The mean exit time is the solution for f = 1 and g = 0. At α = 2 the particle moves by Brownian
motion, and the smaller α is, the more it moves by rare long jumps.
"""

import fracsolver as fs

times = {}
for alpha in (0.5, 1.0, 1.5, 2.0):
    problem = fs.Problem(fs.Ball(dim=2), alpha, f=1, g=0)
    times[alpha] = time = fs.solve(problem, [0.5, 0.0], paths=100_000, seed=1)
    print(f"α = {alpha}: {time.mean:.4f} ± {time.stderr:.4f}, in {time.steps:.1f} steps a walk")
