"""The page on a real Dask cluster on loopback, which fails and comes back."""

import subprocess
import sys
from contextlib import ExitStack, contextmanager

import numpy as np
import pytest

import fracsolver as fs
from dashboard.runtime import cluster
from tests.browser.driver import ROOT, free_port
from tests.dashboard.headless import Headless, eventually

pytestmark = pytest.mark.slow

distributed = pytest.importorskip("distributed")

ENDLESS = "resolution=16&paths=10000000"


@contextmanager
def dask(*arguments):
    command = [sys.executable, "-m", "dask", *arguments, "--host", "127.0.0.1", "--no-dashboard"]
    command += ["--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.fixture
def port(monkeypatch):
    fs.warm_up()  # So that the worker loads the kernels instead of compiling them.
    port = free_port()
    monkeypatch.setenv("FRACSOLVER_SCHEDULER", f"tcp://127.0.0.1:{port}")
    for name in ("CHECK_SECONDS", "REST_AFTER_FAILURE_SECONDS"):
        monkeypatch.setattr(cluster, name, 0.2)
    cluster.shared_cluster.cache_clear()
    yield port
    cluster.shared_cluster().close()
    cluster.shared_cluster.cache_clear()


def goes_on(page):
    page.draw_until(lambda: page.state.estimate is not None)
    walks = page.state.estimate.walks
    page.draw_until(lambda: page.state.estimate.walks > walks)


def test_runs_outlast_each_other_and_an_outage(port, tmp_path):
    address = f"tcp://127.0.0.1:{port}"
    worker = ("worker", address, "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path)
    with Headless(ENDLESS) as first, Headless(ENDLESS) as twin:
        for _ in range(2):
            with ExitStack() as running:
                running.enter_context(dask("scheduler", "--port", str(port)))
                first.draw_until(lambda: "no workers" in " ".join(first.messages()))
                goes_on(first)

                running.enter_context(dask(*worker))
                first.draw_until(lambda: not first.messages())
                client = running.enter_context(distributed.Client(address, set_as_default=False))
                eventually(lambda client=client: any(client.processing().values()))
                # Each page has a scheduler of its own, so these are two equal runs.
                twin.state.change(alpha=1.2)
                goes_on(twin)
                twin.state.change(alpha=0.7)
                goes_on(twin)
                goes_on(first)
                assert first.messages() == []
            first.draw_until(lambda: "by itself" in " ".join(first.messages()))
            goes_on(first)
            assert first.page.tab.errors == twin.page.tab.errors == []


def test_the_cluster_gives_the_local_bits(port):
    on_loopback = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": None}
    with distributed.LocalCluster(1, processes=False, scheduler_port=port, **on_loopback) as remote:
        eventually(lambda: cluster.shared_cluster().executor)
        with Headless("resolution=16&paths=256") as page:
            page.settle()
            shown = page.state.estimate
        assert remote.scheduler.n_tasks > 0
    local = fs.solve(shown.problem, shown.where, paths=256, seed=1, share=True)
    np.testing.assert_array_equal(shown.mean, local.mean)
