"""Seeds, streams, workers, executors and resuming."""

import concurrent.futures
import dataclasses
import importlib
import itertools
import multiprocessing
import threading
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pytest

import fracsolver as fs
from tests.fracsolver.truths import assert_near, assert_same_bits

PROBLEM = fs.example("lshape", 1.2)
GRID, POINT = fs.Grid(PROBLEM.domain, 24), [-0.5, 0.25]
RUNS = {
    "random": (GRID, {"paths": 700, "sampler": "random"}),
    "sobol": (GRID, {"paths": 700, "sampler": "sobol"}),
    "one point": (POINT, {"paths": 700_001}),
    "tol": (GRID, {"paths": 2000, "tol": 0.01}),
    "share": (GRID, {"paths": 200, "share": True}),
    "share, tol": (GRID, {"paths": 1000, "share": True, "tol": 0.001}),
}


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """The clock of `stream`. It gains a second at each look, and snapshots take no time."""
    fake = SimpleNamespace(monotonic=itertools.count().__next__, thread_time=lambda: 0)
    monkeypatch.setattr(importlib.import_module("fracsolver._runs.run"), "time", fake)
    return fake


@pytest.fixture(scope="module")
def processes():
    context = multiprocessing.get_context("spawn")
    with concurrent.futures.ProcessPoolExecutor(1, mp_context=context) as pool:
        yield pool


@pytest.mark.parametrize("name", RUNS)
def test_the_bits_do_not_depend_on_who_works(name, processes):
    where, options = RUNS[name]
    alone = fs.solve(PROBLEM, where, seed=1, workers=1, **options)
    assert_same_bits(alone, fs.solve(PROBLEM, where, seed=1, workers=3, **options))
    assert_same_bits(alone, fs.solve(PROBLEM, where, seed=1, executor=processes, **options))
    assert not np.array_equal(alone.mean, fs.solve(PROBLEM, where, seed=2, **options).mean)


@pytest.mark.parametrize("name", RUNS)
def test_a_stream_ends_where_solve_does_and_resumes_from_anywhere(name):
    where, options = RUNS[name]
    whole = fs.solve(PROBLEM, where, seed=1, **options)
    partials = list(fs.stream(PROBLEM, where, seed=1, **options))
    assert_same_bits(partials[-1], whole)
    assert [partial.finished for partial in partials] == [False] * (len(partials) - 1) + [True]
    walks = [partial.walks for partial in partials]
    assert walks == sorted(walks)
    assert walks[0] < whole.walks / 8
    for partial in (partials[0], partials[len(partials) // 2], partials[-2], partials[-1]):
        assert_same_bits(fs.solve(PROBLEM, where, resume=partial, **options), whole)


def test_an_unseeded_run_tells_its_seed():
    first = fs.solve(PROBLEM, POINT, paths=100)
    assert_same_bits(first, fs.solve(PROBLEM, POINT, paths=100, seed=first.seed))
    assert first.seed != fs.solve(PROBLEM, POINT, paths=100).seed


def test_partial_estimates_never_change():
    partials = fs.stream(PROBLEM, GRID, paths=200, seed=1)
    first = next(partials)
    before = first.mean.copy()
    list(partials)
    np.testing.assert_array_equal(first.mean, before)
    with pytest.raises(ValueError, match="read-only"):
        first.mean[0, 0] = 1
    with pytest.raises(AttributeError):
        first.paths = 1


def test_closing_a_stream_ends_its_threads():
    before = set(threading.enumerate())
    partials = fs.stream(PROBLEM, GRID, paths=10**12, seed=1, workers=2)
    assert next(partials).paths < 1000
    assert set(threading.enumerate()) - before
    partials.close()
    assert not set(threading.enumerate()) - before


def test_a_stream_of_endless_walks_still_yields_and_closes():
    problem = fs.example("ball", 2, 1000)
    partials = fs.stream(problem, np.full((500, 1000), 0.01), paths=99, workers=1)
    first = next(partials)
    partials.close()
    assert first.walks == 0
    assert np.isnan(first.mean).all()


def test_a_stream_yields_while_its_threads_are_held_up():
    released = threading.Event()
    problem = fs.Problem(fs.Ball(), 1, lambda x: released.wait() * x[:, 0])
    partials = fs.stream(problem, POINT, paths=99, workers=2)
    try:
        assert [next(partials).walks for _ in range(3)] == [0, 0, 0]
    finally:
        released.set()
    assert list(partials)[-1].walks == 99


def test_estimates_come_at_the_ends_of_rounds_and_as_time_passes(clock):
    def path_counts():
        partials = fs.stream(PROBLEM, GRID, paths=2000, seed=1, workers=1)
        return [len(np.unique(partial.counts[GRID.inside])) for partial in partials]

    assert max(path_counts()) == 2  # within a round, some points are ahead
    clock.monotonic = lambda: 0
    at_ends = path_counts()
    assert len(at_ends) > 5
    assert max(at_ends) == 1


def test_an_executor_holds_a_bounded_number_of_tasks():
    class Counting(concurrent.futures.Executor):
        submitted = 0

        def submit(self, function, *arguments):
            self.submitted += 1
            future = concurrent.futures.Future()
            future.set_result(function(*arguments))
            return future

    executor = Counting()
    next(fs.stream(PROBLEM, POINT, paths=10**12, executor=executor, workers=2))
    assert executor.submitted == 1 + 4  # the first asks for the worker's version


class Waiting(concurrent.futures.Executor):
    """Does a task only when it is waited for, and notes how many are in flight then."""

    def __init__(self):
        self.open, self.in_flight = 0, []

    def submit(self, function, *arguments):
        future, self.open = concurrent.futures.Future(), self.open + 1

        def finish(timeout):
            self.in_flight.append(self.open)
            self.open -= 1
            future.set_result(function(*arguments))

        future.exception = finish
        return future


@pytest.mark.parametrize(
    ("where", "options"),
    [
        pytest.param(GRID, {"paths": 10**6, "share": True, "tol": 1e-4}, marks=pytest.mark.slow),
        (GRID, {"paths": 10**6, "tol": 0.003}),
        (POINT, {"paths": 10**9, "tol": 1e-4}),
    ],
)
def test_an_executor_is_not_drained_between_rounds(where, options):
    executor = Waiting()
    found = fs.solve(PROBLEM, where, seed=1, executor=executor, workers=3, **options)
    assert_same_bits(found, fs.solve(PROBLEM, where, seed=1, workers=1, **options))
    # Waiting for each round would leave one or two. The first fits do wait for each other.
    assert np.median(executor.in_flight[len(executor.in_flight) // 2 :]) >= 4


def test_a_function_sees_the_same_batches_whoever_works():
    # Its values depend on the batch, as the last bits of a matrix product may.
    problem = fs.Problem(PROBLEM.domain, 1.2, lambda x: x[:, 0] + 1e-9 * len(x))
    with concurrent.futures.ThreadPoolExecutor(3) as pool:
        for options in ({"tol": 0.005}, {"tol": 0.001, "share": True}):
            runs = [
                fs.solve(problem, GRID, paths=1000, seed=1, **options, **who)
                for who in ({"workers": 1}, {"executor": pool})
            ]
            assert_same_bits(*runs)


def test_a_function_that_cannot_travel_is_refused(processes):
    with pytest.raises(ValueError, match="Use formulas"):
        fs.solve(fs.Problem(fs.Ball(), 1, lambda x: x[:, 0]), [0, 0], paths=9, executor=processes)


def test_a_function_may_itself_solve():
    def f(x):
        return np.full(len(x), float(fs.solve(fs.example("ball", 1), [0, 0], paths=4).mean))

    nested, plain = (
        fs.solve(fs.Problem(fs.Ball(), 1, f), POINT, paths=999, seed=1) for f in (f, 1)
    )
    assert nested.mean == pytest.approx(plain.mean, rel=1e-9)


def test_memory_does_not_grow_with_the_path_count():
    def peak(paths):
        tracemalloc.start()
        fs.solve(fs.example("ball", 0.4), POINT, paths=paths, seed=1, workers=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1000)
    assert peak(10**7) < 1.1 * peak(10**6)


@pytest.mark.parametrize("sampler", ["random", "sobol"])
def test_resuming_adds_fresh_walks(sampler):
    first = fs.solve(PROBLEM, POINT, paths=10_001, seed=1, sampler=sampler)
    more = fs.solve(PROBLEM, POINT, paths=160_000, resume=first)
    assert (more.paths, more.seed, more.settings.sampler) == (160_000, 1, sampler)
    assert_near(more, np.exp(-0.3125), resolves=0.006)
    assert more.stderr < 0.4 * first.stderr


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"problem": dataclasses.replace(PROBLEM, alpha=1.3)}, "different alpha"),
        ({"problem": dataclasses.replace(PROBLEM, f=1)}, "different f"),
        ({"problem": dataclasses.replace(PROBLEM, g=1)}, "different g"),
        ({"problem": dataclasses.replace(PROBLEM, domain=fs.Ball())}, "different domain"),
        ({"where": [-0.5, 0.26]}, "other points"),
        ({"seed": 2}, "seed"),
        ({"eps": 1e-3}, "eps"),
        ({"sampler": "sobol"}, "sampler"),
        ({"share": True}, "share=True: the earlier run"),
        ({"paths": 50}, "already has 100"),
        ({"resume": "result.npz"}, "must be an Estimate"),
    ],
)
def test_resuming_refuses_another_run(changes, message):
    first = fs.solve(PROBLEM, POINT, paths=100, seed=1)
    with pytest.raises(ValueError, match=message):
        fs.solve(**{"problem": PROBLEM, "where": POINT, "paths": 200, "resume": first} | changes)
