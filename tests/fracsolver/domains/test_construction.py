import numpy as np
import pytest

import fracsolver as fs

SQUARE = [(0, 0), (4, 0), (4, 4), (0, 4)]


def in_disk(x):
    return 1 - np.linalg.norm(x, axis=1)


@pytest.mark.parametrize(
    "ring", [SQUARE[::-1], [*SQUARE, SQUARE[0]], np.repeat(SQUARE, 3, axis=0), np.array(SQUARE)]
)
def test_rings_are_taken_as_people_write_them(ring):
    polygon = fs.Polygon(ring, holes=[[(1, 1), (1, 2), (2, 2), (2, 1), (1, 1)]])
    np.testing.assert_allclose(
        polygon.distance([[3.5, 2], [1.5, 1.5], [2.25, 1.5]]), [0.5, -0.5, 0.25]
    )


def test_a_ring_closed_up_to_rounding():
    angles = np.linspace(0, 2 * np.pi, 101) + 1
    assert len(fs.Polygon(np.column_stack([np.cos(angles), np.sin(angles)])).vertices) == 100


@pytest.mark.parametrize("dim", [100, 1000])
def test_slender_parts_of_high_dimensional_space_are_not_empty(dim):
    cube = fs.Box([0] * dim, [1] * dim)
    for domain in (fs.Ball(dim) & cube, cube - fs.Ball(dim, 0.95 * dim**0.5)):
        assert domain.contains(domain.deep_point())


def test_a_thin_crescent_is_not_empty():
    crescent = fs.Ball() - fs.Ball(center=[1e-5, 0])
    assert crescent.contains(crescent.deep_point())


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: fs.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)]), r"crosses itself.* at \(1, 1\)"),
        (
            lambda: fs.Polygon(SQUARE, [[(5, 5), (6, 5), (6, 6)]]),
            r"outside the outline at \(5, 5\)",
        ),
        (lambda: fs.Polygon([(0, 0), (1, 1), (2, 2)]), "no area"),
        (lambda: fs.Polygon(np.zeros((0, 2))), "no area"),
        (lambda: fs.Polygon([(0, 0), (1, np.nan), (2, 0)]), "finite"),
        (lambda: fs.Polygon([(0, 0), (1,), (2, 0)]), "equal length"),
        (lambda: fs.Polygon(np.random.default_rng(0).random((600_001, 2))), "600,000 vertices"),
        (lambda: fs.Ball(0), "from 1 to 1,000"),
        (lambda: fs.Ball(1001), "from 1 to 1,000"),
        (lambda: fs.Ball(radius=-1), "positive"),
        (lambda: fs.Ball(radius=1e200), "other units"),
        (lambda: fs.Ball(2, center=[0, 0, 0]), "list of 2"),
        (lambda: fs.Ball(center=[1e14, 0]), "cannot resolve"),
        (lambda: fs.Annulus(2, 1), "below the outer"),
        (lambda: fs.Box([0, 1], [1, 1]), "x2 goes from 1 to 1"),
        (lambda: fs.Ball(2) | fs.Ball(3), "one dimension"),
        (lambda: fs.Ball() & fs.Ball(center=[1.5, 1.5]), "empty"),
        (lambda: fs.Ball() - fs.Ball(radius=2), "empty"),
        (lambda: fs.Ball() - fs.Ball(), "empty"),
        (lambda: fs.Ball(50) - fs.Ball(50, 2), "empty"),
        (lambda: fs.Ball(50) & fs.Ball(50, center=[0.3] * 50), "empty"),
        (lambda: fs.Union(*[fs.Ball()] * 1001), "1,000 parts"),
        (lambda: fs.Implicit(lambda x: 3 * in_disk(x), [-2, -2], [2, 2]), "exceeds the true"),
        (lambda: fs.Implicit(lambda x: in_disk(x) > 0, [-1, -1], [1, 1]), "exceeds the true"),
        (lambda: fs.Implicit(lambda x: 2 * in_disk(x).clip(0), [-1, -1], [1, 1]), "exceeds"),
        (lambda: fs.Implicit(lambda x: 1 - (x**2).sum(1), [-1] * 20, [1] * 20), "exceeds"),
        (lambda: fs.Implicit(lambda x: 1 - (x**2).sum(1), [-1] * 1000, [1] * 1000), "exceeds"),
        (lambda: fs.Implicit(lambda x: in_disk(x) - 2, [-1, -1], [1, 1]), "positive inside"),
        (lambda: fs.Implicit(lambda x: 1.0, [-1, -1], [1, 1]), "one value for each row"),
        (
            lambda: fs.Ball(radius=3) - fs.Implicit(lambda x: in_disk(x).clip(0), [-1, -1], [1, 1]),
            "signed distance",
        ),
    ],
)
def test_bad_domains(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("dim", [1, 2, 20, 1000])
@pytest.mark.parametrize(
    "distance",
    [
        lambda x: in_disk(x).clip(0),
        lambda x: in_disk(x.astype(np.float32)),
        lambda x: (1 - (x**2).sum(axis=1)) / 2,
    ],
)
def test_true_bounds_of_the_distance_are_accepted(distance, dim):
    ball = fs.Implicit(distance, [-1] * dim, [1] * dim)
    assert ball.contains([[0.9 / dim**0.5] * dim, [1.1 / dim**0.5] * dim]).tolist() == [True, False]
