"""Inputs made to exhaust a reader. Run as a script, it reads them all under caps and reports."""

import gzip
import io
import json
import resource
import sys
import time
import zipfile

import numpy as np

import fracsolver as fs

MB = 2**20
EXTRA_MEMORY = 700 * MB
HEAD = "format = 1\nalpha = 1\n"


def svg(body, doctype=""):
    return f"{doctype}<svg>{body}</svg>"


def csv(points):
    return "".join(f"{x:.9g},{y:.9g}\n" for x, y in points)


def star(count, inner):
    angles, radii = np.linspace(0, 6.28, count), np.resize([1, inner], count)
    return (radii * [np.cos(angles), np.sin(angles)]).T.tolist()


def comb(teeth):
    return "M0 0" + f"h{teeth}v.25h-{teeth}v.25" * teeth + "h-1V0z"


def archive(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
        for name, data in members.items():
            zipped.writestr(f"{name}.npy", data)
    return file.getvalue()


def npy(descr, shape):
    file = io.BytesIO()
    header = {"descr": descr, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file, header)
    return file.getvalue()


def link(domain):
    return {"format": 1, "alpha": 1, "domain": domain}


def nested(depth, copies):
    domain = {"kind": "ball"}
    for _ in range(depth):
        domain = {"kind": "union", "parts": [domain] * copies}
    return domain


LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(9))
COPIES = "".join(f'<g id="g{i + 1}">' + f'<use href="#g{i}"/>' * 10 + "</g>" for i in range(9))
SQUARE = '<rect id="g0" width="1" height="1"/>'

# What makes each input, and what the refusal must say.
OUTLINES = {
    "huge file": (lambda: "1,2\n" * 17 * MB, "limit of 64 MB"),
    "many rows": (lambda: "1,2\n" * MB, "limit"),
    "many vertices": (lambda: "1,2\n" * 700_000, "limit"),
    "one long row": (lambda: "1 " * 3 * MB, "columns"),
    "many wide rows": (lambda: ("1 " * 1500 + "\n") * 5000, "limit"),
    "one long cell": (lambda: "1" * 7 * MB, "too long"),
    "many rings": (lambda: "0,0\n1,0\n0,1\n0,0\n" * 21_000, "limit"),
    "scribble": (lambda: csv(np.random.default_rng(0).random((90_000, 2))), "crosses itself"),
    "spikes": (lambda: csv(star(90_000, 0.01)), "side by side"),
    "deep JSON": (lambda: "[" * 500_000, "nested"),
    "wide JSON": (lambda: "[" + "[]," * 2 * MB + "[]]", "limit"),
    "long JSON number": (lambda: "[[0,0],[0,1],[1," + "9" * 7 * MB + "]]", "not finite"),
    "deep WKT": (lambda: "GEOMETRYCOLLECTION(" * 5000 + "POLYGON((((((0 0", "nested"),
    "many WKT": (lambda: "POLYGON((0 0,1 0,0 1))" * 300_000, "limit"),
    "entities": (lambda: svg("&e9;", f'<!DOCTYPE svg [<!ENTITY e0 "ha">{LAUGHS}]>'), "entit"),
    "long entity": (lambda: svg("&e;" * MB, f'<!DOCTYPE svg [<!ENTITY e "{"a" * MB}">]>'), "entit"),
    "default attributes": (
        lambda: svg("<g/>" * 9000, f'<!DOCTYPE svg [<!ATTLIST g a CDATA "{"a" * MB}">]>'),
        "DOCTYPE",
    ),
    "many attributes": (
        lambda: svg("<g " + " ".join(f'a{i}= ""' for i in range(600_000)) + "/>"),
        "limit",
    ),
    "copies of copies": (
        lambda: svg(f'<defs><g id="g0"/>{COPIES}</defs><use href="#g9"/>'),
        "limit",
    ),
    "copies of a long transform": (
        lambda: svg(f'<g id="g0" style="{" " * MB}transform:{"scale(1)" * 30}"/>{COPIES}'),
        "limit",
    ),
    "copies of a padded length": (
        lambda: svg(f'<rect id="g0" width="{" " * 4 * MB}0"/>{COPIES}'),
        "limit",
    ),
    "copies of a shape": (lambda: svg(SQUARE + COPIES), "limit"),
    "a copy of itself": (lambda: svg('<g id="a"><use href="#a"/></g>'), "refers to itself"),
    "a clip of itself": (
        lambda: svg(
            '<clipPath id="c"><path clip-path="url(#c)"/></clipPath><g clip-path="url(#c)"/>'
        ),
        "refers to itself",
    ),
    "deep SVG": (lambda: svg("<g>" * 15_000 + "</g>" * 15_000), "nested"),
    "many elements": (lambda: svg("<g/>" * MB), "limit"),
    "long path": (lambda: svg(f'<path d="M0 0{"l1 1" * 2 * MB}"/>'), "limit"),
    "many arcs": (lambda: svg(f'<path d="M0 0{"a9 9 0 111 1" * 20_000}"/>'), "limit"),
    "many curves": (lambda: svg(f'<path d="M0 0{"c9 9-9 9 0 0" * 110_000}"/>'), "limit"),
    "many circles": (lambda: svg('<circle r="1"/>' * 21_000), "limit"),
    "crossed combs": (
        lambda: svg(
            f'<path d="{comb(5000)}"/><path d="{comb(5000)}" transform="matrix(0 1 1 0 0 0)"/>'
        ),
        "crosses itself",
    ),
    "retraced path": (lambda: svg(f'<path d="M0 0{"H1V1H0V0" * 1500}"/>'), "retraces"),
    "many layers": (
        lambda: svg(
            "".join(
                f'<rect x="{i}" width="2" height="1" fill="{"#fff" if i % 2 else "red"}"/>'
                for i in range(1500)
            )
        ),
        "layers",
    ),
    "open transform": (lambda: svg(f'<g transform="{"scale(" * MB}"/>'), "transform"),
    "slow selector": (
        lambda: svg(f"<style>{'g ' * 20}g {{fill: red}}</style>" + "<g>" * 50 + "</g>" * 50),
        "too intricate",
    ),
    "gzip bomb": (lambda: gzip.compress(bytes(MB)) * 2000, "limit"),
    "huge picture": (lambda: b"P4 9000 9000 " + bytes(100), "limit"),
    "long DXF": (lambda: "0\nSECTION\n" * MB, "limit"),
    "long OBJ line": (lambda: "v 0 0 0\nl" + " 1" * 2 * MB, "limit"),
    "long style sheet": (lambda: svg(f"<style>{'/*a' * MB}</style>"), "style sheet"),
}
PROBLEMS = {
    "deep TOML": (lambda: HEAD + "a = " + "[" * 50_000, "nested"),
    "dotted key": (lambda: HEAD + 'a."b".' * 40_000 + "a = 1", "absurd"),
    "many keys": (lambda: HEAD + "".join(f"a{i}=1\n" for i in range(400_000)), "limit"),
    "many tables": (lambda: HEAD + "".join(f"[a{i}.b.c]\n" for i in range(100_000)), "limit"),
    "many items": (lambda: HEAD + "a = [" + "1," * 3 * MB + "]", "limit"),
    "long text": (lambda: HEAD + f'f = "{"x" * 7 * MB}"', "limit"),
    "long blank": (lambda: HEAD + " " * 7 * MB + "?", "limit"),
    "long integer": (lambda: HEAD + "f = " + "9" * MB, "absurd"),
}
LINKS = {
    "deep domain": (lambda: link(nested(5000, 1)), "nested"),
    "wide domain": (lambda: link(nested(30, 1000)), "limit"),
    "many differences": (
        lambda: link(
            {
                "kind": "union",
                "parts": [{"kind": "difference", "parts": [{"kind": "ball", "dim": 1000}]}] * 1000,
            }
        ),
        "too many intersections",
    ),
    "huge dimension": (lambda: link({"kind": "ball", "dim": 10**9}), "1,000"),
    "spiky polygon": (lambda: link({"kind": "polygon", "vertices": star(90_000, 0.01)}), "side by"),
}
RESULTS = {
    "zip bomb": (lambda: archive(run=bytes(100 * MB)), "unpacks to more"),
    "huge shape": (lambda: archive(run=npy("<f8", (10**9, 10**9))), "damaged"),
    "many members": (lambda: archive(**{f"a{i}": b"" for i in range(5000)}), "damaged"),
    "deep description": (
        lambda: archive(run=npy("<U100000", ()) + "[".encode("utf-32-le") * 100_000),
        "damaged",
    ),
}
POINTS = {
    "endless file": (lambda: open("/dev/zero", "rb"), "limit of 64 MB"),  # noqa: SIM115
    "many points": (lambda: "1,2\n" * 1_001_000, "limit"),
    "many cells": (lambda: "," * 20 * MB, "limit"),
}
READERS = [
    (fs.read_outline, OUTLINES),
    (fs.load_problem, PROBLEMS),
    (fs.problem_from_dict, LINKS),
    (fs.load_estimate, RESULTS),
    (fs.read_points, POINTS),
]
EXPECTED = {name: message for _, cases in READERS for name, (_, message) in cases.items()}


def read_all(names):
    """A case that takes too much processor time or memory ends the process."""
    import psutil

    fs.read_outline(svg(SQUARE).encode())
    memory = psutil.Process().memory_info().vms + EXTRA_MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (memory, memory))
    # Ten seconds, or on a slow machine as long as ten large outlines take.
    large, started = csv(star(100_000, 0.9999)).encode(), time.process_time()
    fs.read_outline(large)
    seconds = max(10, 10 * (time.process_time() - started))
    for reader, cases in READERS:
        for name in filter(cases.__contains__, names):
            source = cases[name][0]()
            source = source.encode() if isinstance(source, str) else source
            started = time.process_time()
            resource.setrlimit(
                resource.RLIMIT_CPU, (int(started + seconds), resource.RLIM_INFINITY)
            )
            try:
                reader(source)
                message = "accepted"
            except ValueError as error:
                message = str(error)
            print(json.dumps([name, round(time.process_time() - started, 2), message]), flush=True)


if __name__ == "__main__":
    read_all(sys.argv[1:] or list(EXPECTED))
