"""A problem in a few words."""

from fracsolver._base.numbers import symbol
from fracsolver._equations.examples import ALL_EXAMPLES

from .choices import MODES, Choices
from .shapes import OWN, SHAPES, is_outside_example, shape_of_example


def problem_title(choices: Choices) -> str:
    """Such as "L-shape, α = 0.8"."""
    name = "Your own domain" if choices.shape == OWN else SHAPES[choices.shape].title
    name = f"Outside: {name.lower()}" if choices.outside else name
    if choices.equation == MODES:
        return f"Eigenmodes: {name}, α = {choices.alpha:g}"
    if not choices.is_edited:
        example = ALL_EXAMPLES[choices.example].title
        own_shape = choices.shape == shape_of_example(choices.example)
        own_shape &= choices.outside == is_outside_example(choices.example)
        name = example if own_shape else f"{name}, data of {example}"
    terms = {key: choices.formulas().get(key, term) for key, term in choices.terms.items()}
    parts = [name, *(f"{symbol(key)} = {_short(text)}" for key, text in terms.items() if text)]
    parts += [f"{key} = {numbers[0]:g}" for key, numbers in choices.parameters.items()]
    usual = choices.usual_sizes() if choices.sizes else {}
    parts += [f"{usual[key].label} {size:g}" for key, size in choices.sizes.items() if key in usual]
    parts += [f"α = {choices.alpha:g}", *[f"n = {choices.dim}"] * (choices.dim != 2)]
    return ", ".join(parts)


def _short(term: object) -> str:
    text = str(term)
    return text if len(text) <= 24 else text[:23] + "…"
