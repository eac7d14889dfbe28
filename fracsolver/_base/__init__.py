"""Checks, types and small tools that know nothing of the mathematics."""
