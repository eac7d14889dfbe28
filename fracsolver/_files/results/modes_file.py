"""Saved eigenmodes: their tables, and the arrays from which they are made again."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base import checks as check
from ..._base.arrays import Array, frozen
from ..._domains import Ball, Domain
from ..._domains.grid import Grid
from ..._equations import Problem
from ..._estimators.modes import Eigenmodes
from ..._estimators.modes.basis import MAX_LATTICE, Basis
from ..._estimators.modes.run import MAX_DIM, MAX_MODES
from ..._formula import Formula
from .. import fields
from ..problems.domain_data import domain_from_dict, domain_to_dict
from ..problems.problem_data import problem_from_dict, problem_to_dict
from ..source import printable
from .archive import DAMAGED, Archive
from .result_csv import comment_text, table_text

_PICTURE_RESOLUTION = 64
_ROWS_AT_ONCE = 4096
_LATTICE = ("deepest", "transform", "origin", "cells", "kept")


def describe_modes(modes: Eigenmodes) -> dict[str, Any]:
    """A domain with Python code is written as null, so that the numbers can still be saved."""
    try:
        domain = domain_to_dict(modes.domain)
    except ValueError:
        domain = None
    numbers = {name: getattr(modes, name) for name in ("alpha", "walks", "seed", "progress")}
    if not (isinstance(modes.c, Formula) and modes.c.constant == 0) and modes.c != 0:
        numbers["c"] = _potential_data(modes)
    return {"domain": domain, **numbers, "warnings": list(modes.warnings)}


def _potential_data(modes: Eigenmodes) -> Any:
    """As a problem in a ball. Null for Python code, which the modes' values do not need."""
    with contextlib.suppress(ValueError):
        return problem_to_dict(Problem(Ball(modes.domain.dim), modes.alpha, c=modes.c))
    return None


def modes_arrays(modes: Eigenmodes) -> dict[str, Any]:
    """`points` and `functions` are a picture for other programs. Loading does not read them."""
    grid = Grid(modes.domain, _PICTURE_RESOLUTION)
    arrays = {"values": modes.values, "stderr": modes.stderr}
    arrays |= {"points": grid.points, "functions": modes(grid)}
    if modes._basis is None:
        return arrays
    lattice = {f"basis_{name}": getattr(modes._basis, name) for name in _LATTICE}
    return arrays | lattice | {"coefficients": modes._coefficients}


def read_modes(data: object, archive: Archive) -> Eigenmodes:
    names = ["domain", "alpha", "walks", "seed", "progress", "warnings"]
    run = fields.table(data, "the modes", names, ["c"])
    if run["domain"] is None:
        raise ValueError(
            "These modes' domain was Python code, and is not in the file. Read its arrays with "
            "numpy.load."
        )
    domain, alpha = domain_from_dict(run["domain"]), check.order(run["alpha"])
    values, stderr = archive["values"], archive["stderr"]
    count, warnings = values.size, fields.items(run["warnings"], "warnings", 0, 100)
    if domain.dim > MAX_DIM or not 1 <= count <= MAX_MODES:
        raise ValueError(DAMAGED)
    basis, coefficients = None, np.zeros((0, count))
    if "coefficients" in archive.names:
        basis = _read_basis(domain, alpha, archive)
        coefficients = _checked(archive["coefficients"], (basis.size, count))
    progress = check.real("progress", run["progress"], 0, 1)
    return Eigenmodes(
        values=frozen(_checked(values, (count,), blank=basis is None)),
        stderr=frozen(_checked(stderr, (count,), blank=basis is None)),
        warnings=tuple(printable(str(text), 1000) for text in warnings),
        walks=fields.integer(run["walks"], "walks", 0, 2**63),
        progress=progress,
        finished=progress == 1,
        seed=fields.integer(run["seed"], "seed", 0, 2**128),
        domain=domain,
        alpha=alpha,
        _basis=basis,
        _coefficients=frozen(coefficients),
        c=problem_from_dict(run["c"]).c if run.get("c") else run.get("c", 0),
    )


def _read_basis(domain: Domain, alpha: float, archive: Archive) -> Basis:
    """Compiled loops index with these arrays, so each is checked."""
    deepest, transform, origin, cells, kept = (archive[f"basis_{name}"] for name in _LATTICE)
    dim = domain.dim
    _checked(cells, (dim,), np.int64)
    _checked(kept, (kept.size,), np.int64)
    splines = np.prod(cells + 2.0)
    fits = cells.min() >= 1 and splines <= MAX_LATTICE and _checked(deepest, ()) > 1e-100
    if not (fits and len(kept) and (np.diff([-1, *kept.astype(float), splines]) > 0).all()):
        raise ValueError(DAMAGED)
    placing = _checked(transform, (dim, dim)), _checked(origin, (dim,))
    return Basis(domain, alpha, float(deepest), *placing, cells, kept)


def _checked(
    array: Array, shape: tuple[int, ...], dtype: type = np.float64, *, blank: bool = False
) -> Array:
    if array.shape != shape or array.dtype != dtype:
        raise ValueError(DAMAGED)
    if not (np.isnan(array) if blank else np.abs(array) < 1e200).all():
        raise ValueError(DAMAGED)
    return array


def modes_comments(modes: Eigenmodes, head: Mapping[str, Any]) -> str:
    run = describe_modes(modes)
    run["domain"] = run["domain"] or repr(modes.domain)
    if "c" in run:
        run["c"] = run["c"]["c"] if run["c"] else "Python code"
    warnings = {f"warning {number}": text for number, text in enumerate(run.pop("warnings"), 1)}
    return comment_text({**head, **run, **warnings})


def modes_text(modes: Eigenmodes, where: Grid | ArrayLike | None = None) -> Iterator[str]:
    """A row for each mode. With `where`, those rows are comments before a row for each point."""
    rows = "".join(table_text(modes)).splitlines(keepends=True)
    yield from ("# " * (where is not None) + row for row in rows)
    if where is None:
        return
    dim = modes.domain.dim
    points = np.reshape(where.points if isinstance(where, Grid) else where, (-1, dim))
    names = [f"x{axis + 1}" for axis in range(dim)] + [f"phi{k}" for k in range(1, len(rows))]
    yield ",".join(names) + "\n"
    for first in range(0, len(points), _ROWS_AT_ONCE):
        some = points[first : first + _ROWS_AT_ONCE]
        table = np.column_stack([some, modes(some).T]).tolist()
        yield "".join(",".join(map(repr, row)) + "\n" for row in table)
