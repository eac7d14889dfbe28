"""How long does a particle take to escape from one well of a double well, as the noise weakens?

It drifts with v = x − x³, starts at the bottom x = −1, and has escaped once it leaves (−2, 0). At
α = 2 it must climb the barrier, and the time grows like exp(1/(4D)). For α < 2 one long jump is
enough, and the time grows only like 1/D. Gao, Duan, Li and Song study this in arXiv:1201.6015.
"""

import fracsolver as fs

well = fs.Problem(fs.Box([-2], [0]), alpha=2, f=1, drift="x - x^3")
over = {"alpha": [1, 2], "diffusivity": [0.08, 0.16, 0.32]}
times = fs.sweep(well, [-1], over=over, paths=1000, seed=1)
print(times)
