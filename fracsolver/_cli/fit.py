"""`fracsolver fit`."""

import argparse

from .._equations import has_time
from .._estimators import fit as estimator
from .._figures.formats import STILLS
from .._files.results.result_csv import table_text
from .._files.tables.measurements import read_measurements
from . import request
from .cluster import cluster_executor
from .output import check_out, ending_of, write_result
from .run import follow_table, report
from .values import number, series, unknown, whole_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = "Print CSV with the columns name, value and stderr."
    parser.epilog = "Example: fracsolver fit a.toml --data u.csv --unknown alpha=0.5:2 --paths 1e4"
    request.add_problem(parser)
    add = parser.add_argument_group("the fit").add_argument
    add("--data", required=True, metavar="FILE", help="a table of x1…xn and u; also t and sigma")
    add(
        "--unknown",
        type=unknown,
        action="append",
        required=True,
        metavar="NAME=LOW:HIGH",
        help="alpha, a parameter or a size of the domain, with its range; may be repeated",
    )
    add("--sigma", type=number, metavar="S", help="the noise (default: from the residuals)")
    add("--times", type=series, metavar="T", help="of the measurements, if the table has no t")
    add("--paths", type=whole_number, required=True, metavar="N", help="walks for each point")
    request.add_running(add)
    add = parser.add_argument_group("output").add_argument
    add("--out", metavar="FILE", help=".csv for the table, .npz for all, or .svg, .pdf or .png")
    add("--quiet", action="store_true", help="report only warnings and errors")


def fit(options: argparse.Namespace) -> None:
    if len(ranges := dict(options.unknown)) < len(options.unknown):
        raise ValueError("--unknown has the same name twice. Give each one range.")
    with request.reading():
        data = read_measurements(options.data)
    options.times = options.times or (None if data.times is None else data.times.tolist())
    make = request.problem_maker(options, ranges)
    if options.out is not None:
        ending_of(options.out, ("csv", "npz", *STILLS))
        check_out(options.out, [options.problem, options.data, options.domain])
    settings = {name: getattr(options, name) for name in ("paths", "seed", "workers")}
    if has_time(make(**{name: sum(ends) / 2 for name, ends in ranges.items()})):
        settings["times"] = options.times
    settings |= {"unknown": ranges, "sigma": data.sigma if options.sigma is None else options.sigma}
    with cluster_executor(options.scheduler) as executor:
        partials = estimator.fit.stream(
            make, data.points, data.values, executor=executor, **settings
        )
        result = follow_table(partials, table_text, quiet=options.quiet)
    report(result, options)
    write_result(result, options.out)
