"""Pickles made by earlier versions look for these classes here."""

from ._equations import Parameter, Problem

__all__ = ["Parameter", "Problem"]
