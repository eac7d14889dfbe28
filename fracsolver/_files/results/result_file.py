"""Saved results: CSV to read elsewhere, and NPZ that also loads again and can be resumed."""

import json
import os
from dataclasses import asdict
from typing import Any, BinaryIO

import numpy as np

from ..._base.arrays import Array, frozen
from ..._base.atomic import replacing
from ..._domains import MAX_VERTICES
from ..._domains.grid import Grid
from ..._equations import (
    STEADY,
    Equation,
    has_time,
    key_of,
    stated_functions,
    stated_numbers,
)
from ..._estimators.modes import Eigenmodes
from ..._estimators.points.estimate import OUTDATED, Estimate, is_outdated
from ..._kernel.tally import CUT_OFF, STORED_NAMES
from ..._runs.result import Outcome, Result
from ..._walks.settings import Settings
from ...version import __version__
from .. import fields
from ..problems.grid_data import LATER_KEYS, grid_from_dict, grid_to_dict
from ..problems.problem_data import problem_from_dict, problem_to_dict
from ..source import MEGABYTE, FilePath, Source, file_name, located, printable, read_bytes
from . import generic_file
from .archive import DAMAGED, NOT_STORED, Archive
from .modes_file import describe_modes, modes_arrays, modes_comments, modes_text, read_modes
from .result_csv import ascii_formula, comment_text, table_text

# A file gets the lowest format that can hold it, so that older versions read all they can.
NEWEST_FORMAT = 3
_CSV_FORMAT = 1
MAX_RESULT_BYTES = 16_384 * MEGABYTE
_MAX_RUN_ITEMS = 8 * MAX_VERTICES  # the problem and the grid each hold the domain
_STATE = "state_"


def save_estimate(
    estimate: Outcome, target: FilePath | BinaryIO, *, format: str | None = None
) -> None:
    """Write a result to a file.

    "npz" holds all of it, and `load_estimate` reads that. "csv" holds the table of `to_pandas`,
    after comments on the problem and the run.

    Args:
        estimate: A result of `solve`, `sweep` or any other estimating call, finished or not.
        target: A path, which is replaced only once the new file is whole, or an open binary file.
        format: "csv" or "npz". By default, the ending of the file's name.
    """
    if not isinstance(estimate, Outcome):
        raise ValueError(
            f"Give a result to save, such as that of solve, not {type(estimate).__name__}."
        )
    name = target if isinstance(target, str | os.PathLike) else getattr(target, "name", "")
    chosen = format_of(name) if format is None else format
    if chosen not in ("csv", "npz"):
        raise ValueError(f'format must be "csv" or "npz", not {fields.describe(format)}.')
    if chosen == "csv" and not isinstance(estimate, Result):
        raise ValueError("An approximation is a function, and has no table. Save it as .npz.")
    write: Any = _write_csv if chosen == "csv" else _write_npz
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
        What was saved. `solve(..., resume=)` can go on from an estimate.

    Raises:
        ValueError: If the file is damaged, or its problem was Python code.
    """
    with located(file_name(source)):
        archive = Archive(read_bytes(source, MAX_RESULT_BYTES))
        run = _read_run(archive["run"])
        if "modes" in run:
            return read_modes(run["modes"], archive)
        if "kind" in run:
            return generic_file.read(run, archive)
        if run["problem"] is None:
            raise ValueError(NOT_STORED)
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
        if is_outdated(problem, "judged" in state):
            return _as_stored(problem, where, settings, archive, run.get("finished") is True)
        with np.errstate(all="ignore"):
            return Estimate._restore(problem, where, settings, state)


def _as_stored(
    problem: Equation, where: Any, settings: Settings, archive: Archive, finished: bool
) -> Estimate:
    """From the file's own arrays, since its tally is for other points than are inside now."""
    try:
        mean, stderr, steps = (frozen(archive[name]) for name in ("u", "stderr", "steps"))
        counts = frozen(archive["counts"], np.int64)
        columns = [archive[_STATE + name][..., None] for name in STORED_NAMES]
        tally = frozen(np.concatenate([*columns, archive[_STATE + "extra"]], axis=-1))
        paths = int(counts.max(initial=0))
        estimate = Estimate(
            mean=mean,
            stderr=stderr,
            steps=steps,
            counts=counts,
            paths=paths if settings.tol is None else counts,
            warnings=(OUTDATED,),
            cut_off=int(tally[..., CUT_OFF].sum()),
            progress=1.0 if finished else min(paths / settings.paths, 0.999),
            finished=finished,
            problem=problem,
            where=where,
            settings=settings,
            _degrees_of_freedom=np.broadcast_to(np.minimum(counts, 16) - 1.0, mean.shape),
            _tally=tally,
        )
        estimate._check_whole()
    except (LookupError, TypeError, ValueError):
        raise ValueError(DAMAGED) from None
    return estimate


def load_solution(source: Source) -> Estimate:
    """For callers that have no use for other results."""
    if not isinstance(result := load_estimate(source), Estimate):
        with located(file_name(source)):
            kind = type(result).__name__.lower()
            kind = kind if kind.endswith("s") else f"{'an' if kind[0] in 'aeiou' else 'a'} {kind}"
            raise ValueError(f"The file holds {kind}, not a solution.")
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
    if "kind" in run:
        return fields.table(run, "the result", ["format", "kind", "fields", "objects"], ["version"])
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
    formats = [2 if grid and grid.keys() & LATER_KEYS else 1, problem["format"] if problem else 1]
    return {
        "format": max(formats),
        "version": __version__,
        "problem": problem,
        "grid": grid,
        "settings": settings,
        "finished": bool(estimate.finished),
        "warnings": list(estimate.warnings),
    }


def _write_npz(estimate: Outcome, file: BinaryIO) -> None:
    if isinstance(estimate, Eigenmodes):
        modes = describe_modes(estimate)
        run = {"format": 3 if "c" in modes else 2, "version": __version__, "modes": modes}
        np.savez(file, run=json.dumps(run), **modes_arrays(estimate))
        return
    if not isinstance(estimate, Estimate):
        described, members = generic_file.describe(estimate)
        text = json.dumps({"format": 3, "version": __version__, **described})
        np.savez(file, run=text, **members)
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


def _write_csv(estimate: Result, file: BinaryIO) -> None:
    entries = {"format": _CSV_FORMAT, "version": __version__}
    if isinstance(estimate, Eigenmodes):
        file.write("".join([modes_comments(estimate, entries), *modes_text(estimate)]).encode())
        return
    if (problem := getattr(estimate, "problem", None)) is not None:
        entries |= _problem_comments(problem)
    if isinstance(estimate, Estimate):
        entries |= {k: value for k, value in asdict(estimate.settings).items() if value is not None}
    else:
        counts = (name for name in ("paths", "walks", "seed") if hasattr(estimate, name))
        entries |= {name: getattr(estimate, name) for name in counts}
    entries["finished"] = bool(estimate.finished)
    entries |= {f"warning {number}": text for number, text in enumerate(estimate.warnings, 1)}
    file.write(comment_text(entries).encode())
    for text in table_text(estimate):
        file.write(text.encode())


def _problem_comments(problem: Equation) -> dict[str, Any]:
    entries: dict[str, Any] = {"equation": key_of(problem)} if key_of(problem) != STEADY else {}
    entries |= stated_numbers(problem)
    for name, function in stated_functions(problem).items():
        texts = [ascii_formula(each.text) for each in function.formulas]
        entries[name] = ", ".join(texts) or (
            repr(function.table) if function.table else "Python code"
        )
    for name, each in problem.parameters.items():
        entries[f"parameter {name}"] = getattr(each, "value", repr(each))
    try:
        return entries | {"domain": problem_to_dict(problem)["domain"]}
    except ValueError:
        return entries | {"domain": repr(problem.domain)}
