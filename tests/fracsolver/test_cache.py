"""Compiled loops on disk, tried on a small package that compiles in a moment."""

import importlib
import sys
from pathlib import Path

import numba
import pytest

from fracsolver._kernel import cache

FILES = {
    "__init__.py": "",
    "kernel/__init__.py": "",
    "kernel/parts/__init__.py": "",
    "sizes.py": "ONE = 1\n",
    "unused.py": "",
    "kernel/parts/step.py": "from fracsolver._kernel.jit import inner\n"
    "from ... import (\n    sizes,\n)\nstep = inner(lambda x: x + sizes.ONE)\n",
    "kernel/loop.py": "from fracsolver._kernel.jit import hot\nfrom .parts.step import step\n"
    "@hot\ndef loop(x):\n    return 2 * step(x)\n",
}
DAMAGES = {
    "empty": lambda data: b"",
    "cut": lambda data: data[: len(data) // 2],
    "garbage": lambda data: data[::-1],
    "a hole": lambda data: data[:400] + bytes(400) + data[800:],
}


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Imports the package afresh, and tells what its loop gives and whether it was compiled."""
    for name, text in FILES.items():
        (tmp_path / "toy" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "toy" / name).write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))

    def run():
        cache._sources_digest.cache_clear()
        loop = importlib.import_module("toy.kernel.loop").loop
        value = loop(1)
        for name in [name for name in sys.modules if name.split(".")[0] == "toy"]:
            del sys.modules[name]
        return value, "compiled" if loop.stats.cache_misses else "loaded"

    yield run
    monkeypatch.undo()
    numba.config.reload_config()


def damage(folder, kind):
    files = list(folder.rglob("*.nb?"))
    assert files
    for path in files:
        path.write_bytes(DAMAGES[kind](path.read_bytes()))


@pytest.mark.parametrize("kind", DAMAGES)
def test_a_damaged_file_is_compiled_again_and_mended(kind, start, tmp_path):
    start()
    damage(tmp_path / "cache", kind)
    assert [start(), start()] == [(4, "compiled"), (4, "loaded")]


def test_a_read_only_cache_is_used_and_if_damaged_passed_over(start, tmp_path, monkeypatch):
    def refusing(path, replacing=cache.replacing):
        if path.parent == tmp_path / "cache":  # permissions would not stop root
            raise PermissionError
        return replacing(path)

    start()
    monkeypatch.setattr(cache, "replacing", refusing)
    assert start() == (4, "loaded")
    damage(tmp_path / "cache", "cut")
    assert [start(), start()] == [(4, "compiled"), (4, "loaded")]


def test_with_nowhere_to_write_each_start_compiles(start, tmp_path):
    (tmp_path / "cache").touch()
    (tmp_path / "home").touch()
    assert [start(), start()] == [(4, "compiled")] * 2


@pytest.mark.parametrize("internals", ["as known", "missing"])
def test_an_edit_to_a_callee_in_a_subfolder_is_noticed(internals, start, tmp_path, monkeypatch):
    if internals == "missing":
        monkeypatch.delattr("numba.core.caching.CompileResultCacheImpl")
    assert [start(), start()] == [(4, "compiled"), (4, "loaded")]
    callee = tmp_path / "toy/kernel/parts/step.py"
    callee.write_text(callee.read_text().replace("x +", "x + 1 +"))
    assert start() == (6, "compiled")


def test_an_edit_counts_in_any_package_that_a_loop_reaches_and_in_no_other(start, tmp_path):
    start()
    (tmp_path / "toy/unused.py").write_text("TWO = 2")
    assert start() == (4, "loaded")
    (tmp_path / "toy/sizes.py").write_text("ONE = 3")
    assert start() == (8, "compiled")


def test_no_temporary_file_probes_a_folder(start, monkeypatch):
    """On Windows, tempfile tries two billion names in a folder that it may not write."""
    monkeypatch.delattr("tempfile.TemporaryFile")
    assert [start(), start()] == [(4, "compiled"), (4, "loaded")]


def test_paths_stay_short_from_a_deep_install(start, tmp_path, monkeypatch):
    deep = tmp_path / ("d" * 150)
    deep.mkdir()
    (deep / "jit.py").touch()
    monkeypatch.setattr(cache, "_HERE", deep)
    monkeypatch.delenv("NUMBA_CACHE_DIR")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    start()
    (file,) = tmp_path.rglob("*.nb?")
    assert file.parent == Path(tmp_path, "home", "fracsolver")
    assert len(file.name) < 30
