"""Band-to-band tunnelling in a heavily doped junction: Zener's breakdown (Kane, 1960)."""

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    BUILT_IN,
    ReverseCurrent,
    slope_of,
    spice_reverse,
    spice_widening,
    zero_bias_field,
)
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, ELECTRON_MASS, REDUCED_PLANCK

_LEAST_SIZE = 1e-7
"""A/V"""


class Tunnelling(ReverseCurrent):
    """|I| = Kz·U·√x·exp(−Bz/√x), where Bz is the tunnelling field over that at zero bias."""

    SLOTS = (
        Slot("Kz", "A/V", 1e3, meaning="size of the tunnelling current"),
        Slot("Bz", "", 32.0, meaning="tunnelling field over the field at zero bias"),
        BUILT_IN,
    )
    MEANINGS = {"N_tunnelling": "doping that Bz implies, in cm⁻³"}
    PLAUSIBLE = {"N_tunnelling": (2e17, 1e21)}
    WARMING = -1

    @staticmethod
    def current_at(v: float, vt: float, size: float, field: float, built_in: float) -> Pair:
        if v >= 0:
            return 0.0, 0.0
        root = sqrt(1 - v / built_in)
        chord = size * root * exp(-field / root)
        return v * chord, chord * (1 - v * (1 + field / root) / (2 * (built_in - v)))

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        at, (_, name, built_in) = scene.reverse.steep, self.names
        # A junction of a square micrometre has a Kz near 1 A/V, so a small current needs a large exponent.
        least = max(log(_LEAST_SIZE * at.voltage / at.current), 0.0)

        def root(known: Values) -> Any:
            return np.sqrt(1 + at.voltage / known[built_in])

        yield above(built_in, 0.0, BUILT_IN.usual, BUILT_IN.name)
        yield Coordinate(
            name,
            LogNormal(4.0, 45.0),
            f"the exponent at −{at.voltage:.3g} V, less {least:.3g}",
            lambda exponent, known: (exponent + least) * root(known),
            lambda value, known: np.maximum(value / root(known) - least, 1.0),
            seed="Bz",
        )
        yield self.by_reverse_current(scene, scene.reverse.steep)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        reverse = scene.reverse
        rising = (reverse.voltage >= reverse.calm.voltage / 2) & (reverse.voltage <= reverse.steep.voltage)
        voltage, current = (x[rising] if rising.sum() > 2 else x for x in (reverse.voltage, reverse.current))
        root = np.sqrt(1 + voltage / BUILT_IN.default)
        field = -slope_of(1 / root, np.log(current / (voltage * root)))
        return self.sized(scene, reverse.steep, Bz=float(np.clip(field, 8, 200)))

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"mass", "band_gap", "permittivity"} <= set(known):
            _, ratio, built_in = self.own(values)
            field = (
                4e-2
                * np.sqrt(2 * CHARGE * known["mass"] * ELECTRON_MASS)
                * known["band_gap"] ** 1.5
                / (3 * REDUCED_PLANCK)
            )
            per_doping = zero_bias_field(built_in, {**known, "doping": 1.0})
            yield Derived("N_tunnelling", (field / ratio / per_doping) ** 2, "cm⁻³", self.names[1])

    def breakdown(self, values: Values, current: float) -> Any:
        return -self.voltage(np.full(1, -current), values)[0]

    def spice_current(self, v: str, values: Values) -> str:
        size, field, built_in = self.own(values)
        root = spice_widening(v, built_in)
        return f"-{spice_reverse(v)}*{root}*exp({number(log(size))}-{number(field)}/{root})"
