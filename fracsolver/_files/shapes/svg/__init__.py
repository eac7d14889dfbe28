"""Outlines from SVG. Libraries parse paths and CSS; the document is walked here, within limits."""
