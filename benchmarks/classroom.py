"""A class on one server, over real Bokeh connections on loopback: python -m benchmarks.classroom

It starts its own server, takes about five minutes, and stops by itself.
"""

import argparse
import asyncio
import itertools
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from benchmarks.page import ENDLESS, compare
from tests.browser.driver import ROOT, Server
from tests.dashboard.wire import Wire

EXAMPLES = ("ball", "rational", "lshape", "stripe", "hexagon", "annulus", "two-disks")
HEAVIEST = f"example=lshape&dim=100&alpha=2&resolution=256&{ENDLESS}"
SESSION_SECONDS = 3
TIME_LIMIT_SECONDS = 900


# The largest shares of another checkout's figures, and where a report gives each.
TARGETS: dict[str, float | None] = {
    "Class of 30: the longest gap between heatmaps, s": 0.5,
    "28 open Compare α: until all have its cards, s": 1 / 3,
    "  the longest gap for one who stays, s": 1 / 3,
    "100 arrive on one link: until all have a picture, s": 1 / 3,
}
FIGURES = (
    r"of the heatmap itself .* worst ([\d.]+)",
    r"open Compare α at once +([\d.]+)",
    r"waits up to ([\d.]+)",
    r"all have a picture after ([\d.]+)",
)


def report(name: str, figure: str, target: str, met: bool) -> None:
    print(f"{name:<44}{figure:<30}{target:<12}{'met' if met else 'MISSED'}", flush=True)


def event_loop_seconds(server: Server) -> float:
    """CPU time of the thread that draws and sends the frames. The walks run on others."""
    threads = psutil.Process(server.process.pid).threads()
    loop = min(threads, key=lambda thread: thread.id != server.process.pid)
    return loop.user_time + loop.system_time


def figures_of(checkout: Path, seconds: float) -> list[float]:
    """Each checkout runs its own copy of this benchmark, whose visitors speak its protocol."""
    command = [
        sys.executable,
        "-m",
        "benchmarks.classroom",
        "--visits",
        "0",
        "--seconds",
        str(seconds),
    ]
    printed = subprocess.run(
        command, cwd=checkout, capture_output=True, text=True, check=True
    ).stdout
    print(printed)
    return [float(re.findall(pattern, printed)[0]) for pattern in FIGURES]


async def cpu_share(process: psutil.Process, seconds: float) -> float:
    before = sum(process.cpu_times()[:2])
    await asyncio.sleep(seconds)
    return (sum(process.cpu_times()[:2]) - before) / seconds


async def student(wire: Wire, seed: int, until: float, delays: list[tuple[float, float]]) -> None:
    """Changes α about every ten seconds, and notes how long the answer and the picture take."""
    rng = random.Random(seed)
    while time.monotonic() + (pause := rng.uniform(2, 18)) < until:
        await asyncio.sleep(pause)
        began = time.monotonic()
        answer = await wire.edit("alpha", round(rng.uniform(0.3, 1.7), 2))
        await wire.next_picture()
        delays.append((answer, time.monotonic() - began))
    await asyncio.sleep(until - time.monotonic())


def gaps(arrivals: list[list[float]], began: float, until: float) -> tuple[float, float]:
    """The median and the longest wait. Data that arrives together is one frame."""
    waits = np.concatenate(
        [np.diff([began, *(at for at in times if began < at < until), until]) for times in arrivals]
    )
    return float(np.median(waits[waits > 0.1])), float(waits.max())


async def lesson(server: Server, visitors: int, seconds: float, query: str) -> None:
    process = psutil.Process(server.process.pid)
    queries = [f"example={name}&{ENDLESS}&{query}" for name in EXAMPLES]
    wires = [
        Wire(server.url, query)
        for query in itertools.islice(itertools.cycle(queries), visitors - 1)
    ]
    heavy = Wire(server.url, HEAVIEST)
    began = time.monotonic()
    await asyncio.gather(*(wire.open() for wire in (heavy, *wires)))
    await asyncio.gather(*(wire.until(lambda wire=wire: wire.pictures) for wire in wires))
    arrived = time.monotonic() - began
    report(
        f"{visitors} arriving at once all have a picture", f"{arrived:.1f} s", "≤ 8 s", arrived <= 8
    )

    await asyncio.sleep(3)
    began, delays = time.monotonic(), []
    until, loop_before = began + seconds, event_loop_seconds(server)
    await asyncio.gather(*(student(wire, seed, until, delays) for seed, wire in enumerate(wires)))
    usual, worst = gaps([wire.frames for wire in wires], began, until)
    report("Time between frames", f"median {usual:.2f} s, worst {worst:.2f} s", "≤ 2 s", worst <= 2)
    usual, worst = gaps([wire.pictures for wire in wires], began, until)
    report(
        "  of the heatmap itself", f"median {usual:.2f} s, worst {worst:.2f} s", "≤ 2 s", worst <= 2
    )
    answer, picture = np.quantile(delays, 0.95, axis=0)
    report(
        f"Answer to {len(delays)} changes, 95th percentile", f"{answer:.2f} s", "≤ 1 s", answer <= 1
    )
    report("  with its first picture", f"{picture:.2f} s", "≤ 1 s", picture <= 1)
    busy = (event_loop_seconds(server) - loop_before) / seconds
    print(f"The event loop was busy {busy:.0%} of the time")
    print(f"The heaviest visitor got {len(heavy.pictures)} pictures")
    print(f"The server holds {process.memory_info().rss / 1e6:.0f} MB")

    await open_a_tab(wires[1:], wires[0])

    for wire in (heavy, *wires):
        wire.close()
    began = time.monotonic()
    while await cpu_share(process, 0.25) > 0.1 and time.monotonic() - began < 30:
        pass
    quiet = time.monotonic() - began
    report("Closed tabs stop computing after", f"{quiet:.1f} s", "≤ 5 s", quiet <= 5)


async def lecture_hall(server: Server, visitors: int, seconds: float) -> None:
    """All follow one link, and a tenth of them keep changing α."""
    wires, began = [Wire(server.url, ENDLESS) for _ in range(visitors)], time.monotonic()
    await asyncio.gather(*(wire.open() for wire in wires))
    await asyncio.gather(*(wire.until(lambda wire=wire: wire.pictures) for wire in wires))
    print(f"{visitors} on one link all have a picture after {time.monotonic() - began:.1f} s")
    began, delays = time.monotonic(), []
    until, tinkerers = began + seconds, enumerate(wires[::10])
    await asyncio.gather(*(student(wire, seed, until, delays) for seed, wire in tinkerers))
    usual, worst = gaps([wire.pictures for wire in wires], began, until)
    report(
        "  between their pictures",
        f"median {usual:.2f} s, worst {worst:.2f} s",
        "≤ 3 s",
        worst <= 3,
    )
    print(f"  from a change to its picture, at worst {max(picture for _, picture in delays):.2f} s")
    memory = psutil.Process(server.process.pid).memory_info().rss / 1e9
    report("  memory", f"{memory:.2f} GB", "< 2.5 GB", memory < 2.5)
    for wire in wires:
        wire.close()


async def open_a_tab(wires: list[Wire], bystander: Wire) -> None:
    began = time.monotonic()
    for wire in wires:
        wire.tell("tab", "compare")
    await asyncio.gather(*(wire.until(lambda wire=wire: wire.built > began) for wire in wires))
    until = time.monotonic()
    worst = gaps([bystander.frames], began, until)[1]
    built = until - began
    report(f"{len(wires)} open Compare α at once", f"{built:.1f} s", "≤ 6 s", built <= 6)
    await asyncio.gather(*(wire.until(lambda wire=wire: wire.maps) for wire in wires))
    print(f"  and all have its first maps after {time.monotonic() - began:.1f} s")
    print(f"  one who stays on the first tab waits up to {worst:.1f} s for a frame")


async def at_rest(server: Server) -> None:
    paused, finished = [await Wire(server.url, query).open() for query in (ENDLESS, "paths=64")]
    await paused.until(lambda: paused.pictures)
    paused.tell("key", " ")
    await finished.until(lambda: finished.status.startswith("Done"))
    await asyncio.sleep(1)
    share = await cpu_share(psutil.Process(server.process.pid), 5)
    report("CPU with a paused and a finished run", f"{share:.1%} of a core", "none", share < 0.01)
    paused.close()
    finished.close()


async def come_and_go(server: Server, visits: int) -> None:
    process, levels = psutil.Process(server.process.pid), []
    for visit in range(1, visits + 1):
        wire = await Wire(server.url, f"example={EXAMPLES[visit % len(EXAMPLES)]}").open()
        await wire.next_picture()
        wire.close()
        if visit in (20, visits):
            # Bokeh drops the sessions, and their garbage is collected a little later.
            await asyncio.sleep(SESSION_SECONDS + 12)
            levels.append((process.memory_info().rss / 1e6, process.num_threads()))
    (early, threads), (late, threads_left) = levels[0], levels[-1]
    figure = f"{early:.0f} MB, then {late:.0f} MB"
    report(f"Memory after 20 and {visits} visits", figure, "≤ +10%", late <= 1.1 * early)
    report("  threads", f"{threads}, then {threads_left}", "no more", threads_left <= threads)


async def interrupt(server: Server) -> None:
    wire = await Wire(server.url, HEAVIEST).open()
    await wire.next_picture()
    began = time.monotonic()
    server.process.send_signal(signal.SIGINT)
    await wire.until(lambda: server.process.poll() is not None)
    seconds = time.monotonic() - began
    wire.close()
    report("Ctrl-C ends the server after", f"{seconds:.1f} s", "≤ 2 s", seconds <= 2)


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=30, help="0 skips the lesson")
    parser.add_argument("--seconds", type=float, default=40, help="how long the lesson lasts")
    parser.add_argument("--hall", type=int, default=100, help="visitors on one link; 0 skips that")
    parser.add_argument("--visits", type=int, default=200, help="0 skips the memory check")
    parser.add_argument("--plain", action="store_true", help="plain walks, not shared ones")
    parser.add_argument("--beside", type=Path, help="compare with this checkout, such as a release")
    asked = parser.parse_args()
    if asked.beside:
        return compare(TARGETS, *(figures_of(each, asked.seconds) for each in (ROOT, asked.beside)))
    async with asyncio.timeout(TIME_LIMIT_SECONDS):
        if asked.visitors:
            with Server() as server:
                await at_rest(server)
                await lesson(server, asked.visitors, asked.seconds, "plain=1" * asked.plain)
                await interrupt(server)
                report(
                    "Errors in the server's log",
                    str(errors := len(server.faults())),
                    "none",
                    not errors,
                )
        if asked.hall:
            with Server() as server:
                await lecture_hall(server, asked.hall, asked.seconds)
        if asked.visits:
            # Short-lived sessions, so that 200 quick visits stand for 200 spread over a day.
            lifetime = ("--unused-session-lifetime", str(1000 * SESSION_SECONDS))
            with Server(*lifetime, "--check-unused-sessions", "1000") as server:
                await come_and_go(server, asked.visits)


if __name__ == "__main__":
    asyncio.run(main())
