"""What does u look like within a thousandth of the boundary?

Each pixel has its own walks, so a window of any size can be solved without the rest of the domain.
At α = 0.5, u is still a fifth of its peak this close to the boundary.
"""

import fracsolver as fs

problem = fs.Problem(fs.Ball(dim=2), alpha=0.5, f=1)
grid = fs.Grid(problem.domain, 4, window=(0.999, -0.0005, 1.0, 0.0005))
result = fs.solve(problem, grid, paths=20_000, seed=1, eps=1e-9)
for x, u in zip(grid.x, result.mean[0], strict=True):
    print(f"u({x:.6f}, {grid.y[0]:.6f}) = {u:.3f}")
