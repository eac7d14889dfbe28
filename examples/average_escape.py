"""How long does a particle take to leave the unit ball from a random start, at α = 1?

That is the integral of the mean exit time, over the ball's volume.
"""

import math

import fracsolver as fs

totals = {}
for n in (2, 10, 100):
    totals[n] = total = fs.integral(fs.Problem(fs.Ball(n), alpha=1.0, f=1), walks=20_000, seed=1)
    volume = math.pi ** (n / 2) / math.gamma(n / 2 + 1)
    print(f"n = {n}: {total.mean / volume:.4f} ± {total.stderr / volume:.4f}")
