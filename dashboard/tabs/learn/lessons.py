"""Lessons are Markdown files. A link that starts with "?" becomes a button that sets the page."""

import codecs
import functools
import html
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

BUTTON_HINT = "Set the controls and show the result beside the lesson."


@dataclass(frozen=True)
class Lesson:
    title: str
    html: str
    # The link parameters of each button, in order.
    buttons: tuple[dict[str, str], ...]
    has_answer: bool

    @property
    def last_step(self) -> int:
        return len(self.buttons) + self.has_answer


def read_lessons() -> dict[str, Lesson]:
    """By name, which is the file's without its leading number, in the order of those numbers."""
    own = os.environ.get("FRACSOLVER_LESSONS")
    folders = [Path(__file__).with_name("texts"), *([Path(own)] if own else [])]
    lessons = {}
    for folder in folders:
        files = [path for path in folder.glob("[!.]*.md") if path.is_file()]
        for _, name, path in sorted((*_number_and_name(path.stem), path) for path in files):
            lessons[name] = parse_lesson(path.read_bytes(), name)
    return lessons


@functools.lru_cache(maxsize=256)
def parse_lesson(content: bytes, name: str) -> Lesson:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    markdown.use(dollarmath_plugin, double_inline=True, allow_labels=False)
    tokens = markdown.parse(content.decode("utf-16" if wide else "utf-8-sig", errors="replace"))
    buttons: list[dict[str, str]] = []
    for token in tokens:
        _links_to_buttons(token.children or [], buttons)
    headings = {i: tokens[i + 1].content for i, t in enumerate(tokens) if t.type == "heading_open"}

    def render(part: Any) -> str:
        return str(markdown.renderer.render(part, markdown.options, {}))

    answer = next((i for i, words in headings.items() if words.lower() == "answer"), None)
    page = render(tokens[:answer])
    if answer is not None:
        summary = f'<summary title="Show the answer.">{html.escape(headings[answer])}</summary>'
        page += f"<details>{summary}{render(tokens[answer + 3 :])}</details>"
    return Lesson(next(iter(headings.values()), name), page, tuple(buttons), answer is not None)


def _number_and_name(stem: str) -> tuple[float, str]:
    numbered = re.fullmatch(r"(\d+)[-_. ]+(.+)", stem)
    return (float(numbered[1]), numbered[2]) if numbered else (float("inf"), stem)


def _links_to_buttons(inline: list[Token], buttons: list[dict[str, str]]) -> None:
    is_button = False
    for token in inline:
        if token.type == "link_open":
            address = str(token.attrs["href"])
            is_button = address.startswith("?")
            if is_button:
                token.attrs = {"data-button": len(buttons), "title": BUTTON_HINT}
                # Not parse_qsl: in a formula, + is a plus.
                pairs = (pair.partition("=") for pair in address[1:].split("&") if pair)
                buttons.append({unquote(name): unquote(value) for name, _, value in pairs})
            else:
                token.attrs |= {"target": "_blank", "rel": "noopener"}
        if is_button and token.type in ("link_open", "link_close"):
            token.tag = "button"
