"""The likelihood: white noise, offset, wild points and misfit."""
