"""High-level injection: the injected carriers outnumber the doping, and n doubles (PSpice's diode)."""

from collections.abc import Iterator, Mapping
from math import asinh, cosh, log, sinh, sqrt
from typing import Any

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.knee import IDEALITY, by_knee, departure
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number


class HighInjection(Compiled):
    """The junction's current In becomes In/√(1 + In/IKF).

    That is V = nVt·asinh(I/2·IKF), in series with the junction whose n it shares.
    """

    SLOTS = (Slot("IKF", "A", 1e-2, meaning="knee current of high injection"), IDEALITY)
    MEANINGS = {"JKF": "current density at the knee, in A/cm²", "Ea_IKF": "activation energy of the knee current"}
    PLAUSIBLE = {"JKF": (1e-4, 1e6)}

    @staticmethod
    def current_at(v: float, vt: float, knee: float, n: float) -> Pair:
        return 2 * knee * sinh(v / (n * vt)), 2 * knee * cosh(v / (n * vt)) / (n * vt)

    @staticmethod
    def voltage_at(i: float, vt: float, knee: float, n: float) -> Pair:
        x = abs(i) / (2 * knee)
        root = sqrt(1 + x * x) if x < 1e100 else x
        lost = log(x + root) if x > 0.1 else asinh(x)
        return n * vt * (lost if i > 0 else -lost), n * vt / (2 * knee * root)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield from self.shapes()
        yield by_knee(scene, self.names[0], "IKF", lambda knee, known: knee)

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        return {"IKF": departure(scene) / (2 * sinh(1))}

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if "area" in known:
            yield Derived("JKF", values[self.names[0]] / known["area"], "A/cm²")

    def activated(self, values: Values) -> Iterator[Derived]:
        yield Derived("Ea_IKF", values[self.names[0]], "eV")

    def spice_current(self, v: str, values: Values) -> str:
        knee, n = self.own(values)
        level, rate = number(log(knee)), number(1 / (n * values["Vt"]))
        return f"grow({level}+{v}*{rate})-grow({level}-{v}*{rate})"
