"""SVG path data to rings of straight edges."""

import cmath
import math
import re
from functools import lru_cache
from typing import Any

import numpy as np
from svgelements import Arc, Point, SVGLexicalParser

from ...._base.arrays import Floats
from ...source import quoted
from ..rings import check_size

_STEPS_PER_CURVE = 5


class Subpath:
    """Points are complex numbers. A piece is its end, or a cubic's two controls and end."""

    def __init__(self, start: complex) -> None:
        self.start = start
        self.pieces: list[tuple[complex, ...]] = []
        self.is_closed = False
        self.curves = 0

    @property
    def weight(self) -> int:
        """About the least number of vertices that it will have."""
        return len(self.pieces) + _STEPS_PER_CURVE * self.curves

    def flattened(self, flatness: float) -> Floats:
        """The vertices in order; the ends of all pieces are among them, exactly."""
        ends = np.array([self.start, *(piece[-1] for piece in self.pieces)])
        curved = np.array([i for i, piece in enumerate(self.pieces) if len(piece) == 3], dtype=int)
        if curved.size:
            a, d = ends[curved], ends[curved + 1]
            b, c = np.array([self.pieces[i][:2] for i in curved]).T
            hull = np.concatenate([ends, b, c])
            size = max(np.ptp(hull.real), np.ptp(hull.imag))
            bend = np.maximum(abs(a - 2 * b + c), abs(b - 2 * c + d))
            # Wang's bound on the number of equal steps that keep a cubic within the tolerance.
            steps = np.nan_to_num(np.ceil(np.sqrt(0.75 * bend / (flatness * size))), posinf=1)
            steps = steps.clip(1, 1000).astype(int)
            check_size(len(ends) + int(steps.sum()) - len(steps))
            piece = np.repeat(np.arange(len(curved)), steps - 1)
            t = (np.arange(len(piece)) + 1 - np.searchsorted(piece, piece)) / steps[piece]
            s = 1 - t
            inner = s**3 * a[piece] + 3 * s * t * (s * b[piece] + t * c[piece]) + t**3 * d[piece]
            ends = np.insert(ends, curved[piece] + 1, inner)
        return np.column_stack([ends.real, ends.imag])


def parse_path(data: str) -> list[Subpath]:
    check_size(sum(map(data.count, "LlHhVvCcSsQqTtAa")) // 2)
    data = re.sub(r"(?<=\d)\.(?!\d)", "", data).strip()  # svgelements stops at '1.'.
    pen, lexer = _Pen(), SVGLexicalParser()
    try:
        if data and data[0] not in "Mm":
            raise ValueError
        lexer.parse(pen, data)
        if lexer.pos < len(data):
            raise ValueError
    except (ValueError, TypeError, ArithmeticError):
        check_size(pen.count, len(pen.subpaths))
        near = data[max(lexer.pos - 20, 0) : lexer.pos + 20]
        raise ValueError(f"A path's data is broken near {quoted(near)}. Correct it.") from None
    return [subpath for subpath in pen.subpaths if subpath.pieces]


class _Pen:
    """Takes the calls of svgelements' path parser. Its own Path is ten times slower."""

    def __init__(self) -> None:
        self.subpaths: list[Subpath] = []
        self.count = 0
        self._at = 0j
        self._mirrored: dict[str, complex] = {}

    @property
    def current_point(self) -> Any:
        return Point(self._at.real, self._at.imag)

    def _add(self, *piece: complex) -> None:
        if self.subpaths[-1].is_closed:
            self.subpaths.append(Subpath(self._at))
        self.subpaths[-1].pieces.append(piece)
        self._at, self._mirrored = piece[-1], {}
        self.subpaths[-1].curves += len(piece) > 1
        self.count += 1 + _STEPS_PER_CURVE * (len(piece) > 1)
        check_size(self.count, len(self.subpaths))

    def _point(self, pair: Any) -> complex:
        return self.subpaths[-1].start if isinstance(pair, str) else complex(*pair)

    def start(self) -> None:
        pass

    def move(self, end: Any, relative: bool) -> None:
        self._at, self._mirrored = complex(*end), {}
        self.subpaths.append(Subpath(self._at))
        check_size(self.count, len(self.subpaths))

    def closed(self, relative: bool) -> None:
        if self.subpaths[-1].is_closed:
            self.count += 1
            check_size(self.count)
        elif not self.subpaths[-1].pieces:  # A round pen paints a dot here.
            self._add(self._at)
        self.subpaths[-1].is_closed = True
        self._at, self._mirrored = self.subpaths[-1].start, {}

    def line(self, end: Any, relative: bool) -> None:
        self._add(self._point(end))

    def horizontal(self, x: float, relative: bool) -> None:
        self._add(complex(x + relative * self._at.real, self._at.imag))

    def vertical(self, y: float, relative: bool) -> None:
        self._add(complex(self._at.real, y + relative * self._at.imag))

    def cubic(self, first: Any, second: Any, end: Any, relative: bool) -> None:
        self._add(self._point(first), self._point(second), self._point(end))
        self._mirrored = {"cubic": 2 * self._at - self._point(second)}

    def smooth_cubic(self, second: Any, end: Any, relative: bool) -> None:
        self.cubic([self._mirrored.get("cubic", self._at)], second, end, relative)

    def quad(self, control: Any, end: Any, relative: bool) -> None:
        middle, last = self._point(control), self._point(end)
        self._add((self._at + 2 * middle) / 3, (last + 2 * middle) / 3, last)
        self._mirrored = {"quad": 2 * last - middle}

    def smooth_quad(self, end: Any, relative: bool) -> None:
        self.quad([self._mirrored.get("quad", self._at)], end, relative)

    def arc(
        self, rx: float, ry: float, turn: float, large: bool, sweep: bool, end: Any, relative: bool
    ) -> None:
        start, last = self._at, self._point(end)
        if start == last or rx == 0 or ry == 0:
            self._add(last)
            return
        # In coordinates where the ellipse is the unit circle, so that no size is too small.
        axis = cmath.rect(1, math.radians(turn))
        chord = (last - start) / axis
        chord = complex(chord.real / abs(rx), chord.imag / abs(ry))
        *before, final = (
            [start + axis * complex(p.real * abs(rx), p.imag * abs(ry)) for p in points]
            for points in _unit_arc(chord, large, sweep)
        )
        for piece in before:
            self._add(*piece)
        self._add(final[0], final[1], last)


@lru_cache(maxsize=1024)  # The holes of a perforated sheet repeat a few arcs thousands of times.
def _unit_arc(chord: complex, large: bool, sweep: bool) -> list[list[complex]]:
    """The cubics along an arc of radius 1 from the origin to `chord`."""
    arc = Arc(Point(0, 0), 1, 1, 0, large, sweep, Point(chord.real, chord.imag))
    centre = complex(arc.center.x, arc.center.y)
    count = max(1, math.ceil(abs(arc.sweep) / (math.pi / 4) - 1e-9))
    step, handle = cmath.rect(1, arc.sweep / count), 4j / 3 * math.tan(arc.sweep / count / 4)
    spoke, cubics = -centre, []
    for _ in range(count):
        unit = [spoke * (1 + handle), spoke * step * (1 - handle), spoke * step]
        spoke *= step
        cubics.append([centre + point for point in unit])
    return cubics
