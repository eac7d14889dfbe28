"""The problem file: TOML that is pleasant to read and to write by hand."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from ..._base.atomic import replacing
from ..._equations import Equation, equation_keys
from ..shapes.rings import MAX_RINGS, MAX_VERTICES
from ..source import MEGABYTE, FilePath, Source, file_name, line_at, located, quoted, read_text
from .problem_data import problem_from_dict, problem_to_dict

MAX_PROBLEM_BYTES = 48 * MEGABYTE
_MAX_KEYS = 10_000 + 3 * MAX_RINGS
_MAX_TEXT = MEGABYTE // 2
_LINE_WIDTH = 100
_SECTION = re.compile(r"\n[ \t]*+\[[^,\n]*+(?!,)")
_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+(?:"{3,5})?|"(?:[^"\\\n]++|\\.)*+"?'''
    r"""|'''(?:[^']++|'(?!''))*+(?:'{3,5})?|'[^'\n]*+'?|#.*"""
)
_ARRAY = re.compile(r"'[A-Za-z0-9+/]{2000,}+={0,2}'")


def load_problem(source: Source) -> Any:
    """Read a problem file.

    Args:
        source: The TOML file's path, its bytes, or the file opened in binary mode.

    Returns:
        The `Problem`.

    Raises:
        ValueError: If the file is not a valid problem; the message names the line or the key.
    """
    with located(file_name(source)):
        return problem_from_dict(_parse(read_text(source, MAX_PROBLEM_BYTES)))


def save_problem(problem: Equation, path: FilePath) -> None:
    """Write a problem file.

    Args:
        problem: One that holds no Python code.
        path: Where to write. An existing file is replaced only once the new one is whole.
    """
    text = problem_to_toml(problem)
    with replacing(path) as file:
        file.write(text.encode())


def problem_to_toml(problem: Equation) -> str:
    """The text that `save_problem` writes.

    Args:
        problem: One that holds no Python code.

    Returns:
        TOML, which `load_problem` reads once it is encoded as UTF-8.
    """
    data = problem_to_dict(problem)
    domain, parameters = data.pop("domain"), data.pop("parameters", None)
    lines = list(_assignments(data))
    if parameters:
        lines += ["", "[parameters]", *_assignments(parameters)]
    return "\n".join([*lines, *_domain_lines(domain, "domain")]) + "\n"


def _domain_lines(domain: dict[str, Any], name: str) -> Iterator[str]:
    yield from ("", f"[[{name}]]" if name.endswith(".parts") else f"[{name}]")
    yield from _assignments(
        {k: each for k, each in domain.items() if k not in ("parts", "obstacle")}
    )
    if "obstacle" in domain:
        yield from _domain_lines(domain["obstacle"], f"{name}.obstacle")
    for part in domain.get("parts", ()):
        yield from _domain_lines(part, f"{name}.parts")


def _assignments(table: dict[str, Any]) -> Iterator[str]:
    for key, value in table.items():
        yield f"{key if re.fullmatch('[A-Za-z0-9_]+', key) else _value(key)} = {_value(value)}"


def _value(value: Any, indent: str = "") -> str:
    if isinstance(value, str) and _ARRAY.fullmatch(literal := f"'{value}'"):
        return literal  # which tomllib reads far faster
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, dict):
        return "{ " + ", ".join(_assignments(value)) + " }"
    if not isinstance(value, list):
        return repr(value).lower()  # for true and false
    items = [_value(item, indent + "  ") for item in value]
    if sum(map(len, items)) + 2 * len(items) < _LINE_WIDTH - 12:
        return f"[{', '.join(items)}]"
    return "[\n" + "".join(f"{indent}  {item},\n" for item in items) + indent + "]"


def _parse(text: str) -> dict[str, Any]:
    _check_cost(_ARRAY.sub("''", text))
    _check_encoding(text)
    # Word processors and web pages leave no-break spaces, which TOML does not take for spaces.
    if "\u00a0" in text:
        outside_strings = re.compile(f"({_STRING_OR_COMMENT.pattern})|\u00a0")
        text = outside_strings.sub(lambda match: match[1] or " ", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ValueError(_explained(str(error), text)) from None
    except RecursionError:
        raise ValueError("The file's brackets are nested too deeply. Simplify it.") from None


def _check_cost(text: str) -> None:
    """tomllib is slow on many items, and takes quadratic time and memory on a long dotted key."""
    too_large = ValueError(
        f"The file is over the limit of {MAX_VERTICES:,} vertices and {_MAX_KEYS:,} keys, or has "
        "overlong text. Simplify it."
    )
    if sum(map(text.count, "\"'#\\")) > 4 * _MAX_KEYS or text.count("\n") > 5 * MAX_VERTICES:
        raise too_large
    bare = _STRING_OR_COMMENT.sub(lambda match: "s" * (match[0][0] != "#"), text)
    vertices = MAX_VERTICES + 2 * MAX_RINGS
    if (
        bare.count("=") + bare.count("{") > _MAX_KEYS
        or bare.count("[") > vertices
        or len(_SECTION.findall(bare)) > _MAX_KEYS
        or " " * 1000 in bare
        or bare.count(",") > 3 * vertices
        or bare.count(".") > 2 * vertices + _MAX_KEYS
        or len(text) - len(bare) > 4 * _MAX_TEXT
    ):
        raise too_large
    if re.search(r"(?:\.[ \t]*+[\w-]++[ \t]*+){110}|\d{400}", bare):
        raise ValueError("The file has a key or a number of absurd length. Correct it.")


def _check_encoding(text: str) -> None:
    """An unknown code page does no harm in comments."""
    code = _STRING_OR_COMMENT.sub(lambda match: "" if match[0][0] == "#" else match[0], text)
    if (position := code.find("\ufffd")) >= 0:
        raise ValueError(f"Line {line_at(code, position)} is not UTF-8. Save the file as UTF-8.")


def _explained(message: str, text: str) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)$", message)
    lines = text.rstrip().split("\n")
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1].strip()
    cause = message.rpartition(" (at ")[0][:100]
    text_keys = "|".join(
        equation_keys() - {"alpha", "drift", "diffusivity", "at_infinity"} | {"kind", "equation"}
    )
    if re.search("[“”„‘’]", line):
        advice = 'Use straight quotation marks: "…".'
    elif "−" in line and '"' not in line:
        advice = "Write the minus sign as a hyphen: -1."
    elif re.search(r"=\s*+[-+]?\d++,\d", line[:200]):
        advice = "Write decimals with a point: 1.5."
    elif re.match(rf"(?:{text_keys})\s*+=\s*+[^\s\"']", line):
        advice = 'Put text and formulas in quotation marks: f = "sin(x)".'
    elif re.search(r"(?<!\d)\.\d|\d\.(?!\d)", line[:200]):
        advice = "Write digits on both sides of a decimal point: 0.5."
    else:
        advice = "Each line is key = value, or a [section]."
    return f"Line {number}, {quoted(line)}, is not valid TOML ({cause}). {advice}"
