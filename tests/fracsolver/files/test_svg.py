"""Outlines from SVG: what is read is what a viewer shows."""

from math import pi

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.files.measures import area, holes_of_parts
from tests.fracsolver.files.paintings import PAINTINGS, svg

SQUARE = '<rect width="4" height="4"/>'
OUTER, INNER, INNER_REVERSED = "M0 0H4V4H0Z", "M1 1H3V3H1Z", "M1 1V3H3V1Z"
FADE = '<linearGradient id="f"><stop stop-color="red"/><stop stop-opacity="0"/></linearGradient>'


def read(body, page='viewBox="-100 -100 200 200"'):
    namespaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    return fs.read_outline(f"<svg {namespaces} {page}>{body}</svg>".encode())


@pytest.mark.parametrize(
    ("page", "top"),
    [
        ('viewBox="0 0 10 10" width="5cm" height="5cm"', 10),
        ('viewBox="-5 -5 10 10"', 0),
        ('width="20" height="8px"', 8),
        ("", 0),
    ],
)
def test_the_drawing_is_upright_and_in_its_own_units(page, top):
    tip_up = read('<polygon points="2,0 4,3 0,3"/>', page)
    assert sorted(tip_up.vertices.tolist()) == [[0, top - 3], [2, top], [4, top - 3]]


@pytest.mark.parametrize(
    ("body", "expected", "holes"),
    [
        ('<path d="M1 1H9V9H1Z M8.7 9.3c.003 0 .002 0 .001 0z"/>', 64, [0]),
        ('<circle r="2"/>', 4 * pi, [0]),
        ('<circle r="2e-9"/>', 4e-18 * pi, [0]),
        ('<ellipse rx="3" ry="0.5%" transform="rotate(30)"/>', 3 * pi, [0]),
        ('<rect width="4" height="2" rx="1"/>', 4 + pi, [0]),
        ('<rect width="1in" height="1"/>', 96, [0]),
        ('<path d="M0 0a1 1 0 1 0 1 1h-1z"/>', 3 * pi / 4, [0]),
        ('<path d="M0 0A1 2 90 014 0z"/>', pi, [0]),
        ('<path d="M0 0A.1.1 0 0 1 2. 0z"/>', pi / 2, [0]),
        ('<path d="M0 0Q1 2 2 0T4 0V-3H0"/>', 12, [0]),
        ('<path d="M0 0Q1 2 2 0"/>', 4 / 3, [0]),
        ('<path d="m0 0c0 1 1 1 1 0s1-1 1 0h1v2h-4v-2z"/>', 8, [0]),
        ('<path d="M0 0C0 1 1 1 1 0"/>', 0.6, [0]),
        ('<circle r="1" transform="matrix(2 0 1 3 5 5) skewX(20)"/>', 6 * pi, [0]),
        (f'<path d="{OUTER}{INNER}"/>', 16, [0]),
        (f'<path d="{OUTER}{INNER_REVERSED}"/>', 12, [1]),
        (f'<g fill-rule="evenodd"><path d="{OUTER}{INNER}"/></g>', 12, [1]),
        (f'<path class="a" d="{OUTER}{INNER}"/><style>.a{{fill-rule:evenodd}}</style>', 12, [1]),
        (SQUARE + '<rect x="4" width="1" height="4"/>', 20, [0]),
        (SQUARE + '<rect x="5" width="1" height="4"/>', 20, [0, 0]),
        (SQUARE + f'<path d="{INNER}" style="fill: #FFF"/>', 12, [1]),
        ('<rect width="100%" height="100%" fill="white"/>' + SQUARE, 16, [0]),
        (f'<path d="{OUTER}" fill="white"/>', 16, [0]),
        (f'<g fill="none" stroke="red"><path d="{OUTER}"/><path d="{INNER}"/></g>', 12, [1]),
        ('<g stroke="red"><line x2="4"/><line y2="4"/><line x1="4" y2="4"/></g>', 8, [0]),
        (SQUARE + '<path d="M0 9H9" stroke="red"/><text> </text>', 25, [0, 0]),
        (SQUARE + '<circle r="9" fill="none" stroke="red"/>', 16 + 18 * pi, [1, 0]),
        (SQUARE + '<circle r="9" fill="none" stroke="red" stroke-width=".1"/>', 16, [0]),
        ('<rect width="4" height="4" stroke="red" stroke-width="2"/>', 36, [0]),
        ('<path d="M5 0L8 9L0 3.5H10L2 9Z"/>', 29.0314, [0]),
        (SQUARE + '<g display="none"><circle r="9"/></g><circle r="9" opacity="0"/>', 16, [0]),
        (SQUARE + '<circle r="9" visibility="hidden"/><marker><circle r="9"/></marker>', 16, [0]),
        (SQUARE + '<style>#a{fill:none} circle{fill:red}</style><circle id="a" r="9"/>', 16, [0]),
        (
            f'<defs><g id="a">{SQUARE}</g></defs><use href="#a"/><use xlink:href="#a" x="5"/>',
            32,
            [0, 0],
        ),
        (
            f'<symbol id="a" viewBox="0 0 4 4">{SQUARE}</symbol>'
            '<use href="#a" width="2" height="3"/>',
            4,
            [0],
        ),
        (f'<clipPath id="c">{SQUARE}</clipPath><circle r="2" clip-path="url(#c)"/>', pi, [0]),
        ('<path d="M0 0H4V4H0L.001 -.001z"/>', 16, [0]),
    ],
)
def test_areas(body, expected, holes):
    domain = read(body)
    assert area(domain) == pytest.approx(expected, rel=6e-4, abs=0)
    assert sorted(holes_of_parts(domain)) == sorted(holes)


@pytest.mark.parametrize("name", PAINTINGS)
def test_a_drawing_gives_what_is_painted(name):
    """tests/browser/test_painting.py compares the same drawings with Chromium's pixels."""
    body, expected = PAINTINGS[name]
    assert area(fs.read_domain(svg(body))) == pytest.approx(expected, rel=2e-3)


def test_a_transform_turns_about_its_origin():
    body = '<rect x="3" y="4" width="4" height="2" transform="rotate(90)" transform-origin="5 5"/>'
    domain = fs.read_domain(svg(body))
    assert np.allclose([domain.lower, domain.upper], [[4, 3], [6, 7]])


def test_lines_whose_ends_were_rounded_still_join():
    paths = "M0 0H2000", "M2000 0V1000.0009", "M2000 1000.0011L0 1000", "M0 1000V0"
    body = "".join(f'<path d="{each}" fill="none" stroke="#000"/>' for each in paths)
    assert area(read(body, 'viewBox="0 0 2000 2000"')) == pytest.approx(2e6, rel=1e-6)


def test_a_page_that_stretches_its_drawing():
    domain = read(SQUARE, 'viewBox="0 0 4 4" width="6" height="2" preserveAspectRatio="none"')
    assert np.allclose([domain.lower, domain.upper], [[0, 0], [12, 4]])


def test_a_wide_page_shows_more_than_its_view_box():
    domain = read(
        '<rect x="-99" width="200" height="1"/>', 'viewBox="0 0 4 4" width="8" height="4"'
    )
    assert np.allclose([domain.lower, domain.upper], [[-2, 3], [6, 4]])


@pytest.mark.parametrize(
    ("body", "expected", "note"),
    [
        ('<path d="M1 1H9V9H1Z M.5 .5l.01 .01v-.01l-.01 .01z"/>', 64, "speck at (0.5, -0.5)"),
        (SQUARE + '<rect x="300" width="4" height="4"/>', 16, "off its page"),
        (SQUARE + '<path d="M0 9H9" stroke="red" stroke-width=".01"/>', 16, "Thin strokes"),
        (SQUARE + '<rect x="4.00001" width="4" height="4"/>', 32.00004, "Closed a sliver"),
        (SQUARE + '<rect x="2" width=".0001" height="4" fill="#fff"/>', 15.9996, "hairline gap"),
        ('<path d="M0 0H9" stroke="red" stroke-width="2"/>', 18, "wide strokes"),
        (SQUARE + "<style>svg {background: navy}</style>", 16, "background"),
        (SQUARE + '<image href="photo.png"/>', 16, "not opened"),
        ('<path d="M0 0H90V40.00004M90 40.00006H0V0" fill="none" stroke="red"/>', 3600, "enclose"),
    ],
)
def test_what_differs_from_the_picture_is_noted(body, expected, note):
    domain = read(body)
    assert area(domain) == pytest.approx(expected, rel=2e-6)
    assert note in " ".join(domain.notes)


def test_transforms_apply_from_the_inside_out():
    domain = read(
        f'<g transform="translate(9, 1)"><g transform="rotate(90) scale(1 2)">{SQUARE}</g></g>'
    )
    assert np.allclose([domain.lower, domain.upper], [[1, -5], [9, -1]])


def test_a_flattened_circle_stays_within_a_ten_thousandth_of_its_radius():
    vertices = read('<circle cx="5" cy="5" r="1"/>').vertices - [5, -5]
    middles = (vertices + np.roll(vertices, 1, axis=0)) / 2
    assert abs(np.hypot(*np.vstack([vertices, middles]).T) - 1).max() < 1e-4
    assert len(vertices) < 400


def test_a_plate_with_many_round_holes_fits_the_vertex_limit():
    holes = [f'<circle cx="{i}.5" cy="{j}.5" r=".25"/>' for i in range(20) for j in range(20)]
    domain = read(f'<rect width="20" height="20"/><g fill="#fff">{"".join(holes)}</g>')
    assert holes_of_parts(domain) == [400]
    assert area(domain) == pytest.approx(400 * (1 - pi / 16), rel=1e-3)


def test_illustrator_entities_and_a_declared_code_page():
    text = (
        '<?xml version="1.0" encoding="iso-8859-1"?><!-- Größe -->'
        '<!DOCTYPE svg [<!ENTITY ns "http://www.w3.org/2000/svg">]>'
        '<s:svg xmlns:s="&ns;"><s:rect width="4" height="4"/></s:svg>'
    )
    assert area(fs.read_outline(text.encode("latin-1"))) == 16


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ('<polygon points="0,0 2,2 2,0 0,2"/>', r"crosses itself.*\(1, -1\)"),
        ("<text>A</text>", "Convert text"),
        ('<path d="M0 0H4V4" fill="none" stroke="red"/>', "is not closed"),
        ('<path d="M0 0H4V4 x 0 4"/>', "broken near 'M0 0H4V4 x"),
        ('<path d="M0 0H4V4L0"/>', "broken near"),
        ('<path d="H4V4"/>', "broken near"),
        ('<rect width="4,5" height="4"/>', "width of a <rect> is '4,5'"),
        ('<rect width="4" height="4" transform="scale(2"/>', "transform 'scale"),
        ('<rect width="4" height="4" transform="matrix(1 0 0)"/>', "transform 'matrix"),
        ('<circle r="1" mask="url(#m)"/>', "not in the file"),
        (SQUARE + "<text>A</text>", "uses text"),
        (SQUARE + '<image href="data:image/png;base64,AAAA"/>', "embedded picture"),
        ('<circle r="1" filter="url(#blur)"/>', "a filter"),
        ('<g style="mix-blend-mode: multiply"><circle r="1"/></g>', "blend mode"),
        ('<circle r="1"><set attributeName="r" to="2"/></circle>', "animation"),
        ('<path d="M0 0H4V4Z" marker-end="url(#tip)"/>', "markers"),
        ('<pattern id="p"/><circle r="1" fill="url(#p)"/>', "pattern"),
        (FADE + '<circle r="1" fill="url(#f)"/>', "fading gradient"),
        (FADE + '<mask id="m"><circle r="1" fill="url(#f)"/></mask><g mask="url(#m)"/>', "fades"),
        ('<circle r="4" stroke="red" stroke-dasharray="1 1"/>', "dashed stroke"),
        ('<circle r="4" style="clip-path: inset(1px)"/>', "inset"),
        ('<circle r="4" style="transform: scale(2); transform-box: fill-box"/>', "transform-box"),
        ('<circle r="4" style="transform: rotate(30)"/>', "CSS transform"),
        ('<circle r="4" style="rotate: 30deg"/>', "'rotate'"),
        ('<circle r="4" fill="color-mix(in srgb, red, blue)"/>', "colour 'color-mix"),
        (SQUARE + "<style>@media (min-width: 9px) {rect {fill: none}}</style>", "@media"),
        (SQUARE + "<style>@supports (a: b) {rect {fill: none}}</style>", "@supports"),
        (SQUARE + "<style>svg {rect {fill: none}}</style>", "nested style rules"),
        (SQUARE + "<style>@property --a {initial-value: red}</style>", "@property"),
        (SQUARE + "<style>svg {border-radius: 50%}</style>", "border-radius"),
        ('<circle r="4" style="color-scheme: dark; fill: light-dark(red, #fff)"/>', "color-scheme"),
        (
            '<linearGradient id="g"><stop/><stop offset=".5" stop-color="#fff"/>'
            '<stop offset="1" stop-color="#fff"/></linearGradient><circle r="1" fill="url(#g)"/>',
            "white band",
        ),
        ('<circle r="4" cx="500"/>', "on its page"),
        ('<circle r="4" cx="99" fill="none" stroke="red"/>', "line that its page"),
        ('<use href="#missing"/>', "not in the file"),
        (SQUARE + "<style>rect:odd {fill: none}</style>", "style rule 'rect:odd'"),
        ("\n<g>", "Line 2: this is not valid XML"),
    ],
)
def test_what_cannot_be_followed_is_refused(body, message):
    with pytest.raises(ValueError, match=message):
        read(body)
