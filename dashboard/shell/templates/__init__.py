"""The HTML around the page. Styles and the logo go into it, so they need no route or network."""

from pathlib import Path
from urllib.parse import quote

import jinja2

from ...ui.resources import asset

_environment = jinja2.Environment(loader=jinja2.FileSystemLoader(Path(__file__).parent))
_environment.globals.update(
    page_css=asset("page.css"), logo="data:image/svg+xml," + quote(asset("logo.svg"))
)
template = _environment.get_template
