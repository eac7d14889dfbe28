"""The views of the Walks tab."""
