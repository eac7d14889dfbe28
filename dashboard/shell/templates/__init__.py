"""The HTML around the page. Styles and the logo go into it, so they need no route or network."""

import json
from pathlib import Path
from urllib.parse import quote

import bokeh
import jinja2

from ...ui.resources import asset

# They share one scope, in this order.
SCRIPTS = (
    "ui/channel.js ui/player.js ui/form.js ui/space.js ui/glyphs.js ui/tooltip.js ui/plot.js "
    "ui/cards.js views/learn/text.js shell/history.js shell/storage.js shell/reconnect.js "
    "shell/header.js"
)
_DASHBOARD = Path(__file__).parents[2]

_environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent))
_environment.globals.update(
    script="\n".join((_DASHBOARD / name).read_text(encoding="utf-8") for name in SCRIPTS.split()),
    styles=json.dumps({name: asset(f"{name}.css") for name in ("form", "header", "lesson")}),
    bokeh_version=bokeh.__version__,
    page_css=asset("page.css"),
    logo="data:image/svg+xml," + quote(asset("logo.svg")),
)
template = _environment.get_template
