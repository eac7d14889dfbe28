import pytest

from fracsolver import Formula


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("-x^2", "-x^{2}"),
        ("(-x)^2", "(-x)^{2}"),
        ("(x^2)^3", "(x^{2})^{3}"),
        ("x - (y - 1)", "x - (y - 1)"),
        ("x - -y", "x - (-y)"),
        ("-(x + y)/2", r"-\frac{x + y}{2}"),
        ("x/2*y", r"\frac{x}{2}\,y"),
        ("x/2/y", r"\frac{x}{2\,y}"),
        ("(x/2)^2", r"(\frac{x}{2})^{2}"),
        ("2*3 * (1/2)", r"2 \cdot 3 \cdot \frac{1}{2}"),
        ("x * (y % 2)", r"x\,(y \bmod 2)"),
        ("2.5e-07^2", r"(2.5 \cdot 10^{-7})^{2}"),
        ("1.0", "1"),
        ("(1 - r^2)^(α/2)", r"(1 - \Vert\mathbf{x}\Vert^{2})^{\alpha/2}"),
        ("|x|", "|x_{1}|"),
        ("Γ(n) ln(x2)", r"\Gamma(n)\,\ln(x_{2})"),
        ("hyp1f1(1, 2, y)", "{}_{1}F_{1}(1; 2; y)"),
        ("2(x > 0)", r"2 \cdot \mathbf{1}[x \gt 0]"),
        ("(x < 0 or y < 0) and n", r"\mathbf{1}[(x \lt 0 \text{ or } y \lt 0) \text{ and } n]"),
        (
            "where(0 < x ≤ 1, y, 0)",
            r"\begin{cases} y & \text{if } 0 \lt x \le 1 \\ 0 & \text{otherwise} \end{cases}",
        ),
        ("sigma k1 a_b_c", r"\sigma\,k_{1}\,a_{b\_c}"),
        (r"\input{href}", r"\mathit{input}\,\mathit{href}"),
    ],
)
def test_typeset_form(text, latex):
    names = dict.fromkeys(["sigma", "k1", "a_b_c", "input", "href"], 1)
    formula = Formula(text, dim=2, alpha=1, parameters=names)
    assert formula.latex.replace(r"\left", "").replace(r"\right", "") == latex
