"""Colours that stay distinct for colour-blind readers, on light and on dark."""

from bokeh.palettes import Viridis256, interp_palette

# After Okabe and Ito: blue, orange, green, purple, vermilion, sky blue, then two darker tones.
SERIES = ("#1a85cc", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#a89c00", "#8c6bd6")
INK = "#7b8494"
TEXT = "#1b2230"
SEQUENTIAL = Viridis256
DIVERGING = interp_palette(("#1b5a9e", "#7fb4d9", "#f2f2f0", "#f0a868", "#b3470c"), 255)
