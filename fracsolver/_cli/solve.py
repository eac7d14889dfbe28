"""`fracsolver solve`: from flags to a problem, points and a written result."""

import argparse
import sys

from .. import Estimate, save_estimate, stream
from .._files.atomic import replacing
from .._files.results.result_csv import table_text
from .._files.results.result_file import format_of
from .._files.source import located
from . import request
from .cluster import cluster_executor
from .output import check_out, or_to_standard_output
from .run import Checkpoint, follow, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print CSV with the columns x1…xn, u, stderr, steps, or save the result."
    parser.epilog = "Example: fracsolver solve --example lshape --at -0.5,0 --paths 1e6"

    request.add_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help=".csv for the table, .npz for the whole result")
    add("--checkpoint", metavar="FILE", help="save here as the run goes, and go on from here")
    add("--quiet", action="store_true", help="report only warnings and errors")


def solve(options: argparse.Namespace) -> None:
    problem = request.problem_maker(options, {})()
    where = request.where(options, problem.dim)
    where = where(problem) if callable(where) else where
    _check_outputs(options)
    checkpoint = Checkpoint(options.checkpoint)
    settings = request.settings(options)
    with cluster_executor(options.scheduler) as executor:
        with located(checkpoint.path if checkpoint.start else None):
            partials = stream(
                problem, where, **settings, executor=executor, resume=checkpoint.start
            )
        estimate = follow(partials, checkpoint, quiet=options.quiet)
    report(estimate, options)
    try:
        checkpoint.save(estimate)
    finally:
        _write(estimate, options.out)


def _check_outputs(options: argparse.Namespace) -> None:
    if options.out is None:
        return
    kept = [options.problem, options.points, options.domain]
    if format_of(options.out) == "csv":
        kept.append(options.checkpoint)
    check_out(options.out, kept)


def _write(estimate: Estimate, out: str | None) -> None:
    if out is None:
        sys.stdout.writelines(table_text(estimate))
        return
    with or_to_standard_output(table_text(estimate), out):
        if format_of(out) == "npz":
            save_estimate(estimate, out)
        else:
            with replacing(out) as file:
                file.writelines(text.encode() for text in table_text(estimate))
