"""A triangular plate is heated evenly and its rim is kept cold. Where is it hottest, and how hot?

The outline is read as it would be from a file, and the classical problem (α = 2) is solved on a
grid of pixels that share their walks. In a notebook, `fs.plot(heat)` draws the result.
"""

import numpy as np

import fracsolver as fs

plate = fs.read_outline(b"POLYGON ((-1 0, 1 0, 0 1.7320508075688772, -1 0))")
grid = fs.Grid(plate, 41)
heat = fs.solve(fs.Problem(plate, alpha=2, f=1), grid, paths=4000, share=True, seed=1)

hottest = np.unravel_index(heat.mean.argmax(), grid.shape)
x, y = grid.points[hottest]
print(f"u = {heat.mean[hottest]:.4f} ± {heat.stderr[hottest]:.4f} at ({x:.2f}, {y:.2f})")
