"""How does the middle of a hot rod cool, with ordinary diffusion, with jumps and with memory?

Jumps (α < 2) take heat from the middle at once. With memory (β < 1) the rod cools fast at first,
and then only like a power of t.
"""

import fracsolver as fs

rod, times, middles = fs.Box([-1], [1]), [0.01, 0.1, 1, 3], {}
for name, alpha, beta in [("ordinary", 2, 1), ("jumps", 1, 1), ("memory", 2, 0.5)]:
    problem = fs.HeatProblem(rod, alpha, u0=1, beta=beta)
    middles[name] = middle = fs.solve(problem, [0], times=times, paths=100_000, seed=1)
    print(f"{name:9}", *(f"{u:.3f} at t = {t}," for t, u in zip(times, middle.mean, strict=True)))
