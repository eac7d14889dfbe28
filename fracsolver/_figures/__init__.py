"""Figures that are made once: result → sketch → HoloViews → a notebook or a file.

`import fracsolver` loads only `plot.py`. The other modules load plotting libraries.
"""
