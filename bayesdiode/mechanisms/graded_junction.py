"""Doping that grows linearly with depth (the depletion approximation)."""

from collections.abc import Iterator
from typing import Any

from bayesdiode.circuit.depletion import BUILT_IN, STRAY, ZERO_BIAS, Depletion
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array
from bayesdiode.extract.doping import doping_gradient


class GradedJunction(Depletion):
    """C = C0·(1 − V/Vbi)^(−1/3)."""

    SLOTS = (ZERO_BIAS, BUILT_IN, STRAY)
    EXPONENT = 1 / 3
    MEANINGS = {**Depletion.MEANINGS, "gradient": "doping gradient"}

    def profile(self, values: Values, density: Array, geometry: tuple[Any, Any]) -> Iterator[Derived]:
        zero_bias, built_in, _ = self.own(values)
        yield Derived("gradient", doping_gradient(zero_bias, built_in, *geometry), "cm⁻⁴")
