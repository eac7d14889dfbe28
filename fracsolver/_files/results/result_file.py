"""Saved results: CSV to read elsewhere, and NPZ that also loads again and can be resumed."""

import json
import os
from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np

from ..._arrays import Array
from ..._domains import MAX_VERTICES
from ..._equations import STEADY, has_time, key_of, number_defaults, stated_functions
from ..._formula import Formula
from ..._grid import Grid
from ..._modes import Eigenmodes
from ..._solver import Estimate, Settings
from ...version import __version__
from .. import fields
from ..atomic import replacing
from ..problems.grid_data import LATER_KEYS, grid_from_dict, grid_to_dict
from ..problems.problem_data import problem_from_dict, problem_to_dict
from ..source import MEGABYTE, FilePath, Source, file_name, located, printable, read_bytes
from .archive import DAMAGED, Archive
from .modes_file import describe_modes, modes_arrays, modes_comments, modes_text, read_modes
from .result_csv import ascii_formula, comment_text, table_text

# A file gets the lowest format that can hold it, so that older versions read all they can.
NEWEST_FORMAT = 2
_CSV_FORMAT = 1
MAX_RESULT_BYTES = 16_384 * MEGABYTE
_MAX_RUN_ITEMS = 8 * MAX_VERTICES  # the problem and the grid each hold the domain
_STATE = "state_"


def save_estimate(
    estimate: Estimate | Eigenmodes, target: FilePath | BinaryIO, *, format: str | None = None
) -> None:
    """Write an estimate to a file.

    Both formats hold the coordinates, u, the standard error, the steps, the problem and the
    settings. `load_estimate` reads only "npz". Of eigenmodes, "csv" holds only the eigenvalues.

    Args:
        estimate: A result of `solve` or `eigenmodes`, finished or not.
        target: A path, which is replaced only once the new file is whole, or an open binary file.
        format: "csv" or "npz". By default, the ending of the file's name.
    """
    if not isinstance(estimate, Estimate | Eigenmodes):
        raise ValueError(f"Give an Estimate or eigenmodes to save, not {type(estimate).__name__}.")
    name = target if isinstance(target, str | os.PathLike) else getattr(target, "name", "")
    chosen = format_of(name) if format is None else format
    if chosen not in ("csv", "npz"):
        raise ValueError(f'format must be "csv" or "npz", not {fields.describe(format)}.')
    write = _write_csv if chosen == "csv" else _write_npz
    if isinstance(target, str | os.PathLike):
        with replacing(target) as file:
            write(estimate, file)
    else:
        write(estimate, target)


def format_of(path: object) -> str:
    ending = os.path.splitext(str(path))[1].lower()
    if ending not in (".csv", ".npz"):
        raise ValueError(
            f"The name '{printable(str(path), 200)}' does not tell the format. "
            "End it with .csv or .npz."
        )
    return ending[1:]


def load_estimate(source: Source) -> Any:
    """Read a result that was saved as .npz.

    Args:
        source: The file's path, its bytes, or the file opened in binary mode.

    Returns:
        The estimate, which `solve(..., resume=)` can go on from, or the eigenmodes.

    Raises:
        ValueError: If the file is damaged, or its problem was Python code.
    """
    with located(file_name(source)):
        archive = Archive(read_bytes(source, MAX_RESULT_BYTES))
        run = _read_run(archive["run"])
        if "modes" in run:
            return read_modes(run["modes"], archive)
        if run["problem"] is None:
            raise ValueError(
                "This result's problem was Python code or too large, and is not in the file. "
                "Read its arrays with numpy.load."
            )
        problem = problem_from_dict(run["problem"])
        names = [name for name in Settings.__dataclass_fields__ if name != "times"]
        names += ["times"] * has_time(problem)
        settings = Settings(**fields.table(run["settings"], "the settings", names))
        if has_time(problem) and settings.times is None:
            raise ValueError(DAMAGED)
        points = archive["points"]
        where = points if run["grid"] is None else grid_from_dict(run["grid"])
        # Before any work, so that a small file cannot ask for a huge grid.
        if isinstance(where, Grid) and points.shape != (*where.shape, problem.dim):
            raise ValueError(DAMAGED)
        if points.dtype != np.float64:
            raise ValueError(DAMAGED)
        stored = [name for name in archive.names if name.startswith(_STATE)]
        state = {name.removeprefix(_STATE): archive[name] for name in stored}
        with np.errstate(all="ignore"):
            return Estimate._restore(problem, where, settings, state)


def load_solution(source: Source) -> Estimate:
    """For callers that have no use for eigenmodes."""
    if not isinstance(result := load_estimate(source), Estimate):
        with located(file_name(source)):
            raise ValueError("The file holds eigenmodes, not a solution.")
    return result


def _read_run(array: Array) -> Any:
    try:
        if array.dtype.kind != "U" or array.shape:
            raise ValueError
        text = array.tobytes().decode("utf-32")
        if sum(map(text.count, ",[{")) > _MAX_RUN_ITEMS:
            raise ValueError
        run = json.loads(text)
    except (ValueError, RecursionError):
        raise ValueError(DAMAGED) from None
    fields.check_format(run, NEWEST_FORMAT, "result")
    if "modes" in run:
        return fields.table(run, "the result", ["format", "modes"], ["version"])
    notes = ["version", "finished", "warnings"]
    return fields.table(run, "the result", ["format", "problem", "grid", "settings"], notes)


def _describe_run(estimate: Estimate) -> dict[str, Any]:
    """A problem with Python code is written as null, so that its numbers can still be saved."""
    problem: dict[str, Any] | None
    try:
        problem = problem_to_dict(estimate.problem)
        grid = grid_to_dict(estimate.where) if isinstance(estimate.where, Grid) else None
    except ValueError:
        problem = grid = None
    settings = asdict(estimate.settings)
    if settings["times"] is None:
        del settings["times"]
    is_later = (grid and grid.keys() & LATER_KEYS) or (problem and problem["format"] > 1)
    return {
        "format": 2 if is_later else 1,
        "version": __version__,
        "problem": problem,
        "grid": grid,
        "settings": settings,
        "finished": bool(estimate.finished),
        "warnings": list(estimate.warnings),
    }


def _write_npz(estimate: Estimate | Eigenmodes, file: BinaryIO) -> None:
    if isinstance(estimate, Eigenmodes):
        run = {"format": 2, "version": __version__, "modes": describe_modes(estimate)}
        np.savez(file, run=json.dumps(run), **modes_arrays(estimate))
        return
    arrays: dict[str, Any] = {
        "run": json.dumps(_describe_run(estimate)),
        "points": estimate.points,
        "u": estimate.mean,
        "stderr": estimate.stderr,
        "steps": estimate.steps,
        "counts": estimate.counts,
    }
    arrays |= {} if estimate.times is None else {"times": estimate.times}
    arrays |= {_STATE + name: array for name, array in estimate._state.items()}
    np.savez(file, **arrays)


def _write_csv(estimate: Estimate | Eigenmodes, file: BinaryIO) -> None:
    entries = {"format": _CSV_FORMAT, "version": __version__}
    if isinstance(estimate, Eigenmodes):
        file.write("".join([modes_comments(estimate, entries), *modes_text(estimate)]).encode())
        return
    run, problem = _describe_run(estimate), estimate.problem
    entries |= {"equation": key_of(problem)} if key_of(problem) != STEADY else {}
    entries |= {name: getattr(problem, name) for name in number_defaults(problem)}
    for name, function in stated_functions(problem).items():
        text = function.text if isinstance(function, Formula) else "Python code"
        entries[name] = ascii_formula(text)
    entries |= {f"parameter {name}": each.value for name, each in problem.parameters.items()}
    entries["domain"] = run["problem"]["domain"] if run["problem"] else repr(problem.domain)
    entries |= {name: value for name, value in run["settings"].items() if value is not None}
    entries["finished"] = run["finished"]
    entries |= {f"warning {number}": text for number, text in enumerate(estimate.warnings, 1)}
    file.write(comment_text(entries).encode())
    for text in table_text(estimate):
        file.write(text.encode())
