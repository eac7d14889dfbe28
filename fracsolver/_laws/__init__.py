"""The random laws of one step, and the kernels of a ball."""
