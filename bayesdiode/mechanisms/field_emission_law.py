"""The temperature law of tunnelling through the top of a barrier."""

from typing import Any

import numpy as np

from bayesdiode.circuit.laws import Law
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage


class FieldEmission(Law):
    """nVt = E00·coth(E00/Vt), and Is = B·T·exp(−Φ/nVt)."""

    name, title = "field-emission", "thermionic-field emission"
    meaning = "The slope of ln I changes less than 1/T, as when carriers tunnel through the top of the barrier."
    devices = ("schottky", "cell")
    order = 3
    SLOTS = (
        Slot("B", "A/K", 1.0),
        Slot("Phi", "eV", 0.7, usual=(0.3, 1.8)),
        Slot("E00", "eV", 0.02, usual=(0.012, 0.1), meaning="tunnelling energy"),
    )

    def ideality(self, temperature: Array, values: Values) -> Any:
        ratio = values["E00"] / thermal_voltage(temperature)
        return ratio / np.tanh(ratio)

    def log_shape(self, temperature: Array, values: Values) -> Array:
        return np.log(temperature) - values["Phi"] / (self.ideality(temperature, values) * thermal_voltage(temperature))
