"""Descriptions of controls. A Form draws them; each takes a one-line `hint`.

Every text here reaches the browser as text, never as markup. Only `latex` is typeset.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ..model.checks import bounded
from ..model.limits import MAX_TEXT


@dataclass(frozen=True)
class Field:
    kind: str
    name: str
    label: str = ""
    hint: str = ""
    value: Any = None
    low: float | None = None
    high: float | None = None
    step: float | None = None
    options: tuple[tuple[Any, str], ...] = ()
    latex: str = ""
    style: str = ""
    whole: bool = False
    log: bool = False
    placeholder: str = ""
    # Raises a ValueError to refuse what is typed.
    check: Callable[[Any], object] | None = None

    @property
    def holds_a_value(self) -> bool:
        return self.kind in (
            "slider",
            "number",
            "select",
            "choice",
            "switch",
            "fold",
            "text",
            "player",
        )

    def clean(self, raw: Any) -> Any:
        """The value that `raw`, from a browser or a link, stands for; else a ValueError."""
        if self.kind in ("slider", "number"):
            return self._clean_number(raw)
        if self.kind == "player" and raw is None:
            return None
        if self.kind in ("select", "choice", "menu", "player"):
            for value, _ in self.options:
                if raw == value or raw == str(value):
                    return value
            choices = ", ".join(label for _, label in self.options)
            raise ValueError(f"{self.label} must be one of: {choices}.")
        if self.kind in ("switch", "fold"):
            return raw in (True, "1", "true")
        if self.kind == "text":
            if not isinstance(raw, str) or len(raw) > MAX_TEXT:
                raise ValueError(f"{self.label} takes a text of at most {MAX_TEXT:,} characters.")
            return raw
        return None

    def _clean_number(self, raw: Any) -> float | None:
        if self.placeholder and raw in ("", None):
            return None
        low = -math.inf if self.low is None else self.low
        high = math.inf if self.high is None else self.high
        return bounded(self.label, raw, low, high, whole=self.whole)


def slider(
    name: str, label: str, value: float, low: float, high: float, *, hint: str, **more: Any
) -> Field:
    """A slider with a box to type in. Takes `step`, `whole` and `log`."""
    return Field("slider", name, label, hint, value, low, high, **more)


def number(name: str, label: str, value: float | None, *, hint: str, **more: Any) -> Field:
    """Takes `low`, `high`, `whole`, and a `placeholder`, with which the box may be left empty."""
    return Field("number", name, label, hint, value, **more)


def select(name: str, label: str, value: Any, options: Iterable[Any], *, hint: str) -> Field:
    """A drop-down list. `options` holds values, or maps values to labels."""
    return Field("select", name, label, hint, value, options=_labelled(options))


def choice(name: str, label: str, value: Any, options: Iterable[Any], *, hint: str) -> Field:
    """As `select`, with all options in view."""
    return Field("choice", name, label, hint, value, options=_labelled(options))


def menu(
    name: str, label: str, options: Iterable[Any], *, hint: str, style: str = "quiet"
) -> Field:
    """A button that opens a list of actions. Its handler gets the chosen option."""
    return Field("menu", name, label, hint, options=_labelled(options), style=style)


def switch(name: str, label: str, value: bool, *, hint: str) -> Field:
    return Field("switch", name, label, hint, value)


def fold(name: str, label: str, value: bool, *, hint: str) -> Field:
    """A heading that opens and closes. Its owner lists the fields below it while it is open."""
    return Field("fold", name, label, hint, value)


def text(name: str, label: str, value: str, *, hint: str, **more: Any) -> Field:
    """Takes `latex`, which is typeset with it, and `check`."""
    return Field("text", name, label, hint, value, **more)


def button(name: str, label: str, *, hint: str, style: str = "") -> Field:
    """Styles: "primary", "half" (two to a row in the sidebar), "quiet"."""
    return Field("button", name, label, hint, style=style)


def upload(
    name: str, label: str, endings: str, *, hint: str, most_bytes: int, style: str = ""
) -> Field:
    """Its handler gets (file name, bytes). The style "beside" makes it an icon."""
    return Field("upload", name, label, hint, endings, high=most_bytes, style=style)


def player(times: Iterable[float]) -> Field:
    """Its value is the moment at which the film stands, or None while it plays."""
    hint = "Play the film, or choose a time. It sharpens as a whole while it plays."
    labels = tuple((moment, f"t = {time:.3g}") for moment, time in enumerate(times))
    return Field("player", "moment", "Time", hint, options=labels)


def readout(name: str, texts: Iterable[str], *, hint: str) -> Field:
    """One text, or one for each moment of a film."""
    return Field("figure", name, hint=hint, options=tuple(enumerate(texts)))


def note(name: str, words: str, *, style: str = "") -> Field:
    """Plain text. Styles: "title", "hint", "readout", "heading", "warning", "error"."""
    return Field("note", name, words, style=style)


def typeset(name: str, latex: str, words: str, *, hint: str = "") -> Field:
    """`words` say the same for a screen reader."""
    return Field("math", name, words, hint, latex=latex)


def _labelled(options: Iterable[Any]) -> tuple[tuple[Any, str], ...]:
    if isinstance(options, Mapping):
        return tuple(options.items())
    return tuple((option, str(option)) for option in options)


TURN = slider("turn", "Turn", 30, -180, 180, whole=True, hint="Degrees around the upright.")
TILT = slider("tilt", "Tilt", 20, -90, 90, whole=True, hint="Degrees from above.")


def faint_switch(example: str) -> Field:
    hint = "Stretch the colours near zero, so that faint values show. The colour bar stays true."
    return switch("faint", "Faint", example in ("two-disks", "second-disk"), hint=hint)
