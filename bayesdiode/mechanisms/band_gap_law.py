"""The temperature law of a p–n junction."""

import numpy as np

from bayesdiode.circuit.distributions import Distribution, LogNormal, Range
from bayesdiode.circuit.laws import IDEALITY, Law
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage

_FROM_SILICON = Range(1.05, 3.6)
"""eV. Below silicon's gap, an n that drifts is far more often a Schottky barrier's."""


class BandGap(Law):
    """SPICE's law: Is = B·T^(XTI/n)·exp(−Eg/nVt)."""

    name, title = "band-gap", "activation across the band gap"
    meaning = "The saturation current follows the band gap, as in a p–n junction."
    devices = ("pn", "cell")
    drifts = True
    order = 4
    SLOTS = (
        Slot("B", "A/K^(XTI/n)", 1.0),
        Slot("Eg", "eV", 1.12, usual=(0.6, 3.4), meaning="band gap"),
        IDEALITY,
        Slot("XTI", "", 3.0, minimum=-np.inf, optional=True, meaning="temperature exponent of Is"),
    )

    def prior(self, slot: Slot, gap: float | None, drifting: bool = False) -> Distribution:
        if slot.name == "Eg" and gap is not None:
            # The law gives the gap extrapolated to 0 K, which is up to a tenth above that at 300 K.
            return LogNormal(0.85 * gap, 1.3 * gap)
        if slot.name == "Eg" and drifting:
            return _FROM_SILICON
        return super().prior(slot, gap)

    def log_shape(self, temperature: Array, values: Values) -> Array:
        return (values["XTI"] * np.log(temperature) - values["Eg"] / thermal_voltage(temperature)) / values["n"]
