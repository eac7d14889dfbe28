"""Drawings, masks and meshes as people bring them."""

import io
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from PIL import Image, ImageDraw

import fracsolver as fs

FILES = Path(__file__).parent / "fixtures" / "brought"
PLATE_WITH_HOLE = 100 - 9 * np.pi


def size_of(domain):
    if isinstance(domain, fs.Mesh):
        return np.linalg.det((domain.vertices - domain.vertices[0])[domain.faces]).sum() / 6
    polygons = getattr(domain, "parts", [domain])
    return shapely.union_all([shapely.Polygon(p.vertices, p.holes) for p in polygons]).area


def png(image, **options):
    image.save(file := io.BytesIO(), "png", **options)
    return file.getvalue()


def dxf(document):
    document.write(text := io.StringIO())
    return text.getvalue().encode()


@pytest.mark.parametrize(
    ("name", "size", "note"),
    [
        ("mask-touching-rim.png", 105, "light part"),
        ("i16-wz.tif", 200, "dark part"),
        ("max15.pgm", 200, "dark part"),
        ("mask-0-1.png", 100, "value 1"),
        ("mask-two-labels.png", 1900, "1 or 2"),
        ("yellow-with-black-mark.png", 2500, "#000000 or"),
        ("outline-twice-rounded.dxf", 64, "twice"),
        ("outline-twice-extra-vertex.dxf", 64, "twice"),
        ("hole-twice-rounded.dxf", 64, "twice"),
        ("outline-twice-rounded.csv", 100, "twice"),
        ("edge-overlapping-lines.dxf", 100, ""),
        ("engraving-layer.dxf", 100, "engraving"),
        ("nested-rot90.dxf", 6, ""),
        ("lt-acad-iso04w100.dxf", 100, "Dashed"),
        ("layer0-dashed.dxf", 100, "Dashed"),
        ("hatch-on-hatch.dxf", 100, ""),
        ("block-clipped.dxf", 50, "clip"),
        ("insert-off.dxf", PLATE_WITH_HOLE, "layers"),
        ("spline-hole-dropped.dxf", 100, "damaged"),
        ("donut.dxf", 4 * np.pi, "width"),
        ("closed-fit.dxf", 3.05, ""),
        ("closed-fit-rep.dxf", 3.05, ""),
        ("cubic-spline.dxf", 9.744, ""),
        ("periodic.dxf", 488 / 45, ""),
        ("splinefit.dxf", 10.78, ""),
        ("nested-block-zscale-0.dxf", 100, ""),
        ("no-subclass-marks.dxf", 100, ""),
        ("paper-space-only.dxf", 100, "paper space"),
        ("frame-around-part.dxf", 297 * 210 - 1200, "frame"),
        ("notch-crossing-rim.dxf", 102.46, "cross"),
        ("two-sided-shared-wall.obj", 72 + 1 / 6, ""),
        ("two-sided-all-removed.obj", 72, ""),
        ("utm.ply", 0.457, ""),
        ("mixed-col.off", 1 / 3, ""),
        ("flat-square.obj", 1, "outline"),
        *((name, 1 / 6, "") for name in ("faces-over-lines.off", "tristrips.ply", "latin1.ply")),
        *((name, 1 / 6, "") for name in ("comment-first.ply", "p4-header.stl")),
    ],
)
def test_a_file_is_read_as_its_author_meant(name, size, note):
    domain = fs.read_domain(FILES / name)
    # A traced picture loses an eighth of a pixel at each corner.
    assert size_of(domain) == pytest.approx(
        size, rel=1e-3, abs=0.6 * name.endswith(("png", "tif", "pgm"))
    )
    assert note in " ".join(domain.notes) if note else not domain.notes


def test_nested_blocks_turn_and_scale_in_order():
    domain = fs.read_domain(FILES / "nested-rot90.dxf")
    assert domain.upper - domain.lower == pytest.approx([3, 2])


def test_a_block_repeated_within_a_scaled_block_keeps_its_places():
    document = ezdxf.new()
    document.blocks.new("hole").add_circle((0, 0), 0.25)
    document.blocks.new("row").add_blockref("hole", (1, 1)).grid((1, 3), (1, 1))
    document.modelspace().add_blockref("row", (0, 0), {"xscale": 2, "rotation": 90})
    centres = [(p.lower + p.upper) / 2 for p in fs.read_domain(dxf(document)).parts]
    assert np.allclose(centres, [[-1, 2], [-1, 4], [-1, 6]], atol=1e-3)


@pytest.mark.parametrize(
    ("name", "only", "size"),
    [
        ("frame-around-part.dxf", "part", 1200),
        ("frame-around-part.dxf", ["BORDER"], 297 * 210),
        ("mask-two-labels.png", [1, 2], 1900),
        ("mask-touching-rim.png", "dark", 295),
        ("yellow-with-black-mark.png", "#000000", None),
    ],
)
def test_only_chooses_layers_values_or_a_tone(name, only, size):
    chosen, whole = (size_of(fs.read_domain(FILES / name, only=each)) for each in (only, None))
    assert chosen == pytest.approx(size, abs=0.6) if size else chosen < whole / 2


@pytest.mark.parametrize(
    ("name", "only", "message"),
    [
        ("frame-around-part.dxf", "CUT", "layers are 'BORDER', 'PART'"),
        ("mask-two-labels.png", 7, "It has 0, 1, 2"),
        ("utm.ply", "a", "Leave it out"),
        ("mask-0-1.png", [], "one or more"),
        ("tetra.mesh", None, "Medit.*STL"),
    ],
)
def test_what_cannot_be_chosen_is_refused(name, only, message):
    with pytest.raises(ValueError, match=message):
        fs.read_domain(FILES / name, only=only)


def test_a_light_colour_counts_in_a_smoothed_picture():
    image = Image.new("RGB", (800, 800), "white")
    ImageDraw.Draw(image).ellipse([80, 80, 720, 720], "yellow")
    ImageDraw.Draw(image).ellipse([350, 350, 450, 450], "black")
    domain = fs.read_domain(png(image.reduce(4)))
    assert size_of(domain) == pytest.approx(np.pi * 80**2, rel=0.01)
    assert not domain.holes


def test_a_transparent_level_of_16_bits_is_ground():
    levels = np.zeros((30, 40), np.uint16)
    levels[5:15, 5:25] = 20_000
    domain = fs.read_domain(png(Image.fromarray(levels), transparency=0))
    assert size_of(domain) == pytest.approx(200, abs=0.6)


@pytest.mark.parametrize("seed", range(5))
def test_tiles_that_nearly_meet_leave_no_specks(seed):
    rng, corners = np.random.default_rng(seed), np.array([[0, 0], [1, 0], [1, 1], [0, 1]])
    tiles = [corners + place + 1e-5 * rng.normal(size=(4, 2)) for place in np.ndindex(3, 3)]
    domain = fs.read_domain(shapely.MultiPolygon(map(shapely.Polygon, tiles)))
    assert domain.distance([[1, 1], [2, 1], [1, 2], [2, 2]]).min() > 0.9


def test_a_thin_wall_is_no_copy_and_a_hole_given_twice_stays_a_hole():
    outer, inner = (shapely.Point(0, 0).buffer(r).exterior for r in (1, 0.9995))
    assert len(fs.read_domain(shapely.Polygon(outer, [inner])).holes) == 1
    holes = [shapely.box(-0.2, -0.2, side, side).exterior for side in (0.2, 0.200001)]
    assert not fs.read_domain(shapely.Polygon(outer, holes)).contains([0, 0])


def test_a_warped_hole_with_a_simple_rim_is_capped():
    import trimesh

    ball = trimesh.creation.icosphere(4)
    x, y, z = ball.triangles_center.T
    mesh = fs.Mesh(ball.vertices, ball.faces[z < 0.75 + 0.5 * (x**2 - y**2) * 0.3])
    assert "Closed a hole" in mesh.notes[0]
    assert size_of(mesh) == pytest.approx(4 * np.pi / 3 - np.pi * 0.25**2 * 2.75 / 3, rel=0.03)
