"""u at given points."""
