"""From prepared curves to a verdict and its error bars."""
