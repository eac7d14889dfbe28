"""Sphinx settings. The sources start at the project's root, so that relative links work."""

import re

from fracsolver import __version__

project, release = "fracsolver", __version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*.rst"]
exclude_patterns = [".*", "build"]
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]

# Formulas are plain Unicode, so the pages load neither MathJax nor anything else from a network.
html_theme = "furo"
html_show_copyright = html_copy_source = False
myst_heading_anchors = 4
smartquotes = False

default_role = "literal"
autodoc_default_options = {"members": True, "special-members": "__call__"}
autodoc_member_order = "groupwise"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
napoleon_use_ivar = True
napoleon_attr_annotations = False
toc_object_entries_show_parents = "hide"


def add_contents(app, name, source):
    """The sidebar has the groups and the order of the README's tables."""
    if name == root_doc:
        for caption, table in re.findall(r"^### (.*)\n\n((?:\|.*\n)+)", source[0], re.M):
            pages = re.findall(r"^\| \[.*?\]\(([\w/]+)\.\w+\)", table, re.M)
            lines = ["\n```{toctree}", ":hidden:", f":caption: {caption}", *pages, "```\n"]
            source[0] += "\n".join(lines)


def escape_bars(app, what, name, value, options, lines):
    """Outside code, a bar in a docstring is an absolute value, and never starts a substitution."""
    for row, line in enumerate(lines):
        if line.lstrip().startswith(">>>"):
            break
        lines[row] = re.sub(r"(`[^`]*`)|\|", lambda found: found[1] or r"\|", line)


def setup(app):
    app.connect("autodoc-process-docstring", escape_bars)
    app.connect("source-read", add_contents)
