"""A domain's depth: positive inside, and there at most the distance to the boundary."""
