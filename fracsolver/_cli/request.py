"""The flags that the commands share: the problem, where to solve it, and the run."""

import argparse
import contextlib
import dataclasses
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from .. import FormulaError, Grid, example, load_problem, read_domain, read_points
from .._domains import Exterior, bounded_part
from .._equations import EQUATIONS, Equation, function_slots, has_time, stated_functions
from .._equations.examples import HEAT_EXAMPLES
from .._estimators.sweep.family import changed, check_names
from .._files.tables.measurements import table_from
from .._formula import Table, check_parameter_name
from .repeats import warn_of_repeat
from .values import assignment, number, point, series, whole_number

FUNCTIONS = {
    slot.name: slot.description
    for equation in reversed(EQUATIONS.values())
    for slot in function_slots(equation)
}
_NUMBERS = ("alpha", "diffusivity", "at_infinity")
_TABLE_ENDINGS = ".csv .tsv .txt .dat .npy .npz .gz .png .jpg .jpeg .gif .bmp .tif .tiff .webp .pgm"
_EXAMPLE_ALPHA = 1.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_problem(parser)
    add = add_places(parser, required=True)
    add("--max", action="store_true", help="the largest u, and its place")
    add("--integral", action="store_true", help="the integral of u over the domain")

    add = parser.add_argument_group("the run").add_argument
    add("--paths", type=whole_number, required=True, metavar="N", help="walks for each point")
    add(
        "--times",
        type=series,
        metavar="T",
        help="for the heat equation: A,B,C or FIRST:LAST:COUNT (default: an example's end time)",
    )
    add("--tol", type=number, metavar="T", help="stop each point at this standard error")
    add("--sampler", choices=["random", "sobol"], help="(default: the better one)")
    add(
        "--share", action="store_true", help="share walks between the points, in up to 3 dimensions"
    )
    add("--eps", type=number, metavar="E", help="width of the boundary layer")
    add_running(add)


def add_problem(parser: argparse.ArgumentParser, *, only_domain: bool = False) -> None:
    group = parser.add_argument_group("the problem")
    source = group.add_mutually_exclusive_group(required=not only_domain)
    source.add_argument("problem", nargs="?", metavar="PROBLEM.toml", help="a problem file")
    source.add_argument("--example", metavar="NAME", help="one of `fracsolver examples`")
    add = group.add_argument
    add("--alpha", type=number, metavar="A", help=f"(default: the file's, or {_EXAMPLE_ALPHA})")
    add("--dim", type=whole_number, metavar="N", help="an example's dimension (default: 2)")
    add("--domain", metavar="FILE", help="a shape file that replaces the problem's domain")
    add("--keep-slivers", action="store_true", help="leave thin gaps between its parts open")
    add(
        "--only",
        action="append",
        metavar="NAME",
        help="a layer of that DXF, a value of that mask, or dark or light; may be repeated",
    )
    if only_domain:
        parser.set_defaults(times=(), table=[], exterior=False)
        parser.set_defaults(**dict.fromkeys([*FUNCTIONS, *_NUMBERS]))
    else:
        for name, description in FUNCTIONS.items():
            how = ", with commas between" if name == "drift" else "; or a file of values"
            add(f"--{name}", metavar="FORMULA", help=description[0].lower() + description[1:] + how)
        add(
            "--diffusivity", type=number, metavar="D", help="the factor of the fractional Laplacian"
        )
        add("--exterior", action="store_true", help="solve outside the domain instead")
        add("--at-infinity", type=number, metavar="V", help="u far from an exterior's obstacle")
        add(
            "--table",
            action="append",
            default=[],
            metavar="NAME=FILE",
            help="a file of values that the formulas use by this name; may be repeated",
        )
    add(
        "--set",
        type=assignment,
        action="append",
        default=[],
        metavar="NAME=V",
        help="a parameter of the formulas, or a size of the domain; may be repeated",
    )


def add_places(parser: argparse.ArgumentParser, *, required: bool) -> Callable[..., Any]:
    """Returns what adds further choices to the group."""
    add = (
        parser.add_argument_group("where")
        .add_mutually_exclusive_group(required=required)
        .add_argument
    )
    add("--points", metavar="FILE", help="a table with one point a line; - is standard input")
    add("--at", type=point, action="append", metavar="X,Y", help="one point; may be repeated")
    add("--grid", type=whole_number, metavar="N", help="N cells along the domain's longer side")
    return add


def add_running(add: Callable[..., Any]) -> None:
    add("--seed", type=whole_number, metavar="S", help="(default: a fresh one, which is reported)")
    add("--workers", type=whole_number, metavar="N", help="threads (default: all)")
    add("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")


def settings(options: argparse.Namespace) -> dict[str, Any]:
    """The keywords of the run that were given."""
    names = ("paths", "seed", "eps", "sampler", "tol", "workers", "times")
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    if options.times is None and options.example in HEAT_EXAMPLES:
        alpha = _EXAMPLE_ALPHA if options.alpha is None else options.alpha
        given["times"] = [HEAT_EXAMPLES[options.example].end_time(alpha, options.dim or 2)]
    return given | ({"share": True} if options.share else {})


def problem_maker(options: argparse.Namespace, swept: Mapping[str, Any]) -> Callable[..., Any]:
    """A function from one value for each name in `swept` to the problem."""
    fixed = {name: value for name in _NUMBERS if (value := getattr(options, name)) is not None}
    fixed |= {"dim": options.dim} if options.dim is not None and options.example else {}
    for name, value in options.set:
        if fixed.get(name, value) != value:
            warn_of_repeat(name, value, name)
        fixed[name] = value
    for name in (name for name in swept if name in fixed):
        raise ValueError(f"{name} is both swept and given a value. Leave one of the two out.")
    texts = {name: text for name in FUNCTIONS if (text := getattr(options, name)) is not None}
    stored = None if options.example is not None else _stored_problem(options)
    domain = _given_domain(options)
    dim = None if domain is None else domain.dim
    files = {
        name.strip(): path for name, _, path in (each.partition("=") for each in options.table)
    }
    if not all(files.values()):
        raise ValueError("--table needs a name and a file, as in --table wells=wells.csv.")

    def make(**varied: float) -> Equation:
        values: dict[str, Any] = fixed | varied
        # An example is made anew, since its formulas may differ between dimensions.
        problem = stored or example(options.example, _EXAMPLE_ALPHA, values.pop("dim", dim))
        if domain is not None or options.exterior:
            shape = problem.domain if domain is None else domain
            shape = Exterior(bounded_part(shape)) if options.exterior else shape
            solutions = [slot.name for slot in function_slots(problem) if not slot.feeds_walks]
            problem = dataclasses.replace(problem, domain=shape, **dict.fromkeys(solutions))
        if "dim" in values and texts:  # first, so that the formulas may use the new coordinates
            check_names(problem, ["dim"])
            problem = changed(problem, {"dim": values.pop("dim")})
        tables = {name: _table(path, problem) for name, path in files.items()}
        given = {k: _table(each, problem) if _is_file(each) else each for k, each in texts.items()}
        problem = _with_functions(problem, given, values, tables)
        check_names(problem, list(values))
        return changed(problem, values)

    return make


def domain_problem(options: argparse.Namespace) -> Any:
    """For the commands that use only a problem's α and its domain."""
    if options.problem is None and options.example is None:
        if options.domain is None:
            raise ValueError("Name a problem file, an --example or a --domain.")
        options.example = "ball"  # whose domain is replaced
    return problem_maker(options, {})()


def where(options: argparse.Namespace, dim: int | None) -> Any:
    """As `sweep` takes it. `dim` is None if the dimension varies."""
    if getattr(options, "max", False) or getattr(options, "integral", False):
        return "max" if options.max else "integral"
    if options.grid is not None:
        return lambda problem: Grid(problem.domain, options.grid)
    if options.points is not None:
        source = sys.stdin.buffer if options.points == "-" else options.points
        with reading():
            return read_points(source, dim=dim)
    if options.at is None:
        return None
    if dim is None:
        longest = max(map(len, options.at))
        return [each + [0.0] * (longest - len(each)) for each in options.at]
    for coordinates in options.at:
        if len(coordinates) != dim:
            raise ValueError(
                f"--at has {len(coordinates)} coordinate{'s' * (len(coordinates) != 1)}, but the "
                f"problem has dimension {dim}. Give {dim}, with commas between"
                f"{', or set --dim' * (options.example is not None)}."
            )
    return options.at


def _stored_problem(options: argparse.Namespace) -> Any:
    with reading():
        problem = load_problem(options.problem)
    if has_time(problem) and options.times is None:
        raise ValueError(
            f"{options.problem} holds the heat equation. Give its times, such as --times 0:1:11."
        )
    if options.dim not in (None, problem.dim):
        raise ValueError(
            f"--dim is {options.dim}, but the domain in {options.problem} has dimension "
            f"{problem.dim}. Change the domain in the file."
        )
    return problem


def _given_domain(options: argparse.Namespace) -> Any:
    if options.domain is None:
        if options.keep_slivers or options.only:
            flag = "--only" if options.only else "--keep-slivers"
            raise ValueError(f"{flag} applies to the file of --domain. Name one.")
        return None
    with reading():
        return read_domain(
            options.domain, close_slivers=not options.keep_slivers, only=options.only
        )


def _is_file(text: str) -> bool:
    """No formula ends like the name of a file."""
    return os.path.splitext(text)[1].lower() in _TABLE_ENDINGS.split()


def _table(path: str, problem: Equation) -> Table:
    """A picture or a bare array is laid over the domain's box."""
    with reading():
        return table_from(path, (problem.domain.lower, problem.domain.upper))


def _with_functions(
    problem: Any, texts: dict[str, Any], values: Mapping[str, float], tables: dict[str, Table]
) -> Any:
    """Those of the values that the new formulas use become parameters."""
    if not texts and not tables:
        return problem
    slots = function_slots(problem)
    for name in sorted(texts.keys() - {slot.name for slot in slots}):
        raise ValueError(f"This equation has no function {name}. Leave --{name} out.")
    if any(slot.feeds_walks and slot.name in texts for slot in slots):
        # The solution of the old problem is not that of the new one.
        texts = {slot.name: None for slot in slots if not slot.feeds_walks} | texts
    offered = {name: value for name, value in values.items() if _can_be_parameter(name)}
    try:
        trial = dataclasses.replace(
            problem, parameters=offered | {**problem.parameters} | tables, **texts
        )
    except FormulaError as error:
        hint = f"\nTo declare it, add --set {error.unknown_name}=1" if error.unknown_name else ""
        raise ValueError(f"{error}{hint}") from None
    used = set(problem.parameters).union(*(each.names for each in stated_functions(trial).values()))
    kept = {name: each for name, each in trial.parameters.items() if name in used}
    return dataclasses.replace(trial, parameters=kept)


def _can_be_parameter(name: str) -> bool:
    try:
        check_parameter_name(name)
    except FormulaError:
        return False
    return True


@contextlib.contextmanager
def reading() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"{error.filename}: {error.strerror}. Check the path.") from None
