import threading
import time

import pytest

from dashboard.runtime.runs import Runs
from dashboard.runtime.scheduler import Job, Scheduler, Visitor


@pytest.fixture
def scheduler():
    scheduler = Scheduler(1)
    yield scheduler
    scheduler.close()


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.002)


def counting(seconds=0.001, closed=None):
    def work():
        try:
            for count in range(1, 10**9):
                time.sleep(seconds)
                yield count
        finally:
            if closed is not None:
                closed.set()

    return work


def let_turns_pass(scheduler):
    other = Job(lambda: iter(range(20)))
    scheduler.submit(Visitor(), other)
    eventually(lambda: other.done)


def test_long_turns_and_many_jobs_earn_a_visitor_no_more_time(scheduler):
    greedy, greedy_jobs, modest_job = (
        Visitor(),
        [Job(counting(0.02)) for _ in range(4)],
        Job(counting()),
    )
    for job in greedy_jobs:
        scheduler.submit(greedy, job)
    eventually(lambda: all(job.results for job in greedy_jobs))
    before = sum(job.results for job in greedy_jobs)
    scheduler.submit(Visitor(), modest_job)
    eventually(lambda: modest_job.results >= 200)
    # Strict turn-taking would give the greedy visitor 200 turns, or 800.
    assert 2 <= sum(job.results for job in greedy_jobs) - before < 150
    assert all(job.results > 1 for job in greedy_jobs)


def test_equal_jobs_go_on_asking_for_frames(scheduler):
    frames = []
    visitor, jobs = Visitor(frames.append), [Job(counting(0.005)) for _ in range(3)]
    for job in jobs:
        scheduler.submit(visitor, job)
    eventually(lambda: min(job.results for job in jobs) >= 40)
    assert len(frames) > 40


def test_a_new_job_goes_before_those_that_have_something_to_show(scheduler):
    order, gate = [], threading.Event()

    def noting(name):
        while True:
            order.append(name)
            if len(order) == 30:
                gate.wait()
            yield name

    for name in range(10):
        scheduler.submit(Visitor(), Job(lambda name=name: noting(name)))
    eventually(lambda: len(order) == 30)
    scheduler.submit(Visitor(), Job(lambda: noting("new")))
    gate.set()
    eventually(lambda: len(order) > 30)
    assert order[30] == "new"


def test_a_burst_of_new_jobs_does_not_starve_the_others(scheduler):
    def slow_start():
        time.sleep(0.05)
        yield 1

    steady, burst = Job(counting()), [Job(slow_start) for _ in range(40)]
    scheduler.submit(Visitor(), steady)
    eventually(lambda: steady.results)
    for job in burst:
        scheduler.submit(Visitor(), job)
    eventually(lambda: burst[1].results)
    before = steady.results
    eventually(lambda: steady.results > before)
    assert not all(job.results for job in burst)


def test_paused_hidden_and_absent_jobs_take_no_turns(scheduler):
    paused, hidden, absent = Job(counting()), Job(counting(), hidden=True), Job(counting())
    pauser = Visitor(paused=True)
    scheduler.submit(pauser, paused)
    scheduler.submit(Visitor(), hidden)
    scheduler.submit(Visitor(present=lambda: False), absent)
    let_turns_pass(scheduler)
    assert (paused.results, hidden.results, absent.results) == (1, 0, 0)
    pauser.paused = False
    scheduler.reconsider()
    eventually(lambda: paused.results > 5)


def test_a_replaced_run_is_closed_and_never_drawn(scheduler):
    runs, drawn, closed = Runs(scheduler, Visitor()), [], threading.Event()
    runs.start("field", Job(counting(closed=closed)), drawn.append, "old")
    eventually(lambda: runs.job("field").results)
    assert not runs.start("field", Job(counting()), drawn.append, "old")
    assert runs.start("field", Job(lambda: iter(["new"])), drawn.append, "new")
    assert closed.wait(30)
    eventually(lambda: runs.job("field").done)
    runs.draw()
    runs.draw()
    assert drawn == ["new"]
    assert not runs.busy


def test_an_error_stays_with_its_job(scheduler):
    failing, sound = Job(lambda: (1 / count for count in (1, 0))), Job(counting())
    scheduler.submit(Visitor(), failing)
    scheduler.submit(Visitor(), sound)
    eventually(lambda: failing.done)
    assert isinstance(failing.error, ZeroDivisionError)
    so_far = sound.results
    eventually(lambda: sound.results > so_far + 5)
