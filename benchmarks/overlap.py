"""How busy runs with `share` or `tol` keep a simulated cluster: python benchmarks/overlap.py

The client is the real one, and its CPU time counts. Two cores cannot do the work of a hundred, so
a worker makes up its results, and takes the time that such a block was measured to need.
"""

import heapq
import pickle
import time
from concurrent.futures import Executor, Future
from typing import Any

import numpy as np
from timing import report

import fracsolver as fs
from fracsolver._estimators.shared.runner import Effort, Found, Purpose, SharedBlock
from fracsolver._kernel.tally import COUNT, EXTRA, NONZERO, SQUARES
from fracsolver._walks.parcels import run_blocks, run_packed

WORKERS, LATENCY = 100, 0.02
PROBLEM = fs.example("ball", 1.2)
GRID = fs.Grid(PROBLEM.domain, 128)
RUNS: dict[str, tuple[Any, dict[str, Any]]] = {
    "share": (GRID, {"share": True, "paths": 10**6}),
    "share and tol": (GRID, {"share": True, "paths": 10**9, "tol": 1e-6}),
    "tol": (GRID, {"sampler": "random", "paths": 10**9, "tol": 2e-4}),
    "tol at one point": ([0.5, 0], {"sampler": "random", "paths": 10**13, "tol": 2e-6}),
}


class Cluster(Executor):
    """Tasks and results each travel for LATENCY, and a task goes to the first free worker."""

    def __init__(self, walk_seconds: float, cost_seconds: float) -> None:
        self._walk_seconds, self._cost_seconds = walk_seconds, cost_seconds
        self._free, self._rng = [0.0] * WORKERS, np.random.default_rng(0)
        self.offset = -time.thread_time()
        self.work: list[tuple[float, float]] = []

    def now(self) -> float:
        return time.thread_time() + self.offset

    def submit(self, function: Any, /, *arguments: Any, **_: Any) -> Future[Any]:
        if function is not run_packed:
            return _at_once(function, arguments)
        sent, (runner, _name, payload, *_others) = self.now(), arguments
        results, seconds = zip(
            *(self._made_up(runner, block) for block in pickle.loads(payload)), strict=True
        )
        begin = max(heapq.heappop(self._free), sent + LATENCY)
        end = begin + sum(seconds) * self._rng.uniform(0.7, 1.3)
        heapq.heappush(self._free, end)
        self.work.append((begin, end))
        future = _Arrival(self, end + LATENCY)
        future.set_result(pickle.dumps(list(results)))
        self.offset -= self.now() - sent
        return future

    def _made_up(self, runner: Any, block: Any) -> tuple[Any, float]:
        """A result whose noise is about the true one, and the seconds for it."""
        if not isinstance(block, SharedBlock):
            paths, rows = block.launch.paths, np.zeros((1, len(block.rows), EXTRA))
            rows[..., COUNT] = rows[..., NONZERO] = paths
            rows[..., SQUARES] = paths * 0.2 * block.launch.depths**0.6
            return rows, paths * len(block.rows) * self._walk_seconds
        if block.purpose == Purpose.FIT:
            found = run_blocks(runner, [block._replace(effort=Effort(1, 2, 2))])[0]
        else:
            of_cells = block.purpose == Purpose.CELLS
            places = np.arange(*block.starts[1:3]) if of_cells else block.starts[2]
            values = self._rng.normal(0, 0.15 / block.effort.first_pairs, len(places))
            zeros = np.zeros((len(places), 2))
            found = Found(places, values, zeros[:0], zeros[:, 0], zeros, np.ones(3))
        return found, block.cost * self._cost_seconds


def _at_once(function: Any, arguments: Any) -> Future[Any]:
    future = Future[Any]()
    future.set_result(function(*arguments))
    return future


class _Arrival(Future[Any]):
    def __init__(self, cluster: Cluster, due: float) -> None:
        super().__init__()
        self._cluster, self._due = cluster, due

    def done(self) -> bool:
        return self._cluster.now() >= self._due

    def exception(self, timeout: float | None = None) -> None:
        wait = max(self._due - self._cluster.now(), 0)
        self._cluster.offset += wait if timeout is None else min(wait, timeout)
        if timeout is not None and wait > timeout:
            raise TimeoutError


def _measured() -> tuple[float, float]:
    """The CPU seconds of a plain walk, and of shared work of cost 1."""
    costs = []

    class Counting(Executor):
        def submit(self, function: Any, /, *arguments: Any, **_: Any) -> Future[Any]:
            if function is run_packed:
                costs.extend(block.cost for block in pickle.loads(arguments[2]))
            return _at_once(function, arguments)

    fs.solve(PROBLEM, GRID, paths=1, share=True)
    started = time.process_time()
    walks = fs.solve(PROBLEM, GRID, paths=512, sampler="random", workers=1).walks
    between = time.process_time()
    fs.solve(PROBLEM, GRID, paths=1024, share=True, executor=Counting(), workers=1)
    return (between - started) / walks, (time.process_time() - between) / sum(costs)


def main() -> None:
    print(f"The share of the time that {WORKERS} workers are busy, {LATENCY * 1e3:.0f} ms away")
    seconds = _measured()
    for name, (where, options) in RUNS.items():
        cluster = Cluster(*seconds)
        result = fs.solve(PROBLEM, where, seed=1, executor=cluster, workers=WORKERS, **options)
        end = cluster.now()
        busy = np.diff(np.minimum(cluster.work, end)).sum() / (WORKERS * end)
        detail = f"{end:.0f} s, {len(cluster.work):,} tasks"
        if not result.settings.share:
            detail += f", {result.walks * seconds[0] / (WORKERS * end):.0%} on walks that are kept"
        report(name, busy, detail, least=0.8)


if __name__ == "__main__":
    main()
