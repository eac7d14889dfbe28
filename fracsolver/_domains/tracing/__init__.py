"""The boundary of a set that is known only by a test of points."""
