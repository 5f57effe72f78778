"""The temperature law of a barrier that isn't uniform."""

from typing import Any

import numpy as np

from bayesdiode.circuit.laws import Law
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage


class GaussianBarrier(Law):
    """Werner and Güttler: the barrier seems Φ − σ²/2Vt, and 1/n − 1 = −ρ2 + ρ3/2Vt."""

    name, title, richardson = "gaussian-barrier", "a Gaussian spread of barriers", True
    meaning = "The barrier seems to fall and n to rise on cooling, as when patches of lower barrier carry the current."
    devices = ("schottky",)
    order = 2
    SLOTS = (
        Slot("B", "A/K²", 1.0),
        Slot("Phi", "eV", 0.9, usual=(0.4, 1.8)),
        Slot("sigma", "eV", 0.1, usual=(0.03, 0.22), meaning="spread of the barrier"),
        Slot("rho2", "", 0.0, minimum=-np.inf, usual=(-0.6, 0.6), meaning="bias coefficient of the mean barrier"),
        Slot("rho3", "V", 0.0, minimum=-np.inf, usual=(-0.035, 0.02), meaning="bias coefficient of its spread"),
    )

    def ideality(self, temperature: Array, values: Values) -> Any:
        return 1 / (1 - values["rho2"] + values["rho3"] / (2 * thermal_voltage(temperature)))

    def log_shape(self, temperature: Array, values: Values) -> Array:
        vt = thermal_voltage(temperature)
        return 2 * np.log(temperature) - values["Phi"] / vt + 0.5 * (values["sigma"] / vt) ** 2
