"""The compiled loops of shared walks. In a package of their own, they are cached on their own."""
