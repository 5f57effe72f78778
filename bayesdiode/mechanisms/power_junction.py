"""Doping that follows a power of the depth (SPICE's diode)."""

from typing import Any

from bayesdiode.circuit.depletion import BUILT_IN, STRAY, ZERO_BIAS, Depletion
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values


class PowerJunction(Depletion):
    """C = C0·(1 − V/Vbi)^(−M)."""

    SLOTS = (ZERO_BIAS, BUILT_IN, Slot("M", "", 0.5, usual=(0.15, 1.5), meaning="grading exponent"), STRAY)

    def exponent(self, values: Values) -> Any:
        return values[self.names[2]]
