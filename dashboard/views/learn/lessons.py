"""Lessons are Markdown files. A link that starts with "?" becomes a button that sets the page."""

import base64
import codecs
import dataclasses
import functools
import html
import mimetypes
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
MOST_PICTURE_BYTES = 1_000_000


@dataclass(frozen=True)
class Lesson:
    title: str
    html: str
    # The link parameters of each button, in order.
    buttons: tuple[dict[str, str], ...]
    has_answer: bool = False
    # A lesson opens with its first button pressed, unless it has none before its answer.
    first_step: int = 0

    @property
    def last_step(self) -> int:
        return len(self.buttons) + self.has_answer


def read_lessons() -> dict[str, Lesson]:
    """By name, which is the file's without its leading number. That number is its place."""
    own = os.environ.get("FRACSOLVER_LESSONS")
    lessons: dict[str, Lesson] = {}
    names: list[str] = []
    for folder in [Path(__file__).with_name("texts"), *([Path(own)] if own else [])]:
        place = 0
        files = folder.glob("[!.]*.md")
        for number, name, path in sorted((*_number_and_name(path.stem), path) for path in files):
            if name not in lessons or number < float("inf"):
                names = [each for each in names if each != name]
                place = max(int(min(number, len(names) + 1)), place + 1)
                names.insert(place - 1, name)
            lessons[name] = _read(path, name)
    return {name: lessons[name] for name in names}


def _read(path: Path, name: str) -> Lesson:
    try:
        lesson = parse_lesson(path.read_bytes(), name)
    except OSError as error:
        return Lesson(name, _fault(f"The file {path.name} cannot be read: {error.strerror}."), ())
    # Any "<" of the text itself is escaped, so these are the renderer's own tags.
    pictures = r'<img src="(?!https?:|data:)([^"]*)"([^>]*)>'
    page = re.sub(pictures, lambda tag: _picture(path.parent, *tag.groups()), lesson.html)
    return dataclasses.replace(lesson, html=page)


def _picture(folder: Path, address: str, attributes: str) -> str:
    """The picture goes into the page, since the server has no route to the folder."""
    name = unquote(html.unescape(address))
    try:
        path = Path(os.path.realpath(folder / name))
        kind = mimetypes.guess_type(path)[0] or ""
        if not (path.is_relative_to(folder.resolve()) and kind.startswith("image/")):
            raise ValueError("It must be a picture file in the lesson's folder")
        if path.stat().st_size > MOST_PICTURE_BYTES:
            raise ValueError(f"It is larger than {MOST_PICTURE_BYTES / 1e6:g} MB")
        content = base64.b64encode(path.read_bytes()).decode()
    except (OSError, ValueError) as error:
        return _fault(f"The picture {name} cannot be shown. {getattr(error, 'strerror', error)}.")
    return f'<img src="data:{kind};base64,{content}"{attributes}>'


def _fault(words: str) -> str:
    return f'<span class="fault">{html.escape(words)}</span>'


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
    first_step = int("<button" in page)
    if answer is not None:
        summary = f'<summary title="Show the answer.">{html.escape(headings[answer])}</summary>'
        page += f"<details>{summary}{render(tokens[answer + 3 :])}</details>"
    title = next(iter(headings.values()), name)
    return Lesson(title, page, tuple(buttons), answer is not None, first_step)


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
