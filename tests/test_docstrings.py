"""Every public name is documented with its arguments, and the examples in docstrings run."""

import dataclasses
import doctest
import functools
import importlib
import inspect
import pkgutil
import re

import numpy as np
import pytest

import fracsolver as fs

MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(fs.__path__, "fracsolver.")
    if not module.name.endswith("__main__")
]
DOCTESTS = [
    test for module in MODULES for test in doctest.DocTestFinder().find(module) if test.examples
]
PUBLIC = {
    name: value
    for package in (fs, fs.studies)
    for name in package.__all__
    if callable(value := getattr(package, name))
}


def members_of(kind):
    """Public methods and properties, with those inherited from the package's own classes."""
    own = [base for base in kind.__mro__[::-1] if base.__module__.startswith("fracsolver")]
    return {
        f"{kind.__name__}.{name}": member
        for base in own
        for name, member in vars(base).items()
        if name == "__call__" or not name.startswith("_")
        if inspect.isfunction(member) or isinstance(member, property | functools.cached_property)
    }


def section(doc, title):
    """The names that a Google-style section lists."""
    body = re.search(rf"^{title}:\n((?:    .*\n?|\n)*)", doc, re.M)
    return set(re.findall(r"^    \**(\w+):", body[1], re.M)) if body else set()


def public_names(names):
    return {name for name in names if name != "self" and not name.startswith("_")}


CLASSES = [value for value in PUBLIC.values() if inspect.isclass(value)]
DOCUMENTED = PUBLIC | {name: each for kind in CLASSES for name, each in members_of(kind).items()}


@pytest.mark.parametrize("test", DOCTESTS, ids=lambda test: test.name)
def test_example_runs(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test.globs = {"fs": fs, "np": np}
    assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test).failed


@pytest.mark.parametrize("name", DOCUMENTED)
def test_docstring_names_the_arguments_and_the_result(name):
    value = DOCUMENTED[name]
    doc = inspect.cleandoc(value.__doc__ or "")
    assert doc
    assert not doc.startswith(f"{name}("), "this is the docstring that dataclass generates"
    if not callable(value):
        return
    signature = inspect.signature(value)
    arguments, described = public_names(signature.parameters), section(doc, "Args")
    if inspect.isclass(value):
        attributes = section(doc, "Attributes")
        assert public_names(inspect.get_annotations(value)) <= attributes
        if dataclasses.is_dataclass(value) or issubclass(value, tuple):
            described |= attributes & arguments
    elif signature.return_annotation not in (None, "None"):
        assert re.search(r"^(Returns|Yields):", doc, re.M)
    assert described == arguments
