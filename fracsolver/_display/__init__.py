"""Problems and results in words and tables."""
