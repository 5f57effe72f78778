"""Uniform doping (Mott and Schottky)."""

from bayesdiode.circuit.depletion import BUILT_IN, STRAY, ZERO_BIAS, Depletion


class AbruptJunction(Depletion):
    """Uniform doping: C = C0·(1 − V/Vbi)^(−1/2)."""

    SLOTS = (ZERO_BIAS, BUILT_IN, STRAY)
    STRAIGHT = True
