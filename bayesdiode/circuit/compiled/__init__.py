"""The compiled solver. Numba is imported only when the first circuit is solved."""
