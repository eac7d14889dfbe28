"""What a Dask cluster costs beside local threads, and what that implies for 100 workers.

One run is timed on a local thread and on a cluster with one worker process, in turns. It is
then cut into tasks as for 100 workers. The client and the scheduler are serial, so their processor
time a task bounds how many workers they can keep busy.
"""

import argparse
import logging
import multiprocessing
import statistics
import tempfile
import time
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
import psutil
from distributed import Client, LocalCluster

import fracsolver as fs

WORKERS = 100


class Counting(Executor):
    def __init__(self, executor: Executor) -> None:
        self.executor, self.tasks = executor, 0

    def submit(self, function: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        self.tasks += 1
        return self.executor.submit(function, *arguments, **keywords)


def run_cluster(connection: Any) -> None:
    """In its own process, so that the scheduler's time is apart from the client's."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=scratch,
            silence_logs=logging.ERROR,
        ) as cluster,
    ):
        connection.send(cluster.scheduler_address)
        connection.recv()


def clocks(scheduler: psutil.Process) -> np.ndarray:
    return np.array([time.perf_counter(), time.process_time(), sum(scheduler.cpu_times()[:2])])


def measure(client: Client, scheduler: psutil.Process, paths: int, repeats: int) -> None:
    problem = fs.example("lshape", 1.2)
    grid = fs.Grid(problem.domain, 64)

    def timed(**options: Any) -> tuple[np.ndarray, bytes]:
        start = clocks(scheduler)
        estimate = fs.solve(problem, grid, paths=paths, seed=1, **options)
        return clocks(scheduler) - start, estimate.mean.tobytes()

    fs.solve(problem, grid, paths=256, executor=client.get_executor())
    before = clocks(scheduler)
    time.sleep(3)
    rest = clocks(scheduler) - before
    rounds = []
    for _ in range(repeats):
        executor = Counting(client.get_executor(pure=False))
        local, expected = timed(workers=1)
        remote, bits = timed(workers=1, executor=client.get_executor(pure=False))
        cut_small, cut_small_bits = timed(workers=WORKERS, executor=executor)
        if not bits == cut_small_bits == expected:
            raise SystemExit("The cluster's result differs from the local one.")
        # Heartbeats and monitors tick whether or not there are tasks.
        serial = (cut_small - cut_small[0] * rest / rest[0])[1:]
        rounds.append([remote[0] / local[0], *np.append(local[1], serial) / executor.tasks])
    ratio, work, on_client, on_scheduler = map(statistics.median, zip(*rounds, strict=True))
    fed = work / max(on_client, on_scheduler)
    print(f"lshape, α = 1.2, 64², {paths:,} paths: equal bits")
    print(f"time on one Dask worker / on one local thread: {ratio:.3f}")
    print(f"cut for {WORKERS} workers: {executor.tasks} tasks of {1e3 * work:.0f} ms")
    print(f"a task costs: client {1e3 * on_client:.1f} ms, scheduler {1e3 * on_scheduler:.1f} ms")
    print(f"implied speed-up on {WORKERS} workers: at most {min(WORKERS / max(ratio, 1), fed):.0f}")
    print("Tasks are smallest at the start of a run, so a longer run may gain more.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--paths", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=1)
    options = parser.parse_args()
    fs.warm_up()
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    cluster = context.Process(target=run_cluster, args=[theirs])
    cluster.start()
    theirs.close()
    try:
        with Client(ours.recv()) as client:
            measure(client, psutil.Process(cluster.pid), options.paths, options.repeats)
    finally:
        ours.send(None)
        cluster.join()


if __name__ == "__main__":
    main()
