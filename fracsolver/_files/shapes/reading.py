"""A domain from a file, or from a geometry of another library."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._domains import Domain, is_geometry
from ..source import Source, file_name, located, read_unpacked
from .figure import Figure
from .formats import MAX_DOMAIN_BYTES, read_content
from .gis import geometry_figure


def read_domain(
    source: Source | Any, *, name: str | None = None, close_slivers: bool = True, only: Any = None
) -> Domain:
    """Read a domain from a file. The content tells the format, and may be compressed with gzip.

    Outlines come as tables of vertices, airfoil files, GeoJSON, WKT, SVG, DXF, OBJ lines or
    pictures and masks; solids as STL, OBJ, PLY or OFF. Each repair is a sentence in the
    domain's `notes`.

    Args:
        source: A path, the file's bytes, or an object with a binary `read`. Also a shapely
            geometry, a GeoJSON dict, or an object with a `__geo_interface__`.
        name: What to call the file in error messages. By default its path.
        close_slivers: Whether to fill the thin gaps between neighbouring parts of an outline,
            which would act as walls.
        only: What counts, as one or a list: the names of a DXF's layers, or the values of a mask.
            A colour is written "#ffcc00". For any picture, "dark" or "light" is the tone inside.

    Returns:
        For an outline, a `Polygon` or a `Union` of them. For a solid, a `Mesh`.

    Raises:
        ValueError: The content is wrong or over a limit. The message names the line or place.

    Example:
        >>> plot = fs.read_domain(b"POLYGON ((0 0, 4 0, 6 0, 4 0, 0 3, 0 0))")
        >>> plot.upper.tolist(), plot.notes
        ([4.0, 3.0], ('Removed a spike at (6, 0).',))
    """
    return read_with_options(source, name, close_slivers, only)[0]


def read_with_options(
    source: Source | Any, name: str | None, close_slivers: bool, only: Any
) -> tuple[Domain, Mapping[Any, bool]]:
    """Also what `only` can name, and whether each was taken."""
    if only is not None:
        only = list(only) if np.iterable(only) and not isinstance(only, str) else [only]
        if not only or not all(isinstance(each, str | int | np.integer) for each in only):
            raise ValueError("only must be one or more layer names, or whole values of a mask.")
    # What overflows is refused as not finite.
    with located(name or file_name(source)), np.errstate(all="ignore"):
        if not is_geometry(source):
            found = read_content(read_unpacked(source, MAX_DOMAIN_BYTES), only)
        elif only is None:
            found = geometry_figure(source)
        else:
            raise ValueError("A geometry has no layers, so leave only out.")
        if isinstance(found, Figure):
            return found.domain(close_slivers), found.options
        return found, {}


def read_outline(source: Source, *, name: str | None = None) -> Domain:
    """Read a 2-D domain: `read_domain`, for a caller who has no use for a solid.

    Args:
        source: As for `read_domain`.
        name: What to call the file in error messages. By default its path.

    Returns:
        A `Polygon`, or a `Union` of them.

    Raises:
        ValueError: The content is wrong, over a limit, or not in the plane.

    Example:
        >>> fs.read_outline(b"POLYGON ((0 0, 4 0, 0 3, 0 0))")
        Polygon([[0.0, 0.0], [4.0, 0.0], [0.0, 3.0]])
    """
    domain = read_domain(source, name=name)
    with located(name or file_name(source)):
        if domain.dim != 2:
            raise ValueError("The file holds a solid, not an outline. Read it with read_domain.")
    return domain
