"""Do two drums that sound alike at α = 2 still do with jumps?

Gordon, Webb and Wolpert built both from the same seven triangles, so that all their eigenvalues
agree at α = 2. Jumps also cross the gaps outside a drum, and those differ between the two.
"""

import numpy as np

import fracsolver as fs

drums = (
    fs.Polygon([(-1, -1), (1, -1), (1, -3), (3, -1), (3, 1), (-1, 1), (-1, 3), (-3, 1)]),
    fs.Polygon([(1, 1), (-1, 1), (-1, 3), (-3, 3), (-3, 1), (1, -3), (1, -1), (3, -1)]),
)
spectra = {}
for alpha, walks in ((2.0, 500_000), (1.0, 2_000_000), (0.5, 4_000_000)):
    spectra[alpha] = first, second = [
        fs.eigenmodes(drum, alpha, count=3, walks=walks, seed=seed)
        for seed, drum in enumerate(drums)
    ]
    gaps, errors = second.values - first.values, np.hypot(first.stderr, second.stderr)
    print(f"α = {alpha}")
    for value, gap, error in zip(first.values, gaps, errors, strict=True):
        verdict = "differs" if abs(gap) > 3 * error else "cannot be told apart"
        print(f"  λ = {value:.4f}; the second drum's {verdict}: {gap:+.4f} ± {error:.4f}")
