"""The manual's code runs, its links lead somewhere, and it builds."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def code_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=lambda page: page.name)
def test_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "manual"}
    for block in code_of(page):
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:|\?)([^)#\s]*)(?:#([^)\s]+))?\)", page.read_text("utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_map_lists_the_whole_library():
    """If the table names one module of a folder, it must name them all."""
    page, library = (ROOT / "docs" / "code.md").read_text("utf-8"), ROOT / "fracsolver"
    table = page.split("| In `fracsolver/`")[1].split("\n\n")[0]
    cells = " ".join(re.findall(r"^\|([^|]*)", table, re.M))
    listed = {library / name for name in re.findall(r"`(.*?)`", cells)}
    folders = {path.parent for path in listed}
    present = {path for folder in folders for path in folder.glob("*.py")}
    present |= {path.parent for folder in folders for path in folder.glob("*/__init__.py")}
    assert listed - folders == {path for path in present - folders if path.name[:2] != "__"}


def test_the_manual_builds_without_warnings_and_loads_nothing_from_a_network(tmp_path):
    build = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", "--conf-dir", "docs"]
    subprocess.run([*build, ".", tmp_path], cwd=ROOT, check=True)
    reference = (tmp_path / "docs" / "reference.html").read_text("utf-8")
    assert 'id="fracsolver.Grid.embed"' in reference
    assert 'id="fracsolver.studies.step_bound"' in reference
    remote = r"""(?:\bsrc=|<link[^>]*href=|url\(|@import )["']?(?:https?:)?//"""
    for path in [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]:
        assert not re.search(remote, path.read_text("utf-8")), path
