"""theta and sinc, and the parameters that hide them."""

import numpy as np
import pytest

import fracsolver as fs

POINTS = np.array([[1.0, 0, 5], [0, 2, 5], [-1, 0, 5], [0.3, -0.4, 5], [0, 0, 0]])
X, ANGLE = POINTS[:, 0], np.angle(POINTS[:, 0] + 1j * POINTS[:, 1])


def formula(text, dim=3, **parameters):
    return fs.Formula(text, dim=dim, alpha=1, parameters=parameters)


@pytest.mark.parametrize(
    ("text", "parameters", "expected"),
    [
        ("theta", {}, ANGLE),
        (r"cos(3θ) + \theta", {}, np.cos(3 * ANGLE) + ANGLE),
        ("sin(kθ)", {"k": 2}, np.sin(2 * ANGLE)),
        ("np.sinc(x)", {}, np.sinc(X)),
        ("sinc(0) + sinc x", {}, 1 + np.sinc(X)),
        ("theta x", {"theta": 2}, 2 * X),
        ("theta x", {"Theta": 2}, 2 * X),
        ("θx", {"θ": 2}, 2 * X),
        ("sinc(x)", {"sinc": 2}, 2 * X),
        ("thetax", {"th": 2, "eta": 3}, 6 * X),
    ],
)
def test_values(text, parameters, expected):
    assert formula(text, **parameters)(POINTS) == pytest.approx(expected, abs=1e-14)


def test_latex():
    assert formula("sinc(θ)").latex == r"\operatorname{sinc}\left(\theta\right)"


def test_no_angle_on_a_line_or_beside_its_namesake():
    with pytest.raises(fs.FormulaError, match="two dimensions"):
        formula("theta", dim=1)
    with pytest.raises(fs.FormulaError, match="Unknown name 'θ'"):
        formula("θ", theta=1)
