"""A grid to plain data and back."""

from typing import Any

from ..._base.checks import MAX_DIM
from ..._domains.grid import MAX_RESOLUTION, Grid
from .. import fields
from .domain_data import check_domain_data, domain_from_dict, domain_to_dict

# Only a result of format 2 has these.
LATER_KEYS = ("window", "least")


def grid_to_dict(grid: Grid) -> dict[str, Any]:
    """The arguments of `Grid`, without those that make no difference."""
    data = {"domain": domain_to_dict(grid.domain), "resolution": grid.resolution}
    check_domain_data(data["domain"])
    if grid.domain.dim > 2 or grid.axes[0]:
        data |= {"axes": list(grid.axes), "offset": grid.offset.tolist()}
    if grid.window is not None:
        data["window"] = list(grid.window)
    if grid.least > 1:
        data["least"] = grid.least
    return data | ({"margin": grid.margin} if grid.margin else {})


def grid_from_dict(data: object) -> Grid:
    optional = ["axes", "offset", "margin", *LATER_KEYS]
    keys = fields.table(data, "the grid", ["domain", "resolution"], optional)
    window = fields.items(keys["window"], "window", 2, 4) if "window" in keys else []
    axes = fields.items(keys.get("axes", [0, 1]), "axes", 2, 2)
    offset = fields.items(keys.get("offset", [0]), "offset", 1, MAX_DIM)
    return Grid(
        domain_from_dict(keys["domain"]),
        fields.integer(keys["resolution"], "resolution", 1, MAX_RESOLUTION),
        axes=[fields.integer(axis, "An axis", 0, MAX_DIM) for axis in axes],
        offset=[fields.number(coordinate, "Each of offset") for coordinate in offset],
        margin=fields.number(keys.get("margin", 0), "margin"),
        window=[fields.number(edge, "Each of window") for edge in window] or None,
        least=fields.integer(keys.get("least", 1), "least", 1, MAX_RESOLUTION),
    )
