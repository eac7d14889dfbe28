"""Airfoils, DXF, OBJ lines, pictures and gzip, and the formats that are refused by name."""

import gzip
import io
import json
import tempfile
from functools import partial
from math import pi

import ezdxf
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageOps

import fracsolver as fs
from tests.fracsolver.files.measures import area, holes_of_parts

TRIANGLE = b"POLYGON ((0 0, 4 0, 0 3, 0 0))"
SIDES = "\n0.0 0.01\n0.5 0.1\n1.0 0.01\n\n0.0 -0.01\n0.5 -0.1\n1.0 -0.01\n"
ARCH = "0 0\n.25 .2\n.5 .3\n.75 .2\n1 0\n\n0 0\n.25 .1\n.5 .1\n.75 .1\n1 0\n"
KITE = "1.0 0.0\n0.5 0.1\n0.0 0.0\n0.5 -0.1\n"


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("wing\n3. 3.\n" + SIDES, 0.11, ""),
        ("NACA 0020\n 3 3" + SIDES.replace("\n\n", "\n") + "\nA note", 0.11, ""),
        ("wing\n4. 3.\n" + SIDES, 0.11, "announces 4 and 3"),
        ("wing\n5. 5.\n\n" + ARCH, 0.1, ""),
        (ARCH, 0.1, "two sides"),
        ("wing\n-2.0 3.0 -2.5 3.5\n" + KITE, 0.1, "Line 2"),
        ("Version 1.2\n" + KITE, 0.1, "Line 1, 'Version 1.2'"),
        ("wing\n" + KITE.replace(" ", "\t") + "0.75 -0.05\n", 0.1, ""),
        ("3 3\n0 3\n0 0\n1 0\n2 0\n3 0\n3 1\n", 9, ""),
        ('name,Surface (m2),geometry\nyard,6,"POLYGON((0 0,3 0,3 2,0 2,0 0))"', 6, ""),
    ],
)
def test_airfoil_layouts_and_their_likes(text, expected, note):
    domain = fs.read_domain(text.encode())
    assert area(domain) == pytest.approx(expected)
    assert note in " ".join(domain.notes)
    assert bool(note) == bool(domain.notes)


def dxf(draw, binary=False):
    document = ezdxf.new()
    draw(document.modelspace())
    file = io.BytesIO() if binary else io.StringIO()
    document.write(file, fmt="bin" if binary else "asc")
    return file.getvalue() if binary else file.getvalue().encode()


def slot(space):
    """Two lines and two half circles, in no order, around a hole."""
    space.add_arc((4, 0), 1, -90, 90)
    space.add_line((0, 1), (4, 1))
    space.add_circle((2, 0), 0.5)
    space.add_line((0, -1), (4, -1))
    space.add_arc((0, 0), 1, 90, 270)


def annotated(space):
    slot(space)
    space.add_line((0, 1), (4, 1))
    space.add_line((-2, 0), (6, 0))
    space.add_text("slot")
    space.doc.linetypes.add("DASHED", [0.2, 0.1, -0.1])
    space.add_circle((0, 0), 0.2, dxfattribs={"linetype": "DASHED"})
    space.doc.layers.add("frame").off()
    space.add_circle((0, 0), 50, dxfattribs={"layer": "frame"})


def blocks(space):
    space.doc.blocks.new("hole").add_circle((0, 0), 0.25)
    space.add_lwpolyline([(0, -1, 0), (4, -1, 1), (4, 1, 0), (0, 1, 1)], "xyb", close=True)
    space.add_blockref("hole", (1, 0), {"xscale": -2}).grid((1, 2), (0, 2))


@pytest.mark.parametrize(
    ("draw", "binary", "holes", "notes"),
    [(slot, False, 1, 0), (slot, True, 1, 0), (annotated, False, 1, 3), (blocks, False, 2, 0)],
)
def test_a_dxf_gives_what_its_lines_enclose(draw, binary, holes, notes):
    domain = fs.read_domain(dxf(draw, binary))
    assert area(domain) == pytest.approx(8 + pi - pi / 4, rel=1e-4)
    assert (holes_of_parts(domain), len(domain.notes)) == ([holes], notes)


@pytest.mark.parametrize(
    ("end", "encoding"), [("\r\n", "utf-16"), ("\r", "utf-8"), (" \n", "cp1252")]
)
def test_a_dxf_that_went_through_a_text_editor(end, encoding):
    text = "0,SECTION,2,ENTITIES,0,CIRCLE,8,Größe,10,0,20,0,40,2,0,ENDSEC,0,EOF,".replace(",", end)
    assert area(fs.read_domain(text.encode(encoding))) == pytest.approx(4 * pi, rel=2e-4)


def test_a_dxf_without_lines_gives_its_hatches():
    data = dxf(lambda space: space.add_hatch().paths.add_polyline_path([(0, 0), (4, 0), (0, 3)]))
    assert area(fs.read_domain(data)) == 6


def with_a_gap(space):
    space.add_circle((1, 1), 0.5)
    space.add_lwpolyline([(0, 0), (4, 0), (4, 4), (0, 4), (0, 0.1)])


def with_a_reference(space):
    space.doc.add_xref_def("other.dxf", "other")
    space.add_blockref("other", (0, 0))


def with_itself(space):
    space.doc.blocks.new("loop").add_blockref("loop", (0, 0))
    space.add_blockref("loop", (0, 0))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (with_a_gap, r"line from \(0, 0\) to \(0, 0.1\) is not closed"),
        (with_a_reference, "'other' is not in the file"),
        (with_itself, "refers to itself"),
        (lambda space: space.add_3dface([(0, 0, 0), (1, 0, 0), (0, 1, 1)]), "3DFACE"),
        (lambda space: space.add_line((0, 0, 0), (1, 1, 1)), "one plane"),
        (lambda space: None, "no polygon"),
    ],
)
def test_a_dxf_without_a_clear_outline_is_refused(draw, message):
    with pytest.raises(ValueError, match=message):
        fs.read_domain(dxf(draw))


@pytest.mark.parametrize(
    "text",
    [
        "o part\nv 0 0 0\nv 4 0 0\nv 0 3 0\nl 1 2\nl 3 2\nl 3 1\n",
        "# flat\nmtllib other.mtl\nv 0 7 0\nv 4 7 0\nv 0 7 3\nl 1/1 2/2 \\\n3/3 -3 # closed\n",
        "v 0 0\nv 4 0\nv 4 0\nv 0 3\nl 1 2\nl 3 4 1\n",
    ],
)
def test_obj_lines(text):
    domain = fs.read_domain(text.encode())
    assert (area(domain), domain.upper.tolist(), domain.notes) == (6, [4, 3], ())


def picture(image, kind="PNG", **options):
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


@pytest.fixture(scope="module")
def plate():
    """60 by 40 pixels at the top left, with a hole of 20 by 10."""
    image = Image.new("L", (100, 80), 255)
    ImageDraw.Draw(image).rectangle((0, 10, 59, 49), fill=0)
    ImageDraw.Draw(image).rectangle((10, 20, 29, 29), fill=255)
    return image


def as_opacity(image, colour):
    return Image.merge("LA", [Image.new("L", image.size, colour), ImageOps.invert(image)])


def turned_by_exif(image):
    exif = Image.Exif()
    exif[0x0112] = 3
    return picture(image.rotate(180), "JPEG", exif=exif)


KINDS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP", "PPM")
SAVED = {kind: partial(picture, kind=kind) for kind in KINDS} | {
    "one bit": lambda image: picture(image.convert("1"), "PPM"),
    "16 bits": lambda image: picture(Image.fromarray(np.asarray(image, np.uint16) * 200 + 999)),
    "coloured": lambda image: picture(ImageOps.colorize(image, "navy", "ivory")),
    "black on nothing": lambda image: picture(as_opacity(image, 0)),
    "white on nothing": lambda image: picture(as_opacity(image, 255)),
    "turned": turned_by_exif,
}


@pytest.mark.parametrize("name", SAVED)
def test_a_picture_gives_its_dark_part_upright_and_in_pixels(name, plate):
    domain = fs.read_domain(SAVED[name](plate))
    assert area(domain) == pytest.approx(2200, rel=2e-3)
    assert np.allclose([domain.lower, domain.upper], [[0, 30], [60, 70]], atol=0.1)
    assert holes_of_parts(domain) == [1]
    assert domain.notes == ("The picture's dark part was taken as the domain.",)
    assert not domain.contains([20, 55])


def test_a_mask_gives_its_light_part_with_a_note(plate):
    domain = fs.read_domain(picture(ImageOps.expand(ImageOps.invert(plate), 1)))
    assert area(domain) == pytest.approx(2200, rel=2e-3)
    assert "light part" in domain.notes[0]


@pytest.mark.parametrize("encoding", ["shift_jis", "gbk", "big5"])
def test_names_may_end_in_the_byte_of_a_backslash(encoding):
    name = b"\x95\x5c".decode(encoding) if encoding != "big5" else "功"
    geometry = {"type": "Polygon", "coordinates": [[[0, 0], [4, 0], [0, 3]]]}
    feature = {"type": "Feature", "properties": {"name": name}, "geometry": geometry}
    assert area(fs.read_domain(json.dumps(feature, ensure_ascii=False).encode(encoding))) == 6


def test_gzip_and_any_object_with_a_binary_read():
    class Upload:
        def read(self):
            return TRIANGLE

    with tempfile.SpooledTemporaryFile() as spooled, tempfile.NamedTemporaryFile() as named:
        for file in (spooled, named):
            file.write(gzip.compress(TRIANGLE))
            file.seek(0)
        for source in (spooled, named, Upload()):
            assert fs.read_domain(source) == fs.read_domain(TRIANGLE)
    assert fs.read_points(gzip.compress(b"1,2")).tolist() == [[1, 2]]
    with pytest.raises(ValueError, match="binary file"):
        fs.read_domain(io.StringIO("0,0"))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\0\0\x27\x0a" + bytes(96), "shapefile"),
        (b"SQLite format 3\0", "GeoPackage"),
        (b"AC1027\0\0\0", "DWG"),
        (b"%PDF-1.7", "PDF"),
        (b'format = 1\nalpha = 1\n[domain]\nkind = "ball"', "a problem file"),
        (b"%!PS-Adobe-3.0\n0 0 moveto", "PostScript"),
        (b"ISO-10303-21;\nHEADER;", "STEP"),
        (b"$MeshFormat\n4.1 0 8\n", "Gmsh"),
        (b'<?xml version="1.0"?>\n<!-- <svg> -->\n<kml xmlns="a"/>', "KML"),
        (b"<!DOCTYPE html>\n<html><svg/></html>", "web page"),
        (b'{"geometryType": "esriGeometryPolygon", "features": []}', "Esri JSON"),
        (gzip.compress(b"<gpx/>"), "GPX"),
        (gzip.compress(TRIANGLE)[:-9], "gzip file is damaged"),
        (b"0\nSECTION\n2\nENTITIES\n0\nLINE\n", "DXF is cut off"),
        (b"v 0 0 0\nv 1 0 0\nl 1 3\n", "Line 3 needs two or more of the file's 2 vertices"),
        (b"v 0 0 0\nv 1 o 0\nl 1 2\n", "Line 2: 'v 1 o 0' is damaged"),
        (picture(Image.linear_gradient("L"))[:-60], "picture is damaged"),
        (picture(Image.linear_gradient("L")), "not black and white"),
        (picture(Image.new("L", (9, 9))), "one tone"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(data, message):
    with pytest.raises(ValueError, match=message):
        fs.read_domain(data)
