"""How each kind of domain is written as plain data, in problem files, links and results."""

import inspect
from collections.abc import Callable
from typing import Any, Literal, NamedTuple, TypeVar

ValueType = Literal[
    "dimension",
    "number",
    "flag",
    "text",
    "point",
    "ring",
    "rings",
    "vertices",
    "faces",
    "domains",
    "domain",
]
Kind = TypeVar("Kind", bound=type)


class DataForm(NamedTuple):
    """`keys` are both arguments and attributes of the class `kind`, in the order of writing."""

    kind: type[Any]
    keys: dict[str, ValueType]
    optional: list[str]


DATA_FORMS: dict[str, DataForm] = {}


def stored_as(name: str, /, **keys: ValueType) -> Callable[[Kind], Kind]:
    """Lists a class in `DATA_FORMS`. A key is optional if its argument has a default."""

    def register(kind: Kind) -> Kind:
        arguments = inspect.signature(kind).parameters.values()
        optional = [each.name for each in arguments if each.default is not each.empty]
        DATA_FORMS[name] = DataForm(kind, keys, optional)
        return kind

    return register
