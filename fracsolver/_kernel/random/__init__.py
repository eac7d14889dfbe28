"""From counters to random words, and from words to directions and tabulated laws."""
