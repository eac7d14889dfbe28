"""Multilinear interpolation on a lattice."""

from .._base.arrays import Array, Floats
from .jit import hot


@hot
def locate(nodes: Floats, stride: int, row: Floats, cells: Array, shares: Floats) -> None:
    """Along one axis: add each point's cell × stride to `cells`, and give its place in the cell.

    A point beyond the nodes is put at their end.
    """
    last = len(nodes) - 2
    per_unit = (last + 1) / (nodes[-1] - nodes[0])
    for i in range(len(row)):
        x = min(max(row[i], nodes[0]), nodes[-1]) if row[i] == row[i] else nodes[0]
        cell = min(int((x - nodes[0]) * per_unit), last)
        if not nodes[cell] <= x <= nodes[cell + 1]:  # uneven nodes
            cell, high = 0, last
            while cell < high:
                middle = (cell + high + 1) // 2
                cell, high = (middle, high) if nodes[middle] <= x else (cell, middle - 1)
        cells[i] += cell * stride
        shares[i] = (x - nodes[cell]) / (nodes[cell + 1] - nodes[cell])


@hot
def blend(values: Floats, strides: Array, cells: Array, shares: Floats, out: Floats) -> None:
    """Adds to `out`. `shares` has a row for each axis."""
    dim, along = len(strides), strides[-1]
    for corner in range(1 << (dim - 1)):
        offset = 0
        for axis in range(dim - 1):
            offset += strides[axis] * (corner >> axis & 1)
        for i in range(len(out)):
            at, weight = cells[i] + offset, 1.0
            for axis in range(dim - 1):
                weight *= shares[axis, i] if corner >> axis & 1 else 1.0 - shares[axis, i]
            low = values[at]
            out[i] += weight * (low + shares[dim - 1, i] * (values[at + along] - low))
