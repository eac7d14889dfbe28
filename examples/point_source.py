"""Where does a particle from (0.5, 0) spend its time before it leaves the unit disk?

The Green function, which is the solution for a point source, is that time per unit area.
"""

import numpy as np

import fracsolver as fs

problem = fs.Problem(fs.Ball(dim=2), alpha=1.0)
*_, green = fs.studies.point_source(problem, [0.5, 0.0], walks=1_000_000, seed=1)
area = np.prod(green.grid.cell)
total, left = green.mean.sum() * area, green.mean[:, green.grid.x < 0].sum() * area
print(f"It stays for a time of {total:.3f}, and {left / total:.1%} of that in the left half.")
