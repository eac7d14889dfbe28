"""`fracsolver sweep`, which also gives `solve` its --max and --integral."""

import argparse
import itertools
import math
from collections.abc import Callable
from typing import Any

from .._estimators import sweep as _sweep
from .._estimators.sweep.family import MAX_VALUES
from .._figures.formats import FILMS, STILLS, check_frames
from .._files.results.result_csv import table_text
from . import request
from .cluster import cluster_executor
from .output import check_out, ending_of, write_result
from .run import follow_table, report
from .values import axis

_ENDINGS = ("csv", "npz", *STILLS, *FILMS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print CSV with a column for each swept name, then x1…xn, u and stderr."
    parser.epilog = (
        "Example: fracsolver sweep --example ball --over alpha=0.2:2:10 --max --paths 1e5"
    )
    parser.add_argument_group("the values").add_argument(
        "--over",
        type=axis,
        action="append",
        required=True,
        metavar="NAME=VALUES",
        help="alpha, dim, a parameter or a size of the domain, with A,B,C or FIRST:LAST:COUNT; "
        "repeat it for all combinations of two names",
    )
    request.add_arguments(parser)
    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        metavar="FILE",
        help=".csv for the table, .npz for the whole result, .svg, .pdf or .png for a figure, .gif "
        "for a film, or .html for a page with sliders",
    )
    add("--quiet", action="store_true", help="report only warnings and errors")


def sweep(options: argparse.Namespace) -> None:
    axes = getattr(options, "over", [])
    if len(over := dict(axes)) < len(axes):
        raise ValueError("--over has the same name twice. Give all its values at once, as k=1,2,5.")
    if getattr(options, "checkpoint", None):
        raise ValueError("--checkpoint needs points or a grid. Leave it out.")
    make = request.problem_maker(options, over)
    where = request.where(options, None if "dim" in over else _dimension(make, over))
    if options.out is not None:
        if ending_of(options.out, _ENDINGS if over else _ENDINGS[:2]) in FILMS:
            check_frames(math.prod(map(len, over.values())) * len(options.times or [0]))
        check_out(options.out, [options.problem, options.points, options.domain])
    with cluster_executor(options.scheduler) as executor:
        settings = request.settings(options)
        partials = _sweep.sweep.stream(make, where, over=over, executor=executor, **settings)
        result = follow_table(partials, table_text, quiet=options.quiet)
    report(result, options)
    write_result(result, options.out)


def _dimension(make: Callable[..., Any], over: dict[str, list[float]]) -> int:
    """That of the first problem which is not refused."""
    refusals = []
    for values in itertools.islice(itertools.product(*over.values()), MAX_VALUES):
        try:
            return int(make(**dict(zip(over, values, strict=True))).dim)
        except ValueError as error:
            refusals.append(error)
    raise refusals[0]
