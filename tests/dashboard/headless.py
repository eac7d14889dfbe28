"""A whole page without a server or a browser: real controls, jobs and plots, drawn on demand."""

import asyncio
import time
from urllib.parse import parse_qsl

from bokeh.document import Document
from panel.io.state import set_curdoc

from dashboard.model import link
from dashboard.runtime.scheduler import shared_scheduler
from dashboard.shell.page import Page


class Headless:
    def __init__(self, query=""):
        self.doc = Document()
        self._loop = asyncio.new_event_loop()
        with set_curdoc(self.doc):
            self.state = link.open_link(dict(parse_qsl(query)))
            self.page = Page(self.doc, shared_scheduler(), self.state, self._loop)
        self.sidebar = self.page.sidebar.form
        self.page.start()
        self.page.draw()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.page.close()
        self._loop.close()

    def draw_until(self, condition):
        deadline = time.monotonic() + 120
        self.page.draw()
        while not condition():
            assert time.monotonic() < deadline, self.messages()
            time.sleep(0.01)
            self.page.draw()

    def settle(self):
        self.draw_until(lambda: not self.page.busy)

    def data(self, layer):
        """The columns of the layer "chart.layer"."""
        return self.doc.get_model_by_name(layer).data

    def messages(self):
        """The errors, warnings and notices above the plots."""
        shown = self.page.banner.form.shown.values()
        return [field.label for field in shown if field.kind == "note"]
