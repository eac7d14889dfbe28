"""How steeply does the solution rise from the boundary, in a domain with no exact solution?

At a smooth part of the boundary u grows like the distance to the power α/2, so its slope there is
infinite unless α = 2. This fits the power at the middle of a square's side.
"""

import fracsolver as fs

square = fs.Box([-1, -1], [1, 1])

powers = {}
for alpha in (0.6, 1.2, 1.8):
    *_, layer = fs.studies.boundary_layer(fs.Problem(square, alpha, f=1), paths=50_000, seed=1)
    powers[alpha] = fit = layer.fit
    print(f"α = {alpha}: u grows like distance^({fit.exponent:.3f} ± {fit.stderr:.3f})")
