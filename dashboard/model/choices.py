"""Everything that a visitor has chosen, as one immutable value. It is what a link holds."""

import dataclasses
import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import fracsolver as fs

from .shapes import OWN, SHAPES, shape_of_example

FORMULAS = ("f", "g", "exact")
VIEW_FIELDS = ("start", "tab", "options", "presenting")


@dataclass(frozen=True)
class Choices:
    example: str = "ball"
    alpha: float = 1.2
    dim: int = 2
    # A key of SHAPES with the `sizes` that differ from its own, or OWN for `outline`.
    shape: str = "ball"
    sizes: Mapping[str, float] = field(default_factory=dict)
    outline: fs.Domain | None = None
    # None stands for the example's formula; an empty `exact` for no exact solution.
    f: str | None = None
    g: str | None = None
    exact: str | None = None
    parameters: Mapping[str, tuple[float, float, float]] = field(default_factory=dict)

    paths: int = 5000
    resolution: int = 128
    seed: int = 1
    eps: float | None = None
    tol: float | None = None
    share: bool = True
    plain: bool = False

    # The plane that is shown, and the point in it where the drawn walks start.
    axes: tuple[int, int] = (0, 1)
    offset: float | None = None
    start: tuple[float, ...] | None = None

    tab: str = "solve"
    # The values of the tabs' own controls, under "tab.control".
    options: Mapping[str, Any] = field(default_factory=dict)
    presenting: bool = False

    def domain(self) -> fs.Domain:
        if self.shape == OWN:
            assert self.outline is not None
            return self.outline
        return _shaped(self.shape, self.dim, tuple(self.all_sizes().items()))

    def all_sizes(self) -> dict[str, float]:
        return {} if self.shape == OWN else {**SHAPES[self.shape].sizes, **self.sizes}

    def formula(self, name: str) -> str:
        """The text of f, g or exact. The example's exact solution counts only where it holds."""
        typed: str | None = getattr(self, name)
        if typed is not None:
            return typed
        if name == "exact" and not self._example_is_solved():
            return ""
        return fs.EXAMPLES[self.example].formulas(self.dim)[name] or ""

    def problem(self) -> fs.Problem:
        return fs.Problem(
            self.domain(),
            self.alpha,
            f=self.formula("f"),
            g=self.formula("g"),
            exact=self.formula("exact") or None,
            parameters={name: fs.Parameter(*numbers) for name, numbers in self.parameters.items()},
        )

    def method(self) -> dict[str, Any]:
        """The keywords of `fs.stream` that say how the field is sampled."""
        return {"share": self.share and self.dim <= 2, "sampler": "random" if self.plain else None}

    def changed(self, **changes: Any) -> "Choices":
        """These changes with all that follows from them, unless the changes say otherwise."""
        result = dataclasses.replace(self, **{**self._consequences(changes), **changes})
        originals = fs.EXAMPLES[result.example].formulas(result.dim)
        unedited: dict[str, Any] = {
            name: None for name in ("f", "g") if getattr(result, name) == originals[name]
        }
        return dataclasses.replace(result, **unedited)

    def _consequences(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        follows: dict[str, Any] = {}
        if "example" in changes:
            follows |= dict.fromkeys(FORMULAS) | {"parameters": {}}
            follows["shape"] = shape_of_example(changes["example"])
            follows["dim"] = min(self.dim, fs.EXAMPLES[changes["example"]].max_dim)
        if changes.get("outline") is not None:
            follows |= {"shape": OWN, "dim": changes["outline"].dim}
        shape = changes.get("shape", follows.get("shape"))
        if shape is not None:
            follows |= {"sizes": {}, "start": None, "offset": None}
            if shape != OWN:
                follows["outline"] = None
                follows |= {"dim": 2} if SHAPES[shape].flat else {}
        if changes.get("dim", follows.get("dim", self.dim)) != self.dim:
            follows |= {"axes": (0, 1), "offset": None, "start": None}
        if changes.keys() & {"sizes", "axes"}:
            follows |= {"offset": None, "start": None}
        if changes.get("plain"):
            follows["share"] = False
        if changes.get("share"):
            follows["plain"] = False
        return follows

    def _example_is_solved(self) -> bool:
        example = fs.EXAMPLES[self.example]
        if self.f is not None or self.g is not None:
            return False
        return example.exact_on_any_domain or self.domain() == example.domain(self.dim)


@functools.lru_cache(maxsize=64)
def _shaped(shape: str, dim: int, sizes: tuple[tuple[str, float], ...]) -> fs.Domain:
    return SHAPES[shape].build(dim, **dict(sizes))


def changes_for(problem: fs.Problem) -> dict[str, Any]:
    """The changes that pose a problem read from a file, as an example and a shape if it is one."""
    texts = {name: getattr(getattr(problem, name), "text", "") for name in FORMULAS}
    changes: dict[str, Any] = {"example": "ball", "alpha": problem.alpha, "dim": problem.dim}
    changes |= texts
    changes["parameters"] = {
        name: (number.value, number.low, number.high) for name, number in problem.parameters.items()
    }
    for name, example in fs.EXAMPLES.items():
        fits = problem.dim == 2 or not SHAPES[shape_of_example(name)].flat
        if fits and problem.domain == example.domain(problem.dim):
            changes["shape"] = shape_of_example(name)
            formulas = example.formulas(problem.dim)
            if all((formulas[key] or "") == text for key, text in texts.items()):
                return changes | {"example": name} | dict.fromkeys(FORMULAS)
    return changes if "shape" in changes else changes | {"outline": problem.domain}
