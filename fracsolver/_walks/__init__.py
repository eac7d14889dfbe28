"""From a problem to the scores of its walks, block by block."""
