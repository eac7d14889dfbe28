"""Colours that stay distinct for colour-blind readers, on light and on dark."""

import functools

from bokeh.palettes import Viridis256, interp_palette
from bokeh.themes import Theme

# After Okabe and Ito: blue, orange, green, purple, vermilion, sky blue, then two darker tones.
SERIES = ("#1a85cc", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#a89c00", "#8c6bd6")
ALPHA_COLOURS = tuple(SERIES[index] for index in (5, 2, 1, 3, 4, 7))
INK = "#7b8494"
SEQUENTIAL = Viridis256
DIVERGING = interp_palette(("#1b5a9e", "#7fb4d9", "#f2f2f0", "#f0a868", "#b3470c"), 255)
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
