"""Outlines from SVG. svgelements reads the geometry; the document is walked here, within limits."""
