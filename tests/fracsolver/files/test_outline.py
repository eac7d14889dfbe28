"""Outlines from CSV, GeoJSON and WKT."""

import json

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.files.measures import area, holes_of_parts

FRAME = [[0, 0], [4, 0], [4, 4], [0, 4]]
HOLE = [[1, 1], [3, 1], [3, 3], [1, 3]]
ISLAND = [[1.5, 1.5], [2.5, 1.5], [2, 2.5]]
RINGS = [FRAME, HOLE, ISLAND]
EXPECTED = fs.Polygon(FRAME, [HOLE]) | fs.Polygon(ISLAND)
HEXAGON = ["2,0", "1,2", "-1,2", "-2,0", "-1,-2", "1,-2"]


def rows(ring, before="", closed=False):
    return "".join(f"{before}{x},{y}\n" for x, y in ring + ring[:closed])


def wkt(*rings, height=""):
    return ", ".join(f"({', '.join(f'{x} {y}{height}' for x, y in r + r[:1])})" for r in rings)


def feature(kind, coordinates):
    return {"type": "Feature", "geometry": {"type": kind, "coordinates": coordinates}}


def collection(*features):
    return json.dumps({"type": "FeatureCollection", "features": features})


SAME_OUTLINE = {
    "blank rows": "x,y\n" + "\n".join(map(rows, RINGS)),
    "closed rings": "".join(rows(ring, closed=True) for ring in RINGS),
    "closed, double-spaced": "".join(rows(r, closed=True) for r in RINGS).replace("\n", "\n\n"),
    "NaN rows": "NaN,NaN\n".join(map(rows, RINGS)),
    "comments": "# next ring\n".join(map(rows, RINGS)),
    "ring column": "ring,x,y\n" + "".join(rows(r, f"{i},") for i, r in enumerate(RINGS)),
    "part and hole columns": "part,hole,x,y\n"
    + "".join(map(rows, RINGS, ["a,0,", "a,1,", "b,1,"])),
    "retyped labels": "ring,x,y\n"
    + "".join(map(rows, [FRAME[:2], FRAME[2:], HOLE, ISLAND], ["Edge,", "edge ,", "b,", "c,"])),
    "flat z": "z,x,y\n" + "\n".join(rows(ring, "7,") for ring in RINGS),
    "GeoJSON geometry": json.dumps({"type": "MultiPolygon", "coordinates": [RINGS[:2], [ISLAND]]}),
    "GeoJSON features": collection(
        feature("Polygon", [FRAME, HOLE]),
        feature("Point", [9, 9]),
        {"type": "Feature", "geometry": None},
        feature("Polygon", [[[x, y, 100] for x, y in ISLAND]]),
    ),
    "GeoJSON closed lines": collection(*(feature("LineString", r + r[:1]) for r in RINGS)),
    "WKT": f"MULTIPOLYGON (({wkt(FRAME, HOLE)}),\n ({wkt(ISLAND)}))",
    "WKT a line": f"SRID=4326;polygon({wkt(FRAME, HOLE)})\nPOLYGON Z ({wkt(ISLAND, height=' 1')})",
    "WKT collection": (
        f"GEOMETRYCOLLECTION (POINT (9 9), POLYGON ({wkt(FRAME, HOLE)}), POLYGON ({wkt(ISLAND)}))"
    ),
    "WKT in CSV": f'WKT,id\n"POLYGON ({wkt(FRAME, HOLE)})",1\n"POLYGON ({wkt(ISLAND)})",2\n',
    "WKT closed lines": f"MULTILINESTRING ({wkt(*RINGS)})",
}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("name", SAME_OUTLINE)
def test_every_form_gives_the_same_domain(name, encoding):
    assert fs.read_outline(SAME_OUTLINE[name].encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        "Polygon (mm)\n" + "\n".join(HEXAGON),
        "\n\n".join(HEXAGON),
        "\n".join([*HEXAGON[:2], "", *HEXAGON[2:]]),
        "\n".join([HEXAGON[0], *HEXAGON, HEXAGON[-1], HEXAGON[0], HEXAGON[0]]),
        "id,x,y\n" + "\n".join(f"{number},{row}" for number, row in enumerate(HEXAGON)),
        "[" + ",".join(f"[{row}]" for row in HEXAGON) + "]",
    ],
)
def test_one_ring_stays_one(text):
    vertices = [list(map(int, row.split(","))) for row in HEXAGON]
    assert fs.read_outline(text.encode()) == fs.Polygon(vertices)


def test_a_hole_may_come_first_and_rings_may_miss_their_start_by_rounding():
    angles = np.linspace(0, 2 * np.pi, 201)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    domain = fs.read_outline((rows(circle.tolist()) + rows((2 * circle).tolist())).encode())
    assert holes_of_parts(domain) == [1]
    assert area(domain) == pytest.approx(3 * 100 * np.sin(np.pi / 100))


def test_a_ring_may_start_where_the_last_one_closed():
    opposite = [[-x, -y] for x, y in FRAME]
    text = rows(FRAME, closed=True) + rows(opposite)
    assert fs.read_outline(text.encode()) == fs.Polygon(FRAME) | fs.Polygon(opposite)


def test_rings_that_overlap_or_touch_are_united():
    beside = [[4, 0], [8, 0], [8, 4], [4, 4]]
    across = [[7, 1], [9, 1], [9, 3], [7, 3]]
    domain = fs.read_outline(
        "".join(rows(r, closed=True) for r in (FRAME, beside, across)).encode()
    )
    assert domain.contains([[4, 2], [7.5, 2], [8, 2], [8.5, 0.5]]).tolist() == [1, 1, 1, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,0\n2,2\n2,0\n0,2\n", r"crosses itself.*\(1, 1\)"),
        ("POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))", r"crosses itself.*\(1, 1\)"),
        ("\n".join([*HEXAGON[:3], "", *HEXAGON[3:]]), "Line 4: this gap may or may not"),
        (rows(FRAME, closed=True) + "7,7\n", "Line 6: the outline closed on line 5"),
        (rows(FRAME, "1,"), "Line 1 has 3 coordinates.*header"),
        ("x,y,z\n0,0,0\n1,0,1\n0,1,0\n", "Line 2 has 3 coordinates"),
        ("0,0\n1,nan\n0,1\n", "Line 2: a coordinate is not a finite"),
        ("0,0\n1,1\n", "at least 3 vertices"),
        ("ring,x,y\n" + rows(FRAME, "a,") + "b,9,9\n", "Line 6: the ring that starts here"),
        ("nan,nan\n", "no polygon"),
        ("0,0\n1e200,0\n0,1\n", "beyond"),
        ('{"type": "Polygon",\n "coordinates": [[[0, 0],', "Line 2.*not valid JSON"),
        ('{"type": "Polygon", "coordinates": [[0, 0], [1, 0], [0, 1]]}', "list of rings"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, true], [0, 1]]]}', "Position 2"),
        ('{"type": "Polygon", "coordinates": [[[0, 0], [1, NaN], [0, 1]]]}', "not finite"),
        ('{"type": "Polygon", "coordinates": [], "coordinates": []}', "twice"),
        ('{"type": "Topology"}', "The file is TopoJSON"),
        ('{"type": "Circle"}', "'Circle' is not a GeoJSON type"),
        ('{"type": "Point", "coordinates": [0, 0]}', "no polygon"),
        ('// plot 7\n{"type": "Polygon"}', "Line 1, column 1: this is not valid JSON"),
        ('{"name": 1}', "not GeoJSON"),
        ("LINESTRING (0 0, 1 0, 0 1)", r"line from \(0, 0\) is not closed"),
        ("\nPOLYGON ((0 0, 1 0, 0 1", "Line 2: A bracket is not closed"),
        ("POLYGON (0 0, 1 0, 0 1)", "brackets do not fit a POLYGON"),
        ("POLYGON ((0 0, 1 0 0 1, 0 0))", "'1 0 0 1' is not a vertex"),
        ("POLYGON ((0,5 0,5, 1 0, 0 1))", "decimal points"),
        (f"POLYGON ({wkt(FRAME)}),\n{wkt(HOLE)})", "Line 2: these vertices belong to no POLYGON"),
        ("CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))", "CURVEPOLYGON is not read"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(ValueError, match=f"^upload.txt: .*{message}"):
        fs.read_outline(text.encode(), name="upload.txt")
