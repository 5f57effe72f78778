"""Several curves of one device: ties, temperature laws and series."""

from bayesdiode.moved import forwarder

__getattr__ = forwarder(__name__)
