"""The error that names a place in a formula."""

_CONTEXT = 30  # characters shown on each side of the place


class FormulaError(ValueError):
    """A formula that cannot be read. It is a `ValueError`.

    Args:
        message: What is wrong, and how to mend it.
        position: See the attribute.
        unknown_name: See the attribute.

    Attributes:
        position: The index of the offending character in the text.
        unknown_name: If declaring a parameter would mend the error, its name; else None.
    """

    def __init__(self, message: str, position: int = 0, unknown_name: str | None = None) -> None:
        super().__init__(message)
        self.position = position
        self.unknown_name = unknown_name


def error_at(text: str, position: int, cause: str, unknown_name: str | None = None) -> FormulaError:
    """An error whose message ends with the text around `position` and a caret under it."""
    start, stop = max(position - _CONTEXT, 0), position + _CONTEXT
    lead, tail = "…" * (start > 0), "…" * (stop < len(text))
    excerpt = "".join(letter if letter.isprintable() else " " for letter in text[start:stop])
    caret = " " * (len(lead) + position - start) + "^"
    message = f"{cause} At character {position + 1}:\n    {lead}{excerpt}{tail}\n    {caret}"
    return FormulaError(message, position, unknown_name)
