"""Several curves of one device: ties, temperature laws and series."""
