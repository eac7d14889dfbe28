"""Values against the C library and mpmath, and their independence of everything but the point."""

import math
from concurrent.futures import ThreadPoolExecutor

import mpmath
import numpy as np
import pytest

from fracsolver import Formula
from fracsolver._formula import arrays, machine
from fracsolver._formula.operations import FUNCTIONS, SIGNATURES

EDGES = [0.0, 1.0, -1.0, 0.5, -2.5, 8.0, 5e-324, 1e-310, 800.0, -800.0, 1e50, -1e300]
EDGES += [math.inf, -math.inf, math.nan]


def read(text, dim=1):
    return Formula(text, dim=dim, alpha=1.2)


def at(text, *arguments):
    return read(text, len(arguments))(np.column_stack(arguments))


@pytest.mark.parametrize("name", ["sin", "cos", "exp", "log"])
def test_own_elementary_functions_are_right_to_the_last_places(name):
    rng = np.random.default_rng(1)
    spread = rng.choice([-1, 1], 20_000) * 10 ** rng.uniform(-8, 9, 20_000)
    near_zeros = np.pi / 2 * rng.integers(1, 600_000, 2000)
    t = np.concatenate(
        [spread, near_zeros, rng.uniform(-2, 2, 9000), 2.0 ** np.arange(-1074, 1024)]
    )
    t = t[np.abs(t) < 708] if name == "exp" else t[t > 0] if name == "log" else t
    exact = [getattr(math, name)(value) for value in t]
    np.testing.assert_allclose(at(f"{name}(x)", t), exact, rtol=6e-16, atol=1e-30 * (name != "exp"))


@pytest.mark.parametrize("name", sorted(FUNCTIONS.keys() - {"besselj", "hyp1f1", "hyp2f1"}))
def test_machine_agrees_with_numpy_and_scipy_at_the_edges(name):
    variables = "xyz"[: SIGNATURES[name].count(",") + 1]
    edges = [t for t in EDGES if name != "lgamma" or not 0 < t < 1e-300]  # SciPy overflows there
    arguments = [axis.ravel() for axis in np.meshgrid(*[edges] * len(variables))]
    with np.errstate(all="ignore"):
        exact = FUNCTIONS[name](*arguments)
    values = at(f"{name}({', '.join(variables)})", *arguments)
    finite = np.isfinite(exact)
    np.testing.assert_allclose(values[finite], exact[finite], rtol=2e-15)
    assert not np.isfinite(values[~finite]).any()


@pytest.mark.parametrize("power", [0, 1, 2, 3, 7, 16, 17, -1, -4, 0.5, -1.5, 0.3, -2.2])
def test_constant_powers(power):
    t = np.array([0.0, 1.0, -1.0, 0.3, -2.5, 1e10])
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(at(f"x^{power}", t), t**power, rtol=2e-14)
        np.testing.assert_allclose(at(f"r^{power}", t), np.abs(t) ** power, rtol=2e-14)


def test_realpow_is_the_real_part_of_the_principal_power():
    t, p = np.meshgrid([-2.0, -0.3, 0.0, 0.7], [0.4, 0.5, 1.0, 2.0, 3.3])
    exact = (t.astype(complex) ** p).real.ravel()
    np.testing.assert_allclose(at("realpow(x, y)", t.ravel(), p.ravel()), exact, atol=1e-14)
    np.testing.assert_allclose(at("realpow(x, 0.4)", t[0]), exact[:4], atol=1e-15)


def test_where_hides_the_branch_not_taken_but_not_a_bad_condition():
    assert at("where(x > 0, sqrt(x), 1/(x - 4))", [4.0, -4.0]).tolist() == [2, -0.125]
    assert read("where(n > 1, 1/0, 2)").constant == 2
    for text in ("where(sqrt(x), 1, 2)", "max(sqrt(x), 0)", "min(0, sqrt(x))", "sign(log(x))"):
        assert np.isnan(at(text, [-1.0])[0])


def test_what_should_be_exact_is():
    assert at("floor(x/49) + floor(3 x/147)", [49.0])[0] == 2
    assert at("2^x + cbrt(9 x) + cos(x - 3) + exp(x - 3) + log(x - 2)", [3.0])[0] == 13


def test_enormous_jumps():
    points = np.array([[1e50, -3e49], [-1e50, 1e50]])
    assert read("exp(-r^2)", 2)(points).tolist() == [0, 0]
    with mpmath.workdps(80):
        exact = [float(mpmath.sin(a) + mpmath.cos(b)) for a, b in points]
    np.testing.assert_allclose(read("sin(x) + cos(y)", 2)(points), exact, rtol=1e-15)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("gamma(501)/gamma(500)", 500),
        ("gamma(501) x/gamma(500)", 500),
        ("gamma(150) x gamma(150)/gamma(149)/gamma(149)", 149**2),
        ("(gamma(501) - gamma(500))/gamma(500)", 499),
        ("sqrt(gamma(401))/gamma(400)^0.5", 20),
        ("max(gamma(500), gamma(501))/gamma(500) * (gamma(500) < gamma(501))", 500),
        ("exp(-1000) e^1001", math.e),
        ("log10(10^400) + (-10)^401/10^400", 390),
        ("pi^500/gamma(501) * 10^885", float(mpmath.pi**500 / mpmath.factorial(500) * 10**885)),
        ("9^9^9^9", math.inf),
        ("1/9^9^9^9", 0),
    ],
)
def test_constants_beyond_the_range_of_floats(text, value):
    assert at(text, [1.0])[0] == pytest.approx(value, rel=5e-12)


def test_constant_is_none_only_if_x_matters():
    assert read("2 alpha + n", 3).constant == 5.4
    assert read("r").constant is None
    assert math.isnan(read("sqrt(-1)").constant)


@pytest.mark.parametrize(
    "text",
    [
        "sin(3x)^2 + cos(r^2 y) exp(-|z|) + |x|^0.3 + tanh(y)",
        "hyp1f1(1.6, 1, -r^2) + j1(5x) sin(y)",  # from tables, and beyond them
        "besselj(floor(|y|) % 3, x) + exp(sin(r))",  # no table
    ],
)
def test_value_depends_on_the_point_alone(text):
    rng = np.random.default_rng(2)
    points = rng.normal(size=(1300, 3)) * 10 ** rng.uniform(-3, 7, (1300, 1))
    formula = read(text, 3)
    whole = formula(points)
    assert np.isfinite(whole).all()
    order = rng.permutation(len(points))
    assert (formula(points[order]) == whole[order]).all()
    assert (formula(points[::-1]) == whole[::-1]).all()
    assert [formula(points[i : i + 1])[0] for i in range(40)] == whole[:40].tolist()
    buffer = np.zeros((3, 2000))
    buffer[:, :1300] = points.T
    buffer.flags.writeable = False
    with ThreadPoolExecutor(4) as pool:
        counts = [0, 1, 31, 33, 511, 513, 1300] * 3
        for count, values in zip(
            counts, pool.map(lambda m: formula(buffer[:, :m].T), counts), strict=True
        ):
            assert (values == whole[:count]).all()


def test_any_layout_and_type_without_another_compilation():
    formula, points = read("x + 10 y + r^2", 2), np.array([[1, 2], [3, 4]])
    packed = np.zeros(2, dtype=[("flag", "i1"), ("point", "f8", 2)])
    packed["point"] = points
    floats = points.astype(float)
    layouts = [points, points.tolist(), floats.astype("f4"), floats.astype(">f8"), packed["point"]]
    for layout in [*layouts, np.asfortranarray(floats), np.repeat(floats, 2, axis=1)[:, ::2]]:
        assert formula(layout).tolist() == [26, 68]
    assert formula(np.broadcast_to(floats[0], (3, 2))).tolist() == [26] * 3
    assert len(machine.execute.signatures) == 1


@pytest.mark.parametrize("points", [[1.0, 2.0], [[1.0, 2.0, 3.0]], [["a", "b"]], [[1j, 0]]])
def test_points_of_the_wrong_shape_or_type(points):
    with pytest.raises(ValueError, match=r"real numbers of shape \(m, 2\)"):
        read("x", 2)(points)


@pytest.mark.parametrize("text", ["hyp1f1(1.6, 1, -r^2)", "hyp2f1(2.1, 1.6, 1, -r^2)", "j0(4x)"])
def test_usual_arguments_are_served_by_the_table(text, monkeypatch):
    points = np.random.default_rng(3).uniform(-5, 5, (5000, 2))
    monkeypatch.setattr(arrays, "evaluate", lambda *_: pytest.fail("took the slow way"))
    assert np.isfinite(read(text, 2)(points)).all()


@pytest.mark.parametrize("opcode", [-1, len(machine.Op) + 1])
def test_an_unknown_instruction_is_an_error(opcode):
    code = np.array([[opcode, 1, 0, 0, 0, 0]], dtype=np.int64)
    with pytest.raises(ValueError, match="the machine does not know"):
        machine.run(machine.Assembly(code, np.ones(1), np.zeros(0), 2), np.zeros((3, 1)))
