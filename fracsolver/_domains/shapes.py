"""Pickles made by earlier versions look for these classes here."""

from . import Annulus, Ball, Box

__all__ = ["Annulus", "Ball", "Box"]
