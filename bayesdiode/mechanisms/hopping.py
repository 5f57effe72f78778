"""Carriers hop from site to site, more often with the field than against it (Mott and Gurney)."""

from collections.abc import Iterator, Mapping
from math import log
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.film import MIRROR, FilmCurrent, beyond, trend, widened
from bayesdiode.circuit.maths import Pair, mirrored, scaled_expm1
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import slope_of
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import Array

_HOPS = (3e-8, 5e-7)
"""cm"""


class HoppingCurrent(FilmCurrent):
    """I = Ihop·sinh(V/Vhop), where Ihop is activated and Vhop = 2·Vt·d/a for hops of length a."""

    SLOTS = (
        Slot("Ihop", "A", 1e-10, meaning="size of the hopping current"),
        Slot("Vhop", "V", 0.5, meaning="voltage scale of the hops"),
        MIRROR,
    )
    TRENDS = (trend("Ea_hop", "eV", 0.45, 0.35, "activation energy of a hop"),)
    MEANINGS = {"hop_distance": "length of a hop", "Ea_hop": "activation energy of a hop"}
    PLAUSIBLE = {"hop_distance": (1e-8, 2e-6), "Ea_hop": (0.01, 3.0)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, scale: float, mirror: float) -> Pair:
        ahead, back = scaled_expm1(size / 2, abs(v) / scale), scaled_expm1(size / 2, -abs(v) / scale)
        return mirrored(v, mirror, ahead - back, (ahead + back + size) / scale)

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        if (thickness := scene.conditions.thickness) is None:
            yield self.shape(1, (top / 20, top))
        else:
            short, long = (2 * scene.thermal * thickness.value / hop for hop in _HOPS)
            yield self.shape(1, widened(long, short, (thickness, 1)))

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        return {"Vhop": 1 / max(slope_of(voltage, np.log(current)), 0.1 / float(voltage[-1]))}

    def warmed(self, values: Values, vt: Any) -> list[Any]:
        size, scale, mirror = super().warmed(values, vt)
        return [size, scale * vt / values["Vt"], mirror]

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if "thickness" in known:
            yield Derived("hop_distance", 2 * values["Vt"] * known["thickness"] / values[self.names[1]], "cm")

    def strain(self, values: Values, known: Mapping[str, Any], place: Place, top: float) -> Iterator[Any]:
        yield from super().strain(values, known, place, top)
        # Where the sweep never bends it, this is Ohm's law, which has a name of its own.
        yield beyond(values[self.names[1]], 2 * top)

    def spice_chord(self, u: str, values: Values) -> str:
        size, scale, _ = self.own(values)
        ahead, back = (f"grow({number(log(size / 2))}{sign}{u}*{number(1 / scale)})" for sign in "+-")
        return f"({ahead}-{back})/{u}"
