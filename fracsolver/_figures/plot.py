"""One call that shows a result in a notebook, or writes it to a file."""

from typing import Any

from .._files.source import FilePath


def plot(
    estimate: Any, *, field: str = "mean", surface: bool = False, out: FilePath | None = None
) -> Any:
    """Plot a result or a domain with HoloViews, for a notebook or into a file.

    A grid gives a heatmap with the domain's outline, and points in the plane give coloured dots.
    Values of both signs get a diverging scale. Points on one line give a curve, and other points
    with n > 2 are drawn against their number; there the mean has its 95% interval. A sweep gives a
    curve for one name, a map for two, and on a grid a heatmap with a slider for each name.

    Args:
        estimate: An `Estimate`, a `Sweep`, eigenmodes, a gradient, a result from
            `fracsolver.studies`, a domain, or a problem for its domain.
        field: What to show: "mean", "stderr" or "steps".
        surface: Whether to show values on a grid as a surface.
        out: A file to write too, titled with the problem: .svg, .pdf or .png. A sweep can also be
            a .gif, or an .html page with sliders that needs no server and no network.

    Returns:
        A HoloViews object, which a notebook shows.

    Example:
        >>> problem = fs.example("lshape", alpha=1.2)
        >>> result = fs.solve(problem, fs.Grid(problem.domain, 16), paths=64, seed=1)
        >>> [type(layer).__name__ for layer in fs.plot(result, out="u.pdf")]
        ['Image', 'Path']
    """
    from .screen import load_bokeh, shown
    from .stories import story_of, write_figure

    story = story_of(estimate, field, surface=surface)
    load_bokeh()
    if out is not None:
        write_figure(estimate, out, field, surface=surface)
    return shown(story)
