"""A path beside the junction whose current grows as a power of the voltage (empirical)."""

from collections.abc import Iterator, Mapping

import numpy as np

from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.maths import Pair, odd_power
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    ReverseCurrent,
    slope_of,
)
from bayesdiode.circuit.scene import Scene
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


class ForwardLeak(Compiled):
    """I = Kp·V^p in forward bias alone.

    A leak that differs between the polarities has a barrier in its path.
    """

    SLOTS = PowerLaw.SLOTS

    @staticmethod
    def current_at(v: float, vt: float, size: float, exponent: float) -> Pair:
        power, slope = odd_power(v, exponent) if v > 0 else (0.0, 0.0)
        return size * power, size * slope

    def spice_current(self, v: str, values: Values) -> str:
        size, exponent = self.own(values)
        return f"{number(size)}*{spice_odd_power(f'max({v},0)', exponent)}"


class ReverseLeak(ReverseCurrent):
    """|I| = Kr·U^pr in reverse bias alone."""

    SLOTS = (
        Slot("Kr", "A/V^p", 1e-9, meaning="size of the reverse leak"),
        Slot("pr", "", 2.0, minimum=1.0, usual=(1.25, 6.0), meaning="exponent of the reverse leak"),
    )
    MEANINGS = {"Ea_leak": "activation energy of the reverse leak at 1 V"}
    in_junction = False

    @staticmethod
    def current_at(v: float, vt: float, size: float, exponent: float) -> Pair:
        power, slope = odd_power(v, exponent) if v < 0 else (0.0, 0.0)
        return size * power, size * slope

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        voltage, current = scene.reverse.before_knee(0.5)
        return self.sized(scene, scene.reverse.calm, pr=max(slope_of(np.log(voltage), np.log(current)), 1.5))

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_leak", values[self.names[0]], "eV")

    def spice_current(self, v: str, values: Values) -> str:
        size, exponent = self.own(values)
        return f"{number(size)}*{spice_odd_power(f'min({v},0)', exponent)}"
