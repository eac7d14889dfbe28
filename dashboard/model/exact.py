"""The exact solution in a problem file holds for that problem, and not for every edit of it."""

import json
import re
import zlib
from collections.abc import Mapping

import fracsolver as fs

from .parts import domain_data

_SPELLINGS = {"alpha": {"alpha", "α"}, "dim": {"n"}}


def checksum(domain: fs.Domain, formulas: Mapping[str, str], numbers: Mapping[str, float]) -> int:
    """Equal for problems that differ only in what the exact solution is written for.

    That is a parameter that it names, α or n if any formula names them, and the domain if it is g.
    """
    exact = formulas["exact"]
    in_exact, in_any = _names(exact), _names(" ".join(formulas.values()))
    fixed = {
        name: float(value)
        for name, value in {**numbers, "dim": domain.dim}.items()
        if not (_SPELLINGS[name] & in_any if name in _SPELLINGS else name in in_exact)
    }
    shape = None if exact == formulas["g"] else domain_data(domain) or repr(domain)
    stated = {name: text for name, text in formulas.items() if text != "0"}
    return zlib.crc32(json.dumps([stated, fixed, shape], sort_keys=True).encode())


def _names(text: str) -> set[str]:
    return set(re.findall(r"[^\W\d]\w*", text))
