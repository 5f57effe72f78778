"""Which model the data support, and the doubts that remain."""
