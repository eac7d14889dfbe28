"""The command's entry point: subcommands, messages and exit codes."""

import argparse
import io
import os
import re
import sys
from collections.abc import Mapping, Sequence

from .. import EXAMPLES, Example, __version__
from .._base.notices import quietly
from .._base.spelling import SPELL_OUT
from .._equations.examples import FURTHER_EXAMPLES, HEAT_EXAMPLES, SOLID_EXAMPLES
from . import capacity, fit, modes, serve, solve, sweep
from .repeats import StoreLast
from .request import FUNCTIONS
from .run import Stopped

FAILED, BAD_INPUT, INTERRUPTED, PIPE_CLOSED = 1, 2, 130, 141


@quietly()  # the command prints warnings itself
def main(arguments: Sequence[str] | None = None) -> int:
    for output in (sys.stdout, sys.stderr):
        if isinstance(output, io.TextIOWrapper):
            output.reconfigure(errors=SPELL_OUT)
    parser = _parser()
    options, rest = parser.parse_known_args(
        _with_negative_values(sys.argv[1:] if arguments is None else arguments)
    )
    if rest and options.command != "serve":
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    try:
        if options.command == "serve":
            serve.serve(options, rest)
        elif options.command == "examples":
            _list_examples(
                HEAT_EXAMPLES
                if options.heat
                else {**EXAMPLES, **SOLID_EXAMPLES, **FURTHER_EXAMPLES}
            )
        elif options.command == "eigenmodes":
            modes.modes(options)
        elif options.command == "capacity":
            capacity.capacity(options)
        elif options.command == "fit":
            fit.fit(options)
        elif options.command == "sweep" or options.max or options.integral:
            sweep.sweep(options)
        else:
            solve.solve(options)
        sys.stdout.flush()
    except ValueError as error:
        return _report(str(error), BAD_INPUT)
    except BrokenPipeError:
        _discard_output()
        return PIPE_CLOSED
    except OSError as error:
        _discard_output()
        place = f"{error.filename}: " if error.filename else ""
        return _report(f"{place}{error.strerror or error}", FAILED)
    except MemoryError:
        return _report("Out of memory. Solve fewer points at a time.", FAILED)
    except Stopped as stop:
        print(stop, file=sys.stderr)
        return 128 + stop.signal
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="fracsolver",
        description="Solve (−Δ)^(α/2) u = f in a domain, u = g outside it, by walk-on-spheres.",
        epilog="Exit codes: 0 done, 1 a file or the cluster failed, 2 bad input, 130 Ctrl-C.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"fracsolver {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, add_arguments, summary in (
        ("serve", serve.add_arguments, "open the dashboard"),
        ("solve", solve.add_arguments, "solve a problem at points"),
        ("sweep", sweep.add_arguments, "solve it for many values of α or of other numbers"),
        ("eigenmodes", modes.add_arguments, "find a domain's lowest eigenvalues and modes"),
        ("capacity", capacity.add_arguments, "find a domain's capacity"),
        ("fit", fit.add_arguments, "estimate α or other numbers from measurements"),
    ):
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        command.register("action", None, StoreLast)
        add_arguments(command)
    examples = commands.add_parser("examples", help="list the examples; --heat for those in time")
    examples.add_argument("--heat", action="store_true", help="those of the heat equation")
    return parser


def _with_negative_values(arguments: Sequence[str]) -> list[str]:
    """argparse takes -0.5,0 for an option unless it is written --at=-0.5,0. So too a formula."""
    joined: list[str] = []
    for argument in arguments:
        flag = joined[-1] if joined else ""
        negative = r"-(?!-)" if flag[2:] in FUNCTIONS else r"-[\d.]"
        if re.fullmatch(r"--[a-z][a-z\d-]*", flag) and re.match(negative, argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _list_examples(examples: Mapping[str, Example]) -> None:
    width = max(map(len, examples))
    for name, example in examples.items():
        relation = "=" if name in SOLID_EXAMPLES else "≤"
        print(f"{name:{width}}  n {relation} {example.max_dim:<4}  {example.description}")


def _report(message: str, code: int) -> int:
    print(f"fracsolver: error: {message}", file=sys.stderr)
    return code


def _discard_output() -> None:
    """Python would try to flush a broken standard output again at exit, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
