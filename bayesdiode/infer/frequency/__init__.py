"""C–V at several frequencies: one junction behind a series resistance, with traps as a rival."""
