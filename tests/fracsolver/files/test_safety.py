"""A stranger's file cannot exhaust the reader, run code, open a file or make a connection."""

import io
import json
import pickle
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.files import oversized

SQUARE = '<rect width="1" height="1"/>'


@pytest.fixture(scope="module")
def capped_run():
    if sys.platform != "linux":
        pytest.skip("The caps on memory and time need Linux.")
    root = Path(__file__).parents[3]
    command = [sys.executable, "-m", oversized.__name__]
    return subprocess.run(command, cwd=root, capture_output=True, text=True, timeout=600)


@pytest.mark.parametrize("name", oversized.EXPECTED)
@pytest.mark.slow
def test_oversized_input_is_refused_under_caps_on_memory_and_time(name, capped_run):
    messages = {case: text for case, _, text in map(json.loads, capped_run.stdout.splitlines())}
    assert name in messages, capped_run.stderr
    assert oversized.EXPECTED[name] in messages[name]


def test_the_largest_outline_is_read():
    text = oversized.csv(oversized.star(100_000, 0.9999))
    assert len(fs.read_outline(text.encode()).vertices) == 100_000


@pytest.fixture
def listener():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        yield server


@pytest.mark.parametrize(
    ("doctype", "body", "refusal"),
    [
        ('<!DOCTYPE svg [<!ENTITY e SYSTEM "URL">]>', "&e;", "entity"),
        ('<!DOCTYPE svg [<!ENTITY % e SYSTEM "URL"> %e;]>', "", "entity"),
        ("", '<use href="URL#big"/>', "not in the file"),
        ("", '<circle r="1" clip-path="url(URL#big)"/>', "not in the file"),
        ('<!DOCTYPE svg SYSTEM "URL">', "", None),
        ('<?xml-stylesheet href="URL"?>', "<style>@import url(URL);</style>", None),
        ("", '<image href="URL" width="9" height="9"/><script href="URL"/>', None),
        ("", '<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="URL"/>', None),
    ],
)
def test_an_svg_opens_nothing(doctype, body, refusal, listener, tmp_path):
    other = tmp_path / "other.svg"
    other.write_text('<rect id="big" width="9" height="9"/>')
    for url in (str(other), other.as_uri(), f"http://127.0.0.1:{listener.getsockname()[1]}/a.svg"):
        data = oversized.svg(SQUARE + body, doctype).replace("URL", url).encode()
        if refusal:
            with pytest.raises(ValueError, match=refusal):
                fs.read_outline(data)
        else:
            assert fs.read_outline(data) == fs.read_outline(oversized.svg(SQUARE).encode())
    with pytest.raises(BlockingIOError):
        listener.accept()


class Toucher:
    """Makes a file when it is unpickled."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return Path.touch, (self.path,)


@pytest.mark.parametrize("member", ["run", "points", "state_mean", None])
def test_loading_never_unpickles(member, tmp_path):
    marker, file = tmp_path / "unpickled", io.BytesIO()
    fs.save_estimate(fs.solve(fs.example("ball", 1), [[0, 0]], paths=2), file, format="npz")
    arrays, file = dict(np.load(io.BytesIO(file.getvalue()))), io.BytesIO()
    if member:
        np.savez(file, **arrays | {member: np.array([Toucher(marker)])})
    else:
        pickle.dump(Toucher(marker), file)
    with pytest.raises(ValueError, match=r"damaged|not an \.npz"):
        fs.load_estimate(file.getvalue())
    assert not marker.exists()


def test_messages_cannot_steer_a_terminal_or_grow_long():
    with pytest.raises(ValueError, match="is not a number") as caught:
        fs.read_outline(b"0,0\n1,\x1b[2J" + b"z" * 9000, name="\x1b[2J.csv")
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 200
