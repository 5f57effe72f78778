"""A Schottky barrier that the field lowers, by the image force and a dipole layer (Andrews and Lepselter, 1970)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import inf, log, pi, sqrt
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.junction import Diode
from bayesdiode.circuit.maths import Pair, exp_less_one
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.quantities import Derived
from bayesdiode.circuit.reverse import (
    BUILT_IN,
    ReverseCurrent,
    slope_of,
    spice_opening,
    spice_widening,
    zero_bias_field,
)
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, VACUUM_PERMITTIVITY


class BarrierLowering(ReverseCurrent):
    """The junction's reverse current is multiplied by exp(a·(x^¼ − 1) + b·(√x − 1)).

    It shares that junction's Is and n, and its own current is what the factor adds.
    """

    SLOTS = (
        Slot("a", "", 0.7, meaning="image-force lowering at zero bias, over Vt"),
        Slot("b", "", 0.1, meaning="dipole lowering at zero bias, over Vt"),
        BUILT_IN,
        *(replace(slot, shared=True) for slot in Diode.SLOTS),
    )
    MEANINGS = {
        "dynamic_permittivity": "permittivity that the image force sees",
        "alpha": "length of the dipole, in cm",
    }
    PLAUSIBLE = {"alpha": (0.0, 1e-6), "dynamic_permittivity": (1.0, 30.0)}
    OPEN = -inf

    @staticmethod
    def current_at(
        v: float, vt: float, image: float, dipole: float, built_in: float, saturation: float, n: float
    ) -> Pair:
        if v >= 0:
            return 0.0, 0.0
        root = sqrt(1 - v / built_in)
        fourth, excess = sqrt(root), -v / built_in / (root + 1)
        gain = exp_less_one(excess * (image / (fourth + 1) + dipole))
        opening = -exp_less_one(max(v / (n * vt), -40.0))
        growth = (image * fourth / 4 + dipole * root / 2) / (built_in - v)
        return -saturation * opening * gain, saturation * (
            (1 - opening) / (n * vt) * gain + opening * (gain + 1) * growth
        )

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        # In volts, for dopings from 1e14 to 1e18 cm⁻³ and dipoles up to 3 nm. So it can't stand in for any leak.
        for name, role, usual in zip(self.names, "ab", ((0.005, 0.1), (1e-4, 0.04)), strict=False):
            yield Coordinate(name, LogNormal(*(x / scene.thermal for x in usual)), amount=True, seed=role)
        yield from self.shapes()

    def seed(self, scene: Scene, rest: Mapping[str, float]) -> Mapping[str, float]:
        voltage, current = scene.reverse.before_knee(0.2)
        root = np.sqrt(1 + voltage / BUILT_IN.default)
        return {
            "a": 0.7 * max(slope_of(np.sqrt(root), np.log(current)), 0.2),
            "b": 0.3 * max(slope_of(root, np.log(current)), 0.02),
        }

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        if {"doping", "permittivity"} <= set(known):
            image, dipole, built_in = self.own(values)[:3]
            field, thermal = zero_bias_field(built_in, known), values["Vt"] / values.get("cells", 1)
            seen = CHARGE * field / (4 * pi * VACUUM_PERMITTIVITY * (image * thermal) ** 2)
            yield Derived("dynamic_permittivity", seen, "", self.names[0])
            yield Derived("alpha", dipole * thermal / field, "cm")

    def spice_current(self, v: str, values: Values) -> str:
        image, dipole, built_in, saturation, n = self.own(values)
        root, level = spice_widening(v, built_in), number(log(saturation))
        lowered = f"grow({level}+{number(image)}*(sqrt({root})-1)+{number(dipole)}*({root}-1))"
        return f"(exp({level})-{lowered})*{spice_opening(v, n * values['Vt'])}"
