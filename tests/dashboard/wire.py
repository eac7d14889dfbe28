"""A visitor on a real Bokeh connection, without a browser: cheap enough to run by the dozen."""

import asyncio
import json
import re
import time
import uuid

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.dashboard.headless import message_in


class Wire:
    """`frames` holds the times when any plot got data, `pictures` when the heatmap did, and
    `maps` when those of Compare α did. `built` is when other cards last came,
    and `waiting` the notice while not let in.
    """

    def __init__(self, url, query=""):
        self.url, self.query = url, query
        self.pictures, self.maps, self.frames, self.fields = [], [], [], {}
        self._cards, self._image = [], None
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
        self._channel = reply["doc"]["roots"][0]["id"]
        self._listener = asyncio.ensure_future(self._listen())
        self.tell("link", self.query)
        await self.until(lambda: self.link is not None or self.waiting)
        return self

    def close(self):
        self._listener.cancel()
        self._socket.close()

    def tell(self, kind, value):
        self._sent += 1
        new = json.dumps({"kind": kind, "value": value, "count": self._sent})
        event = {"kind": "ModelChanged", "model": {"id": self._channel}, "attr": "to_server"}
        self._send("PATCH-DOC", {"events": [event | {"new": new}]})

    def look(self):
        """Show the newest frame, as a browser does that had fallen behind."""
        self.looking = True
        self.tell("seen", self._frame)

    async def edit(self, name, value):
        """Edit a control of the sidebar; returns the seconds until the server answered."""
        began = time.monotonic()
        self._serial += 1
        self.tell("edit", {"form": "sidebar", "name": name, "value": value, "serial": self._serial})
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
            for data in message.get("buffers", ()):
                self._read(message_in(data))

    def _read(self, message):
        parts, now = message["parts"], time.monotonic()
        self._answered = message.get("answered", self._answered)
        if header := parts.get("header"):
            self.link, self.waiting = header.get("address"), header.get("waiting")
        for name in ("form sidebar", "form run"):
            self.fields |= {field["name"]: field for field in parts.get(name, ())}
        names = [card["name"] for card in parts.get("cards", {}).get("cards", {}).values()]
        if names and names != self._cards:
            self._cards, self.built = names, now
        if any(name.startswith("plot") for name in parts):
            self.frames.append(now)
        if (plot := parts.get("plot a")) and plot["marks"][0] != self._image:
            self._image = plot["marks"][0]
            {"solution": self.pictures, "compare-maps": self.maps}.get(self._cards[0], []).append(
                now
            )
        if "frame" in message:
            self._frame = message["frame"]
            if self.looking:
                self.look()

    async def _receive(self):
        """A message is a header, metadata and content, then two parts for each binary buffer."""
        header = await self._socket.read_message()
        if header is None:
            return None
        count = 2 + 2 * json.loads(header).get("num_buffers", 0)
        parts = [await self._socket.read_message() for _ in range(count)]
        return None if None in parts else json.loads(parts[1]) | {"buffers": parts[3::2]}

    def _send(self, kind, content):
        for part in ({"msgid": uuid.uuid4().hex, "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))
