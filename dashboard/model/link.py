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
from fracsolver._equations import STEADY

from .choices import Choices, names_of_choices
from .parts import vertex_count
from .state import State

VERSION = "1"
MAX_LINK = 6000
# A longer link goes after "#", which browsers keep to themselves. Proxies refuse long headers, and
# a login repeats the query in several.
MAX_QUERY = 1000
MAX_UNPACKED = 200_000

# Sets other defaults for a hand-written link.
Prepare = Callable[[State, Mapping[str, str]], None]


class LinkTooLong(ValueError):
    pass


def address_for(choices: Choices) -> str:
    """Every value is written out, so that a link outlives a change of the defaults."""
    data = choices.as_changes()
    # Left out where they make no difference, so that older versions can open the link too.
    for name, usual in {"equation": STEADY, "window": None, "end": None}.items():
        if data[name] == usual:
            del data[name]
    if choices.outline is not None:
        data["outline"] = _outline_data(choices.outline)
        if data["outline"] is None:
            raise LinkTooLong
    text = json.dumps(data, separators=(",", ":")).encode()
    packed = base64.urlsafe_b64encode(zlib.compress(text)).decode().rstrip("=")
    if len(packed) > MAX_LINK or len(text) > MAX_UNPACKED:
        raise LinkTooLong
    query = f"s={VERSION}.{packed}"
    return ("?" if len(query) <= MAX_QUERY else "#") + query


@functools.lru_cache(maxsize=16)
def _outline_data(outline: fs.Domain) -> Any:
    """None if it is far too large. Cached, or a large outline would slow every change."""
    if vertex_count(outline) > MAX_UNPACKED // 10:
        return None
    data = fs.problem_to_dict(fs.Problem(outline, 1.0))["domain"]
    return data if len(json.dumps(data)) <= MAX_UNPACKED else None


def follow(state: State, query: Mapping[str, str]) -> None:
    """Apply a link's parameters, all or none. Those that are not ours are passed over."""
    changes = _unpack(query["s"]) if "s" in query else {}
    if changes.get("outline") is not None:
        problem = fs.problem_to_dict(fs.Problem(fs.Ball(), 1.0))
        changes["outline"] = fs.problem_from_dict({**problem, "domain": changes["outline"]}).domain
    changes |= {name: value for name, value in query.items() if name in names_of_choices()}
    if "domain" in query:
        changes["shape"] = query["domain"]
    options = {name: value for name, value in query.items() if "." in name}
    if options:
        earlier = changes.get("options", state.choices.options)
        changes["options"] = {**earlier, **options} if isinstance(earlier, dict) else earlier
    state.change(**changes)


def read(address: str, prepare: Prepare) -> tuple[Choices, str]:
    """The choices in an address's "?" and "#" parts, and a notice if they cannot be used."""
    query, opened = _query(address), State()
    if "s" not in query:
        prepare(opened, query)
    notice = opened.notice
    try:
        follow(opened, query)
    except ValueError as error:
        return Choices(), f"This link cannot be used, so you see the default problem. {error}"
    return opened.choices, notice


def may_be_slow(address: str) -> bool:
    """Whether its domain may take long to build, as a mesh or a traced region does."""
    query = _query(address)
    try:
        data = _unpack(query["s"]) if "s" in query else query
    except ValueError:
        return False
    outline = str(data.get("outline")).lower()
    is_knot = "knot" in (data.get(name) for name in ("example", "shape", "domain"))
    return is_knot or "region" in outline or "mesh" in outline


def _query(address: str) -> dict[str, str]:
    return dict(parse_qsl(address.lstrip("?").replace("#", "&", 1), keep_blank_values=True))


def _unpack(parameter: str) -> dict[str, Any]:
    version, _, packed = parameter.partition(".")
    if version != VERSION and version.isdecimal() and packed:
        raise ValueError("It comes from a newer fracsolver: update this one.")
    damaged = ValueError("It is damaged or was cut short: copy the whole address again.")
    if version != VERSION or len(packed) > MAX_LINK:
        raise damaged
    inflater = zlib.decompressobj()
    try:
        text = inflater.decompress(base64.urlsafe_b64decode(packed + "=="), MAX_UNPACKED)
        data = json.loads(text)
    except (ValueError, zlib.error, RecursionError):
        raise damaged from None
    if not inflater.eof or not isinstance(data, dict) or not data.keys() <= names_of_choices():
        raise damaged
    return data
