"""A whole page without a server or a browser: real controls, jobs and cards, drawn on demand."""

import asyncio
import base64
import json
import time

from bokeh.document import Document

from dashboard.plots.columns import columns_of
from dashboard.plots.marks import InSpace, Timed
from dashboard.runtime.scheduler import Scheduler
from dashboard.shell.page import Page
from fracsolver._figures.plot_spec import Paths, Raster, Rule, Words


class Headless:
    """Unless it is given a scheduler it has its own, and so shares no run with another page."""

    def __init__(self, address="", scheduler=None):
        self._loop = asyncio.new_event_loop()
        self._own_scheduler = None if scheduler else Scheduler(2)
        self.files, self.sent = {}, None
        doc = Document()
        self.page = Page(doc, scheduler or self._own_scheduler, self._loop)
        doc.roots[0].on_change("to_browser", lambda attribute, old, new: self._receive(new))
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

    @property
    def results(self):
        return self.page.tab.results

    @property
    def cards(self):
        """Those on show, by their names."""
        return {card.name: card for card in self.page.tab.cards.values()}

    @property
    def controls(self):
        """The fields of the tab's row, its readouts and its cards, by their names."""
        return {
            name: each for form in self.page.tab.forms.values() for name, each in form.shown.items()
        }

    def edit(self, name, value=None):
        """Edit or press a control of the tab. Returns the refusal, if there is one."""
        self.page.draw()
        form = next(each for each in self.page.tab.forms.values() if name in each.shown)
        form.edit(name, value)
        self.page.draw()
        return form.rejection and form.rejection.error

    def tell_plot(self, card, event, value):
        self.page.hear("plot", [self._letter(card), event, value])
        self.page.draw()

    def click(self, card, x, y):
        assert self.cards[card].clicks
        self.tell_plot(card, "click", [x, y])

    def save(self, card, ending, moment=0, box=None):
        self.page.hear("save", [self._letter(card), ending, moment, box])
        return self.download(f"{card}.{ending}")

    def download(self, name):
        self.draw_until(lambda: name in self.files or self.state.notice.startswith("Making"))
        assert name in self.files, self.state.notice
        return self.files.pop(name)

    def texts(self, name):
        """The titles, hints or readouts of the view's cards."""
        return [getattr(card, name) for card in self.cards.values()]

    def readouts(self, moment=0):
        """The numbers above the cards, by their labels."""
        shown = self.page.tab.forms["readouts"].shown.values()
        return dict(
            each.options[min(moment, len(each.options) - 1)][1].split(" = ") for each in shown
        )

    def draw_until(self, condition):
        deadline = time.monotonic() + 120
        self.page.draw()
        while not condition():
            assert time.monotonic() < deadline, self.messages()
            time.sleep(0.01)
            self.page.draw()

    def settle(self):
        self.draw_until(lambda: not self.page.busy)

    def mark(self, name):
        """The mark "card.mark", or None."""
        card, _, name = name.partition(".")
        plot = self.cards[card].plot
        return next((mark for mark in (plot.marks if plot else ()) if mark.name == name), None)

    def data(self, name):
        """The columns of the mark "card.mark". In a film, each is a list with all moments."""
        return _columns(self.mark(name))

    def status(self):
        return self.page.banner.form.shown["progress"].label

    def messages(self):
        """The errors, warnings and notices above the plots."""
        shown = self.page.banner.form.shown.values()
        return [field.label for field in shown if field.kind == "note"]

    def await_result(self):
        """Let the field's run get a step ahead of the plots, if it can."""
        job = self.page.tab.runs.job("field")
        if job and not self.state.paused:
            results, end = job.results, time.monotonic() + 0.3
            eventually(lambda: job.done or job.results > results or time.monotonic() > end)

    def _receive(self, data):
        self.sent = message = message_in(data)
        for name, length in message["files"][::-1]:
            data, self.files[name] = data[: len(data) - length], data[len(data) - length :]

    def _letter(self, name):
        return next(letter for letter, card in self.page.tab.cards.items() if card.name == name)


def _columns(mark):
    if mark is None:
        return {}
    if isinstance(mark, Timed):
        frames = [_columns(each) for each in mark.frames]
        return {name: [each[name] for each in frames] for name in frames[0]}
    if isinstance(mark, InSpace):
        return _columns(mark.mark) | {"z": mark.z}
    if isinstance(mark, Rule):
        return {"place": mark.place}
    more = {"text": list(mark.texts)} if isinstance(mark, Words) else {}
    more |= {"extent": mark.extent} if isinstance(mark, Raster) else {}
    return columns_of(mark) | more | ({"lines": mark.lines} if isinstance(mark, Paths) else {})


def message_in(data):
    return json.loads(data[4 : 4 + int.from_bytes(data[:4], "little")])


def upload(name, content):
    """What the browser sends for a small file."""
    return {"name": name, "base64": base64.b64encode(content).decode()}


def eventually(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)
