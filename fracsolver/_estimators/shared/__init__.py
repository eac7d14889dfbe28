"""Walks shared between points: a surrogate of u, and its residuals along walks."""
