"""Which model the data support, and the doubts that remain."""

from bayesdiode.moved import forwarder

__getattr__ = forwarder(__name__)
