"""A visitor on a real Bokeh connection, without a browser: cheap enough to run by the dozen."""

import asyncio
import json
import re
import time
import uuid

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def _models(node):
    if isinstance(node, dict):
        if "id" in node and "attributes" in node:
            yield node
        node = list(node.values())
    for child in node if isinstance(node, list) else ():
        yield from _models(child)


class Wire:
    """`frames` holds the times when any plot got data, `pictures` when the heatmap did, and
    `maps` when those of Compare α did.

    `built` is when plots were last added, and `waiting` the notice while not let in.
    """

    def __init__(self, url, query=""):
        self.url, self.query = url, query
        self.pictures, self.maps, self.frames, self.fields = [], [], [], {}
        self._arrivals = {}
        self.looking = True
        self.link = self.waiting = None
        self._sent = 0
        self._serial = self._answered = self._frame = self.built = 0

    async def open(self):
        client = AsyncHTTPClient(max_clients=100)
        page = (await client.fetch(f"{self.url}?{self.query}", request_timeout=120)).body.decode()
        return await self.connect(re.search(r'"token":\s*"([^"]+)"', page)[1])

    async def connect(self, token):
        address = self.url.replace("http", "ws", 1) + "/ws"
        request = HTTPRequest(address, connect_timeout=120, request_timeout=120)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self._receive()
        self._send("PULL-DOC-REQ", {})
        while "doc" not in (reply := await self._receive()):
            pass
        self.document = reply["doc"]
        named = {model["attributes"].get("name"): model for model in _models(reply["doc"]["roots"])}
        self._header, self._sidebar = (
            named[name]["attributes"]["tags"][0]["id"] for name in ("header", "sidebar")
        )
        self._listener = asyncio.ensure_future(self._listen())
        self.tell("link", self.query)
        await self.until(lambda: self.link is not None or self.waiting)
        return self

    def close(self):
        self._listener.cancel()
        self._socket.close()

    def tell(self, kind, value):
        self._message(self._header, {"kind": kind, "value": value})

    def look(self):
        """Show the newest frame, as a browser does that had fallen behind."""
        self.looking = True
        self.tell("seen", self._frame)

    async def edit(self, name, value):
        """Edit a control of the sidebar; returns the seconds until the server answered."""
        began = time.monotonic()
        self._serial += 1
        self._message(self._sidebar, {"name": name, "value": value, "serial": self._serial})
        await self.until(lambda: self._answered == self._serial)
        return time.monotonic() - began

    async def next_picture(self):
        count = len(self.pictures)
        await self.until(lambda: len(self.pictures) > count)

    async def until(self, condition, seconds=120):
        deadline = time.monotonic() + seconds
        while not condition():
            assert time.monotonic() < deadline, self.status
            if self._listener.done() and not self._listener.cancelled():
                self._listener.result()
            await asyncio.sleep(0.02)

    @property
    def status(self):
        return self.fields.get("progress", {}).get("label", "")

    async def _listen(self):
        while (message := await self._receive()) is not None:
            for event in message.get("events", ()):
                if event.get("kind") == "ColumnDataChanged" or event.get("attr") == "data":
                    self.frames.append(time.monotonic())
                if event.get("attr") == "children":
                    self.built = time.monotonic()
                    self._watch_images(event)
                elif event.get("model", {}).get("id") in self._arrivals:
                    self._arrivals[event["model"]["id"]].append(time.monotonic())
                elif event.get("attr") == "spec":
                    self._read_spec(json.loads(event["new"]))
                elif event.get("attr") == "frame":
                    self._frame = event["new"]
                    if self.looking:
                        self.look()

    def _watch_images(self, event):
        for model in _models(event):
            name = model["attributes"].get("name")
            times = {"solution.field": self.pictures, "compare-maps.u": self.maps}.get(name)
            if times is not None:
                self._arrivals[model["id"]] = times
                # A shared run may have a picture already, which then comes with the plot.
                if dict(model["attributes"]["data"]["entries"])["image"]:
                    times.append(time.monotonic())

    def _read_spec(self, spec):
        if "tabs" in spec:
            self.link, self.waiting = spec.get("address"), spec.get("waiting")
        self.fields |= {field["name"]: field for field in spec.get("fields", ())}
        if spec.get("style") == "stack":
            self._answered = spec["answered"]

    async def _receive(self):
        """A message is a header, metadata and content, then two parts for each binary buffer."""
        header = await self._socket.read_message()
        if header is None:
            return None
        count = 2 + 2 * json.loads(header).get("num_buffers", 0)
        parts = [await self._socket.read_message() for _ in range(count)]
        return None if None in parts else json.loads(parts[1])

    def _send(self, kind, content):
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _message(self, channel, data):
        self._sent += 1
        new = json.dumps({"data": data, "count": self._sent})
        event = {"kind": "ModelChanged", "model": {"id": channel}, "attr": "message", "new": new}
        self._send("PATCH-DOC", {"events": [event]})
