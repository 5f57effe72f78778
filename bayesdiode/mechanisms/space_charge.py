"""Injected carriers limit their own current (Lampert and Mark, 1970; for the field, Murgatroyd, 1970).

The square law, with traps, a mobility that grows with the field, or a built-in voltage.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import exp, log, log1p, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.film import MIRROR, FilmCurrent, trend
from bayesdiode.circuit.maths import Pair, exp_less_one, helper, log_one_plus, mirrored, odd_power
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import slope_of
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, VACUUM_PERMITTIVITY, Array

_MURGATROYD = 0.891
_SIZE = Slot("Ksc", "A/V²", 1e-6, meaning="size of the square law")
_FIELD = Slot("bsc", "V^-½", 0.5, meaning="slope of ln(I/V²) against √V")
_TRAPS = (
    Slot("Vtfl", "V", 0.8, meaning="voltage at which the traps are full"),
    Slot("steepness", "", 4.0, usual=(1.0, 20.0), meaning="steepness of the traps' filling"),
    Slot("theta", "", 0.01, meaning="share of the charge that is free below Vtfl"),
)
_MOBILITY = trend("Ea_mobility", "eV", 0.25, 0.3, "activation energy of the mobility")
_FIELD_TREND = trend("bsc_cooling", "", 2.5, 3.0, "d ln bsc/d ln(1/T)")
_TRAP_TRENDS = (
    trend("Et", "eV", 0.25, 0.25, "depth of the traps, from theta"),
    trend("steepness_power", "", 0.0, 1.5, "power of 1/T that the steepness follows"),
)


@helper
def _square(u: float, size: float, field: float) -> Pair:
    gain = field * sqrt(u)
    chord = size * u * exp(gain)
    return chord * u, chord * (2 + gain / 2)


@helper
def _trapped(u: float, size: float, filled: float, steepness: float, theta: float, field: float) -> Pair:
    current, slope = _square(u, size, field)
    u, theta = max(u, 1e-300), min(theta, 1.0)
    full = 1 / (1 + exp(min(steepness * log(filled / u), 700.0)))
    free = theta + (1 - theta) * full
    return current * free, slope * free + current / u * (1 - theta) * steepness * full * (1 - full)


@helper
def _softplus(x: float) -> float:
    return max(x, 0.0) + log1p(exp(-abs(x)))


class _Injected(FilmCurrent):
    """What the variants share. Each has some of the slots, and gets what belongs to those."""

    MEANINGS = {
        "mobility": "mobility at zero field",
        "field_factor": "γ of a mobility ∝ exp(γ√F)",
        "trap_density": "density of the traps",
    }
    PLAUSIBLE = {"mobility": (1e-16, 1e4), "trap_density": (1e8, 1e21)}

    def _by_slot(self, values: Values) -> dict[str, Any]:
        return {slot.name: value for slot, value in zip(self.SLOTS, self.own(values), strict=True)}

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        usual = {"bsc": (0.3 / sqrt(top), 8 / sqrt(top)), "Vtfl": (0.015 * top, top), "Vb": (0.05, min(2.0, top) + 0.1)}
        for place, slot in enumerate(self.SLOTS[1:-1], 1):
            if slot.name == "theta":
                odds = replace(self.shape(place, (1e-5, 0.5)), about="theta/(1 − theta)", amount=True)
                yield replace(odds, to_value=lambda x, known: x / (1 + x), to_quantity=lambda x, known: x / (1 - x))
            else:
                yield above(self.names[place], slot.minimum, usual.get(slot.name, slot.usual), slot.name)

    def from_plot(self, voltage: Array, current: Array) -> dict[str, float]:
        exponent = np.diff(np.log(current)) / np.maximum(np.diff(np.log(voltage)), 1e-9)
        found = {
            "bsc": max(slope_of(np.sqrt(voltage), np.log(current / voltage**2)), 0.1),
            "Vtfl": float(voltage[np.argmax(exponent)]),
            "l": max(slope_of(np.log(voltage), np.log(current)) - 1, 1.2),
        }
        return {slot.name: found[slot.name] for slot in self.SLOTS if slot.name in found}

    def warmed(self, values: Values, vt: Any) -> list[Any]:
        own, colder = self._by_slot(values), values["Vt"] / vt
        own[self.SLOTS[0].name] = own[self.SLOTS[0].name] * self.activation(values, vt)
        if "bsc" in own:
            # Straight in 1/T, and a little below 0 at most, so that the current still rises.
            own["bsc"] = own["bsc"] * np.maximum(1 + values["bsc_cooling" + self.suffix] * (colder - 1), -0.2)
        if "theta" in own:
            own["steepness"] = own["steepness"] * colder ** values["steepness_power" + self.suffix]
            own["theta"] = np.minimum(own["theta"] * self.activation(values, vt, 1), 1.0)
        if "l" in own:
            own["l"] = np.maximum(own["l"] * colder, 1.0)
        return list(own.values())

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        own, thickness = self._by_slot(values), known.get("thickness")
        if thickness is None:
            return
        if "bsc" in own:
            yield Derived("field_factor", own["bsc"] * np.sqrt(thickness) / _MURGATROYD, "√(cm/V)")
        if "permittivity" in known:
            permittivity = known["permittivity"] * VACUUM_PERMITTIVITY
            if "area" in known:
                yield Derived("mobility", 8 * own["Ksc"] * thickness**3 / (9 * permittivity * known["area"]), "cm²/Vs")
            if "Vtfl" in own:
                yield Derived("trap_density", 2 * permittivity * own["Vtfl"] / (CHARGE * thickness**2), "cm⁻³")

    def spice_chord(self, u: str, values: Values) -> str:
        own = self._by_slot(values)
        chord = f"{number(own['Ksc'])}*{u}*exp({number(own.get('bsc', 0))}*sqrt({u}))"
        if "theta" not in own:
            return chord
        theta, empty = min(own["theta"], 1), f"exp(min({number(own['steepness'])}*ln({number(own['Vtfl'])}/{u}),200))"
        return f"{chord}*({number(theta)}+{number(1 - theta)}/(1+{empty}))"


class SpaceCharge(_Injected):
    """I = Ksc·V², where Ksc = 9·ε·μ·S/8d³."""

    SLOTS = (_SIZE, MIRROR)
    TRENDS = (_MOBILITY,)

    @staticmethod
    def current_at(v: float, vt: float, size: float, mirror: float) -> Pair:
        return mirrored(v, mirror, size * v * v, 2 * size * abs(v))


class FieldSpaceCharge(_Injected):
    """I = Ksc·V²·exp(bsc·√V), for a mobility ∝ exp(γ√F): bsc = 0.891·γ/√d."""

    SLOTS = (_SIZE, _FIELD, MIRROR)
    TRENDS = (_MOBILITY, _FIELD_TREND)

    @staticmethod
    def current_at(v: float, vt: float, size: float, field: float, mirror: float) -> Pair:
        current, slope = _square(abs(v), size, field)
        return mirrored(v, mirror, current, slope)


class TrapSpaceCharge(_Injected):
    """I = Ksc·V²·(θ + (1 − θ)/(1 + (Vtfl/V)^steepness)), where Vtfl = q·Nt·d²/2ε."""

    SLOTS = (_SIZE, *_TRAPS, MIRROR)
    TRENDS = (_MOBILITY, *_TRAP_TRENDS)

    @staticmethod
    def current_at(v: float, vt: float, size: float, filled: float, steep: float, theta: float, mirror: float) -> Pair:
        current, slope = _trapped(abs(v), size, filled, steep, theta, 0.0)
        return mirrored(v, mirror, current, slope)


class TrapFieldSpaceCharge(_Injected):
    """I = Ksc·V²·(θ + (1 − θ)/(1 + (Vtfl/V)^steepness))·exp(bsc·√V)."""

    SLOTS = (_SIZE, *_TRAPS, _FIELD, MIRROR)
    TRENDS = (_MOBILITY, *_TRAP_TRENDS, _FIELD_TREND)

    @staticmethod
    def current_at(
        v: float, vt: float, size: float, filled: float, steep: float, theta: float, field: float, mirror: float
    ) -> Pair:
        current, slope = _trapped(abs(v), size, filled, steep, theta, field)
        return mirrored(v, mirror, current, slope)


class TailSpaceCharge(_Injected):
    """I = Kl·V^(l + 1), for traps that thin out exponentially with depth: l = Tc/T."""

    SLOTS = (
        Slot("Kl", "A/V^(l+1)", 1e-6, meaning="size of the trap-limited current"),
        Slot("l", "", 2.0, minimum=1.0, usual=(1.3, 8.0), meaning="the traps' temperature over T"),
        MIRROR,
    )
    TRENDS = (trend("Ea_tail", "eV", 0.3, 0.35, "activation energy of the current at 1 V"),)
    MEANINGS = {"Tc": "temperature of the traps' tail"}

    @staticmethod
    def current_at(v: float, vt: float, size: float, tail: float, mirror: float) -> Pair:
        power, slope = odd_power(abs(v), tail + 1)
        return mirrored(v, mirror, size * power, size * slope)

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        yield Derived("Tc", values[self.names[1]] * values["T"], "K")

    def spice_chord(self, u: str, values: Values) -> str:
        size, tail, _ = self.own(values)
        return f"{number(size)}*pow({u},{number(tail)})"


class BuiltInSpaceCharge(_Injected):
    """I = Ksc·(V − Vb)²·exp(bsc·√(V − Vb)).

    The corner is rounded over 2·Vt, so that below Vb the current falls as exp(V/Vt), as diffusion's does.
    """

    SLOTS = (_SIZE, Slot("Vb", "V", 0.4, meaning="built-in voltage"), _FIELD, MIRROR)
    TRENDS = (_MOBILITY, _FIELD_TREND)

    @staticmethod
    def current_at(v: float, vt: float, size: float, built_in: float, field: float, mirror: float) -> Pair:
        x, corner = abs(v) / (2 * vt), built_in / (2 * vt)
        if x < 30:
            rise = log_one_plus(exp_less_one(x) * exp(-_softplus(corner)))
        else:
            rise = _softplus(x - corner) - _softplus(-corner)
        current, slope = _square(2 * vt * rise, size, field)
        return mirrored(v, mirror, current, slope * exp(-_softplus(corner - x)))

    def priors(self, scene: Scene, top: float) -> Iterator[Coordinate]:
        # A mobility that ignores the field needs no card of its own here.
        built_in, _ = super().priors(scene, top)
        yield built_in
        yield replace(self.shape(2, (0.003 / sqrt(top), 8 / sqrt(top))), amount=True)

    def spice_chord(self, u: str, values: Values) -> str:
        (size, built_in, field, _), width = self.own(values), 2 * values["Vt"]
        x = f"(({u}-{number(built_in)})*{number(1 / width)})"
        # ln(1 + eˣ) loses its digits far below the corner, where eˣ serves.
        soft = f"({x}<-15?exp({x}):max({x},0)+ln(1+exp(-abs({x}))))"
        rise = f"({number(width)}*max({soft}-{number(_softplus(-built_in / width))},1e-100))"
        return f"{number(size)}*{rise}*{rise}*exp({number(field)}*sqrt({rise}))/{u}"
