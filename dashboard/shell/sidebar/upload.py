"""A domain from a file, with what reading it mended."""

from typing import Any

import fracsolver as fs
from fracsolver._files.shapes.formats import ENDINGS
from fracsolver._files.source import read_unpacked

from ...model import limits
from ...model.state import State
from ...runtime.runs import Runs
from ...ui import fields
from ...ui.fields import Field
from .errands import indexed, run_errand

HINT = "An outline (CSV, GeoJSON, WKT, SVG, DXF, an airfoil, a picture) or STL, OBJ, PLY, OFF."
SLIVERS_HINT = "Thin gaps between a file's neighbouring parts act as walls. Off: they are closed."


class Upload:
    """The newest file is kept, so that the switch can read it again."""

    names = ("outline", "slivers")

    def __init__(self, state: State, errands: Runs) -> None:
        self._state, self._errands = state, errands
        self._file = ("", b"")
        self._keep_slivers = False
        # What that file gave, with slivers kept or not.
        self._domains: dict[bool, fs.Domain] = {}
        self._reading: tuple[str, bytes] | None = None

    def listed(self) -> list[Field]:
        choices, most = self._state.choices, limits.MAX_DOMAIN_BYTES
        label = "Upload an outline or a mesh"
        listed = [fields.upload("outline", label, ",".join(ENDINGS), hint=HINT, most_bytes=most)]
        if choices.dim == 2:
            listed.append(fields.switch("slivers", "Keep slivers", self._keeps, hint=SLIVERS_HINT))
        if self._reading:
            listed.append(fields.note("reading", f"Reading {self._reading[0]}…", style="hint"))
        notes = enumerate(choices.domain().notes)
        return listed + [fields.note(f"note{i}", words, style="hint") for i, words in notes]

    def edit(self, name: str, value: Any) -> None:
        if name == "outline":
            self._keep_slivers = self._keeps
            self._read(value)
            return
        self._keep_slivers = value
        if self._reading or self._state.choices.outline in self._domains.values():
            self._read(self._reading or self._file)

    @property
    def _keeps(self) -> bool:
        """Undo can bring back the other reading."""
        shown = [
            keeps for keeps, read in self._domains.items() if read == self._state.choices.outline
        ]
        is_other = shown and not self._reading and self._keep_slivers not in shown
        return shown[0] if is_other else self._keep_slivers

    def _read(self, file: tuple[str, bytes]) -> None:
        (name, content), keep, self._reading = file, self._keep_slivers, file

        def read() -> fs.Domain:
            unpacked = read_unpacked(content, limits.MAX_DOMAIN_BYTES)
            return indexed(fs.read_domain(unpacked, close_slivers=not keep))

        def adopt(domain: fs.Domain) -> None:
            self._reading = None
            self._state.change(outline=domain)
            self._domains = (self._domains if file is self._file else {}) | {keep: domain}
            self._file = file

        def complain(error: Exception) -> None:
            self._reading = None
            self._state.notice = f"{name} cannot be used: {error}"

        run_errand(self._state, self._errands, complain, read, adopt, name="domain")
