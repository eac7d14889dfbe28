"""How does the escape time from a disk change with α? Figures for a slide and a course page.

The script writes three files into the current folder.
"""

import fracsolver as fs

problem = fs.Problem(fs.Ball(2), alpha=1, f=1)
over = {"alpha": [0.5, 1, 1.5, 2]}

curve = fs.sweep(problem, [0.5, 0], over=over, paths=100_000, seed=1)
fs.plot(curve, out="escape-time.pdf")
table = curve.to_pandas()
print(table)

fields = fs.sweep(problem, fs.Grid(problem.domain, 48), over=over, paths=100, share=True, seed=1)
fs.plot(fields, out="escape-time.gif")
fs.plot(fields, out="escape-time.html")
