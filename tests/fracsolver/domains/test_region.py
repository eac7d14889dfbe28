import pickle

import numpy as np
import pytest
from scipy.special import gamma

import fracsolver as fs
from fracsolver._domains import ellipsoid
from tests.fracsolver.truths import assert_near


def region(inequality, dim=2, half=1.0):
    return fs.Region(inequality, [-half] * dim, [half] * dim)


def on_unit_sphere(power, dim):
    rays = np.random.default_rng(0).standard_normal((20_000, dim))
    return rays / np.linalg.norm(rays, power, axis=1)[:, None]


@pytest.mark.parametrize("half", [1, 1.5, 20])
@pytest.mark.parametrize(("inequality", "power"), [("x^4 + y^4 < 1", 4), ("|x| + |y| <= 1", 1)])
def test_a_traced_outline_is_right_to_a_millionth_of_its_size(inequality, power, half):
    points = np.vstack([on_unit_sphere(power, 2), np.eye(2)])
    assert np.abs(region(inequality, 2, half).distance(points)).max() < 2 * 1.3e-6


@pytest.mark.parametrize(
    ("inequality", "power", "half"), [("x^4 + y^4 + z^4 < 1", 4, 1), ("|x| + |y| + |z| < 1", 1, 5)]
)
def test_a_traced_surface_is_as_accurate_as_stated(inequality, power, half):
    assert np.abs(region(inequality, 3, half).distance(on_unit_sphere(power, 3))).max() < 2 * 4e-4


@pytest.mark.parametrize(
    ("inequality", "dim"),
    [
        ("0.3 < r < 0.9", 2),
        ("r < 1 and (y > x or |x| < 0.1)", 2),
        ("not (x y > 0.1)", 2),
        ("sqrt(x) > y", 2),
        ("sqrt(x + y) < 0.5", 2),
        ("x > 0 or x <= 0 and y < 0", 2),
        ("sin(9x) > sin(7y)", 2),
        ("2 > 1", 2),
        ("x^2 + x y + y^2 - x/3 < 0.5", 2),
        ("x^2 + y^2 < z^2 and -0.5 < z", 3),
        ("hypot(x, y - 0.2) > 0.5 and |z| < 0.7", 3),
        ("x y > z", 3),
        ("(hypot(x, y) - 0.7)^2 + z^2 < 0.04 or |z| > 0.8", 3),
    ],
)
def test_the_region_is_where_the_formula_holds_and_its_depth_is_safe(inequality, dim):
    domain, formula = region(inequality, dim), fs.Formula(inequality, dim=dim, alpha=1)

    def holds(points):
        return (formula(points) > 0) & (np.abs(points) < 1).all(axis=1)

    points = np.random.default_rng(1).uniform(-1.1, 1.1, (20_000, dim))
    depths = domain.distance(points)
    clear = np.abs(depths) > 2e-3
    assert clear.mean() > 0.95
    assert np.array_equal(depths[clear] > 0, holds(points[clear]))
    moved = points + (np.abs(depths) - 2e-3)[:, None] * on_unit_sphere(2, dim)
    assert np.array_equal(depths[clear] > 0, holds(moved[clear]))


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("centre", [0, -1e4])
def test_an_ellipsoid_is_exact_also_as_a_hole(dim, centre):
    halves, centre = np.array([2, 1e-3, 0.5])[:dim], np.full(dim, centre)
    shape, on_boundary = ellipsoid(centre, halves), on_unit_sphere(2, dim) * halves
    normals = on_boundary / halves**2
    step = 1e-9 * normals / np.linalg.norm(normals, axis=1)[:, None]
    plate = fs.Box(centre - 9, centre + 5) - shape
    for domain, sign in (shape, 1), (plate, -1):
        for side in 1, -1:
            depths = domain.distance(centre + on_boundary - side * step)
            np.testing.assert_allclose(depths, sign * side * 1e-9, rtol=0.01)


def test_the_exit_time_from_an_ellipse_at_alpha_2():
    found = fs.solve(fs.Problem(region("x^2 + 4y^2 < 1"), 2, f=1), [0.3, 0.2], paths=50_000, seed=1)
    assert_near(found, (1 - 0.09 - 0.16) / 10, resolves=0.002)


def test_the_exit_time_from_a_traced_ball():
    alpha, ball = 1.2, region("r^4 < 1", 3)
    truth = 0.75 ** (alpha / 2) * gamma(1.5) / (2**alpha * gamma(1.6) * gamma(2.1))
    found = fs.solve(fs.Problem(ball, alpha, f=1), [0.5, 0, 0], paths=50_000, seed=1)
    assert_near(found, truth, resolves=0.01)


def test_a_filled_hole_leaves_no_seam():
    hole = ellipsoid([0, 0], [0.5, 0.25])
    assert ((fs.Ball() - hole) | hole).distance([0.5, 0]) == pytest.approx(0.5)


@pytest.mark.parametrize("dim", [2, 3])
def test_the_outline_of_an_ellipse(dim):
    (ring,) = fs.Grid(ellipsoid([1, 2, 3][:dim], [3, 1, 2][:dim]), 8).outline()
    np.testing.assert_allclose(np.hypot(*((ring - [1, 2]) / [3, 1]).T), 1, atol=2e-4)


def test_it_is_kept_as_its_inequality():
    domain = fs.Region("x^4 + y^4 < 1", [-1, -1], [1, 2])
    assert fs.problem_to_dict(fs.Problem(domain, 1))["domain"] == {
        "kind": "region",
        "inequality": "x^4 + y^4 < 1",
        "lower": [-1, -1],
        "upper": [1, 2],
    }
    assert pickle.loads(pickle.dumps(domain)) == eval(f"fs.{domain!r}") == domain


@pytest.mark.parametrize(
    ("inequality", "dim", "message"),
    [
        ("x^2 + y^2 - 1", 2, "no inequality"),
        ("r == 1", 2, "no inside"),
        ("r < k", 2, "no parameters"),
        ("r < alpha", 2, "depend on α"),
        ("z < 1", 2, "coordinate 3"),
        ("r^2 < -1", 2, "empty"),
        ("x^4 < -1", 3, "empty"),
        ("x > 2", 2, "empty"),
        ("r < 1", 4, "2 or 3 dimensions"),
        ("sin(1e5 x y) > 0", 2, "too intricate"),
        ("sin(1e5 x y z) > 0", 3, "too intricate"),
        (len, 2, "is text"),
    ],
)
def test_bad_inequalities_are_refused(inequality, dim, message):
    with pytest.raises(ValueError, match=message):
        region(inequality, dim)
