"""An entity as ezdxf's paths, which are made of straight and cubic pieces, and those as lines."""

from typing import Any

import numpy as np
from ezdxf import path
from scipy.interpolate import BSpline, CubicSpline

from ...._base.arrays import Floats
from ..curves import flatness_for
from ..rings import check_size

_FRAME_VERTEX = 16
_PIECES_A_SPAN = 4


class Refusal(ValueError):
    """Raised here, not by ezdxf."""


def check_vertices(count: int) -> None:
    try:
        check_size(count)
    except ValueError as error:
        raise Refusal(str(error)) from None


def paths_of(entity: Any) -> list[Any]:
    kind = entity.dxftype()
    if kind in ("HATCH", "MPOLYGON"):
        return list(path.from_hatch(entity))
    if kind == "POLYLINE":  # A fitted one also lists the frame that it was fitted to.
        on_curve = [each for each in entity.vertices if not each.dxf.flags & _FRAME_VERTEX]
        entity.vertices[:] = on_curve or entity.vertices
    if kind == "SPLINE" and (own := _unclamped(entity) or _closed_fit(entity)):
        return [own]
    return list(path.make_path(entity, segments=8, level=8).sub_paths())


def _unclamped(spline: Any) -> Any:
    """ezdxf would follow it beyond its first and last knots."""
    knots, degree = np.array(spline.knots), spline.dxf.degree
    if not spline.control_point_count() or not len(knots) or knots[0] == knots[degree]:
        return None
    points = np.array(spline.control_points)
    weights = np.array(spline.weights if len(spline.weights) else np.ones(len(points)))[:, None]
    curve = BSpline(knots, np.hstack([points * weights, weights]), degree)
    spans = np.unique(knots[degree:-degree])
    t = np.interp(np.arange(0, len(spans) - 0.99, 1 / _PIECES_A_SPAN), range(len(spans)), spans)
    lifted, slopes = curve(t), curve(t, 1)
    points = lifted[:, :3] / lifted[:, 3:]
    if degree == 1:
        return path.from_vertices(points.tolist())
    return _cubics(t, points, (slopes[:, :3] - points * slopes[:, 3:]) / lifted[:, 3:])


def _closed_fit(spline: Any) -> Any:
    """ezdxf would leave it open, or give it a corner."""
    if spline.control_point_count() or not spline.closed or spline.fit_point_count() < 3:
        return None
    points = np.array(spline.fit_points)
    points = points[(points != np.roll(points, -1, axis=0)).any(axis=1)]
    points = np.vstack([points, points[:1]])
    t = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    return _cubics(t, points, CubicSpline(t, points, bc_type="periodic")(t, 1))


def _cubics(t: Floats, points: Floats, slopes: Floats) -> Any:
    curve = path.Path(tuple(points[0]))
    for k, third in enumerate(np.diff(t) / 3):
        controls = points[k] + third * slopes[k], points[k + 1] - third * slopes[k + 1]
        curve.curve4_to(tuple(points[k + 1]), *map(tuple, controls))
    return curve


def flattened(groups: list[list[Any]]) -> list[list[Floats]]:
    """Rows of (x, y, z) for each path of each group."""
    flatness = flatness_for(sum(each.has_curves for paths in groups for each in paths) // 2)
    vertices = 0

    def line(each: Any) -> Floats:
        nonlocal vertices
        controls = np.array([point.xyz for point in each.control_vertices()])
        size = np.ptp(controls, axis=0).max()
        if not np.isfinite(size):
            raise Refusal("A coordinate is not finite. Correct it.")
        if each.has_curves and size > 0:
            distance = max(flatness * size, 1e-12 * np.abs(controls).max())
            controls = np.array([point.xyz for point in each.flattening(distance, segments=1)])
        vertices += len(controls) - 1
        check_vertices(vertices)
        return controls

    return [[line(each) for each in paths if len(each)] for paths in groups]
