"""∫u against closed forms, in low and high dimensions."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special

import fracsolver as fs
from tests.fracsolver.truths import assert_near, exit_time, gaussian_problem


def ball_volume(n, radius=1.0):
    return math.exp(n / 2 * math.log(math.pi * radius**2) - math.lgamma(n / 2 + 1))


def torsion(alpha, n, radius=1.0):
    """∫u for f = 1 in a ball."""
    peak = exit_time(alpha, np.zeros(n), radius)
    return peak * ball_volume(n, radius) * n / 2 * special.beta(n / 2, alpha / 2 + 1)


def shifted(n, by):
    return fs.Ball(n, center=np.eye(n)[0] * by)


def cap(n, height):
    """The volume of the unit ball beyond x1 = height."""
    return ball_volume(n) / 2 * special.betainc((n + 1) / 2, 0.5, 1 - height**2)


def round_implicit(n):
    return fs.Implicit(lambda x: 1 - np.linalg.norm(x, axis=1), [-1] * n, [1] * n)


@pytest.mark.parametrize(
    ("alpha", "n", "radius", "walks"),
    [(0.5, 1, 3, 1e5), (1.2, 2, 0.5, 2e5), (2, 3, 1, 1e5), (1, 100, 1, 3e4), (0.3, 1000, 8, 3e3)],
)
def test_a_constant_source_in_a_ball(alpha, n, radius, walks):
    result = fs.integral(fs.Problem(fs.Ball(n, radius), alpha, 1), walks=walks, seed=1)
    truth = torsion(alpha, n, radius)
    assert_near(result, truth, resolves=0.08 * truth)
    assert (result.walks, result.finished, result.progress, result.warnings) == (walks, True, 1, ())


@pytest.mark.parametrize(
    ("domain", "volume"),
    [
        (fs.Box([-1] * 1000, [1] * 1000), 2.0**1000),
        (fs.EXAMPLES["lshape"].domain(3), 7),
        (fs.EXAMPLES["lshape"].domain(100), 2.0**100),
        (fs.EXAMPLES["two-disks"].domain(100), 2 * ball_volume(100)),
        (fs.Annulus(0.999, 1, 100), ball_volume(100) * (1 - 0.999**100)),
        (fs.Annulus(1 - 1e-6, 1), math.pi * (1 - (1 - 1e-6) ** 2)),
        (fs.Annulus(0.5, 1, 1), 1),
        (shifted(50, -0.1) | shifted(50, 0.1), 2 * (ball_volume(50) - cap(50, 0.1))),
        (shifted(50, -0.1) & shifted(50, 0.1), 2 * cap(50, 0.1)),
        (fs.Ball(2) - fs.Ball(2, 0.5, [0.25, 0]), 0.75 * math.pi),
        (fs.Polygon([(0, 0), (1, 1), (1, 1.02)]), 0.01),
        (round_implicit(3), ball_volume(3)),
        (round_implicit(60) & fs.Ball(60, 1.01), ball_volume(60)),
    ],
    ids=lambda each: type(each).__name__,
)
def test_where_u_is_one_it_is_the_volume(domain, volume):
    result = fs.integral(fs.Problem(domain, 0.2, g=1), walks=4e6 // (domain.dim + 400), seed=2)
    assert_near(result, volume, resolves=0.06 * volume)


def test_points_are_uniform_across_overlapping_parts():
    domain = fs.Box([-3, 0], [1, 0.5]) | fs.Box([0, -1], [0.5, 3])

    def gauss(left, right, bottom, top):
        return math.pi / 4 * (math.erf(right) - math.erf(left)) * (math.erf(top) - math.erf(bottom))

    truth = gauss(-3, 1, 0, 0.5) + gauss(0, 0.5, -1, 3) - gauss(0, 0.5, 0, 0.5)
    assert_near(fs.integral(gaussian_problem(domain, 1), walks=2e5, seed=3), truth, resolves=0.02)


def test_error_bars_have_the_right_size():
    problem, truth = fs.example("lshape", 0.8), 0.75 * math.pi * math.erf(1) ** 2
    results = [fs.integral(problem, walks=1000, seed=seed, workers=1) for seed in range(200)]
    scores = np.array([(each.mean - truth) / each.stderr for each in results])
    assert abs(scores.mean()) < 0.3
    assert 0.8 < scores.std() < 1.2
    assert np.mean([low < truth < high for low, high in (r.interval() for r in results)]) > 0.89


def test_the_same_bits_from_any_workers_and_from_the_stream():
    problem, run = fs.example("hexagon", 1.0), {"walks": 70_000, "seed": 4}
    partials = list(fs.integral.stream(problem, **run, workers=1, every=1e-4))
    with ThreadPoolExecutor(3) as pool:
        others = fs.integral(problem, **run, workers=2), fs.integral(problem, **run, executor=pool)
    assert len({(float(each.mean), float(each.stderr)) for each in (partials[-1], *others)}) == 1
    assert [each.finished for each in partials] == [False] * (len(partials) - 1) + [True]
    assert any(0 < each.progress < 1 and np.isfinite(each.stderr) for each in partials)


def test_a_cooling_disk_has_an_integral_for_each_time():
    root, times = special.jn_zeros(0, 1)[0], np.array([0.1, 0.2])
    problem = fs.HeatProblem(fs.Ball(), 2, u0=f"j0({root} r)")
    partials = list(fs.integral.stream(problem, times=times, walks=20_000, seed=1, every=1e-6))
    assert {each.mean.shape for each in partials} == {(2,)}
    truth = 2 * math.pi * special.j1(root) / root * np.exp(-(root**2) * times)
    assert_near(partials[-1], truth, resolves=0.05)


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (fs.Problem(fs.Box([-1] * 200, [1] * 200), 0.2, g="exp(-2r^2)", f="exp(-2r^2)"), {}, "few"),
        (fs.Problem(fs.Ball(), 1, "r < 1e-6"), {}, "scored the same"),
        (fs.Problem(fs.Ball(), 1, g="abs(x)^0.7"), {}, "variance is infinite"),
        (fs.Problem(fs.Ball(), 2, 1), {"max_steps": 1, "eps": 1e-15}, "3,000 walks were cut off"),
    ],
)
def test_doubts_are_reported(problem, options, words):
    warnings = fs.integral(problem, walks=3000, seed=1, **options).warnings
    assert sum(words in text for text in warnings) == 1


@pytest.mark.parametrize(
    ("domain", "options", "words"),
    [
        (fs.Ball(1000), {}, "about 1e-886.*Multiply its lengths by 7.68"),
        (round_implicit(30), {}, "cannot be sampled"),
        (fs.Ball(), {"walks": 0}, "walks must be"),
        (fs.Ball(), {"tol": 0.1}, "takes no tol"),
        (fs.Ball(), {"progress": "yes"}, "True or False"),
    ],
)
def test_what_cannot_be_done_is_refused(domain, options, words):
    with pytest.raises(ValueError, match=words):
        fs.integral(fs.Problem(domain, 1, 1), **{"walks": 100} | options)


def test_a_constant_start_is_exact_and_no_reason_to_warn():
    problem = fs.HeatProblem(fs.Ball(2), 1.2, u0=0, g="sin(2 pi t)")
    found = fs.integral(problem, walks=4000, times=[0, 0.5], seed=1)
    assert (found.mean[0], found.stderr[0], found.warnings) == (0, 0, ())
