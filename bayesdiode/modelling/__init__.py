"""Priors, seeds, global least squares and the lmfit Model."""
