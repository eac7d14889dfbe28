"""The parts that every tab is made of."""

from . import fields
from .cards import Card, Deck
from .chart import Chart, Layer, compact
from .form import Form
from .theme import ALPHA_COLOURS, DIVERGING, INK, SEQUENTIAL, SERIES

__all__ = [
    "ALPHA_COLOURS",
    "DIVERGING",
    "INK",
    "SEQUENTIAL",
    "SERIES",
    "Card",
    "Chart",
    "Deck",
    "Form",
    "Layer",
    "compact",
    "fields",
]
