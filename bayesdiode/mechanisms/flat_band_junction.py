"""Uniform doping, on a voltage axis whose zero isn't the junction's (Mott and Schottky)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.depletion import STRAY, Depletion
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import Array
from bayesdiode.data.sweep.capacitance import LEAST_BUILT_IN, intercept
from bayesdiode.extract.doping import doping


class FlatBandJunction(Depletion):
    """C = C1·((Vbi − V)/1 V)^(−1/2), for a Vbi of either sign, as against a reference electrode."""

    SLOTS = (
        Slot("C1", "F", 1e-10, meaning="capacitance at 1 V of band bending"),
        Slot("Vbi", "V", 0.7, minimum=-np.inf, usual=(0.02, 4.0), meaning="forward bias at flat band"),
        STRAY,
    )
    STRAIGHT = True
    MEANINGS = {"N": "doping"}

    def shows(self, scene: Scene) -> bool:
        return super().shows(scene) and intercept(scene.points.voltage, scene.points.signal) < LEAST_BUILT_IN

    def _band_bending(self, voltage: Any, values: Values) -> Any:
        return np.maximum(values[self.names[1]] - voltage, 0)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        name, top = self.names[1], float(scene.points.voltage[-1])
        yield Coordinate(
            name,
            LogNormal(*self.SLOTS[1].usual),
            f"{name}'s distance above {top:.3g} V",
            lambda margin, known: top + margin,
            lambda value, known: value - top,
        )
        yield self._size(scene, "C1")

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"area", "permittivity"} <= set(known):
            density: Array = doping(values[self.names[0]], 1.0, known["area"], known["permittivity"])
            yield Derived("N", density, "cm⁻³")

    def doubts(self, found: Mapping[str, Summary], place: Place) -> Iterator[str]:
        yield from ()

    def spice_bending(self, v: str, least: str, values: Values) -> str:
        return f"max({number(values[self.names[1]])}-{v},{least})"
