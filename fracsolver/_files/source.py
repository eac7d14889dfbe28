"""Reads a file for all readers: up to a size limit, and in the encoding that it is marked with."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Protocol

from .._base.atomic import FilePath
from .foreign import refuse_foreign


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


Source = FilePath | bytes | bytearray | memoryview | Readable

MEGABYTE = 2**20

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_NOT_TEXT = {b"\x89PNG": "a PNG picture", b"\xff\xd8\xff": "a JPEG picture"}
_HEAD_BYTES = 200_000
# A tiny file can unpack to this much.
_MAX_UNPACKED = 128 * MEGABYTE


def read_bytes(source: Source, limit: int) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        data = bytes(source[: limit + 1])
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            data = _read_at_most(file, limit + 1)
    elif callable(getattr(source, "read", None)) and not isinstance(source, io.TextIOBase):
        data = _read_at_most(source, limit + 1)
    else:
        raise ValueError(f"Give a path, bytes or a binary file, not {type(source).__name__}.")
    check_length(data, limit)
    return data


def check_length(data: bytes, limit: int) -> None:
    if len(data) > limit:
        raise ValueError(
            f"The file is over the limit of {limit // MEGABYTE:,} MB. Make it smaller."
        )


def _read_at_most(file: Readable, size: int) -> bytes:
    """In pieces: one large read reserves its whole size, and a pipe may never end."""
    pieces = []
    for piece in _pieces(file, min(size, 8 * MEGABYTE)):
        if not isinstance(piece, bytes | bytearray | memoryview):
            raise ValueError("The file gives text, not bytes. Open it in binary mode.")
        pieces.append(piece)
        size -= len(piece)
        if size <= 0:
            break
    return b"".join(pieces)


def _pieces(file: Any, size: int) -> Iterator[object]:
    try:
        piece = file.read(size)
    except TypeError:  # This `read` takes no size.
        yield file.read()
        return
    while piece:
        yield piece
        piece = file.read(size)


def read_unpacked(source: Source, limit: int) -> bytes:
    """The bytes, or what they unpack to if they are gzip. The limit holds for both."""
    data = read_bytes(source, limit)
    if not data.startswith(b"\x1f\x8b"):
        return data
    if data.count(b"\x1f\x8b\x08") > 100_000:
        raise ValueError("The gzip file has too many members. Unpack it.")
    try:
        with located("Unpacked"):
            return read_bytes(gzip.GzipFile(fileobj=io.BytesIO(data)), min(limit, _MAX_UNPACKED))
    except (OSError, EOFError, zlib.error):
        raise ValueError("The gzip file is damaged or cut off. Fetch it again.") from None


def read_text(source: Source, limit: int) -> str:
    data = read_unpacked(source, limit)
    refuse_foreign(data, head_of(data))
    return text_of(data)


def text_of(data: bytes, code_page: str | None = None) -> str:
    """The text with plain newlines. Bytes of an unmarked code page become U+FFFD.

    Numbers and keywords are ASCII in every code page, so no page has to be guessed: in a title
    or comment the replacement does no harm, and anywhere else it is an error.
    """
    for start, kind in _NOT_TEXT.items():
        if data.startswith(start):
            raise ValueError(f"The file is {kind}, not text. Save or export it as text.")
    text = _decoded(data, code_page)
    if "\0" in text:
        raise ValueError("The file is binary, not text. Save or export it as text.")
    if not text.strip():
        raise ValueError("The file is empty.")
    return text


def head_of(data: bytes) -> str:
    """Enough of the text to tell the format by. It never fails, whatever the bytes are."""
    return _decoded(data[:_HEAD_BYTES])


def _decoded(data: bytes, code_page: str | None = None) -> str:
    text = data.decode(code_page or _encoding(data), errors="replace")
    text = text.replace("\ufeff", "").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fence := re.match(r"```\w*+\n", text):  # Pasted from Markdown.
        text = text[fence.end() - 1 :].rstrip().removesuffix("```")
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    if 2 * odd.count(0) > len(odd) and 4 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 4 * odd.count(0) < len(odd):
        return "utf-16-be"
    return "utf-8"


def file_name(source: Source) -> str | None:
    return os.fspath(source) if isinstance(source, str | os.PathLike) else None


@contextmanager
def located(place: str | None) -> Iterator[None]:
    """Put the name of a file, or of a place in it, before the message of a ValueError."""
    try:
        yield
    except ValueError as error:
        if not place:
            raise
        raise ValueError(f"{printable(place, 200)}: {error}") from None


def printable(text: str, length: int) -> str:
    """One short line with no control characters."""
    short = "".join(c if c.isprintable() else " " for c in text[:length])
    return re.sub(" +", " ", short) + ("…" if len(text) > length else "")


def quoted(text: str) -> str:
    return f"'{printable(text, 40)}'"


def line_at(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1
