"""`fracsolver capacity`."""

import argparse

from .._estimators import capacity as estimator
from .._figures.formats import STILLS
from .._files.results.result_csv import table_text
from . import request
from .cluster import cluster_executor
from .output import check_out, ending_of, write_result
from .run import follow_table, report
from .values import whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print CSV with the columns capacity and stderr."
    parser.epilog = "Example: fracsolver capacity --domain part.stl --alpha 2 --walks 1e6"
    request.add_problem(parser, only_domain=True)
    add = parser.add_argument_group("the run").add_argument
    add("--walks", type=whole_number, required=True, metavar="N", help="walks in all")
    request.add_running(add)
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help=".csv for the table, .npz for all, or .svg, .pdf or .png")
    add("--quiet", action="store_true", help="report only warnings and errors")


def capacity(options: argparse.Namespace) -> None:
    problem = request.domain_problem(options)
    if options.out is not None:
        ending_of(options.out, ("csv", "npz", *STILLS))
        check_out(options.out, [options.problem, options.domain])
    settings = {name: getattr(options, name) for name in ("walks", "seed", "workers")}
    with cluster_executor(options.scheduler) as executor:
        settings["executor"] = executor
        partials = estimator.stream(problem.domain, problem.alpha, **settings)
        result = follow_table(partials, table_text, quiet=options.quiet)
    report(result, options)
    write_result(result, options.out)
