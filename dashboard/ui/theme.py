"""The plots' lettering and backgrounds, on light and on dark."""

import functools

from bokeh.themes import Theme

from fracsolver._figures.colours import DIVERGING, INK, SEQUENTIAL, SERIES

__all__ = ["ALPHA_COLOURS", "DIVERGING", "INK", "SEQUENTIAL", "SERIES", "plot_theme"]

ALPHA_COLOURS = tuple(SERIES[index] for index in (5, 2, 1, 3, 4, 7))
FONT = "system-ui, sans-serif"


@functools.cache
def plot_theme(*, dark: bool, large: bool) -> Theme:
    """Matches the variables of assets/page.css."""
    card, text, faint = (
        ("#1a1f29", "#c3cad6", "#2e3644") if dark else ("#fff", "#414a5a", "#e4e8ee")
    )
    size = "16px" if large else "12px"

    def lettering(prefix: str) -> dict[str, str]:
        style = {"color": text, "font": FONT, "font_size": size, "font_style": "normal"}
        return {f"{prefix}_text_{name}": value for name, value in style.items()}

    attrs = {
        "Plot": {
            "background_fill_color": card,
            # Bokeh never clears the canvas's first half pixel: a fill would outlive its theme.
            "border_fill_color": None,
            "outline_line_color": faint,
        },
        "Grid": {"grid_line_color": faint, "grid_line_alpha": 0.6},
        "Axis": {
            **lettering("axis_label"),
            **lettering("major_label"),
            "axis_line_color": None,
            "major_tick_line_color": INK,
            "minor_tick_line_color": None,
            "major_tick_in": 0,
            "major_tick_out": 4,
        },
        # Map coordinates are shorter in full than as powers of ten.
        "BasicTickFormatter": {"power_limit_high": 8},
        "Legend": {**lettering("label"), "background_fill_color": card, "border_line_color": None},
        "BaseColorBar": {
            **lettering("title"),
            **lettering("major_label"),
            "background_fill_color": card,
            "major_tick_line_color": None,
        },
        "Text": {"text_color": text, "text_font": {"value": FONT}, "text_font_size": size},
        "Title": {"text_color": text, "text_font": FONT, "text_font_size": size},
    }
    return Theme(json={"attrs": attrs})
