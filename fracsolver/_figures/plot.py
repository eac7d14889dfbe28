"""One call that shows a result in a notebook, or writes it to a file."""

import collections
import functools
from collections.abc import Iterator
from typing import Any

from .._files.source import FilePath


def plot(
    estimate: Any,
    *,
    field: str = "mean",
    surface: bool = False,
    out: FilePath | None = None,
    ax: Any = None,
) -> Any:
    """Plot a result or a domain in a notebook, into a file or into matplotlib's axes.

    A grid gives a heatmap with the domain's outline, and points in the plane give coloured dots.
    Values of both signs get a diverging scale. Points on one line give a curve, and other points
    with n > 2 are drawn against their number; there the mean has its 95% interval. A sweep gives a
    curve for one name, a map for two, and on a grid a heatmap with a slider for each name.

    Args:
        estimate: Any result, the walks of `trace`, a `Table`, a domain, or a problem for its
            domain. A stream is run to its end; a notebook shows its picture as it refines.
        field: What to show: "mean", "stderr" or "steps".
        surface: Whether to show values on a grid as a surface.
        out: A file to write too, titled with the problem: .svg, .pdf, .png, or an .html page
            that needs no server and no network. Sweeps and times get sliders there, or make a .gif.
        ax: Matplotlib axes to draw into. A list of them gets a figure's panels, or its frames from
            the first to the last. One alone gets the first panel or the last frame.

    Returns:
        A HoloViews object, which a notebook shows. With `ax`, those axes. None for a stream that a
        notebook has shown already.

    Example:
        >>> problem = fs.example("lshape", alpha=1.2)
        >>> result = fs.solve(problem, fs.Grid(problem.domain, 16), paths=64, seed=1)
        >>> [type(layer).__name__ for layer in fs.plot(result, out="u.pdf")]
        ['Image', 'Path']
    """
    from .results import figure_of

    figure = functools.partial(figure_of, field=field, surface=surface)
    is_shown = False
    if isinstance(estimate, Iterator):
        from .notebook import notebook_shell, refined_in_place

        if is_shown := ax is None and notebook_shell() is not None:
            estimate = refined_in_place(estimate, figure)
        else:
            estimate = next(iter(collections.deque(estimate, maxlen=1)), None)
    spec = figure(estimate)
    if out is not None:
        from .writing import write_figure

        write_figure(estimate, out, field, surface=surface)
    if ax is not None:
        from .callers_axes import draw_into

        draw_into(spec, ax)
    if ax is not None or is_shown:
        return ax
    from .notebook import load_bokeh, with_picture
    from .screen import shown

    load_bokeh()
    return with_picture(shown(spec), spec)
