"""The field helps carriers out of charged traps in a film's bulk (Frenkel, 1938)."""

from collections.abc import Iterator, Mapping
from math import exp, log, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.film import MIRROR, FilmCurrent, dynamic_permittivity, lowering_slopes, trend
from bayesdiode.circuit.maths import Pair, mirrored
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import slope_of
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import Array


class PooleFrenkel(FilmCurrent):
    """I = Gpf·V·exp(bpf·√V), where Gpf ∝ exp(−Φt/Vt) and bpf·Vt = √(q/πεd·d)."""

    SLOTS = (
        Slot("Gpf", "A/V", 1e-12, meaning="conductance of the unlowered traps"),
        Slot("bpf", "V^-½", 5.0, meaning="slope of ln(I/V) against √V"),
        MIRROR,
    )
    TRENDS = (trend("trap_depth", "eV", 0.7, 0.45, "depth of the traps"),)
    MEANINGS = {"dynamic_permittivity": "permittivity that the lowering sees", "trap_depth": "depth of the traps"}
    PLAUSIBLE = {"dynamic_permittivity": (1.0, 100.0), "trap_depth": (0.05, 3.0)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, slope: float, mirror: float) -> Pair:
        lowering = slope * sqrt(abs(v))
        chord = size * exp(lowering)
        return mirrored(v, mirror, chord * abs(v), chord * (1 + lowering / 2))

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        yield self.shape(1, lowering_slopes(scene, top, 1))

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        return {"bpf": max(slope_of(np.sqrt(voltage), np.log(current / voltage)), 0.1)}

    def warmed(self, values: Values, vt: Any) -> list[Any]:
        size, slope, mirror = super().warmed(values, vt)
        return [size, slope * values["Vt"] / vt, mirror]

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if "thickness" in known:
            seen = dynamic_permittivity(values[self.names[1]], values["Vt"], known["thickness"], 1)
            yield Derived("dynamic_permittivity", seen, "")

    def strain(self, values: Values, known: Mapping[str, Any], place: Place, top: float) -> Iterator[Any]:
        yield from super().strain(values, known, place, top)
        if (depth := values.get("trap_depth" + self.suffix)) is not None:
            yield (values[self.names[1]] * values["Vt"] * sqrt(top) - depth) / 0.1

    def spice_chord(self, u: str, values: Values) -> str:
        size, slope, _ = self.own(values)
        return f"grow({number(log(size))}+{number(slope)}*sqrt({u})+ln({u}))/{u}"
