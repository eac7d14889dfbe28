"""Writing a file so that it is always either the old one or the whole new one."""

import os
import re
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

FilePath = str | os.PathLike[str]

_PAUSES = (0.01, 0.03, 0.1, 0.3, 0.5)  # seconds


@contextmanager
def replacing(path: FilePath) -> Iterator[BinaryIO]:
    """A file to write, which takes the place of `path` if the block ends well."""
    with _blaming(path):
        if _is_special(path):
            with open(path, "wb") as device:
                yield device
            return
        target = Path(os.path.realpath(path))
        draft = _draft(target)
        try:
            with open(draft, "xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            with suppress(OSError):
                shutil.copymode(target, draft)
            _replace(draft, target)
        finally:
            draft.unlink(missing_ok=True)


def check_writable(path: FilePath) -> None:
    """Raise now what `replacing` would raise at its start, and change nothing."""
    with _blaming(path):
        if os.path.isdir(path):
            open(path, "ab").close()
        if not _is_special(path):
            draft = _draft(Path(os.path.realpath(path)))
            draft.touch(exist_ok=False)
            draft.unlink()


@contextmanager
def locked(path: FilePath) -> Iterator[None]:
    """Raises BlockingIOError if another process is in this block for the same path.

    The system frees the lock of a process that is killed.
    """
    lock = Path(os.path.realpath(path) + ".lock")
    while True:
        with open(lock, "ab") as file:
            _take_lock(file.fileno())
            # The last holder may have removed the file between our opening and our locking.
            with suppress(FileNotFoundError):
                is_current = False
                is_current = os.path.samestat(os.fstat(file.fileno()), lock.stat())
            if is_current:
                try:
                    yield
                finally:
                    with suppress(OSError):  # Windows removes no open file
                        lock.unlink()
                return


def _take_lock(descriptor: int) -> None:
    if sys.platform == "win32":
        import msvcrt

        try:
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        except PermissionError:
            raise BlockingIOError from None
    else:
        import fcntl

        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            if isinstance(error, BlockingIOError):  # some network file systems have no locks
                raise


def remove_drafts(path: FilePath) -> None:
    """Remove what a process that was killed while writing `path` has left."""
    target = Path(os.path.realpath(path))
    pattern = re.compile(re.escape(_draft(target).name[:-13]) + r"[0-9a-f]{8}\.part")
    with suppress(OSError):
        for sibling in target.parent.iterdir():
            if pattern.fullmatch(sibling.name):
                sibling.unlink()


def _replace(draft: Path, target: Path) -> None:
    """Windows refuses while another program has either file open, as virus scanners do."""
    for pause in _PAUSES:
        with suppress(PermissionError):
            return os.replace(draft, target)
        time.sleep(pause)
    os.replace(draft, target)


def _draft(target: Path) -> Path:
    return target.with_name(f".{target.name[:60]}.{secrets.token_hex(4)}.part")


def _is_special(path: FilePath) -> bool:
    """A pipe or a device is written to, never replaced."""
    return os.path.exists(path) and not os.path.isfile(path)


@contextmanager
def _blaming(path: FilePath) -> Iterator[None]:
    """Errors name the user's file, not the draft."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
