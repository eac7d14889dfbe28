"""Triangle surfaces in space: mending them, tracing them, and the leaf that they bound."""
