"""The temperature law of emission over one barrier."""

import numpy as np

from bayesdiode.circuit.laws import IDEALITY, Law
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage


class ThermionicLaw(Law):
    """Is = B·T²·exp(−Φ/Vt)."""

    name, title, richardson = "thermionic", "thermionic emission", True
    meaning = "The saturation current follows emission over one barrier, with a constant ideality factor."
    devices = ("schottky",)
    order = 1
    SLOTS = (Slot("B", "A/K²", 1.0), Slot("Phi", "eV", 0.7, usual=(0.3, 1.4)), IDEALITY)

    def log_shape(self, temperature: Array, values: Values) -> Array:
        return 2 * np.log(temperature) - values["Phi"] / thermal_voltage(temperature)
