"""Studies of the method: the numbers behind the dashboard's teaching tabs.

A long study is a generator of immutable partial results. The last has `progress` 1, and closing
the generator stops the work.
"""

from ._boundary import BoundaryLayer, boundary_layer
from ._cloud import Cloud, particle_cloud
from ._dimension import DimensionCost, cost_against_dimension
from ._eps import EpsBias, bias_against_eps
from ._error import ErrorCurve, error_against_paths
from ._landings import Landings, landings
from ._one_ball import OneBall, one_ball_formula
from ._point_source import PointSource, point_source
from ._radii import RadiusHistograms, jump_radius_density, radius_histograms, source_radius_density
from ._results import PowerLaw
from ._running_mean import RunningMean, running_mean
from ._stable_path import StablePath, stable_path
from ._step_bound import StepBound, step_bound
from ._survival import Survival, survival

__all__ = [
    "BoundaryLayer",
    "Cloud",
    "DimensionCost",
    "EpsBias",
    "ErrorCurve",
    "Landings",
    "OneBall",
    "PointSource",
    "PowerLaw",
    "RadiusHistograms",
    "RunningMean",
    "StablePath",
    "StepBound",
    "Survival",
    "bias_against_eps",
    "boundary_layer",
    "cost_against_dimension",
    "error_against_paths",
    "jump_radius_density",
    "landings",
    "one_ball_formula",
    "particle_cloud",
    "point_source",
    "radius_histograms",
    "running_mean",
    "source_radius_density",
    "stable_path",
    "step_bound",
    "survival",
]
