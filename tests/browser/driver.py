"""Start the server and Chromium, and drive the page as a visitor does."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import psutil
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
NO_CHROMIUM = (
    "No Chromium found. Install one (apt install chromium, or: playwright install chromium), "
    "or name it in FRACSOLVER_CHROMIUM."
)
PATIENCE_MS = 40_000
# Bokeh takes two clicks within a shorter time for a double click, wherever they are.
DOUBLE_CLICK_MS = 350
expect.set_options(timeout=PATIENCE_MS)


def find_chromium(playwright):
    names = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable")
    candidates = [os.environ.get("FRACSOLVER_CHROMIUM"), *map(shutil.which, names)]
    candidates.append(playwright.chromium.executable_path)
    return next((path for path in candidates if path and Path(path).exists()), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`panel serve dashboard` on a free loopback port."""

    def __init__(
        self, *flags, root=ROOT, env=None, address="127.0.0.1", wait_for_kernels=True, port=None
    ):
        self.port = port or free_port()
        self.url = f"http://localhost:{self.port}/dashboard"
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        command = [sys.executable, "-m", "panel", "serve", "dashboard"]
        command += ["--address", address] if address else []
        self.process = subprocess.Popen(
            [*command, "--port", str(self.port), *flags],
            cwd=root,
            env={**os.environ, "FRACSOLVER_CORES": "", **(env or {})},
            stdout=self._log,
            stderr=subprocess.STDOUT,
            # A shell starts background jobs with Ctrl-C ignored, and their children inherit that.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        deadline = time.monotonic() + 300
        while not self._answers(wait_for_kernels):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.process.kill()
                raise RuntimeError(f"The server did not start:\n{self.log()}")
            time.sleep(0.1)

    def fetch(self):
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(self.url, timeout=120) as response:
            return response.read().decode()

    def log(self):
        self._log.seek(0)
        return self._log.read()

    def faults(self):
        """The tracebacks in the log, but for Bokeh's own when a message meets a closing socket."""
        closing = ("in on_close", "assert self._session is not None")
        tracebacks = self.log().split("Traceback")[1:]
        return [text for text in tracebacks if not any(sign in text for sign in closing)]

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        # With --num-procs the server has children.
        with contextlib.suppress(psutil.NoSuchProcess):
            for child in psutil.Process(self.process.pid).children():
                child.kill()
        self.process.kill()
        self.process.wait()
        self._log.close()

    def _answers(self, wait_for_kernels):
        with contextlib.suppress(OSError):
            return " the solver…" not in self.fetch() or not wait_for_kernels
        return False


class Screen:
    """One open page. Figures are named as their card, and layers "card.mark"."""

    def __init__(self, page, url=None):
        self.page = page
        self.requests, self.errors = [], []
        page.set_default_timeout(PATIENCE_MS)
        page.add_init_script(NAMED)
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error.stack or str(error)))
        if url:
            self.goto(url)

    def goto(self, url):
        self.page.goto(url)
        self.loaded()

    def loaded(self):
        self.page.locator("header").wait_for()
        self.page.locator("#loading").wait_for(state="detached")

    def foreign_requests(self):
        hosts = (None, "localhost", "127.0.0.1")
        return [url for url in self.requests if urlsplit(url).hostname not in hosts]

    def control(self, label):
        return self.page.get_by_label(label, exact=True).filter(visible=True)

    def set(self, label, value):
        """Choose in a list, flip a switch, or type and press Enter; then await the answer."""
        control = self.control(label)
        if control.evaluate("element => element.tagName") == "SELECT":
            control.select_option(str(value))
        elif isinstance(value, bool):
            control.set_checked(value)
        else:
            control.fill(str(value))
            control.press("Enter")
        self.answered()

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name, exact=True).click()
        self.answered()

    def open_tab(self, name):
        tab = self.page.get_by_role("tab", name=name, exact=True)
        tab.click()
        expect(tab).to_have_attribute("aria-selected", "true")

    def answered(self):
        """Until the server has answered every edit."""
        expect(self.page.locator("[aria-busy=true]")).to_have_count(0)

    def still(self):
        """Until the browser has laid out and painted all that it has."""
        self.page.evaluate(AWAIT_LAYOUT)

    def status(self):
        return self.page.locator(".progress span")

    def done(self):
        self.answered()
        expect(self.status()).to_contain_text("Done")

    def alerts(self):
        return self.page.get_by_role("alert").filter(visible=True)

    def data(self, layer):
        """A layer's columns as the browser holds them. An image is an array of its own shape."""
        columns = self.page.evaluate(READ_SOURCE, layer)
        return {name: _column(column) for name, column in columns.items()}

    def has(self, name):
        return self.page.evaluate("name => Boolean(named(name))", name)

    def wait_until(self, layer, condition):
        """`condition` is JavaScript about the layer's `data`."""
        source = f"named({layer!r})"
        self.page.wait_for_function(f"(data => data && ({condition}))({source}?.data)", polling=50)

    def ranges(self, figure):
        """What the figure shows: (x0, y0, x1, y1), and its frame's size in pixels."""
        return self.page.evaluate(READ_RANGES, figure)

    def pixel(self, figure, x, y):
        return self.page.evaluate(FIND_PIXEL, [figure, x, y])

    def click(self, figure, x, y):
        self.page.mouse.click(*self.pixel(figure, x, y))

    def drag(self, *pixels, steps=4):
        mouse = self.page.mouse
        mouse.move(*pixels[0])
        mouse.down()
        for pixel in pixels[1:]:
            mouse.move(*pixel, steps=steps)
        mouse.up()

    def on_slider(self, label, fraction):
        box = self.control(f"{label} slider").bounding_box()
        return box["x"] + fraction * box["width"], box["y"] + box["height"] / 2

    def reading(self, figure, x, y):
        """The tooltip, with the pointer at this place."""
        self.still()
        self.page.mouse.move(*self.pixel(figure, x, y))
        return self.page.get_by_role("tooltip")

    def upload(self, label, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        self.page.get_by_label(label).set_input_files(file)

    def save(self, format, card=0):
        """The name and bytes of a file from the Save menu of one of the cards on show."""
        self.page.get_by_role("button", name="Save", exact=True).nth(card).click()
        return self.download(format)

    def download(self, button):
        """The name and bytes of the file that a click on this locator or button brings."""
        if isinstance(button, str):
            button = self.page.get_by_role("button", name=button, exact=True)
        with self.page.expect_download() as download:
            button.click()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def _column(column):
    if column and isinstance(column[0], dict):
        return [np.reshape(np.array(cell["values"], float), cell["shape"]) for cell in column]
    return column if column and isinstance(column[0], str) else np.array(column, float)


# A document's own index of names lags behind its plot's renderers.
NAMED = """window.named = (name) => window.Bokeh?.documents?.flatMap((doc) => doc.roots())
  .flatMap((root) => [root, ...(root.renderers ?? []).map((each) => each.data_source)])
  .find((model) => model.name === name)"""

READ_SOURCE = """name => {
  const cell = (value) => value?.length === undefined || typeof value === "string"
    ? value : {values: Array.from(value), shape: value.shape ?? value.sides ?? [value.length]}
  const {data} = named(name)
  const columns = data instanceof Map ? [...data] : Object.entries(data)
  return Object.fromEntries(columns.map(([key, column]) => [key, Array.from(column, cell)]))
}"""
AWAIT_LAYOUT = """async () => {
  for (let round = 0; round < 3; round++) {
    await new Promise(requestAnimationFrame)
    // In Bokeh 3.9 a plot that has been painted sometimes never becomes ready.
    const ready = Promise.all([...Bokeh.index.all_views()].map((view) => view.ready))
    await Promise.race([ready, new Promise((resolve) => setTimeout(resolve, 3000))])
  }
}"""
READ_RANGES = """name => {
  const {frame} = Bokeh.index.find_one(named(name))
  const {x_range: x, y_range: y, bbox} = frame
  return [[x.start, y.start, x.end, y.end], [bbox.width, bbox.height]]
}"""
FIND_PIXEL = """([name, x, y]) => {
  const {frame, canvas_view} = Bokeh.index.find_one(named(name))
  const {left, top} = canvas_view.el.getBoundingClientRect()
  return [left + frame.x_scale.compute(x), top + frame.y_scale.compute(y)]
}"""
