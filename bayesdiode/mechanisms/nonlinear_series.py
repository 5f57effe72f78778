"""A layer in series with double injection, or with a space-charge limit (Mikhelashvili et al., 1999)."""

from math import inf
from typing import Any

from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.maths import Pair, odd_power
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number, spice_odd_power


class Injection(Compiled):
    """In series with the junction, V = A0·I^(1/m), odd in I."""

    SLOTS = (
        Slot("A0", "V/A^(1/m)", 1.0, meaning="size of the nonlinear voltage drop"),
        Slot("m", "", 2.0, usual=(1.4, 6.0), meaning="exponent of the nonlinear term"),
    )
    OPEN = inf

    @staticmethod
    def current_at(v: float, vt: float, size: float, exponent: float) -> Pair:
        power, slope = odd_power(v / size, exponent)
        return power, slope / size

    @staticmethod
    def voltage_at(i: float, vt: float, size: float, exponent: float) -> Pair:
        root, slope = odd_power(i, 1 / exponent)
        return size * root, size * slope

    def through(self, voltage: Any, signal: Any, values: Values) -> Any:
        return voltage / signal ** (1 / values[self.names[1]])

    def spice_current(self, v: str, values: Values) -> str:
        size, exponent = self.own(values)
        return spice_odd_power(f"({v}*{number(1 / size)})", exponent)
