"""Carriers that are already in a film drift in the field (Ohm's law)."""

from collections.abc import Iterator, Mapping
from typing import Any

from bayesdiode.circuit.film import MIRROR, FilmCurrent, trend
from bayesdiode.circuit.maths import Pair, mirrored
from bayesdiode.circuit.node import BOX, Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number


class Ohmic(FilmCurrent):
    """I = G·V, with an activated conductance."""

    SLOTS = (Slot("G", "A/V", 1e-9, meaning="ohmic conductance"), MIRROR)
    TRENDS = (trend("Ea_ohmic", "eV", 0.35, 0.35, "activation energy of the conductance"),)
    MEANINGS = {"conductivity": "ohmic conductivity"}
    SYMBOL = 1.3, (BOX,)

    @staticmethod
    def current_at(v: float, vt: float, conductance: float, mirror: float) -> Pair:
        return mirrored(v, mirror, conductance * abs(v), conductance)

    def sizes(self, ohmic: float, top: float) -> tuple[float, float]:
        return 0.02 * ohmic, 3 * ohmic

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"area", "thickness"} <= set(known):
            yield Derived("conductivity", values[self.names[0]] * known["thickness"] / known["area"], "S/cm")

    def spice_chord(self, u: str, values: Values) -> str:
        return number(values[self.names[0]])
