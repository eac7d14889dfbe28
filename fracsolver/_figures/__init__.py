"""Figures that are made once: result → plot → HoloViews → a notebook or a file.

`import fracsolver` loads only `plot.py`. The other modules load plotting libraries.
"""
