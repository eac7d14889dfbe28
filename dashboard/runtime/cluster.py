"""The server's connection to a Dask scheduler, which it makes again after an outage."""

import contextlib
import functools
import logging
import os
import threading
from concurrent.futures import Executor
from typing import Any

CHECK_SECONDS = 2.0
PATIENCE_SECONDS = 5.0
# Workers that answer but cannot run our tasks would otherwise interrupt the runs again and again.
REST_AFTER_FAILURE_SECONDS = 10.0


class Cluster:
    """`executor` is None while the cluster cannot be used, and `trouble` then says why."""

    def __init__(self, address: str) -> None:
        self.executor: Executor | None = None
        self.trouble = ""
        self._address = address
        self._failed, self._closed = threading.Event(), threading.Event()
        threading.Thread(target=self._keep_connected, name="fracsolver-dask", daemon=True).start()

    def report_failure(self, executor: Executor, error: BaseException) -> None:
        if executor is self.executor:
            self._lose(f"a task failed with {type(error).__name__}")
            self._failed.set()

    def close(self) -> None:
        self._closed.set()

    def _lose(self, trouble: str) -> None:
        if trouble != self.trouble:
            logging.getLogger(__name__).warning("Computing without the Dask cluster: %s", trouble)
        self.executor, self.trouble = None, trouble

    def _keep_connected(self) -> None:
        try:
            from distributed import Client
        except ImportError:
            self._lose("Dask is not installed")
            return
        # It would log each attempt to reconnect with a traceback.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        while not self._closed.is_set():
            # Closing the client cancels its tasks, which frees the runs that wait for them.
            with contextlib.ExitStack() as connection:
                try:
                    client = Client(self._address, set_as_default=False, timeout=PATIENCE_SECONDS)
                    connection.enter_context(contextlib.suppress(Exception))
                    connection.callback(client.close, timeout=1)
                    self._watch(client)
                except Exception:
                    self._lose("its scheduler does not answer")
            self._closed.wait(
                REST_AFTER_FAILURE_SECONDS if self._failed.is_set() else CHECK_SECONDS
            )
            self._failed.clear()

    def _watch(self, client: Any) -> None:
        while not self._closed.is_set():
            if not client.nthreads(callback_timeout=PATIENCE_SECONDS):
                return self._lose("it has no workers")
            if self.executor is None and not self._failed.is_set():
                self.executor, self.trouble = client.get_executor(), ""
            if self._failed.wait(CHECK_SECONDS):
                return None
        return None


@functools.cache
def shared_cluster() -> Cluster | None:
    address = os.environ.get("FRACSOLVER_SCHEDULER")
    return Cluster(address) if address else None


def cluster_warnings() -> tuple[str, ...]:
    cluster = shared_cluster()
    if cluster is None or not cluster.trouble:
        return ()
    return (
        f"The Dask cluster cannot be used: {cluster.trouble}. This server computes by itself "
        "until it is back, with the same results.",
    )
