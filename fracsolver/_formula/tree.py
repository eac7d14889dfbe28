"""A formula as it was written."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Node:
    """One piece of a formula.

    | kind | label | value |
    |---|---|---|
    | number | its digits | its value |
    | symbol | pi, e, n or alpha | its value |
    | parameter | its name | its value |
    | coordinate | x, y, z, t, or empty if written x1, x2, … | its index, from 0 |
    | table | its name | the column of its values, after the coordinates |
    | radius, angle | | |
    | call | the operation, of `parts` | |
    | sum, product, comparison, logic | | |

    The last four are flat chains with `operators` between their `parts`, so that a long formula
    is not a deep one.
    """

    kind: str
    position: int
    label: str = ""
    value: float = 0.0
    parts: tuple["Node", ...] = ()
    operators: tuple[str, ...] = ()
    height: int = 0

    def is_call(self, label: str) -> bool:
        return self.kind == "call" and self.label == label

    @property
    def is_condition(self) -> bool:
        return self.kind in ("comparison", "logic") or self.is_call("not")
