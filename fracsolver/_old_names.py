"""Where released pickles look for classes and functions that have moved since."""

import sys
from types import ModuleType

from . import _equations
from ._domains import grid
from ._equations import examples
from ._estimators import exit_times, gradient, integral, modes, sweep
from ._estimators.points import estimate, solve
from ._laws import ball_kernels, plain
from ._walks import settings, trace

_MOVED: dict[str, ModuleType] = {
    "_ball_kernels": ball_kernels,
    "_examples": examples,
    "_grid": grid,
    "_problem": _equations,
    "_solver.estimate": estimate,
    "_solver.particles": exit_times,
    "_solver.settings": settings,
    "_solver.solve": solve,
    "_solver.trace": trace,
}
for _package in (gradient, integral, modes, sweep):
    for _name in [name for name in sys.modules if name.startswith(f"{_package.__name__}.")]:
        _MOVED["_" + _name.partition("._estimators.")[2]] = sys.modules[_name]
for _name, _module in _MOVED.items():
    sys.modules[f"{__package__}.{_name}"] = _module
# `_laws` was a module, and is a package now.
for _name in ("ball_weight", "jump_radius", "source_radius"):
    setattr(sys.modules[f"{__package__}._laws"], _name, getattr(plain, _name))
