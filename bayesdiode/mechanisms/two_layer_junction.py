"""Two layers of different doping, or full depletion (Mott and Schottky, in each layer)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bayesdiode.circuit.depletion import BUILT_IN, STRAY, ZERO_BIAS, Depletion
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import Array
from bayesdiode.extract.doping import depletion_width

_FULL_DEPLETION = 30.0
"""The ratio of dopings from which the second layer is a contact."""


class TwoLayerJunction(Depletion):
    """C = C0·(1 − V/Vbi)^(−1/2) down to Vk. Beyond, the doping is ``ratio`` times the first layer's."""

    SLOTS = (
        ZERO_BIAS,
        BUILT_IN,
        Slot("Vk", "V", -2.0, minimum=-np.inf, meaning="bias at the second layer"),
        Slot("ratio", "", 10.0, usual=(0.05, 2000.0), meaning="second layer's doping over the first's"),
        STRAY,
    )
    MEANINGS = {**Depletion.MEANINGS, "N2": "second layer's doping"}
    MEANINGS |= {"Vfd": "reverse bias that depletes the first layer fully", "d": "first layer's thickness"}

    def relative_width(self, voltage: Array, values: Values) -> Array:
        built_in, knee, ratio = (values[name] for name in self.names[1:4])
        first = self._band_bending(np.maximum(voltage, knee), values)
        return np.sqrt(first + np.maximum(knee - voltage, 0) / (built_in * ratio))

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        yield from super().derived(values, known, place)
        yield Derived("Vfd", -(knee := values[self.names[2]]), "V")
        if {"area", "permittivity"} <= set(known):
            plateau = values[self.names[0]] / self.relative_width(knee, values)
            yield Derived("d", depletion_width(plateau, known["area"], known["permittivity"]), "cm")

    def remark(self, found: Mapping[str, Summary], place: Place) -> str:
        if self.names[3] in found and found[self.names[3]].ci95[0] < _FULL_DEPLETION:
            return ""
        thickness = f", and is {1e4 * found['d'].median:.3g} µm thick" if "d" in found else ""
        return f"The layer is fully depleted from {found['Vfd'].median:.3g} V of reverse bias{thickness}."

    def profile(self, values: Values, density: Array, geometry: tuple[Any, Any]) -> Iterator[Derived]:
        yield Derived("N2", density * values[self.names[3]], "cm⁻³")

    def spice_bending(self, v: str, least: str, values: Values) -> str:
        built_in, knee, ratio = (values[name] for name in self.names[1:4])
        first = super().spice_bending(f"max({v},{number(knee)})", least, values)
        return f"{first}+max({number(knee)}-{v},0)*{number(1 / (built_in * ratio))}"
