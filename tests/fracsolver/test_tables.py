import io
import pickle
from pathlib import Path

import numpy as np
import pytest
from PIL import Image
from scipy import interpolate

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.truths import assert_near, assert_same_bits

RNG = np.random.default_rng(0)
SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
WELLS = np.vstack([SQUARE, RNG.uniform(-1, 1, (20, 2))])
PLANE = fs.Table(WELLS, 1 + WELLS @ [2, 3])


@pytest.mark.parametrize("dim", [1, 2, 3, 4])
def test_a_shuffled_lattice_is_interpolated_as_scipy_does(dim):
    axes = [np.sort(RNG.uniform(-1, 1, 4 + axis)) for axis in range(dim)]
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    values, points = RNG.standard_normal(nodes.shape[:-1]), RNG.uniform(-1, 1, (999, dim))
    order = RNG.permutation(values.size)
    table = fs.Table(nodes.reshape(-1, dim)[order], values.ravel()[order], outside=7)
    truth = interpolate.interpn(axes, values, points, bounds_error=False, fill_value=7)
    np.testing.assert_allclose(table(points), truth, atol=1e-12)


def test_scattered_points_gaps_and_repeats():
    assert PLANE([[0.3, -0.4], [2, 0]]) == pytest.approx([0.4, 0])
    table = fs.Table([0, 1, 1, 2, 3], [0, 1, 3, np.nan, 6])
    assert table([1, 2]).tolist() == [2, 4]
    assert ["gap" in table.notes[0], "averaged" in table.notes[1]] == [True, True]
    assert fs.solve(fs.Problem(fs.Ball(1), 1, table), [0.0], paths=99).warnings[:2] == table.notes
    holed = np.where(np.arange(9) == 4, np.nan, np.arange(9.0))
    assert fs.Table(fs.Grid(fs.Ball(2), 3), holed)([0, 0]) == 4


@pytest.mark.parametrize(
    ("points", "values", "message"),
    [
        ([(0, 0), (1, 1), (2, 2)], [1, 2, 3], "one line"),
        (SQUARE, [1, 2, 3], "4 points and 3 values"),
        (SQUARE, [1, 2, 3, np.inf], "beyond"),
        (np.arange(3e6), np.zeros(3_000_000), "at most"),
    ],
)
def test_refusals(points, values, message):
    with pytest.raises(ValueError, match=message):
        fs.Table(points, values)


def test_a_table_serves_as_any_function_and_by_name():
    disk, how = fs.Ball(2), {"paths": 500, "seed": 1, "times": [0.2]}
    text = "1 + 2x + 3y"
    for data, same in [
        ({"u0": PLANE, "f": PLANE}, {"u0": text, "f": text}),
        ({"f": "k t w + r", "parameters": {"k": 2, "w": PLANE}}, {"f": f"2 t ({text}) + r"}),
    ]:
        one, other = (fs.HeatProblem(disk, 1.2, **each) for each in (data, same))
        one, other = (fs.solve(each, [0.1, 0.2], **how).mean for each in (one, other))
        assert one == pytest.approx(other)


def test_a_solved_field_is_the_next_source():
    rod = fs.Problem(fs.Ball(1), 2, 2)
    grid = fs.Grid(rod.domain, 64)
    first = fs.solve(rod, grid, paths=512, seed=1, share=True)
    second = fs.solve(
        fs.Problem(rod.domain, 2, fs.Table(grid, first.mean)), [0], paths=9999, seed=1
    )
    assert_near(second, 5 / 12, resolves=0.005, truth_error=3e-4)


def test_tables_are_stored_and_sent():
    grid = fs.Grid(fs.Ball(2), 700)
    large = fs.Table(grid, grid.points[..., 0], outside=1)
    problem = fs.Problem(grid.domain, 1, "2 w", large, parameters={"w": PLANE})
    assert fs.load_problem(fs.problem_to_toml(problem).encode()) == problem
    assert pickle.loads(pickle.dumps(problem)) == problem
    found = fs.solve(problem, [0.5, 0], paths=99, seed=1)
    fs.save_estimate(found, file := io.BytesIO(), format="npz")
    assert fs.load_estimate(file.getvalue()).problem == problem
    exec(fs.reproducing_script(found), names := {})
    assert_same_bits(names["result"], found)


def test_the_fixture_of_problem_format_3_opens():
    problem = fs.load_problem(Path(__file__).parent / "files/fixtures/problem-format-3.toml")
    assert (problem.domain, problem.diffusivity) == (fs.Exterior(fs.Ball(1)), 0.5)
    assert (problem.u0([[2.5]]), problem.f([[3.0]]), problem.drift[0].text) == (2.5, 6, "-x")


def saved(save, *arrays, **named):
    save(file := io.BytesIO(), *arrays, **named)
    return file.getvalue()


ROWS = np.column_stack([SQUARE, 1 + SQUARE @ [2, 3]])


@pytest.mark.parametrize(
    "data",
    [
        b"-1,-1,-4\n1,-1,0\n1,1,6\n-1,1,2",
        b"well;head (m);y;x\nA;-4,0;-1;-1\nB;0;-1;1\nC;6;1;1\nD;2;1;-1\nE;n/a;0;0",
        b"x y z\n-1 -1 -4\n1 -1 0\n1 1 6\n-1 1 2",
        b"x1,x2,u,stderr,steps\n-1,-1,-4,1,1\n1,-1,0,1,1\n1,1,6,1,1\n-1,1,2,1,1\n0,0,,1,1",
        saved(np.save, ROWS),
        saved(np.savez_compressed, points=SQUARE, values=ROWS[:, 2]),
        saved(np.savez, x=[-1, 1], y=[-1, 0, 1], head=[[-4, 0], [-1, 3], [2, 6]]),
    ],
)
def test_files(data):
    assert fs.read_table(data)([[0.5, 0.25], [3, 0]]) == pytest.approx([2.75, 0])


def test_pictures_and_bare_arrays_fill_their_box(tmp_path, capsys):
    Image.fromarray(np.uint8([[255, 0], [0, 51]])).save(path := tmp_path / "photo.png")
    box, corners = {"lower": [-1, -1], "upper": [1, 1]}, 0.99 * SQUARE
    assert fs.read_table(path, **box)(corners) == pytest.approx([0, 0.2, 0, 1])
    assert fs.read_table(saved(np.save, [[1, 2], [4, 3]]), **box)(corners).tolist() == [1, 2, 3, 4]
    line = f"solve --example spot --u0 {path} --times 0 --at -0.6,0.6 --paths 9"
    assert float(call(line, capsys)[1].split()[1].split(",")[3]) == 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"x,y,a,b\n0,0,1,2\n1,0,1,2\n0,1,1,2", "'a' or 'b'"),
        (b"x,t,u\n0,0,1\n1,1,2", "several times"),
        (saved(np.save, np.array([{}], object)), "real numbers"),
        (b"1\n2\n3", "coordinates of a point"),
    ],
)
def test_unclear_files_are_refused(data, message):
    with pytest.raises(ValueError, match=message):
        fs.read_table(data)
