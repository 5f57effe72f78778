"""Two layers of different doping, or full depletion."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bayesdiode.circuit.depletion import BUILT_IN, STRAY, ZERO_BIAS, Depletion
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import Array


class TwoLayerJunction(Depletion):
    """1/C² in two straight parts that meet at Vk; beyond it the doping is ``ratio`` times the first layer's."""

    SLOTS = (
        ZERO_BIAS,
        BUILT_IN,
        Slot("Vk", "V", -2.0, minimum=-np.inf, meaning="bias at the second layer"),
        Slot("ratio", "", 10.0, usual=(0.05, 2000.0), meaning="second layer's doping over the first's"),
        STRAY,
    )
    MEANINGS = {**Depletion.MEANINGS, "N2": "second layer's doping"}

    def relative_width(self, voltage: Array, values: Values) -> Array:
        built_in, knee, ratio = (values[name] for name in self.names[1:4])
        first = self._band_bending(np.maximum(voltage, knee), values)
        return np.sqrt(first + np.maximum(knee - voltage, 0) / (built_in * ratio))

    def profile(self, values: Values, density: Array, geometry: tuple[Any, Any]) -> Iterator[Derived]:
        yield Derived("N2", density * values[self.names[3]], "cm⁻³")

    def spice_bending(self, v: str, least: str, values: Values) -> str:
        built_in, knee, ratio = (values[name] for name in self.names[1:4])
        first = super().spice_bending(f"max({v},{number(knee)})", least, values)
        return f"{first}+max({number(knee)}-{v},0)*{number(1 / (built_in * ratio))}"
