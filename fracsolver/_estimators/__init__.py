"""One package for each quantity that walks estimate."""
