"""Generation that the field enhances, as it helps carriers out of traps (empirical)."""

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.maths import Pair, exp_less_one
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    BUILT_IN,
    ReverseCurrent,
    lifetime,
    slope_of,
    spice_opening,
    spice_reverse,
    spice_widening,
)
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number


class TrapAssisted(ReverseCurrent):
    """|I| = Ig·√x·(1 − exp(−U/2Vt))·exp(U/Ut)."""

    SLOTS = (
        Slot("Ig", "A", 1e-10, meaning="generation current of the zero-bias layer"),
        Slot("Ut", "V", 3.0, meaning="bias in which the field enhances it e-fold"),
        BUILT_IN,
    )
    MEANINGS = {"lifetime": "generation lifetime, in s", "Ea_generation": "activation energy of Ig/T²"}
    PLAUSIBLE = {"lifetime": (1e-10, 0.1)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, scale: float, built_in: float) -> Pair:
        if v >= 0:
            return 0.0, 0.0
        envelope, opening = size * sqrt(1 - v / built_in) * exp(-v / scale), -exp_less_one(max(v / (2 * vt), -40.0))
        growth = 1 / (2 * (built_in - v)) + 1 / scale
        return -envelope * opening, envelope * (growth * opening + (1 - opening) / (2 * vt))

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield self.by_growth(1, scene)
        yield from super().coordinates(scene, place)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        voltage, current = scene.reverse.before_knee(0.3)
        growth = slope_of(voltage, np.log(current / np.sqrt(1 + voltage / BUILT_IN.default)))
        return self.sized(scene, scene.reverse.calm, Ut=1 / max(growth, 0.3 / voltage[-1]))

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        size, _, built_in = self.own(values)
        if (found := lifetime(size, built_in, values, known)) is not None:
            yield Derived("lifetime", found, "s", self.names[0])

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_generation", values[self.names[0]] / values["T"] ** 2, "eV")

    def spice_current(self, v: str, values: Values) -> str:
        size, scale, built_in = self.own(values)
        envelope = f"grow({number(log(size))}+{spice_reverse(v)}*{number(1 / scale)})"
        return f"-{envelope}*{spice_widening(v, built_in)}*{spice_opening(v, 2 * values['Vt'])}"
