"""The ways to move a wave of walkers by one step, one file each."""
