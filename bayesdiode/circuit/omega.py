"""The junction voltage of one Shockley diode among resistors and sources, from the Wright omega function.

The compiled solver has no need of it. It stays for the programs that import it.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from bayesdiode.circuit.elements import Diode, Photocurrent, Resistor
from bayesdiode.circuit.node import Conductor
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array

_FAR = 36.0
"""exp(−36) is lost in rounding against 1."""


def log_omega(z: Array) -> Array:
    """ln ω to 1e-7, where ω + ln ω = z, for z ≥ −36."""
    # Winitzki's approximation of Lambert's W, good to 2 %, then one step of Halley's method.
    soft = np.maximum(np.log1p(np.exp(np.minimum(z, _FAR))), z)
    omega = soft * (1 - np.log1p(soft) / (2 + soft))
    level = np.log(omega)
    miss, slope = z - omega - level, 1 + omega
    return level + miss / (slope + 0.5 * miss * omega / slope)


class LoneDiode(NamedTuple):
    """A diode with only resistors and sources across it, and only resistors in series with those."""

    diode: Diode
    shunts: list[str]
    sources: list[str]
    resistors: list[str]

    @classmethod
    def among(cls, across: Sequence[Conductor], in_series: Sequence[Conductor]) -> "LoneDiode | None":
        diode, *paths = across
        shunts = [part.names[0] for part in paths if type(part) is Resistor]
        sources = [part.names[0] for part in paths if type(part) is Photocurrent]
        resistors = [part.names[0] for part in in_series if type(part) is Resistor]
        if type(diode) is Diode and len(shunts + sources + resistors) == len(paths) + len(in_series):
            return cls(diode, shunts, sources, resistors)
        return None

    def junction_voltage(self, voltage: Array, values: Values) -> Array:
        """Near enough for one Newton step to finish. With x = Vj/nVt, the circuit reads x + b·(eˣ − 1) = t."""
        saturation, n = self.diode.own(values)
        scale = n * values["Vt"]
        resistance: Any = sum(values[name] for name in self.resistors)
        gain = 1 / (scale * (1 + sum(np.divide(resistance, values[name]) for name in self.shunts)))
        for name in self.sources:
            voltage = voltage + resistance * values[name]
        b = resistance * saturation * gain
        unloaded = voltage * gain + b
        z = np.maximum(unloaded + np.log(b), -_FAR)
        return scale * (unloaded - (z - log_omega(z)))
