import itertools
import pickle

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

import fracsolver as fs
from fracsolver._domains import MAX_TRIANGLES, surface_of
from fracsolver._equations.knot import knot_surface
from tests.fracsolver.solids import area, box, prism, together, triangles, volume, winding
from tests.fracsolver.truths import assert_near

TURN = Rotation.from_rotvec([0.3, -0.7, 0.5]).as_matrix()
ELL = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]


def measures(mesh):
    return volume(mesh.vertices, mesh.faces), area(mesh.vertices, mesh.faces)


def test_the_depth_has_the_right_sign_and_is_a_close_lower_bound():
    mesh, rng = fs.Mesh(*knot_surface(40, 8)), np.random.default_rng(0)
    corners = mesh.vertices[mesh.faces]
    on_edges = corners[:200, 0] + rng.random((200, 1)) * (corners[:200, 1] - corners[:200, 0])
    near = np.vstack([mesh.vertices[:200], on_edges, corners[-200:].mean(axis=1)])
    near += 10 ** rng.uniform(-9, -1, (600, 1)) * rng.standard_normal((600, 3))
    points = np.vstack([near, rng.uniform(-1.5, 1.5, (300, 3))])
    pairs = np.tile(corners, (len(points), 1, 1)), np.repeat(points, len(corners), axis=0)
    true = np.linalg.norm(trimesh.triangles.closest_point(*pairs) - pairs[1], axis=1)
    true, depths = true.reshape(len(points), -1).min(axis=1), mesh.distance(points)

    assert np.array_equal(depths > 0, winding(mesh.vertices, mesh.faces, points) > 0.5)
    assert (np.abs(depths) <= true + 1e-14).all()
    assert (np.abs(depths) > 0.3 * true).all()
    np.testing.assert_allclose(np.abs(depths[true < 1e-3]), true[true < 1e-3], atol=1e-14)


@pytest.mark.parametrize(("turn", "shift"), [(np.eye(3), 0), (TURN, 0), (np.eye(3), 1e4)])
def test_faces_edges_and_vertices_are_outside_and_points_beside_them_are_right(turn, shift):
    cube = trimesh.Trimesh(box()[0], triangles(box()[1])).subdivide().subdivide().subdivide()
    mesh = fs.Mesh(cube.vertices @ turn + shift, cube.faces)
    lattice = np.array(list(itertools.product(np.arange(-2, 19) / 16, repeat=3)))
    for offset in [(0, 0, 0), *itertools.product([-1e-9, 1e-9], repeat=3)]:
        points = lattice + offset
        inside = ((points > 0) & (points < 1)).all(axis=1)
        assert np.array_equal(mesh.contains(points @ turn + shift), inside)


def test_a_way_from_a_cells_centre_straight_through_a_vertex_or_an_edge_is_counted_once():
    mesh = fs.Mesh(*knot_surface(40, 8))
    *origin, side = mesh._surface.index()[0][:4]
    targets = np.vstack([mesh.vertices, mesh.vertices[mesh.faces[:, :2]].mean(axis=1)])
    for cell in side / 32, side / 64:
        centres = origin + (np.floor((targets - origin) / cell) + 0.5) * cell
        points = targets + 0.01 * (targets - centres)
        inside = winding(mesh.vertices, mesh.faces, points) > 0.5
        assert np.array_equal(mesh.contains(points), inside)


def test_a_soup_of_faces_that_run_either_way_is_the_same_solid():
    vertices, quads = together(box((0, 0, 0), (3, 3, 3)), box((1, 1, 1), (2, 2, 2)))
    faces, rng = triangles(quads), np.random.default_rng(0)
    faces = np.where(rng.random((len(faces), 1)) < 0.5, faces, faces[:, ::-1])
    soup = vertices[np.vstack([faces, faces[:3], [[0, 0, 1]]])].reshape(-1, 3)
    mesh = fs.Mesh(soup, np.arange(len(soup)).reshape(-1, 3))

    assert measures(mesh) == pytest.approx((26, 60))
    assert (len(mesh.vertices), mesh.notes) == (16, ())
    assert mesh.contains([[0.5, 0.5, 0.5], [1.5, 1.5, 1.5]]).tolist() == [True, False]


def cube(low, high):
    return box((low,) * 3, (high,) * 3)


BODIES = {
    "apart": ([cube(0, 1), cube(2, 3)], 2, 12),
    "an island in a cavity": ([cube(0, 5), cube(1, 4), cube(2, 3)], 99, 210),
    "overlapping": ([cube(0, 2), cube(1, 3)], 15, 42),
    "sharing a face": ([box(), box((1, 0, 0), (2, 1, 1))], 2, 10),
    "one on another": ([cube(0, 3), box((1, 1, 3), (2, 2, 4))], 28, 58),
    "sharing an edge": ([box(), box((1, 1, 0), (2, 2, 1))], 2, 12),
    "one given twice": ([cube(0, 1), cube(2, 3), cube(2, 3)], 2, 12),
    "a rod through a cavity": ([cube(0, 5), cube(1, 4), box((2, 2, -1), (3, 3, 6))], 103, 222),
    "voxels": ([box(at, np.add(at, 1)) for at in itertools.product(range(3), repeat=3)], 27, 54),
}


@pytest.mark.parametrize("name", BODIES)
def test_several_bodies_leave_no_face_inside_the_solid(name):
    bodies, *expected = BODIES[name]
    mesh = fs.Mesh(*together(*bodies))
    assert measures(mesh) == pytest.approx(expected)
    assert fs.Mesh(mesh.vertices, mesh.faces) == mesh
    points = np.random.default_rng(0).uniform(mesh.lower, mesh.upper, (500, 3))
    assert np.array_equal(mesh.contains(points), winding(mesh.vertices, mesh.faces, points) > 0.5)
    assert name != "overlapping" or "United" in mesh.notes[0]


@pytest.mark.parametrize("turn", [np.eye(3), TURN], ids=["upright", "slanted"])
@pytest.mark.parametrize(
    ("boxes", "expected"),
    [
        ([((0, 0, 0), (1, 1, 1)), ((1, 0, 0), (2, 1, 1))], (2, 10)),
        ([((0, 0, 0), (1, 1, 2)), ((1, 0, 0), (3, 2, 2))], (10, 30)),
        ([((0, 0, 0), (1, 1, 1)), ((1, 0, 0), (2, 1, 1)), ((0, 0, 1), (2, 1, 2))], (4, 16)),
    ],
)
def test_touching_bodies_in_single_precision_leave_no_wall(boxes, expected, turn):
    vertices, quads = together(*(box(*each) for each in boxes))
    quads[6:] = np.roll(quads[6:], 1, axis=1)  # so that touching faces have other diagonals
    mesh = fs.Mesh((vertices @ turn).astype(np.float32), quads)
    assert measures(mesh) == pytest.approx(expected, rel=1e-4)
    assert mesh.distance(np.array([1, 0.5, 0.5]) @ turn) > 0.3
    assert [note[:6] for note in mesh.notes] == ["United"]


def test_a_slit_within_one_body_stays_with_a_note():
    slit = [(2, 1), (1, 1), (1, 1 + 1e-6), (2, 1 + 1e-6)]
    mesh = fs.Mesh(*prism([(0, 0), (2, 0), *slit, (2, 2), (0, 2)]))
    assert not mesh.contains([1.5, 1 + 5e-7, 0.5])
    assert [note[:14] for note in mesh.notes] == ["A hairline gap"]


def test_bodies_that_share_only_an_edge_can_be_cut_and_drawn():
    pair = fs.Mesh(*together(box(), box((1, 1, 0), (2, 2, 1))))
    drawn = surface_of(pair & fs.Box([0, 0, 0], [2, 2, 0.5]), 1000)
    assert volume(*drawn) == pytest.approx(1, rel=0.02)


@pytest.mark.parametrize("first", range(6))
def test_a_concave_face_covers_only_itself(first):
    vertices, faces = prism(ELL, first)
    assert measures(fs.Mesh(vertices @ TURN, faces)) == pytest.approx((3, 14))


def test_a_flat_hole_is_closed_with_a_note():
    vertices, faces = prism(ELL)
    mesh = fs.Mesh(vertices, faces[1:])
    assert measures(mesh) == pytest.approx((3, 14))
    assert "Closed a hole 2 across at (" in mesh.notes[0]


def test_cracks_are_closed_with_a_note():
    soup = box()[0][triangles(box()[1])].reshape(-1, 3)
    soup += 1e-7 * np.random.default_rng(0).standard_normal(soup.shape)
    mesh = fs.Mesh(soup, np.arange(36).reshape(-1, 3))
    assert measures(mesh) == pytest.approx((1, 6), rel=1e-5)
    assert "cracks" in mesh.notes[0]


def test_a_vertex_in_the_middle_of_a_neighbours_edge_is_no_leak():
    vertices, quads = box()
    middles = [(0.5, 0, 1), (0.5, 1, 1)]
    mesh = fs.Mesh([*vertices, *middles], [*quads[:5].tolist(), [1, 8, 9, 3], [8, 5, 7, 9]])
    points = np.random.default_rng(0).uniform(-0.2, 1.2, (5000, 3))
    assert np.array_equal(mesh.contains(points), fs.Box([0] * 3, [1] * 3).contains(points))


def test_a_surface_that_passes_through_itself_gets_a_note():
    vertices, quads = knot_surface(60, 8)
    rings = vertices.reshape(60, 8, 3)
    rings[..., 2] -= 0.8 * rings[..., 2].mean(axis=1, keepdims=True)
    assert "passes through itself" in fs.Mesh(vertices, quads).notes[0]


@pytest.mark.parametrize(
    ("vertices", "faces", "message"),
    [
        (box()[0], box()[1][1:5], r"open at \(\d, \d, \d\).*rim is tangled"),
        (box()[0] @ TURN, box()[1][:1], r"open at \(.*sheet"),
        (box()[0], [*box()[1].tolist(), [0, 1, 7, 6]], "odd number of faces meet"),
        (box()[0], box()[1][:1], "flat"),
        (box()[0], box()[1] + 1, "vertex 8, but the 8 vertices"),
        (box()[0], box()[1] - 1, "vertex -1"),
        (box()[0], box()[1] / 2, "vertex numbers"),
        (box()[0], [], "vertex numbers"),
        (box()[0], [[0, 1]], "vertex numbers"),
        (box()[0], None, "faces must"),
        (box()[0], [[0, 0, 7]], "encloses nothing"),
        (box()[0][:, :2], box()[1], r"rows of \(x, y, z\)"),
        (box()[0] * [1, 1, np.nan], box()[1], "finite"),
        (box()[0] * 1e200, box()[1], "Use other units"),
        (box()[0], np.broadcast_to([0, 1, 2], (MAX_TRIANGLES + 1, 3)), "2,000,000 triangles"),
    ],
)
def test_what_bounds_no_solid_is_refused(vertices, faces, message):
    with pytest.raises(ValueError, match=message):
        fs.Mesh(vertices, faces)


def test_a_pickle_keeps_the_notes_but_not_the_index():
    mesh = fs.Mesh(box()[0], box()[1][:5])
    copy = pickle.loads(data := pickle.dumps(mesh))
    assert (copy, hash(copy), copy.notes) == (mesh, hash(mesh), mesh.notes)
    assert len(data) < 2000
    assert mesh != fs.Mesh(*box(upper=(1, 1, 2)))


CUBE, RIGHT = fs.Mesh(*box()), ([1, 0, 0], [2, 1, 1])
UNIT = fs.Box([0] * 3, [1] * 3)
ROOM, BALL = fs.Box([-1] * 3, [3] * 3), fs.Ball(3, 0.7)
TWINS = {
    "a box on it": lambda cube: cube | fs.Box(*RIGHT),
    "a mesh on it": lambda cube: cube | (fs.Mesh(*box(*RIGHT)) if cube is CUBE else fs.Box(*RIGHT)),
    "cut out": lambda cube: ROOM - cube,
    "cut out and put back": lambda cube: (ROOM - cube) | cube,
    "with a ball": lambda cube: (cube - BALL) | (cube & fs.Ball(3, 0.3)),
}


@pytest.mark.parametrize("name", TWINS)
def test_a_meshed_cube_joins_booleans_as_a_box_does(name):
    meshed, boxed = TWINS[name](CUBE), TWINS[name](UNIT)
    points = np.array(list(itertools.product(np.arange(-5, 13) / 4, repeat=3)))
    assert np.array_equal(meshed.contains(points), boxed.contains(points))
    found, truth = (
        fs.solve(fs.Problem(each, 1.7, f=1), [0.9, 0.5, 1.2 if "out" in name else 0.5], seed=seed,
                 paths=20_000)
        for seed, each in enumerate((meshed, boxed))
    )  # fmt: skip
    assert_near(found, truth.mean, truth_error=truth.stderr, resolves=0.06 * truth.mean)
    assert found.warnings == ()


START = [0.3, 0.4, 0.5]
EQUATIONS = {
    "potential": lambda cube, **run: fs.solve(fs.Problem(cube, 1.5, f=1, c=3), START, **run),
    "heat": lambda cube, **run: fs.solve(
        fs.HeatProblem(cube, 1.5, u0=1), START, times=[0.1], **run
    ),
    "gradient": lambda cube, **run: fs.gradient(fs.Problem(cube, 1.5, f=1), START, **run),
    "integral": lambda cube, paths, seed: fs.integral(
        fs.Problem(cube, 1.5, f=1), walks=paths, seed=seed
    ),
}


@pytest.mark.parametrize("name", EQUATIONS)
def test_each_equation_takes_a_mended_cube_for_a_box_and_shows_its_note(name):
    mended = fs.Mesh(box()[0], box()[1][:5])
    found, truth = (
        EQUATIONS[name](cube, paths=20_000, seed=k) for k, cube in enumerate((mended, UNIT))
    )
    assert_near(found, truth.mean, truth_error=truth.stderr, resolves=0.15 * np.max(truth.mean))
    assert mended.notes[0] in found.warnings


def test_a_box_that_touches_a_mesh_in_single_precision_leaves_no_wall():
    mesh = fs.Mesh(box(upper=(0.7, 1, 1))[0].astype(np.float32), box()[1])
    assert (mesh | fs.Box([0.7, 0, 0], [2, 1, 1])).distance([0.69999999, 0.5, 0.5]) > 0.4


@pytest.mark.parametrize("axes", [(0, 1), (2, 0), (1, 2)])
def test_a_slice_has_the_outline_of_the_body_and_its_cavity(axes):
    mesh = fs.Mesh(*together(box((-3, -4, -5), (3, 4, 5)), cube(-1, 1)))
    outer, hole = fs.Grid(mesh, 8, axes=axes).outline()
    np.testing.assert_allclose(np.abs(outer) - np.array([3, 4, 5])[list(axes)], 0, atol=1e-9)
    np.testing.assert_allclose(np.abs(hole), 1)
    assert fs.Grid(mesh, 8, axes=axes, offset=9).outline() == []


def in_ball(x):
    return 1 - np.linalg.norm(x, axis=1)


SPHERE = 4 * np.pi / 3
DRAWN = {
    "ball": (lambda: fs.Ball(3, 2, [5, 0, 0]), 8 * SPHERE),
    "thin shell": (lambda: fs.Annulus(0.999, 1, 3), (1 - 0.999**3) * SPHERE),
    "drilled cube": (lambda: CUBE - fs.Ball(3, 0.5), 1 - SPHERE / 64),
    "half ball": (lambda: fs.Region("r < 1 and z > 0", [-2] * 3, [2] * 3), SPHERE / 2),
    "octahedron": (lambda: fs.Region("|x| + |y| + |z| < 1", [-1] * 3, [1] * 3), 4 / 3),
    "implicit": (lambda: fs.Implicit(in_ball, [-1] * 3, [1] * 3) | UNIT, 1 + 7 * SPHERE / 8),
}


@pytest.mark.parametrize("name", DRAWN)
def test_the_surface_for_drawing_encloses_the_domains_volume(name):
    make, true = DRAWN[name]
    vertices, faces = surface_of(make(), 10_000)
    assert len(faces) <= 10_000
    assert volume(vertices, faces) == pytest.approx(true, rel=0.02)


def test_a_sweep_scales_a_mesh_and_keeps_its_notes():
    problem = fs.Problem(fs.Mesh(box()[0], box()[1][:5]), 1.5, f=1)
    sweep = fs.sweep(problem, "integral", over={"scale": [1, 2]}, paths=200, seed=1)
    assert sweep.mean[1] / sweep.mean[0] == pytest.approx(2 ** (3 + 1.5))
    assert "Closed a hole" in sweep.warnings[0]


def test_a_saved_mesh_is_not_mended_again():
    """Each pair of bodies grows as it is united, which brings the pairs within reach."""
    right = box((1 + 1e-6, 0, 0), (2, 1, 1)), box((2 + 4.5e-5, 0, 0), (3, 1, 1))
    behind = box((2 + 4.5e-5, 1 + 1e-6, 0), (3, 2, 1))
    mesh = fs.Mesh(*together(box(), *right, behind))
    assert fs.Mesh(mesh.vertices, mesh.faces) != mesh
    saved = fs.load_problem(fs.problem_to_toml(fs.Problem(mesh, 1)).encode()).domain
    assert (saved, saved.notes) == (mesh, mesh.notes)
    assert "Closed a hole" in fs.Mesh(box()[0], box()[1][:5], mended=True).notes[0]
