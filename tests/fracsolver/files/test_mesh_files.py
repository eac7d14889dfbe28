import builtins
import gzip
import io
import pickle
import struct
from concurrent.futures import Executor, Future
from pathlib import Path

import numpy as np
import pytest
import trimesh

import fracsolver as fs
from fracsolver._walks import dispatch, parcels
from tests.fracsolver.solids import area, box, prism, triangles, volume

FIXTURE = Path(__file__).parent / "fixtures" / "problem-mesh-and-region.toml"
BRICK = trimesh.Trimesh(box(upper=(1, 2, 3))[0], triangles(box()[1]))
STL = BRICK.export(file_type="stl")
VERTICES, FACES = prism([(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)], first=2)


def lines(rows, start=""):
    return "".join(start + " ".join(map(str, row)) + "\n" for row in rows)


def measures(data):
    mesh = fs.read_domain(data.encode() if isinstance(data, str) else data)
    assert mesh.notes == ()
    return pytest.approx((volume(mesh.vertices, mesh.faces), area(mesh.vertices, mesh.faces)))


COUNTED = lines(VERTICES) + lines([len(face), *face] for face in FACES)
TEXTS = {
    "obj": lines(VERTICES, "v ") + lines((np.add(face, 1) for face in FACES), "f "),
    "off": f"OFF\n12 8 0\n{COUNTED}",
    "ply": "ply\nformat ascii 1.0\nelement vertex 12\n"
    + lines("xyz", "property float ")
    + f"element face 8\nproperty list uchar int vertex_indices\nend_header\n{COUNTED}",
}


@pytest.mark.parametrize("kind", ["stl", "stl_ascii", "obj", "ply", "off"])
def test_each_format_is_told_by_its_content(kind):
    data = BRICK.export(file_type=kind)
    assert measures(data) == (6, 22)
    assert measures(gzip.compress(data.encode() if isinstance(data, str) else data)) == (6, 22)


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_polygons_in_text_from_windows(kind, encoding):
    assert measures(TEXTS[kind].replace("\n", "\r\n\r\n").encode(encoding)) == (3, 14)


@pytest.mark.parametrize(
    "data", [b"solid x".ljust(80) + STL[80:], STL + b"\r\n", STL[:80] + bytes(4) + STL[84:]]
)
def test_binary_stl_as_some_programs_write_it(data):
    assert measures(data) == (6, 22)


@pytest.mark.parametrize(("order", "name"), [("<", "little"), (">", "big")])
def test_binary_ply_with_faces_of_several_lengths(order, name):
    header = TEXTS["ply"].partition("end_header")[0].replace("ascii", f"binary_{name}_endian")
    rows = [struct.pack(f"{order}3f", *vertex) for vertex in VERTICES]
    rows += [struct.pack(f"{order}B{len(face)}iH", len(face), *face, 7) for face in FACES]
    data = f"{header}property ushort flags\nend_header\n".encode() + b"".join(rows)
    assert measures(data) == (3, 14)


def test_off_with_colours_and_comments():
    rows = COUNTED.splitlines()
    rows = [row + " 0.5 0.5 0.5 1" for row in rows[:12]] + [row + " 255 0 0" for row in rows[12:]]
    assert measures("# made by hand\nCOFF\n# counts\n12 8 18\n" + "\n".join(rows)) == (3, 14)


def test_text_stl_with_several_solids_and_keywords_in_their_names():
    facets = [
        each.export(file_type="stl_ascii").split("\n", 1)[1].rsplit("endsolid")[0]
        for each in (BRICK, BRICK.copy().apply_translation([5, 0, 0]))
    ]
    text = "".join(f"solid vertex normal\n{each}endsolid vertex normal\n" for each in facets)
    assert measures(text.upper()) == (12, 44)


def test_obj_with_objects_that_count_back_and_references_that_are_not_followed(
    monkeypatch, tmp_path
):
    text = "mtllib paint.mtl\n"
    for x in 0, 5:
        vertices, quads = box((x, 0, 0), (x + 1, 2, 3))
        corners = [[f"{k}/1/1" for k in quad] for quad in quads - 8]
        text += f"o part\nusemtl m{x}\n{lines(vertices, '  v  ')}vt 0 0\nvn 0 0 1\n"
        text += lines(corners, "f\t")
    ply = TEXTS["ply"].replace("element vertex", "comment TextureFile paint.png\nelement vertex")
    opened, real_open = [], io.open
    for name in "paint.mtl", "paint.png":
        (tmp_path / name).write_text("newmtl m0")
    (tmp_path / "parts.obj").write_text(text)
    (tmp_path / "ell.ply").write_text(ply)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(builtins, "open", lambda *a, **k: opened.append(a[0]) or real_open(*a, **k))

    assert measures(tmp_path / "parts.obj") == (12, 44)
    assert measures(tmp_path / "ell.ply") == (3, 14)
    assert tmp_path / "ell.ply" in opened
    assert not any("paint" in str(name) for name in opened)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (STL[:-70], "cut off: it has 10 of its 12"),
        (STL[:80] + (3_000_000).to_bytes(4, "little") + STL[84:], "not 3,000,000"),
        (BRICK.export(file_type="stl_ascii")[:-40], "cut off"),
        (BRICK.export(file_type="ply")[:-9], "damaged or cut off"),
        (TEXTS["off"].rsplit("\n", 6)[0], "cut off .some of its rows are missing"),
        (TEXTS["off"].replace("12 8", "12 9000000"), "not 9,000,000"),
        (TEXTS["ply"].replace("face 8", "face 9000000"), "not 9,000,000"),
        (TEXTS["obj"] + "f 1 2 99\n", "damaged"),
        (TEXTS["obj"] + "f 0 1 2\n", "counts from 1"),
        (TEXTS["obj"].replace("v 2 1 0", "v 2 one 0"), "damaged"),
        (lines(VERTICES, "v "), "no faces"),
    ],
    ids=range(11),
)
def test_damaged_files_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        fs.read_domain(data.encode() if isinstance(data, str) else data)


def test_read_outline_refuses_a_solid():
    with pytest.raises(ValueError, match="holds a solid"):
        fs.read_outline(STL)


def test_a_stored_mesh_and_region_keep_their_meaning():
    corner = fs.Mesh(np.eye(4, 3, -1) * 2, [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)])
    drill = fs.Region("(x - 0.5)^2 + (y - 0.5)^2 < 0.04", [0, 0, -1], [1, 1, 2])
    assert fs.load_problem(FIXTURE) == fs.Problem(corner - drill, 1.5, f=1)


def test_a_result_and_its_script_hold_the_mesh():
    problem = fs.load_problem(FIXTURE)
    result = fs.solve(problem, fs.Grid(problem.domain, 6), paths=20, seed=1)
    fs.save_estimate(result, file := io.BytesIO(), format="npz")
    assert fs.load_estimate(file.getvalue()).problem == problem
    exec(fs.reproducing_script(result), names := {})
    np.testing.assert_array_equal(names["result"].mean, result.mean)


def test_a_mesh_too_large_for_a_problem_file_is_refused_before_it_is_built():
    data = fs.problem_to_dict(fs.load_problem(FIXTURE))
    data["domain"]["parts"][0]["faces"] *= 10**6
    with pytest.raises(ValueError, match="triangles in all"):
        fs.problem_from_dict(data)


class Forgetful(Executor):
    """Runs each task from its pickle, in a worker that starts afresh at the third."""

    def __init__(self):
        self.sizes = []

    def submit(self, function, *arguments):
        self.sizes.append(len(data := pickle.dumps(arguments)))
        if len(self.sizes) == 3:
            parcels._kept.clear()
        future = Future()
        future.set_result(function(*pickle.loads(data)))
        return future


def test_a_mesh_goes_only_to_workers_that_lack_it(monkeypatch):
    monkeypatch.setattr(dispatch, "_FEWEST_BLOCKS_PER_TASK", 1)
    monkeypatch.setattr(dispatch, "_MOST_BLOCKS_PER_TASK", 1)
    problem, executor = fs.example("knot", 0.5), Forgetful()
    arguments = {"where": problem.domain.deep_point(), "paths": 1_500_000, "seed": 1}
    remote = fs.solve(problem, **arguments, workers=1, executor=executor)
    assert remote.mean == fs.solve(problem, **arguments).mean
    assert len(executor.sizes) > 5
    assert (np.array(executor.sizes) > problem.domain.faces.nbytes).sum() == 2
