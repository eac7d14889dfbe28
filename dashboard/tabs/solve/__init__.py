"""The first screen: the solution, a profile through it, some walks, and their step counts."""

from ..base import Tab
from .overview import Overview


class SolveTab(Tab):
    slug = "solve"
    title = "Solve"
    hint = "The solution, the walks behind it, and how many steps they take."
    views = (Overview,)
