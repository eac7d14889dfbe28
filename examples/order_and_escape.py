"""Which α leaves a disk fastest, from the start that takes longest?

The longest mean exit time is the largest u for f = 1. Brownian motion wins in a small disk, and
long jumps in a large one.
"""

import fracsolver as fs

problem = fs.Problem(fs.Ball(dim=2), alpha=1.0, f=1)
over = {"radius": [1, 5], "alpha": [0.5, 1.0, 2.0]}
longest = fs.sweep(problem, "max", over=over, paths=10_000, seed=1)
print(longest)
for radius, times in zip(over["radius"], longest.mean, strict=True):
    print(f"Radius {radius}: α = {over['alpha'][times.argmin()]} is fastest")
