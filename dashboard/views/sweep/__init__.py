"""The Sweep tab."""

from ..tab import Tab
from .plot import SweepView
from .spectrum import SpectrumView


class SweepTab(Tab):
    slug = "sweep"
    title = "Sweep"
    hint = "One number of the solution against α, a parameter, a size or the dimension."
    views = (SweepView, SpectrumView)
