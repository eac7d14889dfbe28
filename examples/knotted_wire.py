"""A particle starts in a knotted wire. How likely is it to leave upward, and how long does it stay?

The knot is a mesh, as `fs.read_domain("part.stl")` would give. With f = 1, u is the mean time until
the particle leaves; with g = 1 above the plane z = 0, it is the chance that it lands there.
"""

import fracsolver as fs

knot = fs.example("knot", alpha=1).domain
starts = [[0.83, 0, 0], [0.277, 0.479, 0.277]]  # on the wire's axis: at z = 0, and at its highest

stay = fs.solve(fs.Problem(knot, alpha=1, f=1), starts, paths=40_000, seed=1)
upward = fs.solve(fs.Problem(knot, alpha=1, g="z > 0"), starts, paths=40_000, seed=1)
for start, time, chance in zip(starts, stay.mean, upward.mean, strict=True):
    print(f"From {start} it stays for {time:.3f}, and lands above with probability {chance:.2f}")
