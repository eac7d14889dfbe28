"""Which α made these data? Twenty noisy values of u, for a source of unknown strength.

The script makes its own measurements from the closed form, with α = 1.3 and the strength 2.
"""

import numpy as np

import fracsolver as fs

rng = np.random.default_rng(1)
wells = rng.uniform(-0.7, 0.7, (20, 2))
measured = 2 * fs.mean_exit_time(wells, 1.3) + rng.normal(0, 0.02, 20)

model = fs.Problem(fs.Ball(2), alpha=1, f="k", parameters={"k": 1})
unknown = {"alpha": (0.3, 2), "k": (0, 10)}
found = fs.fit(model, wells, measured, unknown=unknown, paths=20_000, seed=1)
print(found)
