"""A tree as LaTeX. It is built from the tree alone, so no typed character can become a command."""

import re

from .tree import Node

# How tightly a piece binds; it gets brackets where something tighter is needed.
_OR, _AND, _COMPARISON, _SUM, _SIGNED, _PRODUCT, _POWER, _ATOM = range(8)

_OPERATORS = {"<": r"\lt", ">": r"\gt", "<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
_OPERATORS |= {"and": r"\text{ and }", "or": r"\text{ or }"}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi"
_COMMANDS = {*_GREEK.split(), "chi", "psi", "omega", "Delta", "Theta", "Lambda", "Phi", "Omega"}
_BUILT_IN = "sin cos tan cot sec csc sinh cosh tanh coth exp min max"
_FUNCTIONS = {
    **{name: f"\\{name}" for name in _BUILT_IN.split()},
    **{f"a{name}": f"\\arc{name}" for name in ("sin", "cos", "tan")},
    **{"log": r"\ln", "log2": r"\log_{2}", "log10": r"\log_{10}", "gamma": r"\Gamma"},
    **{"lgamma": r"\ln\Gamma", "j0": "J_{0}", "j1": "J_{1}", "sign": r"\operatorname{sgn}"},
}
_TEMPLATES = {
    "sqrt": r"\sqrt{#0}",
    "cbrt": r"\sqrt[3]{#0}",
    "abs": r"\left|#0\right|",
    "floor": r"\left\lfloor #0\right\rfloor",
    "ceil": r"\left\lceil #0\right\rceil",
    "besselj": r"J_{#0}\left(#1\right)",
    "hyp1f1": r"{}_{1}F_{1}\left(#0; #1; #2\right)",
    "hyp2f1": r"{}_{2}F_{1}\left(#0, #1; #2; #3\right)",
}


def to_latex(tree: Node, dim: int) -> str:
    return _Writer(dim).write(tree)


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)"


def _name(name: str) -> str:
    """Names hold only letters, digits and underscores."""
    stem, index = re.findall(r"^([^\d_]+)_?(.*)$", name)[0]
    stem = f"\\{stem}" if stem in _COMMANDS else stem if len(stem) == 1 else rf"\mathit{{{stem}}}"
    index = index.replace("_", r"\_")
    return f"{stem}_{{{index}}}" if index else stem


def _number(digits: str) -> tuple[str, int]:
    mantissa, _, exponent = digits.lower().partition("e")
    mantissa = ("0" * mantissa.startswith(".") + mantissa).removesuffix(".0").removesuffix(".")
    if not exponent:
        return mantissa, _ATOM
    power = "10^{" + "-" * exponent.startswith("-") + (exponent.lstrip("+-0") or "0") + "}"
    return (power, _POWER) if mantissa == "1" else (rf"{mantissa} \cdot {power}", _PRODUCT)


class _Writer:
    def __init__(self, dim: int) -> None:
        self.dim = dim

    def write(self, node: Node, needed: int = _OR, as_condition: bool = False) -> str:
        text, binding = self.piece(node)
        if node.is_condition and not as_condition:
            return rf"\mathbf{{1}}\left[{text}\right]"
        return _bracketed(text) if binding < needed else text

    def piece(self, node: Node) -> tuple[str, int]:
        if node.kind == "number":
            return _number(node.label)
        if node.kind in ("symbol", "parameter", "table"):
            return _name(node.label), _ATOM
        if node.kind == "coordinate":
            return node.label or f"x_{{{int(node.value) + 1}}}", _ATOM
        if node.kind == "radius":
            return r"\Vert\mathbf{x}\Vert", _ATOM
        if node.kind == "angle":
            return r"\theta", _ATOM
        if node.kind == "product":
            return self.product(node.parts, node.operators)
        if node.kind == "call":
            return self.call(node)
        binding = {"sum": _SUM, "comparison": _COMPARISON}.get(node.kind)
        binding = binding or (_AND if node.operators[0] == "and" else _OR)
        text = self.write(node.parts[0], binding + 1, node.kind == "logic")
        for operator, part in zip(node.operators, node.parts[1:], strict=True):
            term = self.write(part, _PRODUCT if binding == _SUM else binding + 1, binding <= _AND)
            text += f" {_OPERATORS.get(operator, operator)} {term}"
        return text, binding

    def product(self, parts: tuple[Node, ...], operators: tuple[str, ...]) -> tuple[str, int]:
        sign = "-" * (parts[0].is_call("negative") and "%" not in operators)
        row = [self.factor(parts[0].parts[0] if sign else parts[0])]
        below: list[tuple[str, str]] = []
        for operator, part in zip([*operators, ""], [*parts[1:], None], strict=True):
            if below and operator != "/":
                row, below = [(rf"\frac{{{_row(row, True)}}}{{{_row(below, True)}}}",) * 2], []
            if part and operator == "%":
                remainder = rf"{_row(row, False)} \bmod {self.write(part, _POWER)}"
                row = [(remainder, f"({remainder})")]
            elif part:
                (below if operator == "/" else row).append(self.factor(part))
        return sign + _row(row, False), _SIGNED if sign else _PRODUCT

    def factor(self, node: Node) -> tuple[str, str]:
        """A factor as written alone over a fraction bar, and as written beside others."""
        if node.is_condition:
            return (self.write(node),) * 2
        text, binding = self.piece(node)
        return text, _bracketed(text) if binding < _PRODUCT else text

    def call(self, node: Node) -> tuple[str, int]:
        name, parts = node.label, node.parts
        if name == "negative":
            return "-" + self.write(parts[0], _PRODUCT), _SIGNED
        if name == "not":
            return r"\text{not }" + self.write(parts[0], _SUM, True), _COMPARISON
        if name in ("pow", "realpow"):
            power = f"{self.write(parts[0], _ATOM)}^{{{self.exponent(parts[1])}}}"
            return (power if name == "pow" else rf"\operatorname{{Re}}\left[{power}\right]"), _POWER
        if name == "frac":
            return self.product(parts, ("/",))
        if name == "where":
            return self.cases(node), _SUM
        if name == "abs" and parts[0].kind == "coordinate" and 1 < self.dim > parts[0].value:
            # Never |x|, which on paper is the norm.
            return rf"\left|x_{{{int(parts[0].value) + 1}}}\right|", _ATOM
        arguments = [self.write(part) for part in parts]
        if name in _TEMPLATES:
            return re.sub(r"#(\d)", lambda slot: arguments[int(slot[1])], _TEMPLATES[name]), _ATOM
        head = _FUNCTIONS.get(name, rf"\operatorname{{{name}}}")
        return head + _bracketed(", ".join(arguments)), _ATOM

    def exponent(self, node: Node) -> str:
        """A simple quotient takes a slash: stacked, it would be tiny."""
        if node.operators != ("/",):
            return self.write(node)
        return f"{self.write(node.parts[0], _SIGNED)}/{self.write(node.parts[1], _POWER)}"

    def cases(self, node: Node) -> str:
        rows = []
        while node.is_call("where"):
            condition, chosen, node = node.parts
            test = self.write(condition, as_condition=True)
            test += "" if condition.is_condition else r" \ne 0"
            rows.append(rf"{self.write(chosen)} & \text{{if }} {test}")
        rows.append(rf"{self.write(node)} & \text{{otherwise}}")
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}"


def _row(factors: list[tuple[str, str]], in_fraction: bool) -> str:
    if in_fraction and len(factors) == 1:
        return factors[0][0]
    text = factors[0][1]
    for _, factor in factors[1:]:
        # Side by side, 2 and 3 would read as 23, 2 and ½ as a mixed number, 2 and 1[…] as 21[…].
        text += (r" \cdot " if re.match(r"\d|\\frac|\\mathbf\{1", factor) else r"\,") + factor
    return text
