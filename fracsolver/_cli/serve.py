"""`fracsolver serve`: find the dashboard, and start Panel's server on it."""

import argparse
import os
import re
import socket
import sys
from pathlib import Path

from .._base.cores import usable_cores
from .cluster import require_dask
from .values import whole_number

# The user's flags come after these, and so win.
_PANEL_FLAGS = ["--check-unused-sessions", "2000", "--unused-session-lifetime", "30000"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Serve the dashboard, on this machine only unless --address says otherwise."
    )
    parser.epilog = (
        "Other flags go on to `panel serve`, such as --allow-websocket-origin HOST[:PORT], "
        "--basic-auth PASSWORD with --cookie-secret SECRET, and --num-procs N."
    )
    parser.add_argument("--address", default="127.0.0.1", help="to listen on (default: 127.0.0.1)")
    parser.add_argument(
        "--port", type=int, default=5006, help="to listen on (default: 5006; 0: any)"
    )
    parser.add_argument(
        "--show",
        action=argparse.BooleanOptionalAction,
        help="open a browser (default: only when started from a terminal)",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="compute on this Dask cluster")
    parser.add_argument(
        "--cores", type=whole_number, metavar="N", help="to compute on (default: all it may use)"
    )


def serve(options: argparse.Namespace, panel_flags: list[str]) -> None:
    arguments = panel_arguments(options, panel_flags)
    if options.cores is not None:
        os.environ["FRACSOLVER_CORES"] = str(options.cores)
    usable_cores()  # so that a bad number is refused before the server starts
    if options.scheduler:
        require_dask()
        os.environ["FRACSOLVER_SCHEDULER"] = options.scheduler
    from panel.command import main as panel_main

    sys.argv = ["panel", *arguments]
    panel_main()


def panel_arguments(options: argparse.Namespace, panel_flags: list[str]) -> list[str]:
    if not 0 <= options.port <= 65535:
        raise ValueError(f"--port must be from 0 to 65535, not {options.port}.")
    show = sys.stdout.isatty() if options.show is None else options.show
    port = options.port or free_port(options.address)
    listening = ["--address", options.address, "--port", str(port)]
    # Panel alone allows only localhost, and shows a blank page at the address that it prints.
    for host in dict.fromkeys(["localhost", "127.0.0.1", options.address]):
        if host and ":" not in host:
            listening += ["--allow-websocket-origin", f"{host}:{port}"]
    # A browser leaves https's port out of its origin, and Bokeh then takes it for port 80.
    for host in re.findall(r"--allow-websocket-origin[= ](\S+):443\b", " ".join(panel_flags)):
        listening += ["--allow-websocket-origin", host]
    folder = str(dashboard_folder())
    return ["serve", folder, *listening, *["--show"] * show, *_PANEL_FLAGS, *panel_flags]


def free_port(address: str) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    with socket.create_server((address, 0), family=family) as probe:
        return probe.getsockname()[1]


def dashboard_folder() -> Path:
    """Beside the library in a checkout, and inside `fracsolver_dashboard` once installed."""
    root = Path(__file__).resolve().parents[2]
    for name in ("fracsolver_dashboard/dashboard", "dashboard"):
        if (root / name / "main.py").is_file():
            return root / name
    raise FileNotFoundError(f"The dashboard is missing from {root}. Install fracsolver again.")
