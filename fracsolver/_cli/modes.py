"""`fracsolver eigenmodes`."""

import argparse
import functools

from .. import eigenmodes
from .._figures.formats import STILLS
from .._files.results.modes_file import modes_text
from . import request
from .cluster import cluster_executor
from .output import check_out, ending_of, write_result
from .run import follow_table, report
from .values import whole_number

_ENDINGS = ("csv", "npz", *STILLS)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Print CSV with the columns mode, lambda and stderr, or save the modes. With points or a "
        "grid those rows become comments, and the columns are x1…xn, phi1, phi2, …"
    )
    parser.epilog = "Example: fracsolver eigenmodes --example lshape --alpha 1 --walks 1e7"
    request.add_problem(parser, only_domain=True)
    request.add_places(parser, required=False)
    add = parser.add_argument_group("the run").add_argument
    add("--walks", type=whole_number, required=True, metavar="N", help="walks in all")
    add("--count", type=whole_number, default=6, metavar="K", help="modes, up to 20 (default: 6)")
    add("--c", metavar="FORMULA", help="a potential (default: 0, whatever the problem has)")
    request.add_running(add)
    add = parser.add_argument_group("output").add_argument
    add(
        "--out",
        metavar="FILE",
        help=".csv for the table, .npz for all, .svg, .pdf or .png for a gallery",
    )
    add("--quiet", action="store_true", help="report only warnings and errors")


def modes(options: argparse.Namespace) -> None:
    problem, out = request.domain_problem(options), options.out
    where = request.where(options, problem.dim)
    where = where(problem) if callable(where) else where
    if out is not None:
        if ending_of(out, _ENDINGS) != "csv" and where is not None:
            raise ValueError(f"{out} holds the modes at all points. Name no points or grid.")
        check_out(out, [options.problem, options.points, options.domain])
    table = functools.partial(modes_text, where=where)
    settings = {name: getattr(options, name) for name in ("count", "walks", "seed", "workers")}
    settings["c"] = 0 if options.c is None else problem.c
    with cluster_executor(options.scheduler) as executor:
        partials = eigenmodes.stream(problem.domain, problem.alpha, executor=executor, **settings)
        result = follow_table(partials, table, quiet=options.quiet)
    report(result, options)
    write_result(result, out, table)
