"""Solve (−Δ)^{α/2} u = f in Ω, u = g outside Ω, by walk-on-spheres Monte Carlo."""

from . import studies
from ._ball_kernels import green_function, mean_exit_time, poisson_kernel
from ._domains import (
    Annulus,
    Ball,
    Box,
    Difference,
    Domain,
    Implicit,
    Intersection,
    Mesh,
    Polygon,
    Region,
    Union,
)
from ._equations import HeatProblem, Parameter, Problem
from ._examples import EXAMPLES, Example, example
from ._figures.plot import plot
from ._files.problems.problem_data import problem_from_dict, problem_to_dict
from ._files.problems.problem_file import load_problem, problem_to_toml, save_problem
from ._files.problems.script import reproducing_script
from ._files.results.result_file import load_estimate, save_estimate
from ._files.shapes.reading import read_domain, read_outline
from ._files.tables.points import read_points
from ._formula import Formula, FormulaError
from ._gradient import gradient
from ._grid import Grid
from ._integral import integral
from ._laws import ball_weight, jump_radius, source_radius
from ._modes import eigenmodes
from ._solver import (
    Estimate,
    Settings,
    Walk,
    WalkSample,
    exit_times,
    sample_walks,
    solve,
    stream,
    trace,
    warm_up,
)
from ._sweep import sweep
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
    "Union",
    "Walk",
    "WalkSample",
    "__version__",
    "ball_weight",
    "eigenmodes",
    "example",
    "exit_times",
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
