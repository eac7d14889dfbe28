"""`fracsolver solve`: from flags to a problem, points and a written result."""

import argparse

from .. import stream
from .._figures.formats import FILMS, STILLS, check_frames
from .._files.source import located
from . import request
from .cluster import cluster_executor
from .output import check_out, ending_of, write_result
from .run import checkpoint_at, follow, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print CSV with the columns x1…xn, u, stderr, steps, or save the result."
    parser.epilog = "Example: fracsolver solve --example lshape --at -0.5,0 --paths 1e6"

    request.add_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        metavar="FILE",
        help=".csv for the table, .npz for the whole result, .svg, .pdf or .png for a figure, or "
        "with --times .gif or .html for a film",
    )
    add("--checkpoint", metavar="FILE", help="save here as the run goes, and go on from here")
    add("--quiet", action="store_true", help="report only warnings and errors")


def solve(options: argparse.Namespace) -> None:
    problem = request.problem_maker(options, {})()
    where = request.where(options, problem.dim)
    where = where(problem) if callable(where) else where
    _check_outputs(options)
    with checkpoint_at(options.checkpoint) as checkpoint:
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
            write_result(estimate, options.out)


def _check_outputs(options: argparse.Namespace) -> None:
    if options.out is None:
        return
    kept = [options.problem, options.points, options.domain]
    frames = len(options.times or ())
    ending = ending_of(options.out, ("csv", "npz", *STILLS, *(FILMS if frames > 1 else ["html"])))
    if ending in FILMS:
        check_frames(frames)
    if ending != "npz":
        kept.append(options.checkpoint)
    check_out(options.out, kept)
