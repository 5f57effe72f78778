"""Current crowding: the resistance of a thin layer drives the current to the contact's edge (Hauser, 1964)."""

from collections.abc import Iterator, Mapping
from math import atan, e, inf, log, pi, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.junction import Diode
from bayesdiode.circuit.knee import IDEALITY, by_knee, departure
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import Wiring, number


class Crowding(Compiled):
    """A stripe adds nVt·ln(2θ/sin 2θ) to the junction's voltage, where θ·tan θ = I·Rc/2nVt.

    It is in series with the junction, whose n it shares.
    Rc is the resistance along the stripe. It acts as Rc/3 at low current and in reverse, and then doubles n.
    """

    SLOTS = (Slot("Rc", "Ω", 10.0, meaning="resistance along the crowded stripe"), IDEALITY)
    MEANINGS = {"I_crowded": "current at which it crowds", "Ea_Rc": "activation energy of the stripe's conductance"}
    OPEN = inf

    @staticmethod
    def voltage_at(i: float, vt: float, resistance: float, n: float) -> Pair:
        c = i * resistance / (2 * n * vt)
        if c < 1e-3:
            c = max(c, 0.0)
            return i * resistance / 3 * (1 - c * (1 / 5 - c * 32 / 945)), resistance / 3 * (
                1 - c * (2 / 5 - c * 32 / 315)
            )
        if c > 1e9:
            return n * vt * log(c), n * vt / i
        # The start is good to 0.5 %.
        theta = sqrt(c / sqrt(1 + 2 * c / 3 + (4 * c / pi**2) ** 2))
        for _ in range(2):
            square = theta * theta + c * c
            theta -= (theta - atan(c / theta)) * square / (square + c)
        square = theta * theta + c * c
        slope = 2 * (c + theta * theta / (square + c)) / square - 1 / c
        return n * vt * log(square / c), resistance / 2 * slope

    def through(self, voltage: Any, signal: Any, values: Values) -> Any:
        return self.current(np.atleast_1d(voltage), {**values, self.names[0]: 1.0})[0] / signal

    def _swapped(self, x: Any, values: Values) -> Any:
        """Rc from the knee current, and the knee current from Rc."""
        return 2 * values[self.names[1]] * values["Vt"] / x

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield from self.shapes()
        yield by_knee(scene, self.names[0], "Rc", self._swapped)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        # ln(2θ/sin 2θ) is 1 where θ·tan θ is 2.17.
        return {"Rc": 2 * 2.17 * scene.scales.steepest / departure(scene)}

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        yield Derived("I_crowded", self._swapped(values[self.names[0]], values), "A", self.names[0])

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_Rc", 1 / values[self.names[0]], "eV")

    def spice(self, wiring: Wiring) -> list[str]:
        (resistance, n), k = self.own(wiring.values), wiring.label
        scale, c, theta = n * wiring.values["Vt"], f"max(V(c{k}),1e-3)", f"max(V(t{k}),1e-3)"
        square = f"({theta}*{theta}+{c}*{c})"
        better = f"({theta}-({theta}-atan({c}/{theta}))*{square}/({square}+{c}))"
        return [
            f"V{k} {wiring.high} s{k} 0",
            f"H{k} c{k} 0 V{k} {number(resistance / (2 * scale))}",
            f"Bt{k} t{k} 0 V=sqrt({c}/sqrt(1+{c}*2/3+{c}*{c}*{number(16 / pi**4)}))",
            f"B{k} s{k} {wiring.low} V={number(scale)}*(ln({c}+{better}*{better}/{c})+min(V(c{k})-1e-3,0)*2/3)",
        ]


class DiscCrowding(Compiled):
    """A disc, fed at its rim, adds nVt·ln(1 + I/I_crowded), where I_crowded = 8π·nVt/Rsheet."""

    SLOTS = (Slot("I_crowded", "A", 1e-2, meaning="current at which it crowds"), IDEALITY)
    MEANINGS = {"Rsheet": "sheet resistance of the disc", "Ea_Rc": "activation energy of the disc's conductance"}

    current_at, voltage_at = staticmethod(Diode.current_at), staticmethod(Diode.voltage_at)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield from self.shapes()
        yield by_knee(scene, self.names[0], "I_crowded", lambda knee, known: knee)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        return {"I_crowded": departure(scene) / (e - 1)}

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        knee, n = self.own(values)
        yield Derived("Rsheet", 8 * pi * n * values["Vt"] / knee, "Ω", self.names[0])

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_Rc", values[self.names[0]] / values["T"], "eV")

    def spice(self, wiring: Wiring) -> list[str]:
        return Diode(*self.names).spice(wiring)
