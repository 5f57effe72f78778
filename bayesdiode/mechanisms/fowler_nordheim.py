"""Tunnelling from an electrode through the triangular tip of a barrier (Fowler and Nordheim; see Chiu, 2014)."""

from collections.abc import Iterator, Mapping
from math import exp, pi, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.film import ASSUMED, DECAY, MIRROR, FilmCurrent, beyond, trend, widened
from bayesdiode.circuit.maths import Pair, mirrored
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import slope_of
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, REDUCED_PLANCK, Array


class FowlerNordheim(FilmCurrent):
    """I = Kfn·V²·exp(−Vfn/V), where Vfn = 4d·√(2q·m*)·Φ^1.5/3ħ."""

    SLOTS = (
        Slot("Kfn", "A/V²", 1e-3, meaning="size of the Fowler–Nordheim current"),
        Slot("Vfn", "V", 5.0, meaning="slope of the Fowler–Nordheim plot"),
        MIRROR,
    )
    TRENDS = (trend("Ea_fn", "eV", 0.0, 0.01, "apparent activation energy of the tunnelling"),)
    MEANINGS = {"Phi": "barrier height", "emitting_share": "share of the area that the current needs"}
    PLAUSIBLE = {"Phi": (0.1, 6.0), "emitting_share": (1e-12, 1e3)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, scale: float, mirror: float) -> Pair:
        u = abs(v)
        passed = size * exp(-scale / max(u, 1e-150))
        return mirrored(v, mirror, passed * u * u, passed * (2 * u + scale))

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        thickness, mass = scene.conditions.thickness, scene.conditions.mass or ASSUMED["mass"]
        if thickness is None:
            yield self.shape(1, (2 * top, 50 * top))
        else:
            scale = 2 / 3 * DECAY * thickness.value * sqrt(mass.value)
            yield self.shape(1, widened(scale * 0.3**1.5, scale * 4**1.5, (thickness, 1), (mass, 0.5)))

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        return {"Vfn": max(-slope_of(1 / voltage, np.log(current / voltage**2)), 0.5 * float(voltage[-1]))}

    def _barrier(self, values: Values, known: Mapping[str, Any]) -> Any:
        return (1.5 * values[self.names[1]] / (DECAY * known["thickness"] * np.sqrt(known["mass"]))) ** (2 / 3)

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"thickness", "mass"} <= set(known):
            yield Derived("Phi", barrier := self._barrier(values, known), "eV")
            if "area" in known:
                whole = CHARGE**2 / (16 * pi**2 * REDUCED_PLANCK * barrier * known["mass"] * known["thickness"] ** 2)
                yield Derived("emitting_share", values[self.names[0]] / (whole * known["area"]), "")

    def strain(self, values: Values, known: Mapping[str, Any], place: Place, top: float) -> Iterator[Any]:
        yield from super().strain(values, known, place, top)
        # The barrier must be triangular at the top of the sweep, and must still be one.
        yield beyond(top, values[self.names[1]])
        if {"thickness", "mass"} <= set(known):
            yield beyond(self._barrier(values, known), top)

    def spice_chord(self, u: str, values: Values) -> str:
        size, scale, _ = self.own(values)
        return f"{number(size)}*{u}*exp(-min({number(scale)}/{u},600))"
