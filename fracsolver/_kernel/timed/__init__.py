"""The loops of walks that carry a clock and a weight."""
