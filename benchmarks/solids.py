"""Meshes and regions: the cost of a step, the time until they are ready, memory and accuracy."""

import io
import resource
import time
from collections.abc import Callable
from functools import partial

import numpy as np
import trimesh
from timing import report, side_by_side

import fracsolver as fs
from fracsolver._domains import surface_of
from fracsolver._equations.knot import knot_surface

SOURCE = "exp(-r^2) cos(x + 2y)"


def timed(make: Callable[[], fs.Domain]) -> tuple[fs.Domain, float]:
    """The domain, and the seconds until its first walks have ended."""
    started = time.perf_counter()
    domain = make()
    fs.solve(fs.Problem(domain, 1.2, f=1), domain.deep_point(), paths=10, workers=1)
    return domain, time.perf_counter() - started


def walker(domain: fs.Domain, alpha: float) -> Callable[[], float]:
    """Walks from points all over the domain, and returns the number of steps."""
    points = np.random.default_rng(0).uniform(domain.lower, domain.upper, (20_000, 3))
    points, problem = points[domain.contains(points)][:100], fs.Problem(domain, alpha, f=SOURCE)
    solve = partial(fs.solve, problem, points, paths=2000, sampler="random", workers=1, seed=1)
    return lambda: 2000 * solve().steps.sum()


def as_stl(mesh: trimesh.Trimesh) -> io.BytesIO:
    return io.BytesIO(mesh.export(file_type="stl"))


def meshes() -> None:
    print("A step on 100,000 triangles over one in the ball")
    shapes = {
        "knot": as_stl(trimesh.Trimesh(*knot_surface(1000, 50))),
        "sphere": as_stl(trimesh.creation.uv_sphere(count=[160, 160])),
    }
    for name, file in shapes.items():
        mesh, seconds = timed(partial(fs.read_domain, file))
        print(f"  {name}: ready {seconds:.2f} s after opening its STL file (target 3 s)")
        for alpha in 0.8, 1.6:
            ball, meshed = side_by_side(walker(fs.Ball(3), alpha), walker(mesh, alpha), rounds=5)
            report(f"{name}, α = {alpha}", meshed / ball, f"{meshed * 1e9:.0f} ns", most=10)


def regions() -> None:
    print("Regions: seconds until ready; greatest and mean error as a share of the size")
    for dim, power in (2, 2), (2, 4), (2, 1), (3, 2), (3, 4), (3, 1):
        inequality = " + ".join(f"abs({name})^{power}" for name in "xyz"[:dim]) + " < 1"
        inequality = inequality.replace("abs", "") if power > 1 else inequality
        region, seconds = timed(partial(fs.Region, inequality, [-1] * dim, [1] * dim))
        rays = np.random.default_rng(0).standard_normal((100_000, dim))
        errors = np.abs(region.distance(rays / np.linalg.norm(rays, power, axis=1)[:, None])) / 2
        print(f"  {inequality:<40}{seconds:6.3f} s {errors.max():9.1e} {errors.mean():9.1e}")


def a_million() -> None:
    mesh, seconds = timed(lambda: fs.Mesh(*knot_surface(3125, 160)))
    ball, meshed = side_by_side(walker(fs.Ball(3), 1.2), walker(mesh, 1.2), rounds=3)
    started = time.perf_counter()
    surface_of(mesh, 20_000)
    drawn = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    print(f"A million triangles: ready in {seconds:.1f} s, reduced for drawing in {drawn:.1f} s")
    print(f"  peak memory {peak:.2f} GB (target 2 GB); a step costs {meshed / ball:.0f} ball steps")


if __name__ == "__main__":
    fs.solve(fs.example("knot", 1.2), [0.83, 0, 0], paths=10)  # compiles, or loads what is compiled
    fs.Region("x^6 + y^6 < 1", [-1, -1], [1, 1])
    meshes()
    regions()
    a_million()
