import csv
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.truths import assert_near, exit_time, gaussian, gaussian_problem

# From a separate plain solver, with 2,000,000 paths a row.
with Path(__file__).with_name("reference-values.csv").open() as file:
    REFERENCE = list(csv.DictReader(file))


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"{row['example']}-{row['alpha']}")
def test_reference_values(row):
    problem, point = fs.example(row["example"], float(row["alpha"])), [row["x1"], row["x2"]]
    point, u, stderr = np.array(point, float), float(row["u"]), float(row["stderr"])
    found = fs.solve(problem, point, paths=200_000, seed=1, sampler="random")
    assert_near(found, u, truth_error=stderr, resolves=0.015 * u)
    assert found.stderr == pytest.approx(stderr * 10**0.5, rel=0.03)
    # A step count's standard deviation is below 1.2 times its mean.
    assert found.steps == pytest.approx(float(row["mean_steps"]), rel=4.5 * 1.2 / 180_000**0.5)


@pytest.mark.parametrize("sampler", ["random", "sobol"])
@pytest.mark.parametrize(("alpha", "dim"), [(0.4, 1), (1.6, 2), (2, 3), (0.8, 10)])
@pytest.mark.parametrize("name", ["ball", "rational", "lshape"])
def test_closed_forms(name, alpha, dim, sampler):
    point = np.full(dim, -0.6 / dim**0.5)
    truth = {"ball": 0.64 ** (alpha / 2), "rational": 1.36**-1.5, "lshape": np.exp(-0.36)}[name]
    problem = fs.example(name, alpha, dim)
    found = fs.solve(problem, point, paths=70_000, seed=2, sampler=sampler)
    assert_near(found, truth, resolves=0.02)
    assert problem.exact(point[None]) == pytest.approx(truth)
    assert found.warnings == ()


def in_ellipse(x):
    return 0.6 * (1 - np.hypot(x[:, 0] / 1.5, x[:, 1] / 0.6))


ANGLES = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
FLOWER = (1 + 0.3 * np.sin(5 * ANGLES))[:, None] * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])
HOLE = [(-0.3, -0.3), (0.1, -0.3), (0.1, 0.1)]
ELLIPSE = fs.Implicit(in_ellipse, [-1.5, -0.6], [1.5, 0.6])
DOMAINS = {
    "box": fs.Box([-1, -0.2, -0.5], [1, 0.7, 2]),
    "mesh": fs.example("knot", 1).domain,
    "region": fs.Region("x^4 + y^4 < 1 and y < 1 - x^2", [-1, -1], [1, 1]),
    "annulus": fs.Annulus(0.3, 1.2),
    "polygon with a hole": fs.Polygon([(-1, -1), (2, -1), (0, 1.5)], [HOLE]),
    "indexed polygon": fs.Polygon(FLOWER, [HOLE]),
    "two polygons": fs.Polygon(HOLE) | fs.Polygon([(0.2, -1), (1, 0), (0.2, 1)]),
    "union": fs.Ball(4, 0.7) | fs.Box([0] * 4, [1] * 4),
    "intersection": fs.Ball(3) & fs.Box([0, -2, -2], [2, 2, 2]),
    "difference": fs.Box([-2, -2], [2, 2]) - fs.Polygon(FLOWER / 4),
    "implicit": ELLIPSE,
    "without an implicit": fs.Ball(radius=2) - (ELLIPSE & fs.Box([-2, -2], [0.2, 2])),
}


@pytest.mark.parametrize("alpha", [0.6, 1.7])
@pytest.mark.parametrize("name", DOMAINS)
def test_the_gaussian_on_every_kind_of_domain(name, alpha):
    domain = DOMAINS[name]
    point = np.array([0.45] + [0.1] * (domain.dim - 1))
    point = point if domain.contains(point) else domain.deep_point()
    found = fs.solve(gaussian_problem(domain, alpha), point, paths=30_000, seed=3, sampler="random")
    assert found.steps >= 1
    assert_near(found, gaussian(point), resolves=0.025)
    assert found.warnings == ()


@pytest.mark.parametrize(("unit", "shift"), [(1e-9, 0), (1e12, 0), (1, 1e7), (1e-3, -5e3)])
def test_units_and_position_do_not_matter(unit, shift):
    def solved(unit, shift):
        triangle = fs.Polygon(np.array([(0, -1), (2, 0), (0, 1)]) * unit + shift)
        domain = triangle | fs.Box(
            np.array([-1, -1]) * unit + shift, np.array([0, 1]) * unit + shift
        )
        problem = fs.Problem(domain, 1.5, unit**-1.5, lambda x: np.cos((x[:, 0] - shift) / unit))
        return fs.solve(problem, np.array([0, 0.3]) * unit + shift, paths=4000, seed=4)

    moved, plain = solved(unit, shift), solved(1, 0)
    assert abs(moved.mean - plain.mean) < 0.1 * plain.stderr
    assert moved.steps == pytest.approx(plain.steps, rel=1e-3)


def test_error_falls_like_the_root_of_the_path_count():
    problem, counts = fs.example("ball", 1.2), [16, 64, 256, 1024]
    points = np.random.default_rng(5).uniform(-0.6, 0.6, (2000, 2))
    runs = [fs.solve(problem, points, paths=n, seed=n, sampler="random") for n in counts]
    errors = [np.sqrt(np.mean((run.mean - (1 - (points**2).sum(1)) ** 0.6) ** 2)) for run in runs]
    # Each RMS is known to 2%, which gives the slope a standard error of 0.006.
    assert np.polyfit(np.log(counts), np.log(errors), 1)[0] == pytest.approx(-0.5, abs=0.025)


def test_a_source_reaches_the_other_disk_only_by_jumps():
    jumping, brownian = (
        fs.solve(fs.example("two-disks", alpha), [1.25, 0], paths=20_000, seed=6)
        for alpha in (1, 2)
    )
    assert jumping.mean > 10 * jumping.stderr > 0
    assert brownian.mean == 0
    left = fs.solve(fs.example("two-disks", 2), [-1, 0], paths=20_000, seed=6)
    assert_near(left, exit_time(2, [0.25, 0]), resolves=0.01)


def test_the_far_source_is_the_poisson_kernel_over_its_patch():
    x, y = np.meshgrid(np.linspace(1.25, 2.75, 601), np.linspace(-0.75, 0.75, 601))
    kernel = (0.75 / (x**2 + y**2 - 1)) ** 0.5 / ((x - 0.5) ** 2 + y**2) / np.pi**2
    truth = (kernel * (np.hypot(x - 2, y) < 0.75)).sum() * 0.0025**2
    found = fs.solve(fs.example("far-source", 1), [0.5, 0], paths=200_000, seed=7)
    assert_near(found, truth, resolves=0.05 * truth)
