"""A domain from a file, with what reading it mended, and the parts of the file that count."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import fracsolver as fs
from fracsolver._files.shapes.formats import ENDINGS
from fracsolver._files.shapes.reading import read_with_options
from fracsolver._files.source import read_unpacked

from ...model import limits
from ...model.state import State
from ...runtime.runs import Runs
from ...ui import Field, fields
from .background_tasks import indexed, run_in_background

HINT = "An outline (CSV, GeoJSON, WKT, SVG, DXF, an airfoil, a picture) or STL, OBJ, PLY, OFF."
SLIVERS_HINT = "Thin gaps between a file's neighbouring parts act as walls. Off: they are closed."
TONES, MOST_OPTIONS = {"dark", "light"}, 30


class Reading(NamedTuple):
    """`options` says for each layer, mask value or tone whether it was taken."""

    file: tuple[str, bytes]
    keeps_slivers: bool
    only: tuple[Any, ...] | None = None
    options: Mapping[Any, bool] = {}


class Upload:
    """The newest file is kept, so that the switches can read it again."""

    names = ("outline", "slivers", "invert")

    def __init__(self, state: State, tasks: Runs) -> None:
        self._state, self._tasks = state, tasks
        self._keeps_slivers = False
        # What that file gave. Undo can bring back an earlier reading.
        self._readings: dict[fs.Domain, Reading] = {}
        self._pending: Reading | None = None

    def listed(self) -> list[Field]:
        choices, most, shown = self._state.choices, limits.MAX_DOMAIN_BYTES, self._shown
        label = "Upload an outline or a mesh"
        listed = [fields.upload("outline", label, ",".join(ENDINGS), hint=HINT, most_bytes=most)]
        if choices.dim == 2:
            keeps = shown.keeps_slivers if shown else self._keeps_slivers
            listed.append(fields.switch("slivers", "Keep slivers", keeps, hint=SLIVERS_HINT))
        options = shown.options if shown else {}
        if options.keys() == TONES:
            listed.append(fields.button("invert", "Invert", hint="Take the picture's other tone."))
        elif len(options) > 1:
            hint = "Whether this layer or value of the file counts."
            for index, (name, is_taken) in enumerate([*options.items()][:MOST_OPTIONS]):
                title = name if isinstance(name, str) else f"Value {name}"
                listed.append(fields.switch(f"only:{index}", title, is_taken, hint=hint))
        if self._pending:
            listed.append(fields.note("reading", f"Reading {self._pending.file[0]}…", style="hint"))
        notes = enumerate(choices.domain().notes)
        return listed + [fields.note(f"note{i}", words, style="hint") for i, words in notes]

    def edit(self, name: str, value: Any) -> None:
        shown = self._shown
        if name == "outline":
            self._read(Reading(value, shown.keeps_slivers if shown else self._keeps_slivers))
        elif name == "slivers":
            self._keeps_slivers = value
            if shown:
                self._read(shown._replace(keeps_slivers=value))
        elif shown:
            flipped = TONES if name == "invert" else [[*shown.options][int(name[5:])]]
            options = {key: is_taken != (key in flipped) for key, is_taken in shown.options.items()}
            if not any(options.values()):
                raise ValueError("One must count. Turn another one on first.")
            only = tuple(key for key, is_taken in options.items() if is_taken)
            self._read(shown._replace(only=only, options=options))

    @property
    def _shown(self) -> Reading | None:
        outline = self._state.choices.outline
        return self._pending or (self._readings.get(outline) if outline else None)

    def _read(self, asked: Reading) -> None:
        (name, content), self._pending = asked.file, asked

        def read() -> tuple[fs.Domain, Mapping[Any, bool]]:
            unpacked = read_unpacked(content, limits.MAX_DOMAIN_BYTES)
            domain, options = read_with_options(unpacked, None, not asked.keeps_slivers, asked.only)
            return indexed(domain), options

        def adopt(found: tuple[fs.Domain, Mapping[Any, bool]]) -> None:
            same = {key: each for key, each in self._readings.items() if each.file is asked.file}
            self._pending, self._readings = (
                None,
                same | {found[0]: asked._replace(options=found[1])},
            )
            self._state.change(outline=found[0])

        def complain(error: Exception) -> None:
            self._pending = None
            self._state.notice = f"{name} cannot be used: {error}"

        run_in_background(self._state, self._tasks, complain, read, adopt, name="domain")
