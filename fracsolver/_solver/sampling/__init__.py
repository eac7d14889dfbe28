"""Which walks a run makes, and what their scores say about u and its error."""
