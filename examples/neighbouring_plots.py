"""Two surveyed plots whose common border was measured twice, and not quite alike.

The sliver between them would act as a wall and halve u. Reading closes it, and says so.
"""

import fracsolver as fs

survey = b"""
POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))
POLYGON ((1 0, 2 0, 2 1, 1 1, 1.00001 0.5, 1 0))
"""
joined, walled = (
    fs.solve(fs.Problem(domain, alpha=1.8, f=1), [0.8, 0.5], paths=20_000, seed=1)
    for domain in (fs.read_domain(survey), fs.read_domain(survey, close_slivers=False))
)
print(joined, walled, sep="\n")
