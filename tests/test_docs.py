"""The manual's code runs, its links lead somewhere, and it builds."""

import re
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def code_of(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.M)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?"


def assert_says(printed, promised):
    """Each promised number is printed, in order, to within one unit of its last digit."""
    found = map(float, re.findall(NUMBER, printed))
    for text in re.findall(NUMBER, promised.replace("−", "-")):
        unit = 10.0 ** Decimal(text).as_tuple().exponent if "." in text else 0
        assert any(abs(each - float(text)) <= unit for each in found), (text, printed)
    for word in re.findall(r"[A-Za-z]{3,}", promised):
        assert word in printed


@pytest.mark.parametrize("page", list(filter(code_of, PAGES)), ids=lambda page: page.name)
def test_code_runs_and_prints_what_its_comments_say(page, tmp_path, monkeypatch):
    """A comment `# → …` after a print is a promise. Nothing else may print NaN or a warning."""
    monkeypatch.chdir(tmp_path)

    def checked_print(*values):
        line, printed = lines[sys._getframe(1).f_lineno - 1], " ".join(map(str, values))
        assert_says(printed, promised := line.partition("# → ")[2])
        assert promised or not re.search(r"\bnan\b|Warning", printed), line

    namespace = {"__name__": "manual", "print": checked_print}
    for block in code_of(page):
        lines = block.splitlines()
        exec(compile(block, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    links = re.findall(r"\]\((?!https?:|\?)([^)#\s]*)(?:#([^)\s]+))?\)", page.read_text("utf-8"))
    for path, anchor in links:
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors_of(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    for page in (ROOT / "docs").glob("*.md"):
        assert f"](docs/{page.name}) |" in readme


@pytest.mark.slow
def test_the_manual_builds_without_warnings_and_loads_nothing_from_a_network(tmp_path):
    build = [sys.executable, "-m", "sphinx", "--fail-on-warning", "--quiet", "--conf-dir", "docs"]
    subprocess.run([*build, ".", tmp_path], cwd=ROOT, check=True)
    reference = (tmp_path / "docs" / "reference.html").read_text("utf-8")
    assert 'id="fracsolver.Grid.embed"' in reference
    assert 'id="fracsolver.studies.step_bound"' in reference
    remote = r"""(?:\bsrc=|<link[^>]*href=|url\(|@import )["']?(?:https?:)?//"""
    for path in [*tmp_path.rglob("*.html"), *tmp_path.rglob("*.css")]:
        assert not re.search(remote, path.read_text("utf-8")), path
