"""Thermal generation in the depletion layer (Sah, Noyce and Shockley, 1957)."""

from collections.abc import Iterator, Mapping
from math import inf, sqrt
from typing import Any, ClassVar

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.maths import Pair, exp_less_one, helper
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    BUILT_IN,
    ReverseCurrent,
    lifetime,
    spice_opening,
    spice_widening,
)
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number


class Generation(ReverseCurrent):
    """|I| = Ig·√x·(1 − exp(−U/2Vt)): it grows with the layer's width."""

    SLOTS: ClassVar[tuple[Slot, ...]] = (
        Slot("Ig", "A", 1e-10, meaning="generation current of the zero-bias layer"),
        BUILT_IN,
    )
    MEANINGS = {"lifetime": "generation lifetime, in s", "Ea_generation": "activation energy of Ig/T²"}
    PLAUSIBLE = {"lifetime": (1e-10, 0.1)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, built_in: float) -> Pair:
        return _generated(v, vt, size, built_in, inf)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        return self.sized(scene, scene.reverse.calm)

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        size, built_in = self.own(values)[:2]
        if (found := lifetime(size, built_in, values, known)) is not None:
            yield Derived("lifetime", found, "s", self.names[0])

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_generation", values[self.names[0]] / values["T"] ** 2, "eV")

    def spice_current(self, v: str, values: Values) -> str:
        size, *layer = self.own(values)
        return f"{number(-size)}*{spice_widening(v, *layer)}*{spice_opening(v, 2 * values['Vt'])}"


class DepletedGeneration(Generation):
    """|I| = Ig·√x·(1 − exp(−U/2Vt)), where x stops growing at the voltage of full depletion, U = Vfd."""

    SLOTS = (*Generation.SLOTS, Slot("Vfd", "V", 50.0, meaning="voltage of full depletion"))

    @staticmethod
    def current_at(v: float, vt: float, size: float, built_in: float, full: float) -> Pair:  # type: ignore[override]
        return _generated(v, vt, size, built_in, full)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        knee = scene.reverse.knee
        yield Coordinate(self.names[2], LogNormal(0.04 * knee, 0.8 * knee), seed="Vfd")
        yield from super().coordinates(scene, place)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        # I² is a straight line up to Vfd, and level beyond.
        voltage, current = scene.reverse.before_knee()
        full = float(voltage[np.argmax(current >= 0.97 * np.median(current[-1 - current.size // 3 :]))])
        return self.sized(scene, scene.reverse.calm, Vfd=full)


@helper
def _generated(v: float, vt: float, size: float, built_in: float, full: float) -> Pair:
    if v >= 0:
        return 0.0, 0.0
    width, opening = sqrt(1 + min(-v, full) / built_in), -exp_less_one(max(v / (2 * vt), -40.0))
    widening = 1 / (2 * built_in * width) if -v < full else 0.0
    return -size * width * opening, size * (widening * opening + width * (1 - opening) / (2 * vt))
