"""What any device may have beside its junction: resistors, and light."""

from collections.abc import Iterator, Mapping
from math import copysign, cos, inf, pi, sin
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.discovery import moved
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.junction import Diode as Diode
from bayesdiode.circuit.junction import Junction as Junction
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.node import BOX, Conductor, Element, Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import Wiring, number
from bayesdiode.data.constants import Array

_CIRCLE = tuple((0.85 * cos(k * pi / 20), 0.85 * sin(k * pi / 20)) for k in range(41))


def __getattr__(name: str) -> Any:
    return moved(Element, name, __name__)


class Resistor(Compiled):
    """Ohm's law; the resistance may be 0 or infinite."""

    SLOTS = (Slot("R", "Ω", 100.0),)
    SYMBOL = 1.3, (BOX,)
    OPEN = inf

    @staticmethod
    def current_at(v: float, vt: float, resistance: float) -> Pair:
        conductance = 1 / max(resistance, 1e-300)
        return v * conductance if conductance else 0.0, conductance

    @staticmethod
    def voltage_at(i: float, vt: float, resistance: float) -> Pair:
        finite = min(resistance, 1e300)
        return i * finite, finite

    def through(self, voltage: Any, signal: Any, values: Values) -> Any:
        return voltage / signal

    def most_current(self, voltage: Array, values: Values) -> Array:
        return np.abs(voltage) / values[self.names[0]]

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        scales, name = scene.scales, self.names[0]
        chord = scales.top_voltage / scales.top_current
        if place.across:
            reach = float(np.abs(scene.points.voltage).max())
            prior = LogNormal(1e-3 * scales.least_current / reach, 1 / chord)
            yield Coordinate(name, prior, f"1/{name}", _inverse, _inverse, amount=True, seed="Rp")
        else:
            prior = LogNormal(1e-5 * chord, 10 * chord * (scales.reach**2 if place.aside else 1))
            yield Coordinate(name, prior, amount=True, seed="" if place.aside else "Rs")

    def meanings(self, place: Place) -> dict[str, str]:
        return {self.names[0]: "shunt resistance" if place.across else "series resistance"}

    def spice(self, wiring: Wiring) -> list[str]:
        return [f"R{wiring.ends} {number(wiring.values[self.names[0]])}"]


def _inverse(value: Any, known: Values) -> Any:
    return 1 / value


class Photocurrent(Compiled):
    """A current source against the forward direction, I = −Iph. It belongs in parallel with a junction."""

    SLOTS = (Slot("Iph", "A", 0.0, meaning="photocurrent"),)
    SYMBOL = 0.85, (_CIRCLE, ((0.5, 0), (-0.5, 0)), ((-0.15, 0.28), (-0.5, 0), (-0.15, -0.28)))
    MEANINGS = {
        "Voc": "open-circuit voltage",
        "Isc": "short-circuit current",
        "FF": "fill factor",
        "Pmax": "maximum power",
    }
    has_source = in_junction = True

    @staticmethod
    def current_at(v: float, vt: float, light: float) -> Pair:
        return -light, 0.0

    @staticmethod
    def voltage_at(i: float, vt: float, light: float) -> Pair:
        return copysign(inf, i + light), inf

    def most_current(self, voltage: Array, values: Values) -> Array:
        return np.zeros_like(voltage)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        seen, scales = scene.points.photocurrent, scene.scales
        span = (0.5 * seen, 2 * seen) if seen else (0.01 * scales.least_current, scales.middle_current)
        yield Coordinate(self.names[0], LogNormal(*span), amount=True, seed="Iph")

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        circuit = place.circuit
        assert isinstance(circuit, Conductor)
        zero = np.zeros(np.broadcast_shapes((1, 1), *(np.shape(value) for value in values.values())))
        open_circuit, short_circuit = circuit.voltage(zero, values)[0], -circuit.current(zero, values)[0]
        low, high = zero, open_circuit
        # The power is flat at its peak, so these few halvings give it to a part in 10⁷.
        for _ in range(14):
            voltage = (low + high) / 2
            current, slope = circuit.current(voltage, values)
            beyond = current + voltage * slope > 0
            low, high = np.where(beyond, low, voltage), np.where(beyond, voltage, high)
        yield Derived("Voc", open_circuit, "V")
        yield Derived("Isc", short_circuit, "A")
        yield Derived("FF", -voltage * current / (open_circuit * short_circuit), "")
        yield Derived("Pmax", -voltage * current, "W")

    def spice(self, wiring: Wiring) -> list[str]:
        return [f"I{wiring.label} {wiring.low} {wiring.high} {number(wiring.values[self.names[0]])}"]
