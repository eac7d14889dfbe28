"""Timed walks with a drift. Their loop evaluates formulas itself, so it is not in `_kernel`."""
