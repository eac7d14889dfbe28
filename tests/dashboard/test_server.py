"""Several visitors on a real server, under numba's default and workqueue threading layers."""

import asyncio
import signal

import psutil
import pytest
from bokeh.util.token import generate_jwt_token, generate_session_id

from dashboard import compat
from tests.browser.driver import Server
from tests.dashboard.headless import eventually
from tests.dashboard.wire import Wire

ENDLESS = "paths=10000000&resolution=32"
HEAVIEST = "example=lshape&dim=100&alpha=2&resolution=256&paths=10000000"


async def falls_idle(server):
    process = psutil.Process(server.process.pid)
    for _ in range(120):
        before = sum(process.cpu_times()[:2])
        await asyncio.sleep(0.5)
        if sum(process.cpu_times()[:2]) - before < 0.025:
            return True
    return False


async def a_small_class(server):
    queries = (f"{HEAVIEST}&returning", ENDLESS, f"{ENDLESS}&example=annulus&alpha=0.5")
    heavy, first, second = wires = [await Wire(server.url, query).open() for query in queries]
    for wire in (first, second):
        await wire.until(lambda wire=wire: len(wire.pictures) > 3)
    # As when one of several processes sends the page, and a full one gets the connection.
    late = await connect_without_the_page(server)
    assert "busy" in late.waiting["notice"][0]
    assert "busy" in await asyncio.to_thread(server.fetch)

    # Nobody sees another's change.
    await first.edit("alpha", 1.7)
    await second.edit("seed", 2)
    assert (first.fields["seed"]["value"], second.fields["example"]["value"]) == (1, "annulus")
    assert second.fields["alpha"]["value"] == 0.5

    # A browser that has fallen behind gets no backlog.
    second.looking = False
    await second.next_picture()
    behind = len(second.pictures)
    for _ in range(5):
        await first.next_picture()
    assert len(second.pictures) <= behind + 1
    second.look()
    await second.next_picture()

    # The place of one who reloads is held against those who wait.
    heavy.close()
    await asyncio.sleep(0.5)
    late.tell("link", ENDLESS)
    heavy = await Wire(server.url, f"{ENDLESS}&returning").open()
    assert (heavy.waiting, late.waiting["full"]) == (None, True)
    heavy.close()
    await late.until(lambda: late.tell("link", ENDLESS) or not late.waiting)
    await late.next_picture()
    late.close()
    second.close()
    first.tell("key", " ")
    assert await falls_idle(server)
    wires[0] = await Wire(server.url, f"{HEAVIEST}&returning").open()
    await wires[0].until(lambda: wires[0].built)
    server.process.send_signal(signal.SIGINT)
    await first.until(lambda: server.process.poll() is not None, seconds=60)
    for wire in wires:
        wire.close()
    return first.link


async def connect_without_the_page(server):
    return await Wire(server.url).connect(generate_jwt_token(generate_session_id()))


async def reopen(server, query):
    wire = await Wire(server.url, query.removeprefix("?")).open()
    wire.close()
    return wire.link


@pytest.mark.slow
def test_a_small_class_and_a_restart():
    link = None
    for layer in ("default", "workqueue"):
        with Server(env={"NUMBA_THREADING_LAYER": layer, "FRACSOLVER_MAX_VISITORS": "3"}) as server:
            if link:
                assert asyncio.run(reopen(server, link)) == link
            link = asyncio.run(a_small_class(server))
            assert server.faults() == []


@pytest.mark.slow
def test_a_plain_first_start_is_on_loopback_and_says_that_it_is_compiling(tmp_path):
    cold = {"NUMBA_CACHE_DIR": str(tmp_path)}
    with Server(env=cold, address=None, wait_for_kernels=False) as server:
        assert "Compiling walks on spheres" in server.fetch()
        sockets = psutil.Process(server.process.pid).net_connections()
        assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
        wire = asyncio.run(reopen_while_compiling(server))
        assert "%" in wire.waiting["notice"][1]


@pytest.mark.slow
def test_an_abandoned_page_is_dropped_without_a_fault():
    brief = ("--unused-session-lifetime", "100", "--check-unused-sessions", "100")
    with Server(*brief, "--log-level", "debug", wait_for_kernels=False) as server:
        eventually(lambda: "Discarding session" in server.log())
        server.fetch()
        assert server.faults() == []


async def reopen_while_compiling(server):
    wire = await connect_without_the_page(server)
    wire.close()
    return wire


def test_without_the_hook_for_loopback_the_server_asks_for_an_address(monkeypatch):
    monkeypatch.delattr(compat.server, "bind_sockets")
    monkeypatch.setattr("sys.orig_argv", ["panel", "serve", "dashboard"])
    with pytest.raises(SystemExit, match="--address"):
        compat.listen_on_loopback_by_default()
