"""The first screen: the solution, in a view for each equation."""

from ..tab import Tab
from .film import FilmView
from .modes import ModesView
from .overview import Overview


class SolveTab(Tab):
    slug = "solve"
    title = "Solve"
    hint = "The solution, the walks behind it, and how many steps they take."
    views = (Overview, FilmView, ModesView)
