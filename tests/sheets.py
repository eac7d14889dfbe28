"""Reading what a figure shows from its pixels."""

import numpy as np
from matplotlib.colors import to_rgb

from fracsolver._figures.figure_spec import Heading
from fracsolver._figures.matplotlib_figure import Sheet, drawing


class Printed:
    """Plots as they come out on paper."""

    def __init__(self, *plots, heading=None):
        with drawing():
            self.sheet = Sheet(plots, heading or Heading("Title"))
            self.pixels = self.sheet.pixels(900)
        self.axes = self.sheet.axes[0]

    def colour_at(self, x, y):
        across, up = self.axes.transData.transform((x, y))
        return self.pixels[len(self.pixels) - 1 - int(up), int(across)]

    def shows(self, colour, x, y):
        return np.abs(self.colour_at(x, y) - 255 * np.array(to_rgb(colour))).max() < 6

    def legend(self):
        legend = self.axes.get_legend()
        return [text.get_text() for text in legend.get_texts()] if legend else []

    def is_uncut(self):
        rims = self.pixels[:4], self.pixels[-4:], self.pixels[:, :4], self.pixels[:, -4:]
        return all((rim == 255).all() for rim in rims)
