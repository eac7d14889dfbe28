import base64
import json
import os
import random
import zlib
from pathlib import Path
from urllib.parse import urlencode

import numpy as np
import pytest

import fracsolver as fs
from dashboard.model import link
from dashboard.model.choices import Choices
from dashboard.model.history import History
from dashboard.model.state import State

VERSION_1 = (Path(__file__).parent / "link-version-1.txt").read_text().strip()
# Set it to 100000 for a long hunt.
FUZZ_ROUNDS = int(os.environ.get("FRACSOLVER_FUZZ_ROUNDS", "400"))


def opened(address):
    state = State()
    text = address if isinstance(address, str) else urlencode(address, errors="replace")
    history = History(state)
    history.adopt(*history.read(text), going_back=False)
    return state


def packed(text):
    return {"s": "1." + base64.urlsafe_b64encode(zlib.compress(text.encode())).decode()}


def test_a_version_1_link_keeps_its_meaning():
    state = opened(VERSION_1)
    frame = fs.Polygon([(0, 0), (3, 0), (3, 2), (0, 2)], [[(1, 1), (1.5, 1), (1, 1.5)]])
    parameters = {"k": fs.Parameter(2.5, 0, 4)}
    assert state.problem == fs.Problem(frame, 0.7, "sin(k x)", "exp(-r^2)", None, parameters)
    choices = state.choices
    assert (choices.paths, choices.resolution, choices.seed) == (300, 48, 12345)
    assert (choices.eps, choices.tol, choices.share, choices.plain) == (1e-4, 0.01, False, True)
    assert (choices.start, choices.options) == ((2, 0.5), {"solve.show": "stderr"})
    assert state.notice == ""


@pytest.mark.parametrize(
    "query",
    [
        "",
        VERSION_1,
        "example=two-disks&dim=5&axes=3,0&offset=0.25&start=0.1,1.2&presenting=1",
        "example=stripe&domain=annulus&f=1&g=π·x²/(1%2Br^4)&exact=2&seed=9007199254740991",
    ],
)
def test_a_link_holds_the_whole_setting(query):
    state = opened(query)
    assert state.notice == ""
    assert opened(link.address_for(state.choices)).choices == state.choices


def test_short_parameters_for_slides():
    state = opened("example=lshape&alpha=0.8&utm_source=mail&solve.show=steps")
    assert state.problem == fs.example("lshape", 0.8)
    assert state.choices.options == {"solve.show": "steps"}
    assert opened("f=1").problem.f.text == "1"


@pytest.mark.parametrize(
    "query",
    [
        {"s": VERSION_1[3:-9]},
        {"s": ""},
        {"s": "2.abc"},
        {"s": "1.äö"},
        {"s": "1." + "A" * 10**6},
        {"example": "lshape", "alpha": "3"},
        {"f": "__import__('os')"},
        {"outline": "square"},
        packed("[" * 100_000),
        packed('{"f":"' + " " * 3_000_000 + '"}'),
        packed('{"alpha":NaN}'),
        packed('{"example":["ball"]}'),
        packed('{"outline":{"type":7}}'),
        packed('{"parameters":{"x":[1,0,2]}}'),
    ],
)
def test_a_damaged_link_opens_the_default_with_a_notice(query):
    state = opened(query)
    assert state.choices == Choices()
    assert "This link cannot be used" in state.notice


def test_a_large_outline_has_no_link():
    angles = np.linspace(0, 2 * np.pi, 2000, endpoint=False)
    outline = fs.Polygon(np.column_stack([np.cos(angles), 2 * np.sin(angles)]))
    with pytest.raises(link.LinkTooLong):
        link.address_for(Choices().changed(outline=outline))


ODD_VALUES = [
    *(None, True, False, 0, 1, 2, 3, -1, 0.5, 100, 1e-300, 1e308, 10**400, float("nan")),
    *("", "own", "hexagon", "two-disks", "box", "x", "1,2", "\ud800", "\0", "<b>", "k"),
    *([], [0], [1, 0], [0, 99], [1e99, -1e99], [1, 2, 3], [[]], {}, {"radius": 1e-9}, {"": {}}),
    *({"width": 1e9, "height": 1e-9}, {"k": [1, 1, 1]}, {"solve.walks": 10**400}),
]


def mutated(rng, node):
    if not isinstance(node, dict | list) or not node or rng.random() < 0.15:
        return rng.choice(ODD_VALUES)
    node = node.copy()
    place = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
    if rng.random() < 0.2:
        del node[place]
    else:
        node[place] = mutated(rng, node[place])
    return node


def test_any_link_opens_a_valid_setting_that_links_again():
    rng, accepted = random.Random(0), 0
    links = (VERSION_1, link.address_for(Choices()), link.address_for(Choices(dim=4)))
    sound = [json.loads(zlib.decompress(base64.urlsafe_b64decode(s[5:] + "=="))) for s in links]
    for _ in range(FUZZ_ROUNDS):
        data = rng.choice(sound)
        for _ in range(rng.randint(1, 2)):
            data = mutated(rng, data)
        query = packed(json.dumps(data))
        if rng.random() < 0.2:
            query[rng.choice([*sound[0], "domain", "a.b"])] = str(rng.choice(ODD_VALUES))
        state = opened(query)
        if not state.notice:
            accepted += 1
            assert opened(link.address_for(state.choices)).choices == state.choices, data
    assert 0.1 < accepted / FUZZ_ROUNDS < 0.9
