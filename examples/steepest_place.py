"""How steep is the mean exit time from the unit disk, near its centre and near its boundary?

With jumps the slope grows without bound at the boundary, like depth^(α/2 − 1).
"""

import numpy as np

import fracsolver as fs

points = np.array([[0.3, 0.0], [0.9, 0.0], [0.99, 0.0]])
slopes = {}
for alpha in (1.0, 2.0):
    problem = fs.Problem(fs.Ball(dim=2), alpha, f=1)
    slopes[alpha] = slope = fs.gradient(problem, points, paths=200_000, seed=1)
    for x, along_x, error in zip(points[:, 0], slope.mean[:, 0], slope.stderr[:, 0], strict=True):
        print(f"α = {alpha}, x = {x}: ∂u/∂x = {along_x:.3f} ± {error:.3f}")
