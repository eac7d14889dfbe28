"""An outline from the line elements of a Wavefront OBJ file."""

import re

import numpy as np

from ..source import line_at, quoted, text_of
from .figure import Figure
from .lines import figure_of_lines, in_plane
from .notes import Notes
from .rings import check_size

_ELEMENT = re.compile(r"(?m)^[ \t]*+([vl])[ \t]([^#\n]*+)")


def obj_figure(data: bytes) -> Figure:
    """Mesh libraries skip these elements, so they are read here."""
    text = text_of(data).replace("\\\n", " ")
    check_size(text.count("\n") // 4)
    vertices: list[list[float]] = []
    chains: list[tuple[int, list[int]]] = []
    listed = 0
    for element in _ELEMENT.finditer(text):
        check_size(max(len(vertices), listed + element[2].count(" ")) // 2)
        words = element[2].split()
        try:
            if element[1] == "v":
                x, y, z = map(float, [*words, "0"][:3])
                vertices.append([x, y, z])
                continue
            numbers = [int(word.partition("/")[0]) for word in words]
        except ValueError:
            line = line_at(text, element.start())
            raise ValueError(f"Line {line}: {quoted(element[0])} is damaged. Correct it.") from None
        listed += len(numbers)
        chains.append((element.start(), [n + len(vertices) if n < 0 else n - 1 for n in numbers]))
    for position, chain in chains:
        if len(chain) < 2 or not 0 <= min(chain) <= max(chain) < len(vertices):
            raise ValueError(
                f"Line {line_at(text, position)} needs two or more of the file's "
                f"{len(vertices):,} vertices, counted from 1. Correct it."
            )
    points = np.array(vertices)
    return figure_of_lines(in_plane([points[chain] for _, chain in chains]), Notes())
