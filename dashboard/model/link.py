"""A visitor's choices as a link, and back.

`?s=1.<data>` holds everything: version 1 is JSON, deflated, in URL-safe base64. Short parameters
such as `?example=lshape&alpha=0.8` are for writing by hand.
"""

import base64
import functools
import json
import zlib
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl

import fracsolver as fs
from fracsolver._files.problems.table_data import table_to_dict

from .choices import Choices, names_of_choices
from .parts import domain_data
from .shapes import is_outside_example
from .state import State

VERSION = "1"
MAX_LINK = 6000
# A longer link goes after "#", which browsers keep to themselves. Proxies refuse long headers, and
# a login repeats the query in several.
MAX_QUERY = 1000
MAX_UNPACKED = 200_000
# Choices that came later are left out at these values, so that older versions open the link too.
_LATER = ("equation", "window", "end", "exact_for", "set_aside", "outside", "measured", "tables")
_LEFT_OUT = {name: getattr(Choices(), name) for name in _LATER}
_DAMAGED = "It is damaged or was cut short: copy the whole address again."

# Sets other defaults for a hand-written link.
Prepare = Callable[[State, Mapping[str, str]], None]


class LinkTooLong(ValueError):
    pass


def address_for(choices: Choices) -> str:
    data = data_of(choices)
    if choices.outline is not None:
        data["outline"] = domain_data(choices.outline)
        if data["outline"] is None:
            raise LinkTooLong
    if choices.tables:
        data["tables"] = {name: _short_table(each) for name, each in choices.tables.items()}
    if len(json.dumps(data)) > MAX_UNPACKED or len(packed := pack(data)) > MAX_LINK:
        raise LinkTooLong
    query = f"s={VERSION}.{packed}"
    return ("?" if len(query) <= MAX_QUERY else "#") + query


@functools.lru_cache(maxsize=4)
def _short_table(table: fs.Table) -> dict[str, Any]:
    if table._values.size > MAX_LINK:
        raise LinkTooLong
    return table_to_dict(table)


def data_of(choices: Choices) -> dict[str, Any]:
    """All but the outline and tables. Every value is written, in case a default changes."""
    data: dict[str, Any] = choices.as_changes() | {"outline": None, "tables": {}}
    left_out = _LEFT_OUT | {"outside": None} if is_outside_example(choices.example) else _LEFT_OUT
    return {name: value for name, value in data.items() if value != left_out.get(name, ...)}


def pack(data: Any) -> str:
    text = json.dumps(data, separators=(",", ":")).encode()
    return base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip("=")


def unpack(packed: str, most_bytes: int) -> Any:
    inflater = zlib.decompressobj()
    try:
        data = json.loads(inflater.decompress(base64.urlsafe_b64decode(packed + "=="), most_bytes))
    except (ValueError, zlib.error, RecursionError):
        raise ValueError(_DAMAGED) from None
    if not inflater.eof:
        raise ValueError(_DAMAGED)
    return data


def domain_from(data: Any) -> fs.Domain:
    problem = fs.problem_to_dict(fs.Problem(fs.Ball(), 1.0))
    domain: fs.Domain = fs.problem_from_dict({**problem, "domain": data}).domain
    return domain


def follow(state: State, query: Mapping[str, str], stored: Mapping[str, Any] | None = None) -> None:
    """Apply a link's parameters, all or none. Those that are not ours are passed over."""
    changes = changes_in(query["s"]) if "s" in query else {}
    if changes.get("outline") is not None:
        changes["outline"] = domain_from(changes["outline"])
    changes |= stored or {}
    changes |= {name: value for name, value in query.items() if name in names_of_choices()}
    if "domain" in query:
        changes["shape"] = query["domain"]
    options = {name: value for name, value in query.items() if "." in name}
    if options:
        earlier = changes.get("options", state.choices.options)
        changes["options"] = {**earlier, **options} if isinstance(earlier, dict) else earlier
    state.change(**changes)


def read(
    address: str, prepare: Prepare, stored: Mapping[str, Any] | None = None
) -> tuple[Choices, str]:
    """The choices in an address's "?" and "#" parts, and a notice if they cannot be used."""
    query, opened = query_of(address), State()
    if "s" not in query:
        prepare(opened, query)
    notice = opened.notice
    try:
        follow(opened, query, stored)
    except ValueError as error:
        return Choices(), f"This link cannot be used, so you see the default problem. {error}"
    return opened.choices, notice


def may_be_slow(address: str) -> bool:
    """Whether its domain may take long to build, as a mesh or a traced region does."""
    query = query_of(address)
    try:
        data = changes_in(query["s"]) if "s" in query else query
    except ValueError:
        return False
    outline = str(data.get("outline")).lower()
    is_knot = "knot" in (data.get(name) for name in ("example", "shape", "domain"))
    return is_knot or "region" in outline or "mesh" in outline


def query_of(address: str) -> dict[str, str]:
    return dict(parse_qsl(address.lstrip("?").replace("#", "&", 1), keep_blank_values=True))


def changes_in(parameter: str) -> dict[str, Any]:
    version, _, packed = parameter.partition(".")
    if version != VERSION and version.isdecimal() and packed:
        raise ValueError("It comes from a newer fracsolver: update this one.")
    # An address that is too long to be a link may still be in the browser's history.
    data = unpack(packed, 10 * MAX_UNPACKED) if version == VERSION else None
    if not isinstance(data, dict) or not data.keys() <= names_of_choices():
        raise ValueError(_DAMAGED)
    return data
