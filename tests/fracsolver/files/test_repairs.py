"""Outlines that are mended, the slivers between their parts, and the notes that say so."""

import json
import pickle

import numpy as np
import pytest
import shapely

import fracsolver as fs
from tests.fracsolver.cli.commands import call
from tests.fracsolver.files.measures import area, holes_of_parts

FRAME = "(0 0, 4 0, 4 4, 0 4, 0 0)"
LEFT = "POLYGON ((0 0, 1 0, 1 1, 0 1, 0 0))\n"
HAIRLINE = (LEFT + "POLYGON ((1 0, 2 0, 2 1, 1 1, 1.00001 0.5, 1 0))").encode()
SPIKE = b"POLYGON ((0 0, 4 0, 4 2, 6 2, 4 2, 4 4, 0 4, 0 0))"


@pytest.mark.parametrize(
    ("text", "expected", "holes", "note"),
    [
        (SPIKE.decode(), 16, [0], "Removed a spike at (6, 2)."),
        ("0,0\n4,0\n4,2\n6,2\n4,2\n4,4\n0,4", 16, [0], "Removed a spike at (6, 2)."),
        ("POLYGON ((0 0, 4 0, 4 2, 3.99 2, 4 2, 4 4, 0 4))", 16, [0], "spike at (3.99, 2)"),
        ("POLYGON ((0 0, 4 0, 4.001 -0.001, 4 -0.001, 4 4, 0 4))", 16, [0], "tiny loop"),
        ("POLYGON ((0 0, 4 0, 4 4, 2 4, 3 2, 1 2, 2 4, 0 4))", 14, [1], "touches"),
        ("POLYGON ((0 0, 2 0, 2 2, 4 2, 4 4, 2 4, 2 2, 0 2))", 8, [0, 0], "touches"),
        ("POLYGON ((0 0, 4 0, 4 4, 0 4, 0 1, 1 1, 1 2, 2 2, 2 1, 0 1))", 15, [1], "retraces"),
        ("POLYGON ((0 0, 4 0, 0 4, 0 0, 4 0, 0 4, 0 0))", 8, [0], "retraces"),
        (f"MULTIPOLYGON (({FRAME}), ((5 1, 6 1, 7 1, 5 1)))", 16, [0], "no area at (5, 1)"),
        (f"MULTIPOLYGON (({FRAME}), ((5 1, 5 1, 5 1)))", 16, [0], "no area at (5, 1)"),
        (f"MULTIPOLYGON (({FRAME}), ((5 1, 5.001 1.001, 5.001 1, 5 1.001)))", 16, [0, 0], "loop"),
        (f"POLYGON ({FRAME}, (1 1, 2 2, 1 1))", 16, [0], "no area at (1, 1)"),
        (f"POLYGON ({FRAME}, (5 0, 6 0, 6 1, 5 1))", 17, [0, 0], "holes"),
        (f"POLYGON ((1 1, 2 1, 2 2, 1 2), {FRAME})", 15, [1], "holes"),
        (f"POLYGON ({FRAME}, (0 2, 2 1, 4 2, 2 3))", 12, [0, 0], "holes"),
        (f"POLYGON ({FRAME}, (1 1, 2 1, 2 2, 1 2), (2 1, 3 1, 3 2, 2 2))", 14, [1], "holes"),
        (f"POLYGON ({FRAME}, (3 1, 4.0001 1, 4.0001 2, 3 2))", 15, [0], "holes"),
        ("POLYGON ((179 0, -179 0, -179 1, 179 1, 179 0))", 358, [0], "antimeridian"),
    ],
)
def test_a_flaw_is_mended_with_a_note(text, expected, holes, note):
    domain = fs.read_domain(text.encode())
    assert area(domain) == pytest.approx(expected, rel=1e-6)
    assert holes_of_parts(domain) == holes
    assert note in " ".join(domain.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("POLYGON ((0 0, 1 1, 2 2, 2 0, 1 1, 0 2))", r"crosses itself.*\(1, 1\)"),
        ("POLYGON ((5 0, 8 9, 0 3.5, 10 3.5, 2 9))", "crosses itself"),
        (f"MULTIPOLYGON (({FRAME}), ((5 0, 7 2, 7 0, 5 2)))", r"crosses itself.*\(6, 1\)"),
        (f"POLYGON ({FRAME}, (3 1, 5 1, 5 2, 3 2))", "crosses itself or a hole"),
        ("POLYGON ((0 0, 1 1, 2 2, 0 0))", "no area"),
    ],
)
def test_what_has_no_clear_inside_is_refused(text, message):
    with pytest.raises(ValueError, match=message):
        fs.read_domain(text.encode())


@pytest.mark.parametrize("angle", [0, 0.3])
@pytest.mark.parametrize(
    "right",
    [
        [(1, 0), (2, 0), (2, 1), (1, 1), (1.00001, 0.5)],
        [(1, 0), (2, 0), (2, 1), (1, 1), (1.001, 0.5)],
        [(1, 0), (2, 0), (2, 1), (1.00001, 1)],
        [(1.00001, 0), (2, 0), (2, 1), (1.00001, 1)],
    ],
)
def test_a_sliver_is_closed_unless_that_is_turned_off(right, angle):
    def turned(points):
        return np.dot(points, [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    parts = [shapely.Polygon(turned(ring)) for ring in ([(0, 0), (1, 0), (1, 1), (0, 1)], right)]
    closed = fs.read_domain(shapely.MultiPolygon(parts))
    assert area(closed) == pytest.approx(2, rel=1e-9)
    assert closed.distance(turned([1, 0.5])) > 0.45
    assert [note[:15] for note in closed.notes] == ["Closed a sliver"]
    kept = fs.read_domain(shapely.MultiPolygon(parts), close_slivers=False)
    assert not kept.contains(turned([1.000001, 0.5]))
    assert [note[:14] for note in kept.notes] == ["A hairline gap"]


def test_a_closed_sliver_gives_the_u_of_the_whole_box_and_an_open_one_halves_it():
    for close_slivers, truth, note in (True, 0.152, "Closed"), (False, 0.077, "A hairline"):
        domain = fs.read_domain(HAIRLINE, close_slivers=close_slivers)
        found = fs.solve(fs.Problem(domain, 1.8, f=1), [0.8, 0.5], paths=20_000, seed=1)
        assert abs(found.mean - truth) < 4 * found.stderr + 5e-4  # the truths have three decimals
        assert found.warnings[0].startswith(note)


@pytest.mark.parametrize(
    ("flag", "note"), [("", "Closed a sliver"), ("--keep-slivers", "A hairline")]
)
def test_the_command_reads_a_domain_and_shows_its_notes(flag, note, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plots.wkt").write_bytes(HAIRLINE)
    line = f"solve --example ball --domain plots.wkt {flag} --at 1.5,0.5 --paths 100"
    code, _, errors = call(line, capsys)
    assert code == 0
    assert f"warning: {note}" in errors


@pytest.mark.parametrize(
    ("rings", "point", "note"),
    [
        ("(0 0, 1 0, 1 .5, .4 .5, .4 .50001, 1 .50001, 1 1, 0 1)", [0.7, 0.500005], "hairline"),
        ("(0 0, 1 0, 1 1, 0 1), (.2 .5, .8 .5, .8 .50001)", [0.7, 0.500001], "hairline"),
        ("(0 0, 1 0, 1 .5, .4 .5, 1 .5, 1 1, 0 1)", [0.7, 0.5], "as a slit"),
    ],
)
@pytest.mark.parametrize("beside", ["", "POLYGON ((1 0, 2 0, 2 1, 1 1))"])
def test_a_slit_within_one_part_stays(rings, point, note, beside):
    domain = fs.read_domain(f"POLYGON ({rings})\n{beside}".encode())
    assert not domain.contains(point)
    assert note in " ".join(domain.notes)


@pytest.mark.parametrize(
    "right",
    ["(1 0, 2 0, 2 1, 1 1)", "(1.02 0, 2 0, 2 1, 1.02 1)", "(1 0, 2 0, 2 1, 1 1, 1.05 .5)"],
)
def test_exact_neighbours_straits_and_lakes_stay_as_they_are(right):
    texts = [LEFT, f"POLYGON ({right})"]
    domain = fs.read_domain("".join(texts).encode())
    assert domain.parts == tuple(fs.read_domain(text.encode()) for text in texts)
    assert domain.notes == ()


def test_notes_go_wherever_the_domain_goes_and_have_no_say_in_equality():
    domain, ball = fs.read_domain(SPIKE), fs.Ball()
    plain = fs.Polygon(domain.vertices)
    assert (domain, hash(domain), plain.notes) == (plain, hash(plain), ())
    for made in (domain, domain | ball, (ball | domain) | domain, domain & ball, ball - domain):
        problem = fs.Problem(made, 1)
        reopened = fs.load_problem(fs.problem_to_toml(problem).encode())
        for copy in (made, pickle.loads(pickle.dumps(made)), reopened.domain):
            assert (copy, copy.notes) == (made, ("Removed a spike at (6, 2).",))


def test_geometries_of_other_libraries_are_domains():
    ring = [(0, 0), (4, 0), (0, 3)]
    shape, triangle = shapely.Polygon(ring), fs.Polygon(ring)
    mapping = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [np.array(ring)]}}
    for given in (shape, shape.exterior, shape.__geo_interface__, mapping):
        assert fs.read_domain(given) == fs.Problem(given, 1).domain == triangle
        assert fs.Grid(given, 4).domain == triangle
        assert fs.Ball() - given == fs.Ball() - triangle
    assert fs.Polygon(shape) == triangle
    with pytest.raises(ValueError, match="no polygon"):
        fs.Problem(shapely.Point(0, 0), 1)


def test_a_map_of_many_islands_is_read_solved_saved_and_subtracted():
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    islands = [[np.add(square, [2 * (i % 40), 2 * (i // 40)]).tolist()] for i in range(1100)]
    domain = fs.read_domain(json.dumps({"type": "MultiPolygon", "coordinates": islands}).encode())
    problem = fs.Problem(domain, 2, f=1)
    assert fs.load_problem(fs.problem_to_toml(problem).encode()) == problem
    # Brownian walks stay on their island: this is the series solution at a square's centre.
    estimate = fs.solve(problem, [40.5, 20.5], paths=4000, seed=1)
    assert abs(estimate.mean - 0.0736714) < 4 * estimate.stderr
    sea = fs.Box([-1, -1], [80, 60]) - domain
    assert sea.contains([[40.5, 20.5], [41.5, 20.5]]).tolist() == [False, True]
