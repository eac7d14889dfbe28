"""Drawings on a page of 10 by 10, each with the area that is painted."""

from math import pi

BIG = 'x="1" y="1" width="8" height="8"'
SMALL = 'x="4" y="4" width="2" height="2"'
PAIR = f'<g><rect {BIG}/><rect class="b" id="b" {SMALL}/></g>'
PEN = 'fill="none" stroke="#000" stroke-width="2"'
FRAME = 'd="M1 1H9V9H1Z M4 4H6V6H4Z"'


def svg(body):
    return f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 10 10">{body}</svg>'.encode()


def styled(sheet):
    return f"<style>{sheet}</style>{PAIR}"


def holed(attributes):
    return f"<rect {BIG}/><rect {SMALL} {attributes}/>"


def masked(attributes, content):
    return f'<mask id="m" {attributes}>{content}</mask><rect {BIG} mask="url(#m)"/>'


PAINTINGS = {
    "pentagram": ('<path d="M5 0L8 9L0 3.5H10L2 9Z"/>', 29.0314),
    "crossed squares": ('<path d="M1 1H6V9H9V4H4V6H1Z" fill-rule="evenodd"/>', 36),
    "off the page": ('<circle r="4"/><rect x="30" width="4" height="4"/>', 4 * pi),
    "nested svg": ('<svg width="4" height="4"><rect width="9" height="9"/></svg>', 16),
    "open nested svg": (f'<svg width="4" height="4" overflow="visible"><rect {BIG}/></svg>', 64),
    "sliced symbol": (
        '<symbol id="s" viewBox="0 0 2 2" preserveAspectRatio="xMinYMin slice">'
        '<rect width="2" height="2"/></symbol><use href="#s" x="1" width="6" height="3"/>',
        18,
    ),
    "switch": (
        f'<switch><rect {BIG} systemLanguage="xx"/><rect {SMALL}/><rect {BIG}/></switch>',
        4,
    ),
    "origin": (f'<rect {SMALL} style="transform: scale(2, 3); transform-origin: center"/>', 24),
    "pseudo-class": (styled("rect:last-child {fill: white} rect:hover {fill: none}"), 60),
    "negation": (styled("g > rect:not(.b) {display: none}"), 4),
    "sibling": (styled(":root rect + [id=b] {fill: #fff}"), 60),
    "screen": (styled("@media screen {g {fill: red} .b {fill: #fff}}"), 60),
    "print": (styled("@media print {g {fill: red} .b {fill: #fff}}"), 64),
    "dark theme": (styled("@media (prefers-color-scheme: dark) {a {x: 0} .b {fill: #fff}}"), 64),
    "important": (styled("rect.b {fill: #fff ! important} #b {fill: red}"), 60),
    "important over inline": (
        "<style>.b {fill: #fff !important}</style>" + holed('class="b" style="fill: red"'),
        60,
    ),
    "variable": (styled(":root {--paper: white} .b {fill: var(--paper, red)}"), 60),
    "styled size": (styled(".b {x: 0; width: 10px}"), 68),
    "selectors end at a copy": (
        styled("g .b, :root {fill: #fff} rect {fill: red}") + '<use href="#b" x="1"/>',
        62,
    ),
    "invalid opacity": (styled(".b {fill: #fff; opacity: 0; opacity: x}"), 64),
    "system colour": (holed('fill="Window"'), 60),
    "negative radius": (holed('fill="#fff" rx="-1" ry="1"'), 64 - pi),
    "other namespace": (holed('fill="#fff" xmlns="urn:other"'), 64),
    "rgb with spaces": (holed('fill="rgb(255 255 255)"'), 60),
    "hsl": (holed('style="fill: hsl(0 0% 100%)"'), 60),
    "oklch": (holed('style="fill: oklch(1 0 0)"'), 60),
    "light-dark": (holed('style="fill: light-dark(#ffffff, #121212)"'), 60),
    "current colour": (holed('color="white" fill="currentColor"'), 60),
    "invalid colour": (holed('fill="white" style="fill: null"'), 60),
    "half white": (holed('fill="rgb(255 255 255 / 50%)"'), 64),
    "clear": (f'<rect {SMALL}/><rect {BIG} fill="#0000"/><rect {BIG} opacity="1%"/>', 4),
    "translucent group": (
        f'<rect {SMALL}/><g opacity=".5"><rect {BIG}/>'
        '<rect x="3" y="3" width="4" height="4" fill="white"/></g>',
        52,
    ),
    "white gradient": (
        '<linearGradient id="g"><stop stop-color="#fff"/></linearGradient>'
        + holed('fill="url(#g)"'),
        60,
    ),
    "missing paint": (f'<rect {SMALL}/><rect {BIG} fill="url(#nothing)"/>', 4),
    "alpha mask": (masked('style="mask-type: alpha"', '<rect width="10" height="10"/>'), 64),
    "mask with a hole": (masked("", f'<rect {BIG} fill="#fff"/><rect {SMALL}/>'), 60),
    "placed mask": (masked(f'maskUnits="userSpaceOnUse" {SMALL}', f'<rect {BIG} fill="#fff"/>'), 4),
    "mask ends within a stroke": (
        f'<mask id="m"><rect {BIG} fill="#fff"/></mask>'
        f'<rect {SMALL} stroke="red" stroke-width="4" mask="url(#m)" transform="translate(1)"/>',
        2.4**2,
    ),
    "inherited clip rule": (
        f'<g clip-rule="evenodd"><clipPath id="c"><path {FRAME}/></clipPath></g>'
        '<rect width="10" height="10" clip-path="url(#c)"/>',
        60,
    ),
    "stroked fill": (f'<rect {SMALL} stroke="red" stroke-width="4"/>', 36),
    "white stroke": (f'<rect {BIG} stroke="#fff" stroke-width="2"/>', 36),
    "stroke under the fill": (f'<rect {BIG} stroke="#fff" paint-order="stroke"/>', 64),
    "ring": (f'<circle cx="5" cy="5" r="3" {PEN}/>', 12 * pi),
    "mitre": (f'<path d="M2 2H8V8" {PEN}/>', 24),
    "mitre over its limit": (f'<path d="M2 2H8V8" {PEN} stroke-miterlimit="1.2"/>', 23.5),
    "round join": (f'<path d="M2 2H8V8" {PEN} stroke-linejoin="round"/>', 23 + pi / 4),
    "square caps": (f'<path d="M2 2H8" {PEN} stroke-linecap="square"/>', 16),
    "dot": (f'<path d="M5 5z" {PEN} stroke-linecap="round"/>', pi),
    "ends that meet": (f'<path d="M2 2H8V8H2V2" {PEN}/>', 47),
    "stretched pen": (f'<path d="M2 2H8" {PEN} transform="scale(1 2)"/>', 24),
}
