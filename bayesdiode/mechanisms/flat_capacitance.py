"""A layer that is depleted throughout the sweep (a plate capacitor)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.depletion import STRAY, Depletion
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import Wiring, number
from bayesdiode.data.constants import Array
from bayesdiode.data.sweep.capacitance import is_flat
from bayesdiode.extract.doping import depletion_width


class FlatCapacitance(Depletion):
    """C = C0 at every bias: the depletion edge has stopped, so nothing of the doping shows."""

    SLOTS = (Slot("C0", "F", 1e-10, meaning="capacitance of the depleted layer"), STRAY)
    MEANINGS = {"W": "depletion width"}

    def shows(self, scene: Scene) -> bool:
        return is_flat(scene.points.voltage, scene.points.signal)

    def relative_width(self, voltage: Array, values: Values) -> Array:
        return np.ones_like(voltage, dtype=float)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield self._size(scene, "C0")

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"area", "permittivity"} <= set(known):
            yield Derived("W", depletion_width(values[self.names[0]], known["area"], known["permittivity"]), "cm")

    def doubts(self, found: Mapping[str, Summary], place: Place) -> Iterator[str]:
        yield from ()

    def spice(self, wiring: Wiring) -> list[str]:
        return [f"C{wiring.ends} {number(sum(self.own(wiring.values)))}"]
