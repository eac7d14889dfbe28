"""Colours that stay distinct for colour-blind readers, on light and on dark."""

from collections.abc import Sequence

from bokeh.palettes import Viridis256, interp_palette

# After Okabe and Ito: blue, orange, green, purple, vermilion, sky blue, then two darker tones.
SERIES = ("#1a85cc", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#a89c00", "#8c6bd6")
GREY = "#7b8494"
TEXT = "#1b2230"
SEQUENTIAL = Viridis256
DIVERGING = interp_palette(("#1b5a9e", "#7fb4d9", "#f2f2f0", "#f0a868", "#b3470c"), 255)
# Less of the other sign than this share is usually noise around a u that is zero somewhere.
LEAST_OF_OTHER_SIGN = 0.1


def colour_range(low: float, high: float) -> tuple[Sequence[str], float, float]:
    """The palette and its limits. Values of both signs get a diverging one, centred on 0."""
    reach = max(-low, high)
    if min(-low, high) > LEAST_OF_OTHER_SIGN * reach:
        return DIVERGING, -reach, reach
    return SEQUENTIAL, low, high
