"""A Schottky contact whose barrier falls with reverse bias. Turned round, it is a device's back contact (Rhoderick)."""

from collections.abc import Iterator, Mapping
from math import copysign, exp, inf, log
from typing import Any

from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.junction import TRIANGLE, Junction
from bayesdiode.circuit.maths import Pair, exp_less_one, log_one_plus
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number

_BACK_IDEALITY = 1.008, 1.45
"""Near 2 the "contact" would grow half as fast as a forward junction, which is high injection. A hard edge would bias
the main junction of a cell that does need more."""


class Thermionic(Junction):
    """Each contact passes I = Is·exp(V/nVt)·(1 − exp(−V/Vt)), with n ≥ 1.

    ``reverse`` turns it round.
    In either direction |I| = Is·exp(g·x)·(1 − exp(−x)), with x = |V|/Vt, and a growth g of 1/n or 1 − 1/n.
    """

    SLOTS = (
        Slot("Is", "A", 1e-12, meaning="saturation current"),
        Slot("n", "", 1.05, minimum=1.0, usual=(1.002, 3.0), meaning="ideality factor"),
    )
    SYMBOL = 0.65, (TRIANGLE, ((0.35, 0.55), (0.35, 0.8), (0.65, 0.8), (0.65, -0.8), (0.95, -0.8), (0.95, -0.55)))
    MEANINGS = {"Phi1": "first contact's barrier", "Phi2": "second contact's barrier"}
    TURNS = True

    @staticmethod
    def current_at(v: float, vt: float, saturation: float, n: float) -> Pair:
        growth, x = 1 / n if v > 0 else (n - 1) / n, abs(v) / vt
        envelope = saturation * exp(growth * x) if growth * x < 600 else exp(growth * x + log(saturation))
        opening = -exp_less_one(-x)
        return copysign(envelope * opening, v), envelope * (growth * opening + (1 - opening)) / vt

    @staticmethod
    def voltage_at(i: float, vt: float, saturation: float, n: float) -> Pair:
        growth, ratio = 1 / n if i > 0 else (n - 1) / n, abs(i) / saturation
        if ratio < 1e-17:
            return i * vt / saturation, vt / saturation
        level = log(ratio) if ratio < inf else log(abs(i)) - log(saturation)
        if level > 37 * growth:
            return copysign(vt * level / growth, i), vt / (growth * abs(i))
        # Newton's method in w = ln(eˣ − 1), where the level is concave and has two straight asymptotes.
        w = level - log(1 - ratio * (1 - growth)) if level <= 0 else max(level / growth, -log(growth) * 0.8)
        x, opening, rate, step = inf, 1.0, 0.0, 0.0
        for _ in range(60 if w < inf else 0):
            decay = exp(-abs(w))
            tail = log_one_plus(decay)
            x, opening = max(w, 0.0) + tail, (1 if w > 0 else decay) / (1 + decay)
            rate = growth + (1 - growth) * (decay if w > 0 else 1) / (1 + decay)
            step = (level - growth * x - min(w, 0.0) + tail) / rate
            w = max(w + step, level)
            if not abs(step) > 1e-6:
                break
        return copysign((x + opening * step) * vt, i), vt * opening / (rate * abs(i))

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        # On a curve that barely rectifies, each contact limits one polarity, and neither shows its forward rise.
        found = self.unplaced_coordinates(scene) if scene.points.two_sided else super().coordinates(scene, place)
        for coordinate in found:
            is_back = self.reverse and self != place.main and coordinate.name == self.names[1]
            yield above(coordinate.name, 1.0, _BACK_IDEALITY, coordinate.seed) if is_back else coordinate

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        yield from super().derived(values, known, place)
        if len(contacts := [part for part in place.circuit.elements() if isinstance(part, Thermionic)]) > 1:
            yield from self.barrier(f"Phi{contacts.index(self) + 1}", values, known)

    def spice_current(self, v: str, values: Values) -> str:
        saturation, n = self.own(values)
        level, rate = number(log(saturation)), 1 / (n * values["Vt"])
        return f"grow({level}+{v}*{number(rate)})-grow({level}-{v}*{number(rate * (n - 1))})"
