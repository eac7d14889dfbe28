"""A particle decays at the rate 2. How likely is it to leave the unit disk before that?

The chance is the solution for c = 2 and g = 1. It is also the mean of exp(−2τ) over the exit times.
"""

import numpy as np

import fracsolver as fs

chances, sampled = {}, {}
for alpha in (1.0, 2.0):
    problem = fs.Problem(fs.Ball(), alpha, g=1, c=2)
    chances[alpha] = chance = fs.solve(problem, [0.5, 0], paths=100_000, seed=1)
    sampled[alpha] = np.exp(-2 * fs.exit_times(fs.Ball(), alpha, [0.5, 0], walks=100_000, seed=2))
    print(f"α = {alpha}: {chance.mean:.4f} ± {chance.stderr:.4f}, or {sampled[alpha].mean():.4f}")
