"""A whole page without a server or a browser: real controls, jobs and plots, drawn on demand."""

import asyncio
import time

from bokeh.document import Document

from dashboard.runtime.scheduler import Scheduler
from dashboard.shell.page import Page


class Headless:
    """Unless it is given a scheduler it has its own, and so shares no run with another page."""

    def __init__(self, address="", scheduler=None):
        self.doc = Document()
        self._loop = asyncio.new_event_loop()
        self._own_scheduler = None if scheduler else Scheduler(2)
        self.page = Page(self.doc, scheduler or self._own_scheduler, self._loop)
        self.state, self.sidebar = self.page.state, self.page.sidebar.form
        self.page.hear("link", address)
        self.page.draw()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.page.close()
        self._loop.close()
        if self._own_scheduler:
            self._own_scheduler.close()

    @property
    def view(self):
        return self.page.tab.view

    def texts(self, name):
        """The titles, hints or readouts of the view's cards."""
        return [form.shown[name].label for form in self.view.forms if name in form.shown]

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

    def await_result(self):
        """Let the field's run get a step ahead of the plots, if it can."""
        job = self.page.tab.runs.job("field")
        if job and not self.state.paused:
            eventually(lambda results=job.results: job.done or job.results > results)


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
