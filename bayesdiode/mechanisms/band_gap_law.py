"""The temperature law of a p–n junction."""

import numpy as np

from bayesdiode.circuit.laws import IDEALITY, Law
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage


class BandGap(Law):
    """SPICE's law: Is = B·T^(XTI/n)·exp(−Eg/nVt)."""

    name, title = "band-gap", "activation across the band gap"
    meaning = "The saturation current follows the band gap, as in a p–n junction, with a constant ideality factor."
    order = 4
    SLOTS = (
        Slot("B", "A/K^(XTI/n)", 1.0),
        Slot("Eg", "eV", 1.12, usual=(0.6, 3.4), meaning="band gap"),
        IDEALITY,
        Slot("XTI", "", 3.0, minimum=-np.inf, optional=True, meaning="temperature exponent of Is"),
    )

    def log_shape(self, temperature: Array, values: Values) -> Array:
        return (values["XTI"] * np.log(temperature) - values["Eg"] / thermal_voltage(temperature)) / values["n"]
