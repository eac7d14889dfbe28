"""What population can live on (−1, 1) if it spreads by jumps? The source is f = 4u(1 − u).

Walks solve only linear equations, so each solution becomes the next source. Plain iteration swings
between two functions. With 4u added to both sides it converges, to u(0) = 0.750.
"""

import fracsolver as fs


def source_from(u):
    return lambda x: 4 * u(x) * (2 - u(x))


source = 4.0  # that of u = 1
for step, walks in enumerate([20_000] * 10 + [200_000] * 4):
    problem = fs.Problem(fs.Ball(1), alpha=1.2, f=source, c=4)
    population = fs.approximate(problem, walks=walks, seed=step)
    source = source_from(population)
print(f"u(0) = {population([0.0]):.3f}")
