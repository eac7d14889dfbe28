"""The views of the Kernels tab."""
