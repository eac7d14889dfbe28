"""The area that a pen covers along a line."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from ...._base.arrays import Floats
from .document import unread
from .geometry import Size, diagonal, to_length
from .style import Style

_QUARTER_STEPS = 16
# At a smaller turn, in radians, a bevel is as good as a mitre.
_CORNER = 0.05


class Pen(NamedTuple):
    width: float
    is_chosen: bool  # Whether the drawing states the width.
    cap: str
    join: str
    mitre_limit: float
    oddity: str  # What keeps it from being painted, if anything.

    @classmethod
    def of(cls, style: Style, size: Size) -> "Pen":
        is_dashed = any(digit in style.get("stroke-dasharray", "") for digit in "123456789")
        is_fixed = style.get("vector-effect") == "non-scaling-stroke"
        return cls(
            to_length(style.get("stroke-width", "1"), diagonal(size), "A stroke-width"),
            "stroke-width" in style and not is_fixed,
            style.get("stroke-linecap", "butt").replace("butt", "flat"),
            style.get("stroke-linejoin", "miter"),
            to_length(style.get("stroke-miterlimit", "4"), 0, "A stroke-miterlimit"),
            "a wide dashed stroke" if is_dashed else "a non-scaling stroke" * is_fixed,
        )

    def trace(self, line: Floats, is_closed: bool) -> Any:
        if self.oddity:
            raise unread(self.oddity)
        points = np.vstack([line, line[:1]]) if is_closed else line
        steps = np.abs(np.diff(points, axis=0)).max(axis=1)
        points = points[np.append(True, steps > 1e-9 * self.width)]
        options: dict[str, Any] = {"quad_segs": _QUARTER_STEPS, "cap_style": self.cap}
        if len(points) == 1:
            return shapely.buffer(shapely.Point(points[0]), self.width / 2, **options)
        options["join_style"] = "round" if self.join == "round" else "bevel"
        if is_closed:
            points[-1], options["cap_style"] = points[0], "flat"
            points = np.vstack([points, points[1]])
        # In halves, since shapely joins a line's ends if they meet, and can lose a ring's inside.
        middle = len(points) // 2
        halves = [points[: middle + 1], points[middle:]] if len(points) > 2 else [points]
        if len(halves) == 2:
            halves.append(points[middle - 1 : middle + 2])
        flat = options | {"cap_style": "flat"}
        pieces = [shapely.buffer(shapely.LineString(h), self.width / 2, **flat) for h in halves]
        if options["cap_style"] != "flat":
            pieces += [self._cap(*points[:2]), self._cap(*points[:-3:-1])]
        return shapely.union_all([*pieces, *(self._mitres(points) if self.join == "miter" else ())])

    def _cap(self, end: Floats, before: Floats) -> Any:
        if self.cap == "round":
            return shapely.Point(end).buffer(self.width / 2, quad_segs=_QUARTER_STEPS)
        out = (end - before) / np.hypot(*(end - before)) * self.width / 2
        line = shapely.LineString([end - 1e-3 * out, end + out])
        return line.buffer(self.width / 2, cap_style="flat")

    def _mitres(self, points: Floats) -> Any:
        """Beyond the limit a corner stays bevelled. Shapely's own mitre would be cut short."""
        corners = points @ [1, 1j]
        along = np.diff(corners) / np.abs(np.diff(corners))
        turn = np.angle(along[1:] / along[:-1])
        is_mitred = (np.abs(turn) > _CORNER) & (np.cos(turn / 2) * self.mitre_limit >= 1)
        turn, corners = turn[is_mitred], corners[1:-1][is_mitred]
        out = -1j * np.sign(turn) * along[:-1][is_mitred] * self.width / 2
        tip = out * np.exp(0.5j * turn) / np.cos(turn / 2)
        kites = corners + np.array([0 * out, out, tip, out * np.exp(1j * turn)])
        return shapely.polygons(np.stack([kites.T.real, kites.T.imag], axis=-1))
