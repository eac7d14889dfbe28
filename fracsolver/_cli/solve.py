"""`fracsolver solve`: from flags to a problem, points and a written result."""

import argparse
import os
import sys
from dataclasses import replace
from typing import Any

from .. import Estimate, Grid, Problem, example, load_problem, read_points, save_estimate, stream
from .._files.atomic import check_writable, replacing
from .._files.results.result_csv import table_text
from .._files.results.result_file import format_of
from .._files.source import located
from .cluster import cluster_executor
from .run import Checkpoint, follow
from .values import number, point, whole_number

_EXAMPLE_ALPHA = 1.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print CSV with the columns x1…xn, u, stderr, steps, or save the result."
    parser.epilog = "Example: fracsolver solve --example lshape --at -0.5,0 --paths 1e6"

    group = parser.add_argument_group("the problem")
    source = group.add_mutually_exclusive_group(required=True)
    source.add_argument("problem", nargs="?", metavar="PROBLEM.toml", help="a problem file")
    source.add_argument("--example", metavar="NAME", help="one of `fracsolver examples`")
    add = group.add_argument
    add("--alpha", type=number, metavar="A", help=f"(default: the file's, or {_EXAMPLE_ALPHA})")
    add("--dim", type=whole_number, metavar="N", help="an example's dimension (default: 2)")

    add = (
        parser.add_argument_group("where").add_mutually_exclusive_group(required=True).add_argument
    )
    add("--points", metavar="FILE", help="a table with one point a line; - is standard input")
    add("--at", type=point, action="append", metavar="X,Y", help="one point; may be repeated")
    add("--grid", type=whole_number, metavar="N", help="N cells along the domain's longer side")

    add = parser.add_argument_group("the run").add_argument
    add("--paths", type=whole_number, required=True, metavar="N", help="walks for each point")
    add("--tol", type=number, metavar="T", help="stop each point at this standard error")
    add("--seed", type=whole_number, metavar="S", help="(default: a fresh one, which is reported)")
    add("--sampler", choices=["random", "sobol"], help="(default: the better one)")
    add("--share", action="store_true", help="share walks between the cells of a 1-D or 2-D grid")
    add("--eps", type=number, metavar="E", help="width of the boundary layer")
    add("--workers", type=whole_number, metavar="N", help="threads (default: all)")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")

    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help=".csv for the table, .npz for the whole result")
    add("--checkpoint", metavar="FILE", help="save here as the run goes, and go on from here")
    add("--quiet", action="store_true", help="report only warnings and errors")


def solve(options: argparse.Namespace) -> None:
    try:
        problem = _problem(options)
        where = _where(options, problem)
    except OSError as error:
        raise ValueError(f"{error.filename}: {error.strerror}. Check the path.") from None
    _check_outputs(options)
    checkpoint = Checkpoint(options.checkpoint)
    names = ("paths", "seed", "eps", "sampler", "share", "tol", "workers")
    settings = {name: getattr(options, name) for name in names}
    with cluster_executor(options.scheduler) as executor:
        with located(checkpoint.path if checkpoint.start else None):
            partials = stream(
                problem, where, **settings, executor=executor, resume=checkpoint.start
            )
        estimate = follow(partials, checkpoint, quiet=options.quiet)
    if options.seed is None and not options.quiet:
        print(f"To repeat this run, add --seed {estimate.seed}", file=sys.stderr)
    for warning in estimate.warnings:
        print(f"fracsolver: warning: {warning}", file=sys.stderr)
    try:
        checkpoint.save(estimate)
    finally:
        _write(estimate, options.out)


def _problem(options: argparse.Namespace) -> Problem:
    if options.example is not None:
        alpha = _EXAMPLE_ALPHA if options.alpha is None else options.alpha
        return example(options.example, alpha, 2 if options.dim is None else options.dim)
    problem = load_problem(options.problem)
    if options.dim not in (None, problem.dim):
        raise ValueError(
            f"--dim is {options.dim}, but the domain in {options.problem} has dimension "
            f"{problem.dim}. Change the domain in the file."
        )
    return problem if options.alpha is None else replace(problem, alpha=options.alpha)


def _where(options: argparse.Namespace, problem: Problem) -> Any:
    if options.grid is not None:
        return Grid(problem.domain, options.grid)
    if options.points is not None:
        source = sys.stdin.buffer if options.points == "-" else options.points
        return read_points(source, dim=problem.dim)
    for coordinates in options.at:
        if len(coordinates) != problem.dim:
            raise ValueError(
                f"--at has {len(coordinates)} coordinate{'s' * (len(coordinates) != 1)}, but the "
                f"problem has dimension {problem.dim}. Give {problem.dim}, with commas between"
                f"{', or set --dim' * (options.example is not None)}."
            )
    return options.at


def _check_outputs(options: argparse.Namespace) -> None:
    """Before the run, not after it."""
    if options.out is None:
        return
    kept = [options.problem, options.points]
    if format_of(options.out) == "csv":
        kept.append(options.checkpoint)
    if os.path.realpath(options.out) in [os.path.realpath(path) for path in kept if path]:
        raise ValueError(
            f"--out would overwrite {options.out}, which this run needs. Name another."
        )
    check_writable(options.out)


def _write(estimate: Estimate, out: str | None) -> None:
    if out is None:
        sys.stdout.writelines(table_text(estimate))
        return
    try:
        if format_of(out) == "npz":
            save_estimate(estimate, out)
        else:
            with replacing(out) as file:
                file.writelines(text.encode() for text in table_text(estimate))
    except OSError as error:
        sys.stdout.writelines(table_text(estimate))
        advice = "So that the result is not lost, it went to standard output."
        raise OSError(error.errno, f"{error.strerror}. {advice}", out) from None
