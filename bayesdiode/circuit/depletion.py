"""Depletion capacitances. Forward bias is positive, and each has an optional stray capacitance in parallel."""

from collections.abc import Iterator, Mapping
from typing import Any, ClassVar

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.discovery import moved
from bayesdiode.circuit.distributions import LogNormal, Range
from bayesdiode.circuit.node import Element, Place, Slot
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import TOLERANCE, Values
from bayesdiode.circuit.wiring import Wiring, number
from bayesdiode.data.constants import Array
from bayesdiode.data.sweep.capacitance import is_flat
from bayesdiode.extract import doping

ZERO_BIAS = Slot("C0", "F", 1e-10, meaning="capacitance at zero bias")
BUILT_IN = Slot("Vbi", "V", 0.7, usual=(0.1, 4.0), meaning="built-in voltage")
STRAY = Slot("Cstray", "F", 0.0, optional=True, meaning="stray capacitance")
_LEAST_BENDING = 0.05


def __getattr__(name: str) -> Any:
    return moved(Element, name, __name__)


class Depletion(Element):
    """Its slots are `ZERO_BIAS`, `BUILT_IN`, any of its own, and `STRAY`."""

    kind = "cv"
    EXPONENT: ClassVar[float] = 1 / 2
    STRAIGHT: ClassVar[bool] = False
    """Its 1/C² is one straight line."""
    SYMBOL = 0.22, tuple(((side, 0.9), (side, -0.9)) for side in (-0.22, 0.22))
    MEANINGS = {"N": "doping at the zero-bias depth", "W": "depletion width at zero bias"}

    def shows(self, scene: Scene) -> bool:
        """Whether the sweep can show its parameters. A flat one shows no doping."""
        return not is_flat(scene.points.voltage, scene.points.signal)

    def exponent(self, values: Values) -> Any:
        """M of C ∝ (1 − V/Vbi)^(−M), near zero bias."""
        return self.EXPONENT

    def relative_width(self, voltage: Array, values: Values) -> Array:
        """The depletion width over its value at zero bias, which is C0/C."""
        return self._band_bending(voltage, values) ** self.exponent(values)

    def through(self, voltage: Any, signal: Any, values: Values) -> Any:
        return signal * self.relative_width(voltage, values)

    def respond(
        self, voltage: Array, values: Values, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> tuple[Array, Array | None]:
        zero_bias, *_, stray = self.own(values)
        return zero_bias / self.relative_width(voltage, values) + stray, None

    def bare(self, values: Values) -> dict[str, Any]:
        """The values with which it gives the junction's own capacitance, and nothing of the set-up's."""
        return {**values, self.names[-1]: 0.0}

    def _band_bending(self, voltage: Any, values: Values) -> Any:
        """1 − V/Vbi. At flat band and beyond there is no depletion layer, and the capacitance is infinite."""
        return np.maximum(1 - voltage / values[self.names[1]], 0)

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        points, (_, built_in, *others) = scene.points, self.names
        top = max(float(points.voltage[-1]), 0.0)
        yield Coordinate(
            built_in,
            LogNormal(*self.SLOTS[1].usual),
            f"{built_in} − {top:.3g} V" if top else "",
            lambda margin, known: top + margin,
            lambda value, known: value - top,
            seed="Vbi",
        )
        for name, slot in zip(others, self.SLOTS[2:], strict=True):
            if slot.unit == "V":
                yield Coordinate(name, Range(float(points.voltage[0]), float(points.voltage[-1])), seed=slot.name)
            elif not slot.optional:
                yield above(name, slot.minimum, slot.usual, slot.name)
        yield self._size(scene, "C0")

    def _size(self, scene: Scene, seed: str) -> Coordinate:
        points = scene.points
        voltage, capacitance = points.voltage[len(points) // 2], float(np.median(np.abs(points.signal)))
        return Coordinate(
            self.names[0],
            LogNormal(0.3 * capacitance, 2 * capacitance),
            f"the junction's capacitance at {voltage:.3g} V",
            lambda seen, known: self.through(voltage, seen, known),
            lambda value, known: value / self.through(voltage, 1.0, known),
            seed=seed,
        )

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if not {"area", "permittivity"} <= set(known):
            return
        zero_bias, built_in = self.own(values)[:2]
        geometry = known["area"], known["permittivity"]
        density = doping.doping(zero_bias, built_in, *geometry) / (2 * self.exponent(values))
        yield Derived("N", density, "cm⁻³")
        yield from self.profile(values, density, geometry)
        yield Derived("W", doping.depletion_width(zero_bias, *geometry), "cm")
        if "states" in known:
            yield Derived("Phi", doping.capacitance_barrier(built_in, density, values["T"], known["states"]), "eV")

    def profile(self, values: Values, density: Array, geometry: tuple[Any, Any]) -> Iterator[Derived]:
        """What it says of the doping beyond ``density``, that at zero bias. ``geometry`` is area and permittivity."""
        yield from ()

    def doubts(self, found: Mapping[str, Summary], place: Place) -> Iterator[str]:
        if (built_in := found[self.names[1]]).ci95[0] > 4:
            yield (
                f"{self.names[1]} = {built_in.median:.3g} V is above the usual band gaps. It suggests an insulating "
                "layer, a doping that isn't uniform or a stray capacitance (see --stray)."
            )

    def spice(self, wiring: Wiring) -> list[str]:
        k, values = wiring.label, wiring.values
        size, *_, stray = self.own(values)
        # Near flat band, beyond the fitted range, it stays constant where the formula would diverge.
        least = number(min(_LEAST_BENDING, max(float(self._band_bending(wiring.highest, values)), 1e-9) / 2))
        bending = self.spice_bending(wiring.voltage, least, values)
        return [
            f"E{k} d{k} 0 {wiring.high} {wiring.low} 1",
            f"C{k} d{k} s{k} {number(size)}",
            f"V{k} s{k} 0 0",
            f"B{wiring.ends} I=I(V{k})*pow({bending},{number(-self.exponent(values))})",
            *[f"Cstray{wiring.ends} {number(stray)}"] * (stray > 0),
        ]

    def spice_bending(self, v: str, least: str, values: Values) -> str:
        return f"max(1-{v}*{number(1 / values[self.names[1]])},{least})"
