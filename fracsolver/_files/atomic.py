"""Writing a file so that it is always either the old one or the whole new one."""

import os
import re
import secrets
import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from .source import FilePath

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
