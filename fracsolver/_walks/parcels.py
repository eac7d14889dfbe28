"""What a task does in another process, which keeps a large runner so that it is sent only once."""

import io
import pickle
import threading
import types
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, Protocol

import numpy as np

from .._base.notices import quietly
from .._domains import Domain
from ..version import BUILD
from .pool import OtherCodeError

# A runner with fewer bytes of arrays simply goes with every task.
_LARGE = 50_000
_MOST_KEPT = 4
_kept: dict[str, "Runner"] = {}
_keeping = threading.Lock()


class Runner(Protocol):
    """A `BlockRunner`, or something that runs its own kind of block with one."""

    stopped: threading.Event

    def run(self, block: Any) -> Iterator[tuple[Any, Any] | None]: ...


def run_blocks(runner: Runner, blocks: list[Any]) -> list[Any]:
    with quietly():
        return [outcome[1] for block in blocks for outcome in runner.run(block) if outcome]


def run_packed(runner: Runner | None, name: str, payload: bytes, build: str, token: str) -> bytes:
    """As bytes, because Dask would handle each of a task's hundreds of small arrays by itself.

    A runner with a `name` is kept for tasks that come without one. Those return no bytes if it is
    not here. Dask takes tasks with equal arguments for one, so that cancelling a run would cancel
    its twin. A random `token` keeps them apart.
    """
    if build != BUILD:  # this worker has joined since the pool was checked
        raise OtherCodeError(build, f"fracsolver {BUILD}")
    if name:
        with _keeping:
            if (runner := _kept.pop(name, runner)) is None:
                return b""
            _kept[name] = runner
            if len(_kept) > _MOST_KEPT:
                del _kept[next(iter(_kept))]
    assert runner is not None
    return pickle.dumps(run_blocks(runner, _Unpacker(payload, runner).load()))


def packed(blocks: list[Any]) -> bytes:
    """Without their domain, which is the runner's: it may be large, or hold a lambda."""
    _Packer(file := io.BytesIO()).dump(blocks)
    return file.getvalue()


class _Packer(pickle.Pickler):
    def persistent_id(self, value: Any) -> str | None:
        return "domain" if isinstance(value, Domain) else None


class _Unpacker(pickle.Unpickler):
    def __init__(self, payload: bytes, runner: Runner) -> None:
        super().__init__(io.BytesIO(payload))
        self._runner = runner

    def persistent_load(self, name: str) -> Any:
        return getattr(self._runner, name)


def is_large(runner: Runner) -> bool:
    scale = _Scale(io.BytesIO())
    with suppress(Exception):  # what pickle cannot send, the executor still may
        scale.dump(runner)
    return scale.array_bytes > _LARGE


class _Scale(pickle.Pickler):
    """Weighs the arrays in an object without copying them, and passes over its functions."""

    array_bytes = 0

    def persistent_id(self, value: Any) -> int | None:
        self.array_bytes += value.nbytes if isinstance(value, np.ndarray) else 0
        return 0 if isinstance(value, np.ndarray | types.FunctionType) else None
