"""Tunnelling through the whole of a thin film (Simmons, 1963)."""

from collections.abc import Iterator, Mapping
from math import exp, log, log1p, pi, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.film import ASSUMED, DECAY, MIRROR, FilmCurrent, beyond, trend, widened
from bayesdiode.circuit.maths import Pair, exp_less_one, helper, mirrored
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, REDUCED_PLANCK, Array

_LEAST_OPACITY = 3.0
"""Of A√Φ. Below it the formula's current would fall with the voltage."""


@helper
def _net(x: float, opacity: float) -> Pair:
    """(g(1 − x) − g(1 + x))/g(1) with g(u) = u·exp(−opacity·√u), and its slope."""
    low, high = sqrt(1 - x), sqrt(1 + x)
    ahead, back = exp(opacity * x / (1 + low)), exp(-opacity * x / (1 + high))
    gap = log1p(2 * x / (1 - x)) - 2 * opacity * x / (low + high)
    return -(1 - x) * ahead * exp_less_one(gap), ahead * (opacity * low / 2 - 1) + back * (opacity * high / 2 - 1)


class DirectTunnelling(FilmCurrent):
    """I = Idt·(g(Φ − V/2) − g(Φ + V/2))/g(Φ), where g(u) = u·exp(−A√u) and A = 2d·√(2q·m*)/ħ.

    Above V = Φ it goes on smoothly in the form of Fowler and Nordheim.
    """

    SLOTS = (
        Slot("Idt", "A", 1e-9, meaning="tunnelling current of each direction at zero bias"),
        Slot("Phi_dt", "eV", 2.0, usual=(0.6, 4.5), meaning="height of the tunnelling barrier"),
        Slot("Adt", "V^-½", 12.0, usual=(5.0, 35.0), meaning="opacity of the barrier"),
        MIRROR,
    )
    TRENDS = (trend("Ea_dt", "eV", 0.0, 0.01, "apparent activation energy of the tunnelling"),)
    MEANINGS = {
        "Phi": "barrier height",
        "tunnelling_length": "thickness that the tunnelling sees",
        "emitting_share": "share of the area that the current needs",
    }
    PLAUSIBLE = {"tunnelling_length": (3e-8, 6e-7), "emitting_share": (1e-12, 1e3)}

    @staticmethod
    def current_at(v: float, vt: float, size: float, barrier: float, decay: float, mirror: float) -> Pair:
        u = abs(v)
        net, slope = _net(min(u / barrier, 1.0) / 2, max(decay * sqrt(barrier), _LEAST_OPACITY))
        if u <= barrier:
            return mirrored(v, mirror, size * net, size * slope / (2 * barrier))
        excess = slope / (2 * net) - 2
        current = size * net * (u / barrier) ** 2 * exp(excess * (1 - barrier / u))
        return mirrored(v, mirror, current, current * (2 + excess * barrier / u) / u)

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        thickness, mass = scene.conditions.thickness, scene.conditions.mass or ASSUMED["mass"]
        yield self.shape(1, self.SLOTS[1].usual)
        if thickness is None:
            yield self.shape(2, self.SLOTS[2].usual)
        else:
            # Past 20 nm nothing tunnels, and the formula would only overflow.
            decay = DECAY * min(thickness.value, 2e-6) * sqrt(mass.value)
            yield self.shape(2, widened(0.85 * decay, 1.15 * decay, (thickness, 1), (mass, 0.5)))

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        return {"Phi_dt": max(1.5 * float(voltage[-1]), 1.0)}

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        size, barrier, decay, _ = self.own(values)
        yield Derived("Phi", barrier, "eV")
        if "mass" in known:
            yield Derived("tunnelling_length", length := decay / (DECAY * np.sqrt(known["mass"])), "cm")
            if "area" in known:
                whole = CHARGE**2 / (4 * pi**2 * REDUCED_PLANCK * length**2) * barrier * np.exp(-decay * barrier**0.5)
                yield Derived("emitting_share", size / (whole * known["area"]), "")

    def strain(self, values: Values, known: Mapping[str, Any], place: Place, top: float) -> Iterator[Any]:
        yield from super().strain(values, known, place, top)
        yield beyond(top, values[self.names[1]])

    def spice_chord(self, u: str, values: Values) -> str:
        size, barrier, decay, _ = self.own(values)
        opacity = max(decay * sqrt(barrier), _LEAST_OPACITY)
        net, slope = _net(0.5, opacity)
        x, over = f"(min({u}*{number(1 / barrier)},1)/2)", f"max({u}*{number(1 / barrier)},1)"
        ahead, back = (f"(1{s}{x})*exp({number(log(size))}+{number(opacity)}*(1-sqrt(1{s}{x})))" for s in "-+")
        return f"({ahead}-{back})*{over}*{over}*exp({number(slope / (2 * net) - 2)}*(1-1/{over}))/{u}"
