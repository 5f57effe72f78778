"""Circuits weighed against one curve."""
