"""Settings that are refused before the server starts, and stopping several processes."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from dashboard.shell.start_checks import faults
from fracsolver._cli.serve import free_port

ROOT = Path(__file__).parents[2]
SECRET = ["--cookie-secret", "not a secret"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("users.json").write_text('{"ada": "word"}')
    Path("numbers.json").write_text('{"ada": 1234}')
    Path("broken.json").write_text("{ada: word}")


@pytest.mark.parametrize(
    ("flags", "environment", "words"),
    [
        (["--basic-auth", "", *SECRET], {}, "is empty"),
        (["--basic-auth=", *SECRET], {}, "is empty"),
        (SECRET, {"PANEL_BASIC_AUTH": ""}, "is empty"),
        (["--basic-auth", "user.json", *SECRET], {}, "finds no file"),
        (["--basic-auth", "./users", *SECRET], {}, "finds no file"),
        (["--basic-auth", "numbers.json", *SECRET], {}, "password in quotes"),
        (["--basic-auth", "broken.json", *SECRET], {}, "cannot read"),
        (["--basic-auth", "word"], {}, "Add --cookie-secret"),
        (["--basic-auth", "word", "--cookie-secret", ""], {}, "Add --cookie-secret"),
        ([], {"FRACSOLVER_MAX_VISITORS": "abc"}, "whole number"),
        ([], {"FRACSOLVER_MAX_VISITORS": "0"}, "whole number"),
        ([], {"FRACSOLVER_LESSONS": "lesons"}, "not a folder"),
    ],
)
def test_bad_settings_are_named(flags, environment, words):
    (fault,) = faults(["serve", "dashboard", *flags], environment)
    assert words in fault


@pytest.mark.parametrize(
    ("flags", "environment"),
    [
        (["--port", "80"], {"FRACSOLVER_MAX_VISITORS": "30", "FRACSOLVER_LESSONS": "."}),
        (["--basic-auth", "users.json", *SECRET], {}),
        (["--basic-auth", "a/b.c", "--cookie-path", "/"], {"PANEL_COOKIE_SECRET": "s"}),
    ],
)
def test_good_settings_pass(flags, environment):
    assert list(faults(["serve", "dashboard", *flags], environment)) == []


@pytest.mark.slow
@pytest.mark.parametrize("command", ["panel serve dashboard", "fracsolver serve"])
def test_both_commands_refuse_to_start(command):
    done = subprocess.run(
        [sys.executable, "-m", *command.split(), "--port", "0", "--basic-auth", ""],
        cwd=ROOT,
        env=os.environ | {"FRACSOLVER_MAX_VISITORS": "abc"},
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert done.returncode == 1
    assert "is empty" in done.stderr
    assert "whole number" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="--num-procs needs fork")
def test_sigterm_ends_all_processes(tmp_path):
    port, log = free_port("127.0.0.1"), tmp_path / "log"
    command = f"-m panel serve dashboard --port {port} --num-procs 2".split()
    with log.open("w") as file:
        server = subprocess.Popen([sys.executable, *command], cwd=ROOT, stderr=file)
    children = []
    try:
        deadline = time.monotonic() + 60
        while log.read_text().count("with process id") < 2:
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        children = psutil.Process(server.pid).children()
        assert len(children) == 2
        server.send_signal(signal.SIGTERM)
        assert server.wait(60) == 0
        assert not any(child.is_running() for child in children)
        with socket.socket() as probe:
            assert probe.connect_ex(("127.0.0.1", port)) != 0
    finally:
        server.kill()
        for child in children:
            with suppress(psutil.NoSuchProcess):
                child.kill()
