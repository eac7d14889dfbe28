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
    """The sidebar lists the pages in the order of the README's tables, then any others."""
    if name == root_doc:
        listed = re.findall(r"^\| \[.*?\]\((docs/\w+)\.md\)", source[0], re.M)
        others = sorted(app.env.found_docs - {root_doc, *listed}, reverse=True)
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", *listed, *others, "```\n"])


def setup(app):
    app.connect("source-read", add_contents)
