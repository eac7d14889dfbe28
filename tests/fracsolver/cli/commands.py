"""Running the command, in this process or in its own."""

import subprocess
import sys
import time
from pathlib import Path

from fracsolver._cli.main import main

ROOT = Path(__file__).parents[3]


def call(line, capsys):
    """The exit code, standard output and standard error."""
    try:
        code = main(line.split())
    except SystemExit as exit:
        code = exit.code
    return code, *capsys.readouterr()


def start(arguments, python_flags=(), program=("-m", "fracsolver"), **options):
    command = [sys.executable, *python_flags, *program, *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen(command, cwd=ROOT, **pipes | options)


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "Waited in vain."
        time.sleep(0.01)
