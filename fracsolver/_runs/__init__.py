"""What all long computations share: their pacing, their notices and their results."""
