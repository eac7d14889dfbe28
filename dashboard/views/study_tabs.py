"""Which views each tab offers."""

from .compare.boundary import BoundaryView
from .compare.maps import MapsView
from .convergence.bound import BoundView
from .convergence.dimension import DimensionView
from .convergence.eps import EpsView
from .convergence.error import PathsView, WaysView
from .kernels.ball import BallView
from .kernels.radii import RadiiView
from .kernels.source import SourceView
from .sweep import SweepTab
from .tab import Tab
from .walks.cloud import CloudView
from .walks.exits import ExitsView
from .walks.landings import LandingsView
from .walks.process import ProcessView
from .walks.replay import ReplayView
from .walks.space import SpaceView


class CompareTab(Tab):
    slug = "compare"
    title = "Compare α"
    hint = "The same problem for several α, and how each solution meets the boundary."
    views = (MapsView, BoundaryView)


class ConvergenceTab(Tab):
    slug = "convergence"
    title = "Convergence"
    hint = "Error and cost against the path count, ε and the dimension."
    views = (PathsView, WaysView, EpsView, DimensionView, BoundView)


class WalksTab(Tab):
    slug = "walks"
    title = "Walks"
    hint = "Single walks and their scores, and the process that they stand for."
    views = (ReplayView, ProcessView, SpaceView, LandingsView, CloudView, ExitsView)


class KernelsTab(Tab):
    slug = "kernels"
    title = "Kernels"
    hint = "The formula for one ball, the laws of a step, and the domain's Green function."
    views = (BallView, RadiiView, SourceView)


STUDY_TABS = (CompareTab, SweepTab, ConvergenceTab, WalksTab, KernelsTab)
