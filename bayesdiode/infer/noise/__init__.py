"""The likelihood: white noise, offset, wild points and misfit."""

from bayesdiode.moved import forwarder

__getattr__ = forwarder(__name__)
