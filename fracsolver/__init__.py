"""Solve (−Δ)^{α/2} u = f in Ω, u = g outside Ω, by walk-on-spheres Monte Carlo."""

from . import _old_names, studies  # noqa: F401
from ._cli.warm_up import warm_up
from ._domains import (
    Annulus,
    Ball,
    Box,
    Difference,
    Domain,
    Exterior,
    Implicit,
    Intersection,
    Mesh,
    Polygon,
    Region,
    Union,
)
from ._domains.grid import Grid
from ._equations import HeatProblem, Parameter, Problem
from ._equations.examples import EXAMPLES, Example, example
from ._estimators.approximation import approximate
from ._estimators.capacity import capacity
from ._estimators.exit_times import exit_times
from ._estimators.fit import fit
from ._estimators.gradient import gradient
from ._estimators.integral import integral
from ._estimators.modes import eigenmodes
from ._estimators.points.estimate import Estimate
from ._estimators.points.solve import solve, stream
from ._estimators.sweep import sweep
from ._figures.plot import plot
from ._files.problems.problem_data import problem_from_dict, problem_to_dict
from ._files.problems.problem_file import load_problem, problem_to_toml, save_problem
from ._files.problems.script import reproducing_script
from ._files.results.result_file import load_estimate, save_estimate
from ._files.shapes.reading import read_domain, read_outline
from ._files.tables.measurements import read_table
from ._files.tables.points import read_points
from ._formula import Formula, FormulaError, Table
from ._laws.ball_kernels import green_function, mean_exit_time, poisson_kernel
from ._laws.plain import ball_weight, jump_radius, source_radius
from ._walks.settings import Settings
from ._walks.trace import Walk, WalkSample, sample_walks, trace
from .version import __version__

__all__ = [
    "EXAMPLES",
    "Annulus",
    "Ball",
    "Box",
    "Difference",
    "Domain",
    "Estimate",
    "Example",
    "Exterior",
    "Formula",
    "FormulaError",
    "Grid",
    "HeatProblem",
    "Implicit",
    "Intersection",
    "Mesh",
    "Parameter",
    "Polygon",
    "Problem",
    "Region",
    "Settings",
    "Table",
    "Union",
    "Walk",
    "WalkSample",
    "__version__",
    "approximate",
    "ball_weight",
    "capacity",
    "eigenmodes",
    "example",
    "exit_times",
    "fit",
    "gradient",
    "green_function",
    "integral",
    "jump_radius",
    "load_estimate",
    "load_problem",
    "mean_exit_time",
    "plot",
    "poisson_kernel",
    "problem_from_dict",
    "problem_to_dict",
    "problem_to_toml",
    "read_domain",
    "read_outline",
    "read_points",
    "read_table",
    "reproducing_script",
    "sample_walks",
    "save_estimate",
    "save_problem",
    "solve",
    "source_radius",
    "stream",
    "studies",
    "sweep",
    "trace",
    "warm_up",
]
