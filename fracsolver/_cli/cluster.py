"""The connection to a Dask scheduler."""

import importlib.util
import logging
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager

from .._walks.pool import OtherCodeError

_PATIENCE = 10  # Seconds.


def require_dask() -> None:
    if importlib.util.find_spec("distributed") is None:
        raise ValueError('--scheduler needs Dask. Install it: pip install "dask[distributed]"')


@contextmanager
def cluster_executor(address: str | None) -> Iterator[Executor | None]:
    """The cluster's executor. Without an address it is None, which means local threads."""
    if address is None:
        yield None
        return
    require_dask()
    from distributed import Client, KilledWorker

    # Dask logs each attempt to reconnect with a traceback; we report the failure once.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except OSError:
        raise ConnectionError(
            f"No Dask scheduler answers at {address}. Start one, or check the address."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, timeout=6 * _PATIENCE)
        except TimeoutError:
            raise ConnectionError(
                f"The scheduler at {address} has no workers. Start some."
            ) from None
        try:
            yield client.get_executor(pure=False)
        except OtherCodeError:
            raise
        except (CancelledError, ConnectionError, KilledWorker, ImportError, RuntimeError) as error:
            raise ConnectionError(
                f"The cluster at {address} failed ({error!r}). Check that it "
                "runs, and that its scheduler and workers have this version of fracsolver."
            ) from None
