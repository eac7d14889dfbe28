import gc
import weakref
from types import SimpleNamespace

from dashboard.runtime.memory import Tidying


class Cycle:
    def __init__(self):
        self.itself = self


def test_a_full_server_is_stalled_once_for_many_who_leave():
    planned = []
    loop = SimpleNamespace(call_later=lambda _, tidy: planned.append(tidy))
    tidying, page = Tidying(lambda: 100), Cycle()
    gc.collect()  # makes the page old, so that only a full collection frees it
    page = weakref.ref(page)
    for _ in range(24):
        tidying.note_departure(loop)
    assert planned == []
    for _ in range(10):
        tidying.note_departure(loop)
    planned.pop()()
    tidying.note_departure(loop)
    assert (page(), planned) == (None, [])
