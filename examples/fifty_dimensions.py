"""What does an error of 0.001 cost in a 50-dimensional cube, where no mesh fits in memory?

f and g are chosen so that u = exp(−‖x‖²) on any domain, which lets us see the true error. `tol`
stops the run as soon as the standard error is small enough.
"""

import numpy as np

import fracsolver as fs

dim = 50
problem = fs.Problem(
    fs.Box([-1] * dim, [1] * dim),
    alpha=1.2,
    f="2^alpha gamma((n + alpha)/2) / gamma(n/2) * hyp1f1((n + alpha)/2, n/2, -r^2)",
    g="exp(-r^2)",
)
point = np.full(dim, 0.1)
result = fs.solve(problem, point, tol=0.001, paths=10_000_000, seed=1)

print(f"u = {result.mean:.4f} ± {result.stderr:.4f}; exactly {np.exp(-point @ point):.4f}")
print(f"{result.walks:,} walks of {result.steps:.0f} steps each")
