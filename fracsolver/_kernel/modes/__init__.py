"""The compiled loops of `eigenmodes`. In a package of their own, they are cached on their own."""
