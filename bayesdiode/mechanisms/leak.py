"""A path beside the junction whose current grows as a power of the voltage."""

from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.maths import Pair, odd_power
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number, spice_odd_power


class PowerLaw(Compiled):
    """A non-ohmic leak: I = Kp·V^p, odd in V."""

    SLOTS = (
        Slot("Kp", "A/V^p", 1e-8, meaning="size of the power-law current"),
        Slot("p", "", 2.0, usual=(1.4, 6.0), meaning="exponent of the power-law current"),
    )

    @staticmethod
    def current_at(v: float, vt: float, size: float, exponent: float) -> Pair:
        power, slope = odd_power(v, exponent)
        return size * power, size * slope

    @staticmethod
    def voltage_at(i: float, vt: float, size: float, exponent: float) -> Pair:
        root, slope = odd_power(i, 1 / exponent)
        factor = max(size, 1e-300) ** (-1 / exponent)
        return factor * root, factor * slope

    def spice_current(self, v: str, values: Values) -> str:
        size, exponent = self.own(values)
        return f"{number(size)}*{spice_odd_power(v, exponent)}"
