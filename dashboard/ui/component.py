"""A part of the page that our own script draws: a custom HTML element inside a Bokeh layout.

Panel's components would do the same, at several times the cost of a visit and of a frame.
"""

import inspect
import json
from pathlib import Path
from typing import Any, ClassVar

from bokeh.core.properties import Bytes, Int, List, String, Tuple
from bokeh.model import DataModel
from bokeh.models import Div

from .resources import asset

_FILL = ":host { min-width: 0; min-height: 0; } :host > div { display: contents !important; }"
_scripts = [Path(__file__).with_suffix(".js").read_text(encoding="utf-8")]


class Channel(DataModel):
    spec = String("{}", help="What to show, as JSON, which is sent far faster than nested data.")
    frame = Int(help="The number of the newest frame.")
    files = List(Tuple(Int, String, Bytes), help="Downloads: a serial number, name and content.")
    message = String(help="The browser's newest message, as JSON.")


class Component:
    """Subclasses name `scripts` beside their module, and a stylesheet in assets/.

    The scripts are joined into one module, which defines `render`.
    """

    scripts: ClassVar[tuple[str, ...]]
    stylesheet: ClassVar[str]
    _tag: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls._tag = f"fs-{Path(cls.scripts[-1]).stem}"
        folder = Path(inspect.getfile(cls)).parent
        source = "\n".join((folder / name).read_text(encoding="utf-8") for name in cls.scripts)
        styles = json.dumps(asset(cls.stylesheet))
        _scripts.append(f"{source}\ndefineComponent({cls._tag!r}, {styles}, render)")

    def __init__(self, sizing_mode: str) -> None:
        self.channel = Channel()
        self.channel.on_change("message", self._receive)
        self.layout = Div(
            text=f'<{self._tag} channel="{self.channel.id}"></{self._tag}>',
            tags=[self.channel],
            disable_math=True,
            sizing_mode=sizing_mode,
            margin=0,
            stylesheets=[_FILL],
        )

    def hear(self, message: Any) -> None:
        """Called under the document's lock, but not always on the event loop's thread."""
        raise NotImplementedError

    def describe(self, spec: Any) -> None:
        """Sends nothing if nothing has changed."""
        self.channel.spec = json.dumps(spec)

    def _receive(self, attribute: str, old: str, new: str) -> None:
        doc = self.channel.document
        doc.hold("combine")
        try:
            self.hear(json.loads(new)["data"])
        finally:
            doc.unhold()


def component_scripts() -> list[str]:
    """Each is a JavaScript module for the page."""
    return _scripts
