"""The views of the Convergence tab."""
