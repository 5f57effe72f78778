"""Writing files safely, and reading saved results."""
