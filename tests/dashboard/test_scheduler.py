"""The scheduler without threads: the tests give the turns, and the jobs move a fake clock."""

import gc
import itertools

import pytest

from dashboard.runtime.runs import Runs
from dashboard.runtime.scheduler import Job, Order, Scheduler, Visitor


class Bench:
    def __init__(self):
        self.seconds, self.closed = 0.0, []
        self.monotonic = self.thread_time = lambda: self.seconds
        self.scheduler = Scheduler(0, clock=self)

    def counting(self, seconds=0.001, count=10**9, key=None):
        def work():
            try:
                for number in range(1, count + 1):
                    self.seconds += seconds
                    yield number
            finally:
                self.closed.append(key)

        return Job(work, key)

    def order(self, job, visitor=None, **how):
        self.scheduler.submit(Order(visitor or Visitor(), job, **how))
        return job

    def turns(self, count):
        for _ in range(count):
            self.scheduler.serve_once(wait=False)

    def page(self, job):
        """A visitor who draws the job's results into a list."""
        visitor, drawn = Visitor(), []
        runs = Runs(self.scheduler, visitor)
        runs.start("field", job, drawn.append)
        return visitor, runs, drawn


@pytest.fixture
def bench():
    return Bench()


def test_long_turns_and_many_jobs_earn_a_visitor_no_more_time(bench):
    greedy = Visitor()
    greedy_jobs = [bench.order(bench.counting(0.02), greedy) for _ in range(4)]
    modest = bench.order(bench.counting())
    bench.turns(2000)
    assert sum(job.seconds for job in greedy_jobs) == pytest.approx(modest.seconds, rel=0.1)
    assert min(job.results for job in greedy_jobs) > 20


def test_equal_jobs_go_on_asking_for_frames(bench):
    frames = []
    visitor = Visitor(frames.append)
    for _ in range(3):
        bench.order(bench.counting(0.005), visitor)
    bench.turns(120)
    assert len(frames) > 110


def test_a_new_job_goes_before_those_that_have_something_to_show(bench):
    for _ in range(10):
        bench.order(bench.counting())
    bench.turns(35)
    new = bench.order(bench.counting())
    bench.turns(1)
    assert new.results == 1


def test_a_burst_of_new_jobs_does_not_starve_the_others(bench):
    steady = bench.order(bench.counting())
    bench.turns(1)
    burst = [bench.order(bench.counting(0.05)) for _ in range(40)]
    bench.turns(25)
    assert steady.results > 1
    assert not all(job.results for job in burst)


def test_paused_hidden_and_absent_jobs_take_no_turns(bench):
    pauser = Visitor(paused=True)
    paused = bench.order(bench.counting(), pauser)
    hidden = bench.order(bench.counting(), hidden=True)
    absent = bench.order(bench.counting(), Visitor(present=lambda: False))
    bench.turns(20)
    assert (paused.results, hidden.results, absent.results) == (1, 0, 0)
    pauser.paused = False
    bench.turns(5)
    assert paused.results == 6


def test_a_replaced_run_is_closed_and_never_drawn(bench):
    runs, drawn = Runs(bench.scheduler, Visitor()), []
    runs.start("field", bench.counting(), drawn.append, "old")
    bench.turns(3)
    assert not runs.start("field", bench.counting(), drawn.append, "old")
    assert runs.start("field", Job(lambda: iter(["new"])), drawn.append, "new")
    bench.turns(3)
    runs.draw()
    runs.draw()
    assert (drawn, bench.closed, runs.busy) == (["new"], [None], False)


def test_an_error_stays_with_its_job_and_is_not_kept_for_others(bench):
    def failing():
        return Job(lambda: (1 / count for count in (1, 0)), "same")

    first, sound = bench.order(failing()), bench.order(bench.counting())
    bench.turns(20)
    assert isinstance(first.error, ZeroDivisionError)
    assert sound.results > 10
    assert bench.page(failing())[1].job("field").error is None


def test_a_shared_job_runs_once_and_gets_one_visitors_time(bench):
    pages = [bench.page(bench.counting(key="link")) for _ in range(20)]
    own = bench.order(bench.counting(key="other"))
    bench.turns(100)
    for _, runs, drawn in pages:
        runs.draw()
        assert drawn == [100 - own.results]
    assert own.results == pytest.approx(50, abs=2)


def test_one_visitor_pauses_or_leaves_and_the_shared_job_goes_on(bench):
    (pauser, first, frozen), (_, second, moving) = (
        bench.page(bench.counting(key="link")) for _ in range(2)
    )
    for turns, pauser.paused in [(3, False), (4, True)]:
        bench.turns(turns)
        first.draw()
        second.draw()
    assert (frozen, moving) == ([3], [3, 7])
    first.stop_all()
    bench.turns(2)
    assert (second.job("field").results, bench.closed) == (9, [])
    second.stop_all()
    bench.turns(1)
    assert bench.closed == ["link"]
    assert bench.page(bench.counting(key="link"))[1].job("field").results == 0


def test_a_finished_result_is_shared_while_a_page_shows_it(bench):
    made = itertools.count()

    def job():
        return Job(lambda: iter([next(made)]), "link")

    def result(runs, drawn):
        bench.turns(4)
        runs.draw()
        return drawn

    first, second = bench.page(job())[1:], None
    assert result(*first) == [0]
    second = bench.page(job())[1:]
    assert result(*second) == [0]
    first[0].stop_all()
    second[0].stop_all()
    gc.collect()
    assert result(*bench.page(job())[1:]) == [1]


def test_a_visitors_other_jobs_do_not_cost_the_awaited_one_its_turn(bench):
    (_, runs, _), (_, plain, _) = (bench.page(bench.counting(0.3)) for _ in range(2))
    for name in "abc":
        runs.start(name, bench.counting(0.2), lambda result: None, awaited=False)
    bench.turns(100)
    assert runs.job("field").results >= plain.job("field").results - 2
