"""Who computes, and when the results are drawn."""
