"""The built wheel, installed read-only outside the checkout, solves and serves."""

import asyncio
import os
import re
import shutil
import signal
import subprocess
import sys
import urllib.request
import zipfile
from contextlib import closing

import pytest
from tornado.httpclient import HTTPRequest
from tornado.websocket import websocket_connect

import fracsolver as fs
from tests.fracsolver.cli.commands import ROOT, call, wait_until

pytestmark = pytest.mark.slow

# Root writes everywhere unless it gives up the right to.
AS_ORDINARY_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The command, and how to run it. Only the dependencies come from this environment."""
    site, home = tmp_path_factory.mktemp("site"), tmp_path_factory.mktemp("home")
    install = ["install", "--quiet", "--no-deps", "--no-index", "--target", site, wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    subprocess.run(["chmod", "-R", "a-w", site], check=True)
    env = os.environ | {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(home / "cache")}
    env.pop("NUMBA_CACHE_DIR", None)
    yield [*AS_ORDINARY_USER, site / "bin" / "fracsolver"], {"cwd": home, "env": env}
    subprocess.run(["chmod", "-R", "u+w", site], check=True)
    shutil.rmtree(site)


def test_the_wheel_holds_the_whole_page_under_our_own_names(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    info = f"fracsolver-{fs.__version__}.dist-info"
    assert {name.split("/")[0] for name in names} == {"fracsolver", "fracsolver_dashboard", info}
    assert {"fracsolver/py.typed", f"{info}/licenses/LICENSE"} <= names
    assert not [name for name in names if "__pycache__" in name]
    for folder in ("dashboard", "assets"):
        for path in (ROOT / folder).rglob("*"):
            if path.suffix in (".py", ".md", ".js", ".html", ".css", ".svg"):
                assert f"fracsolver_dashboard/{path.relative_to(ROOT)}" in names


def test_solve_from_a_read_only_install(installed, capsys):
    command, options = installed
    line = "solve --example ball --at -0.5,0 --paths 100 --seed 1"
    run = subprocess.run([*command, *line.split()], **options, capture_output=True, text=True)
    assert (run.returncode, run.stdout) == call(line, capsys)[:2], run.stderr
    assert list((options["cwd"] / "cache").rglob("*.nbc")), "The kernels were cached elsewhere."


def fetch(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url, timeout=180) as response:
        return response.read().decode()


async def greeting(url, page):
    """The first message to a browser that has loaded the page from this address."""
    origin = {"Origin": url.split("/course")[0]}
    token = re.search(r'"token": ?"([^"]+)"', page)[1]
    request = HTTPRequest(url.replace("http", "ws") + "/ws", headers=origin, request_timeout=180)
    connection = await websocket_connect(request, subprotocols=["bokeh", token])
    with closing(connection):
        return await connection.read_message()


def test_serve_from_a_read_only_install(installed):
    command, options = installed
    log = options["cwd"] / "serve.log"
    with (
        log.open("w") as file,
        subprocess.Popen(
            [*command, "serve", "--port", "0", "--prefix", "course"],
            **options,
            stdout=file,
            stderr=file,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as server,
    ):
        try:
            wait_until(lambda: "process id" in log.read_text() or server.poll() is not None)
            found = re.search(r"http://127.0.0.1:\d+/course/dashboard", log.read_text())
            assert found, log.read_text()
            wait_until(lambda: "Compiling" not in fetch(found[0]))
            page = fetch(found[0])
            assert (ROOT / "assets" / "page.css").read_text("utf-8") in page
            assert "ACK" in asyncio.run(greeting(found[0], page))
            server.send_signal(signal.SIGINT)
            assert server.wait(60) == 0
        finally:
            server.kill()
    assert "Traceback" not in log.read_text()
