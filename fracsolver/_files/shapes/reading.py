"""A domain from a file, or from a geometry of another library."""

from typing import Any

import numpy as np

from ..._domains import Domain, is_geometry
from ..source import Source, file_name, located, read_unpacked
from .figure import Figure
from .formats import MAX_DOMAIN_BYTES, read_content
from .gis import geometry_figure


def read_domain(
    source: Source | Any, *, name: str | None = None, close_slivers: bool = True
) -> Domain:
    """Read a domain from a file. The content tells the format, and may be compressed with gzip.

    Outlines come as tables of vertices, airfoil files, GeoJSON, WKT, SVG, DXF, OBJ lines or
    black-and-white pictures; solids as STL, OBJ, PLY or OFF. Each repair is a sentence in the
    domain's `notes`.

    Args:
        source: A path, the file's bytes, or an object with a binary `read`. Also a shapely
            geometry, a GeoJSON dict, or an object with a `__geo_interface__`.
        name: What to call the file in error messages. By default its path.
        close_slivers: Whether to fill the thin gaps between neighbouring parts of an outline,
            which would act as walls.

    Returns:
        For an outline, a `Polygon` or a `Union` of them. For a solid, a `Mesh`.

    Raises:
        ValueError: The content is wrong or over a limit. The message names the line or place.

    Example:
        >>> plot = fs.read_domain(b"POLYGON ((0 0, 4 0, 6 0, 4 0, 0 3, 0 0))")
        >>> plot.upper.tolist(), plot.notes
        ([4.0, 3.0], ('Removed a spike at (6, 0).',))
    """
    # What overflows is refused as not finite.
    with located(name or file_name(source)), np.errstate(all="ignore"):
        if is_geometry(source):
            found: Domain | Figure = geometry_figure(source)
        else:
            found = read_content(read_unpacked(source, MAX_DOMAIN_BYTES))
        return found.domain(close_slivers) if isinstance(found, Figure) else found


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
