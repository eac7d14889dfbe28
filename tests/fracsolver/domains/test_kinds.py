"""A kind of domain declares all that the rest needs, and nothing is assumed in its place."""

from dataclasses import dataclass

import numpy as np
import pytest

import fracsolver as fs
from fracsolver._domains import DATA_FORMS, unit_domain
from fracsolver._domains.data_form import stored_as
from fracsolver._domains.tree import KernelArrays, Leaf
from fracsolver._kernel.depth import program

SAMPLES = {
    "exterior": fs.Exterior(fs.Ball(2) | fs.Box([0, 0], [2, 1])),
    "ball": fs.Ball(3, 2, [0, 1, 0]),
    "annulus": fs.Annulus(1, 2, 3, [1, 0, 0]),
    "box": fs.Box([-1, -2], [0, 0]),
    "polygon": fs.Polygon([(0, 0), (9, 0), (0, 9)], [[(1, 1), (2, 1), (1, 2)]]),
    "mesh": fs.Mesh(np.eye(4, 3), [(0, 1, 2), (0, 1, 3), (0, 2, 3), (1, 2, 3)]),
    "region": fs.Region("x^4 + y^4 < 1", [-1, -1], [1, 0.5]),
    "union": fs.Ball() | fs.Box([0, 0], [2, 2]),
    "intersection": fs.Ball() & fs.Box([0, 0], [2, 2]),
    "difference": fs.Ball() - fs.Box([0, 0], [2, 2]),
}


@dataclass(frozen=True, eq=False)
class DiamondLeaf(Leaf):
    half: float
    operation: int = program.SMALL_POLYGON

    def bounds(self):
        return np.full(2, -self.half), np.full(2, self.half)

    def cut(self, plane):
        import shapely

        return shapely.Polygon(self.corners())

    def kernel_arrays(self):
        starts, inverse = self.corners(), np.full(4, 0.5 / self.half**2)
        edges = np.column_stack([starts, np.roll(starts, 1, axis=0), inverse])
        return KernelArrays(self.operation, edges.ravel())

    def corners(self):
        return self.half * np.array([[1.0, 0], [0, 1], [-1, 0], [0, -1]])


class Diamond(fs.Domain):
    def __init__(self, half=1.0):
        self._set(np.full(2, -half), np.full(2, half), half=half)

    def _arguments(self):
        return (self.half,)

    def _tree(self, scaling):
        return DiamondLeaf(self.half / scaling.scale)


def through_a_file(domain):
    return fs.load_problem(fs.problem_to_toml(fs.Problem(domain, 1)).encode()).domain


@pytest.mark.parametrize("name", DATA_FORMS)
def test_every_data_form_keeps_the_whole_domain(name):
    assert fs.problem_to_dict(fs.Problem(SAMPLES[name], 1))["domain"]["kind"] == name
    assert through_a_file(SAMPLES[name]) == SAMPLES[name]


def test_a_new_kind_is_measured_drawn_and_saved_by_what_it_declares(monkeypatch):
    with pytest.raises(ValueError, match="cannot be saved"):
        through_a_file(Diamond())
    monkeypatch.setitem(DATA_FORMS, "diamond", None)  # so that it is removed afterwards
    stored_as("diamond", half="number")(Diamond)
    domain = fs.Ball(radius=4) - Diamond(2.0)

    assert through_a_file(domain) == domain
    np.testing.assert_allclose(domain.distance([[0, 0], [2.5, 0]]), [-(2**0.5), 0.5])
    _, hole = fs.Grid(domain, 8).outline()
    np.testing.assert_allclose(np.abs(hole).sum(axis=1), 2)


def test_an_unknown_leaf_is_an_error():
    class Unfinished(Diamond):
        def _tree(self, scaling):
            return "diamond"

    with pytest.raises(TypeError, match="no Leaf"):
        unit_domain(Unfinished())


@pytest.mark.parametrize("operation", [-1, 99])
def test_an_unknown_operation_is_an_error(operation):
    class Unfinished(Diamond):
        def _tree(self, scaling):
            return DiamondLeaf(1.0, operation)

    with pytest.raises(ValueError, match="the kernel does not know"):
        Unfinished().distance([0, 0])
