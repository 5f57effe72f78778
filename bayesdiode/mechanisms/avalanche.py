"""Avalanche multiplication, and the breakdown that it ends in (Miller, 1955)."""

from collections.abc import Iterator, Mapping
from math import exp, inf, log
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.maths import Pair, exp_less_one
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    slope_of,
    spice_reverse,
)
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import Wiring, number

_NEAREST = 1e-7
_RULE_OF_THUMB = 0.3
"""Our allowance for the error of the doping that BV gives."""


class Avalanche(Compiled):
    """The junction's reverse currents, but no shunt or leak, are multiplied by 1/(1 − (U/BV)^nb).

    It belongs in parallel with them.
    Beyond a gain of 10⁷ an exponential takes the pole's place, which moves the voltage by about a part in 10⁶.
    """

    SLOTS = (
        Slot("BV", "V", 50.0, meaning="breakdown voltage"),
        Slot("nb", "", 4.0, usual=(2.0, 7.0), meaning="Miller's exponent"),
    )
    MEANINGS = {"N_avalanche": "doping of a plane junction with this BV, in cm⁻³", "BV_gaps": "BV in band gaps"}
    PLAUSIBLE = {"BV_gaps": (4.0, inf)}
    OPEN, WARMING = inf, 1
    IN_REVERSE = multiplies = True

    @staticmethod
    def current_at(v: float, vt: float, breakdown: float, exponent: float) -> Pair:
        if v >= 0:
            return 0.0, 0.0
        level = exponent * log(-v / breakdown)
        if level > -_NEAREST:
            share = exp(level / _NEAREST + 1) / exp_less_one(_NEAREST)
            return share, exponent * share / (_NEAREST * v)
        share = 1 / exp_less_one(-level) if level > -600 else 0.0
        return share, exponent * share * (1 + share) / v

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        knee = scene.reverse.knee
        yield from self.shapes()
        yield Coordinate(self.names[0], LogNormal(0.7 * knee, 1.7 * knee), seed="BV")

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        reverse = scene.reverse
        voltage, current = reverse.voltage, reverse.current
        if (broken := current > max(100 * reverse.calm.current, current[-1] / 30)).sum() > 1:
            # Only the series resistance holds the current, so V is a straight line of it.
            resistance = max(slope_of(current[broken], voltage[broken]), 0.0)
            return {"BV": float(np.median(voltage[broken] - resistance * current[broken])), "nb": 4.0}
        share = 1 - reverse.calm.current / max(current[-1], 1.2 * reverse.calm.current)
        return {"BV": float(voltage[-1] / share ** (1 / 4)), "nb": 4.0}

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if "band_gap" in known:
            breakdown, gap = values[self.names[0]] / values.get("cells", 1), known["band_gap"]
            doping = 1e16 * (60 * (gap / 1.1) ** 1.5 / breakdown) ** (4 / 3)
            yield Derived("N_avalanche", doping, "cm⁻³", self.names[0], _RULE_OF_THUMB)
            yield Derived("BV_gaps", breakdown / gap, "")

    def breakdown(self, values: Values, current: float) -> Any:
        return values[self.names[0]]

    def spice(self, wiring: Wiring) -> list[str]:
        """It senses the multiplied currents in the source of its own number. A milliohm takes the pole's place."""
        (breakdown, exponent), k = self.own(wiring.values), wiring.label
        power = f"pow({spice_reverse(wiring.voltage)}*{number(1 / breakdown)}+1e-30,{number(exponent)})"
        beyond = f"min(0,{wiring.voltage}+{number(breakdown * (1 - 1e-4 / exponent))})"
        return [f"B{wiring.ends} I=I(V{k})*{power}/max(1-{power},1e-4)+{beyond}*1e3"]
