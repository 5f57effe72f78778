"""Thermionic-field emission through the top of a Schottky barrier (Padovani and Stratton, 1966)."""

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.maths import Pair, exp_less_one
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    ReverseCurrent,
    slope_of,
    spice_opening,
    spice_reverse,
    spice_widening,
)
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import ELECTRON_MASS, REDUCED_PLANCK, VACUUM_PERMITTIVITY


class FieldEmission(ReverseCurrent):
    """|I| = It·√(1 + U/U0)·exp(U/E1)·(1 − exp(−U/Vt)), where U0 is near the barrier's height."""

    SLOTS = (
        Slot("It", "A", 1e-9, meaning="size of the field-emission current"),
        Slot("E1", "V", 2.0, meaning="bias in which it grows e-fold"),
        Slot("U0", "V", 0.8, usual=(0.4, 1.6), meaning="about the barrier's height"),
    )
    MEANINGS = {"N_emission": "doping that E1 implies, in cm⁻³", "Ea_emission": "activation energy of It/T²"}
    PLAUSIBLE = {"N_emission": (1e15, 1e20)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, scale: float, barrier: float) -> Pair:
        if v >= 0:
            return 0.0, 0.0
        envelope, opening = size * sqrt(1 - v / barrier) * exp(-v / scale), -exp_less_one(max(v / vt, -40.0))
        growth = 1 / (2 * (barrier - v)) + 1 / scale
        return -envelope * opening, envelope * (growth * opening + (1 - opening) / vt)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield self.by_growth(1, scene)
        yield from super().coordinates(scene, place)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        voltage, current = scene.reverse.before_knee(0.3)
        growth = slope_of(voltage, np.log(current / np.sqrt(1 + voltage / self.SLOTS[2].default)))
        return self.sized(scene, scene.reverse.calm, E1=1 / max(growth, 0.3 / voltage[-1]))

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"mass", "permittivity"} <= set(known):
            # E1 = Vt·y/(y − tanh y), where y = E00/Vt and E00 = (ħ/2)·√(N/m·ε).
            ratios = np.geomspace(1e-3, 30, 600)
            y = np.exp(
                np.interp(
                    np.log(values["Vt"] / values[self.names[1]]), np.log(1 - np.tanh(ratios) / ratios), np.log(ratios)
                )
            )
            permittivity = known["permittivity"] * VACUUM_PERMITTIVITY * 100
            energy = y * values["Vt"] / values.get("cells", 1)
            density = (2 * energy / REDUCED_PLANCK) ** 2 * known["mass"] * ELECTRON_MASS * permittivity
            yield Derived("N_emission", 1e-6 * density, "cm⁻³", self.names[1])

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_emission", values[self.names[0]] / values["T"] ** 2, "eV")

    def spice_current(self, v: str, values: Values) -> str:
        size, scale, barrier = self.own(values)
        envelope = f"grow({number(log(size))}+{spice_reverse(v)}*{number(1 / scale)})"
        return f"-{envelope}*{spice_widening(v, barrier)}*{spice_opening(v, values['Vt'])}"
