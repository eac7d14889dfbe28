"""A real Dask cluster of processes on loopback gives the local bits, even if a worker dies."""

import contextlib
import functools
import os
import signal
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fracsolver as fs
from fracsolver._cli import cluster as connection
from tests.fracsolver.cli.commands import ROOT, call, wait_until
from tests.fracsolver.truths import assert_same_bits

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    fs.warm_up(timed=True)  # So that the workers load the kernels instead of each compiling them.
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def tasks_done(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())


@pytest.mark.parametrize(
    "command",
    [
        "solve --example hexagon --grid 12 --paths 600 --tol 0.003",
        "solve --example hexagon --grid 12 --paths 600 --share",
        "solve --example absorbing --grid 6 --paths 600 --times 0:0.4:3",
        "eigenmodes --example hexagon --walks 1e5",
    ],
)
def test_the_command_computes_on_the_cluster(command, client, capsys):
    line = f"{command} --seed 3"
    local, before = call(line, capsys), tasks_done(client)
    assert call(f"{line} --scheduler {client.scheduler.address}", capsys)[:2] == (0, local[1])
    assert tasks_done(client) > before


def test_a_worker_killed_in_mid_task_changes_no_bit(client, tmp_path):
    here, mark = os.getpid(), tmp_path / "killed"

    def f(points):
        if os.getpid() != here and len(points) > 1000:
            with contextlib.suppress(FileExistsError):
                mark.touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
        return points[:, 0]

    problem, workers = fs.Problem(fs.Ball(), 1.2, f), set(client.nthreads())
    grid, options = fs.Grid(problem.domain, 16), {"paths": 4_000, "seed": 5}
    remote = fs.solve(problem, grid, **options, executor=client.get_executor())
    assert len(workers - set(client.nthreads())) == 1
    assert_same_bits(remote, fs.solve(problem, grid, **options))


def test_an_absent_scheduler_is_reported(capsys, monkeypatch):
    monkeypatch.setattr(connection, "_PATIENCE", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        code, _, err = call(
            f"solve --example ball --grid 2 --paths 2 --scheduler {address}", capsys
        )
    assert code == 1
    assert f"No Dask scheduler answers at {address}" in err


@pytest.mark.parametrize("clients", [1, 2])
def test_closing_a_run_leaves_its_twin_alone(clients, client):
    problem, options = fs.example("ball", 1.2), {"paths": 10**7, "seed": 5}
    with distributed.Client(client.scheduler.address, set_as_default=False) as other:
        closed, kept = (
            fs.stream(problem, [0.5, 0], **options, executor=each.get_executor())
            for each in (client, other if clients == 2 else client)
        )
        next(closed), next(kept)
        closed.close()
        *_, last = kept
    assert_same_bits(last, fs.solve(problem, [0.5, 0], **options))


def test_equal_runs_in_two_processes_share_no_task(client):
    script = (
        "import sys, distributed, fracsolver as fs\n"
        "with distributed.Client(sys.argv[1]) as client:\n"
        "    executor = client.get_executor()\n"
        "    fs.solve(fs.example('ball', 1), [0.5, 0], paths=999, seed=5, executor=executor)\n"
    )
    keys = []
    for _ in range(2):
        client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.transition_log.clear())
        subprocess.run(
            [sys.executable, "-c", script, client.scheduler.address], cwd=ROOT, check=True
        )
        log = client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.transition_log))
        keys.append({entry[0] for entry in log if entry[2] == "waiting"})
    assert keys[0]
    assert not keys[0] & keys[1]


def test_a_scheduler_that_dies_ends_the_run_at_once(tmp_path):
    address = tmp_path / "scheduler.json"
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", address]
    flags = ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    run = functools.partial(fs.solve, fs.example("ball", 1), [0.5, 0], paths=10**9)
    with subprocess.Popen(command + flags, stderr=subprocess.DEVNULL) as scheduler:
        try:
            # The client would try to reconnect for ten minutes, and the run must not wait for that.
            client = distributed.Client(scheduler_file=address, timeout=600, set_as_default=False)
            with ThreadPoolExecutor(1) as thread, client:
                waiting = thread.submit(run, executor=client.get_executor())
                wait_until(lambda: client.futures)
                scheduler.kill()
                assert isinstance(waiting.exception(timeout=120), ConnectionError)
                with pytest.raises(ConnectionError, match="Dask scheduler is lost"):
                    run(executor=client.get_executor())
        finally:
            scheduler.kill()


def test_eigenmodes_of_a_lambda_reach_the_workers(client):
    disk = fs.Implicit(lambda x: 1 - np.linalg.norm(x, axis=1), [-1, -1], [1, 1])
    how = {"count": 1, "walks": 1, "seed": 1}
    remote = fs.eigenmodes(disk, 1.0, executor=client.get_executor(), **how)
    assert remote.values == fs.eigenmodes(disk, 1.0, **how).values


@pytest.mark.parametrize("theirs", ["0.2.0+abc", None])
def test_workers_with_other_code_are_refused_at_once(client, theirs):
    def set_build(build):
        import fracsolver.version as version

        vars(version).pop("BUILD", None)
        vars(version).update({"BUILD": build} if build else {})

    ours = fs.version.BUILD
    client.run(set_build, theirs, workers=list(client.nthreads())[:1])
    try:
        with pytest.raises(ConnectionError) as refusal:
            fs.solve(fs.example("ball", 1), [0, 0], paths=10, executor=client.get_executor())
    finally:
        client.run(set_build, ours)
    assert f"has fracsolver {theirs or fs.__version__}," in str(refusal.value)
    assert ours in str(refusal.value)
