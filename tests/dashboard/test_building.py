"""Building a domain from parts, and uploading one, without a browser."""

import base64
import gzip
import threading

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model import limits, link, parts
from dashboard.model.choices import changes_for
from dashboard.model.regions import fitted_region
from dashboard.model.state import State
from dashboard.runtime.scheduler import Scheduler
from tests.dashboard.headless import Headless

QUICK = "resolution=8&paths=64"
SQUARE = fs.Box([-1, -1], [1, 1])
# Two unit squares, a hairline apart.
HAIRLINE = (
    b"MULTIPOLYGON (((0 0, 1 0, 1 1, 0 1, 0 0)), ((1.000001 0, 2 0, 2 1, 1.000001 1, 1.000001 0)))"
)
PYRAMID = b"v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 1 1 2\nf 1 2 5\nf 2 3 5\nf 3 4 5\nf 4 1 5\n"


def shaping(query="", scheduler=None):
    visitor = Headless(f"{QUICK}&{query}", scheduler)
    visitor.sidebar.edit("Shape", True)
    return visitor


def edit(visitor, *edits):
    """The domain after these edits, each of a field that is on show."""
    for name, value in edits:
        assert name in visitor.sidebar.shown
        visitor.sidebar.edit(name, value)
        visitor.draw_until(lambda: not visitor.sidebar.shown.keys() & {"building", "reading"})
    return visitor.state.problem.domain


def file(name, content):
    return "outline", {"name": name, "base64": base64.b64encode(content).decode()}


def test_a_box_minus_a_disk_goes_into_the_link_the_file_and_the_script():
    with shaping("domain=box") as visitor:
        assert edit(visitor, ("subtract", "ball")) == SQUARE - fs.Ball(2, 0.5)
        domain = edit(
            visitor,
            ("2:radius", 0.25),
            ("2:centre", "0.3"),
            ("1:open", True),
            ("1:sides", "3, 1.2"),
            ("add", "ellipse"),
            ("3:semi-axes", "0.5; 0.1"),
            ("3:centre", "(1.5, −0.2)"),
        )
        tip = fs.Region("((x - 1.5)/0.5)^2 + ((y + 0.2)/0.1)^2 < 1", [1, -0.2 - 0.1], [2, -0.1])
        assert domain == (fs.Box([-1.5, -0.6], [1.5, 0.6]) - fs.Ball(2, 0.25, [0.3, 0])) | tip
        visitor.settle()
        script = {}
        exec(fs.reproducing_script(visitor.state.estimate), script)
        np.testing.assert_array_equal(script["result"].mean, visitor.state.estimate.mean)

        with shaping(link.address_for(visitor.state.choices)[1:]) as other:
            other.settle()
            assert other.state.choices == visitor.state.choices
        saved = fs.problem_to_toml(visitor.state.problem).encode()
        visitor.state.change(shape="ball")
        visitor.state.change(**changes_for(fs.load_problem(saved)))
        assert visitor.sidebar.shown["3:semi-axes"].value == "0.5, 0.1"
        domain = edit(visitor, ("3:remove", None), ("2:operation", "intersect"))
        assert domain == fs.Box([-1.5, -0.6], [1.5, 0.6]) & fs.Ball(2, 0.25, [0.3, 0])


@pytest.mark.parametrize("operation", [parts.ADD, parts.SUBTRACT, parts.INTERSECT])
@pytest.mark.parametrize(
    ("domain", "kinds"),
    [
        (SQUARE, ["ball", "box", "ellipse", "polygon", "region"]),
        (fs.Annulus(30, 50, center=[5e5, 4e6]), ["ball", "box", "ellipse", "polygon"]),
        (fs.Ball(1), ["ball", "box"]),
        (fs.Ball(3, 1e-3), ["ball", "box", "ellipse"]),
    ],
)
def test_a_new_part_changes_the_domain_and_can_be_edited(domain, kinds, operation):
    side = domain.upper - domain.lower
    rng = np.random.default_rng(0)
    points = rng.uniform(domain.lower - side / 4, domain.upper + side / 4, (50_000, domain.dim))
    for kind in kinds:
        built = parts.extended(domain, operation, kind)
        assert parts.kind_of(parts.listed(built)["2"].shape) == kind
        assert (built.contains(points) != domain.contains(points)).any(), kind
        assert parts.resized(built, domain.dim, {}) is built


def test_parts_within_parts_are_edited_in_their_places():
    def rings(radius):
        return fs.Ball(2, 1) - fs.Ball(2, 0.5) | fs.Ball(2, 1, [3, 0]) - fs.Ball(2, radius, [3, 0])

    with shaping() as visitor:
        visitor.state.change(outline=rings(0.5))
        assert list(parts.listed(rings(0.5))) == ["1", "2", "3", "3.1", "3.2"]
        assert edit(visitor, ("3.2:radius", 0.8)) == rings(0.8)


def test_a_polygon_among_parts_is_typed_scaled_and_dragged():
    with shaping("domain=box") as visitor:
        edit(visitor, ("subtract", "polygon"), ("2:vertices", "0, 0; 0.4, 0; 0, 0.2"))
        domain = edit(visitor, ("2:size", 0.8), ("2:centre", "0, 0"), ("2:move", None))
        assert domain == SQUARE - fs.Polygon([(-0.4, -0.2), (0.4, -0.2), (-0.4, 0.2)])
        visitor.page.draw()
        visitor.tell_plot("solution", "vertices", [[-0.4, 0.4, 0], [-0.2, -0.2, 2]])
        moved = fs.Polygon([(-0.4, -0.2), (0.4, -0.2), (0, 2)])
        assert visitor.state.problem.domain == SQUARE - moved


def test_parts_follow_the_dimension_as_far_as_they_can():
    state = State()
    state.change(outline=parts.extended(SQUARE, parts.SUBTRACT, "ball"))
    state.change(dim=5)
    assert state.problem.domain == fs.Box([-1] * 5, [1] * 5) - fs.Ball(5, 0.5)
    state.change(outline=parts.new_shape("ellipse", (0, 0), 1.0))
    state.change(dim=3)
    assert state.problem.domain.contains([[0, 0, 0.59], [0, 0, 0.61]]).tolist() == [True, False]
    with pytest.raises(ValueError, match="ellipse needs dimension 2 or 3"):
        state.change(dim=4)


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("2:radius", 5, "empty"),
        ("2:centre", "1, 2, 3", "at most 2 numbers"),
        ("2:centre", "left", "must be a number"),
        ("1:sides", "2, -1", "above 0"),
        ("3:inequality", "x^4 + y^4", "no inequality"),
        ("3:inequality", "x^4 + k < 1", "Unknown name 'k'"),
        ("3:inequality", "x^4 + y^4 < -1", "empty"),
        ("3:upper", "-5, -5", "lower"),
    ],
)
def test_a_bad_edit_is_explained_and_loses_nothing(name, value, words):
    with shaping() as visitor:
        before = (SQUARE - fs.Ball(2, 0.5)) & fs.Region("y < x^2 + 0.8", [-1, -1], [1, 1])
        visitor.state.change(outline=before)
        assert edit(visitor, (f"{name[0]}:open", True), (name, value)) is before
        rejection = visitor.sidebar.rejection
        assert (rejection.field.name, words in str(rejection.error)) == (name, True)
        assert rejection.draft == (value if isinstance(value, str) else None)


def test_an_inequality_states_its_accuracy_and_slow_edits_keep_their_order():
    with shaping() as visitor:
        assert edit(visitor, ("anew", "region")) == fs.Region("x^4 + y^4 < 1", [-1, -1], [1, 1])
        assert "10⁻⁶" in visitor.sidebar.shown["accuracy"].label
        visitor.sidebar.edit("1:inequality", "x^2 + y^2 < 9")
        domain = edit(visitor, ("1:lower", "0, -4"))
        assert domain.contains([[2.9, 0], [-0.1, 0], [2.2, 2.2]]).tolist() == [True, False, False]
        assert "Exact" in visitor.sidebar.shown["accuracy"].label


@pytest.mark.parametrize(
    ("inequality", "lower", "upper"),
    [
        ("(x - 20)^2 + 4y^2 < 4", [18, -1], [22, 1]),
        ("abs(x) + abs(y) < 0.05", [-0.05, -0.05], [0.05, 0.05]),
        ("x^2 + y^2 + 9z^2 < 9", [-3, -3, -1], [3, 3, 1]),
        ("y > x^2", [-1, -1], [1, 1]),
    ],
)
def test_an_inequality_gets_a_box_that_holds_it_closely(inequality, lower, upper):
    region = fitted_region(inequality, np.outer([-1.0, 1.0], np.ones(len(lower))))
    room = np.array([lower - region.lower, region.upper - upper]) / np.subtract(upper, lower)
    assert 0 <= room.min() <= room.max() < 0.12


def test_sweeping_a_parts_size_gives_the_annulus_and_a_click_sets_it():
    sweep = "sweep.across=size:2.radius&sweep.count=3&sweep.from:size:2.radius=0.1"
    with shaping(f"alpha=2&f=1&paths=1000&{sweep}&sweep.to:size:2.radius=0.5") as visitor:
        edit(visitor, ("subtract", "ball"))
        visitor.state.change(tab="sweep", start=(0.7, 0))
        visitor.settle()
        curve, job = visitor.data("sweep-curve.estimate"), visitor.page.tab.runs.job("sweep")
        inner = np.array([0.1, 0.3, 0.5])
        exact = (1 - 0.7**2 - (1 - inner**2) * np.log(0.7) / np.log(inner)) / 4
        assert (np.abs(curve["y"] - exact) < 4 * curve["stderr"]).all()
        visitor.click("sweep-curve", 0.31, 0)
        visitor.settle()
        assert visitor.state.problem.domain == fs.Ball() - fs.Ball(2, 0.3)
        assert visitor.page.tab.runs.job("sweep") is job
        assert visitor.sidebar.shown["2:radius"].value == 0.3


def test_slivers_are_closed_with_a_note_unless_they_are_kept():
    with shaping("tab=kernels") as visitor:
        closed = edit(visitor, file("two.wkt", HAIRLINE))
        assert closed.contains([1.0000005, 0.5])
        assert closed.notes[0] in visitor.messages()[0]
        assert visitor.sidebar.shown["note0"].label == closed.notes[0]
        before = visitor.state.choices
        assert not edit(visitor, ("slivers", True)).contains([1.0000005, 0.5])
        visitor.state.adopt(before)
        assert visitor.sidebar.shown["slivers"].value is False
        assert edit(visitor, ("subtract", "ball"), ("2:radius", 0.1)).notes == closed.notes


def test_a_mesh_is_uploaded_and_a_bad_file_changes_nothing(monkeypatch):
    with shaping() as visitor:
        pyramid = edit(visitor, file("pyramid.obj.gz", gzip.compress(PYRAMID)))
        assert pyramid.contains([[1, 1, 1.9], [0.1, 0.1, 1]]).tolist() == [True, False]
        assert "Closed a hole" in visitor.messages()[0]
        monkeypatch.setattr(limits, "MAX_DOMAIN_BYTES", 10_000)
        for content in (b"solid\nfacet normal", gzip.compress(PYRAMID * 1000)):
            assert edit(visitor, file("bad.stl", content)) is pyramid
            assert visitor.state.notice.startswith("bad.stl cannot be used")


def test_slow_files_and_links_hold_up_no_other_visitor(monkeypatch):
    released, scheduler = threading.Event(), Scheduler(1)
    region = State()
    region.change(outline=fs.Region("x^2 < y", [-1, 0], [1, 1]), paths=64, resolution=8)
    address = link.address_for(region.choices)

    def held(function):
        return lambda *given, **named: released.wait(60) and function(*given, **named)

    for name in ("read_domain", "problem_from_dict"):
        monkeypatch.setattr(fs, name, held(getattr(fs, name)))
    with shaping("", scheduler) as uploader, Headless(address, scheduler) as linked:
        uploader.sidebar.edit(*file("pyramid.obj", PYRAMID))
        with Headless(f"{QUICK}&alpha=0.7", scheduler) as other:
            other.settle()
        assert uploader.sidebar.shown["reading"].label == "Reading pyramid.obj…"
        assert linked.state.choices != region.choices
        released.set()
        uploader.draw_until(lambda: uploader.state.problem.dim == 3)
        linked.draw_until(lambda: linked.state.choices == region.choices)
    scheduler.close()
