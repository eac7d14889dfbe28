"""Compiled loops on disk. This is the only file that uses numba's internals.

Numba's own cache misses an edit to a callee in another file, fails on a damaged file, has long
paths, and can hang on Windows in a folder that it may not write. So each loop gets one file of
ours, which is named after all that decides its machine code and begins with a checksum.
"""

import functools
import hashlib
import inspect
import os
import pickle
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba

from .._base.atomic import replacing

_HERE = Path(__file__).parent
# Windows allows 260 characters in a path.
_LONGEST_FOLDER = 150
_RELATIVE_IMPORT = re.compile(r"^ *from (\.+)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)


def cached(function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """`function`, compiled by numba with these options and kept on disk."""
    sources = _sources_digest(Path(inspect.getfile(function)))
    try:
        dispatcher: Any = numba.njit(**options)(function)
        dispatcher._cache = _Files(function, sources, dispatcher._cache)
    except (AttributeError, ImportError):  # this numba has other internals
        return _cached_by_numba(function, options, sources)
    return dispatcher


class _Files:
    """Takes the place of a dispatcher's cache. Numba calls `load_overload` and `save_overload`."""

    def __init__(self, function: Callable[..., Any], sources: str, replaced: Any) -> None:
        from numba.core.caching import CompileResultCacheImpl as Format

        self._pack: Any = Format.reduce  # neither method uses its instance
        self._unpack: Any = Format.rebuild
        self._replaced = replaced
        self._identity = function.__module__, function.__qualname__, sources, numba.__version__

    def __getattr__(self, name: str) -> Any:
        return getattr(self._replaced, name)

    def load_overload(self, signature: Any, context: Any) -> Any:
        """The loop from the first whole file, or None to have it compiled."""
        for folder in _folders():
            with suppress(Exception):  # whatever is wrong with a file, compiling mends it
                data = (folder / self._name(signature, context.codegen())).read_bytes()
                if hashlib.sha256(data[32:]).digest() == data[:32]:
                    context.refresh()
                    return self._unpack(None, context, pickle.loads(data[32:]))
        return None

    def save_overload(self, signature: Any, loop: Any) -> None:
        """Write to the first folder that allows it. Without one, the next start compiles again."""
        for folder in _folders():
            with suppress(Exception):
                if loop.library.has_dynamic_globals:  # addresses that hold only in this process
                    return
                data = numba.core.serialize.dumps(self._pack(None, loop))
                folder.mkdir(parents=True, exist_ok=True)
                with replacing(folder / self._name(signature, loop.codegen)) as file:
                    file.write(hashlib.sha256(data).digest() + data)
                return

    def _name(self, signature: Any, codegen: Any) -> str:
        key = self._identity, str(signature), codegen.magic_tuple(), sys.implementation.cache_tag
        return hashlib.sha256(repr(key).encode()).hexdigest()[:24] + ".nbc"


def _cached_by_numba(function: Callable[..., Any], options: dict[str, Any], sources: str) -> Any:
    """Through numba's public interface. A folder for each state of the sources keeps it fresh."""
    config: Any = numba.config
    users_choice, config.CACHE_DIR = config.CACHE_DIR, str(_folders()[0] / sources[:16])
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        config.CACHE_DIR = users_choice


def _folders() -> list[Path]:
    """Where compiled loops are looked for, in this order."""
    beside = _HERE / "__pycache__"
    own = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "fracsolver")
    if chosen := getattr(numba.config, "CACHE_DIR", ""):
        return [Path(chosen), own]
    return [beside, own] if len(str(beside)) <= _LONGEST_FOLDER else [own]


@functools.cache
def _sources_digest(module: Path) -> str:
    """Of the compiler's options, of a module, and of all of our modules that it reaches."""
    found, unread = {_HERE / "jit.py"}, {module}
    while unread:
        found |= unread
        unread = {path for importer in unread for path in _imported_by(importer)} - found
    return hashlib.sha256(b"".join(sorted(map(Path.read_bytes, found)))).hexdigest()


@functools.cache
def _imported_by(module: Path) -> list[Path]:
    """The files that a module's imports name. Within the library, all imports are relative."""
    paths = []
    for dots, source, names in _RELATIVE_IMPORT.findall(module.read_text(encoding="utf-8")):
        base = module.parents[len(dots) - 1].joinpath(*source.split("."))
        for stem in [base, *(base / name for name in re.findall(r"\w+", names))]:
            paths += [stem.with_suffix(".py"), stem / "__init__.py"]
    return [path for path in paths if path.is_file()]
