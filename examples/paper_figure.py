"""A figure of two panels for a paper, and its table in LaTeX.

The script writes escape.pdf and escape.tex into the current folder.
"""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import fracsolver as fs

problem = fs.Problem(fs.Ball(2), alpha=1, f=1)
line = np.linspace([0, 0], [1, 0], 41)
profiles = fs.sweep(problem, line, over={"alpha": [0.5, 1, 1.5, 2]}, paths=40_000, seed=1)
field = fs.solve(problem, fs.Grid(problem.domain, 64), paths=512, share=True, seed=1)

figure = Figure(figsize=(7, 2.8), layout="constrained")
left, right = figure.subplots(1, 2)
fs.plot(profiles, ax=left).set(title="(a) Along a radius", xlabel="r", ylim=(0, 1.25))
left.legend(ncols=2, frameon=False, fontsize="small")
fs.plot(field, ax=right).set(title="(b) α = 1")
figure.savefig("escape.pdf")


def rounded(value, error):
    """The error has two digits, and the value as many decimals."""
    decimals = max(1 - math.floor(math.log10(error)), 0)
    return rf"${value:.{decimals}f} \pm {error:.{decimals}f}$"


columns = profiles.over["alpha"], profiles.mean[:, 20], profiles.stderr[:, 20]
rows = [rf"{alpha:g} & {rounded(u, error)} \\" for alpha, u, error in zip(*columns, strict=True)]
lines = [r"\begin{tabular}{rr}", r"$\alpha$ & $u(0.5, 0)$ \\ \hline", *rows, r"\end{tabular}"]
Path("escape.tex").write_text("\n".join(lines) + "\n")
