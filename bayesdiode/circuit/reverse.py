"""What the mechanisms of reverse bias share.

With U = max(−V, 0), the depletion layer's width and its field both grow as √x, where x = 1 + U/VJ.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.element import Compiled
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.circuit.wiring import number
from bayesdiode.data.constants import CHARGE, VACUUM_PERMITTIVITY, Array
from bayesdiode.data.reverse_scales import Reading

BUILT_IN = Slot("VJ", "V", 0.7, usual=(0.35, 2.0), meaning="built-in voltage", shared=True)


class ReverseCurrent(Compiled):
    """A current of the junction that flows in reverse bias alone."""

    IN_REVERSE = in_junction = True

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        yield from self.shapes()
        yield self.by_reverse_current(scene, scene.reverse.calm)

    def by_reverse_current(self, scene: Scene, at: Reading) -> Coordinate:
        """By its current at a measured point. Where only noise is measured, it would have to stand above that."""
        name, bias, noise = self.names[0], np.full(1, -at.voltage), scene.reverse.noise
        return Coordinate(
            name,
            LogNormal(max(0.03 * at.current, noise), max(3 * at.current, 30 * noise)),
            f"its current at −{at.voltage:.3g} V",
            lambda current, known: self.through(bias, -current, known),
            lambda value, known: -self.current(bias, {**known, name: value})[0],
            amount=True,
            seed=self.SLOTS[0].name,
        )

    def by_growth(self, slot: int, scene: Scene) -> Coordinate:
        """The voltage in which the current grows e-fold, by the number of such steps in the sweep."""
        knee, name = scene.reverse.knee, self.names[slot]
        plain = Coordinate(name, LogNormal(0.3, 10), f"{knee:.3g} V/{name}", amount=True, seed=self.SLOTS[slot].name)
        return replace(plain, to_value=lambda x, known: knee / x, to_quantity=lambda x, known: knee / x)

    def sized(self, scene: Scene, at: Reading, **shape: float) -> dict[str, float]:
        """A seed of this shape that passes through a measured point."""
        values = {name: shape.get(slot.name, slot.default) for name, slot in zip(self.names, self.SLOTS, strict=True)}
        size = self.through(np.full(1, -at.voltage), -at.current, values | {"Vt": scene.thermal})
        return {self.SLOTS[0].name: float(size[0]), **shape}


def slope_of(x: Array, y: Array) -> float:
    """By least squares."""
    centred = x - x.mean()
    return float(centred @ y / (centred @ centred + 1e-300))


def zero_bias_field(built_in: Any, known: Mapping[str, Any]) -> Any:
    """F0 = √(2qN·VJ/ε), in V/cm."""
    return np.sqrt(2 * CHARGE * known["doping"] * built_in / (known["permittivity"] * VACUUM_PERMITTIVITY))


def spice_reverse(v: str) -> str:
    return f"max(-{v},0)"


def spice_widening(v: str, built_in: float, most: float = np.inf) -> str:
    """√x"""
    bias = spice_reverse(v) if most == np.inf else f"min({spice_reverse(v)},{number(most)})"
    return f"sqrt(1+{bias}*{number(1 / built_in)})"


def spice_opening(v: str, scale: float) -> str:
    """1 − exp(−U/scale)"""
    return f"(1-exp(-{spice_reverse(v)}*{number(1 / scale)}))"


def lifetime(size: Any, built_in: Any, values: Values, known: Mapping[str, Any]) -> Any:
    """τ in s, from a generation current q·ni·S·W/τ with W at zero bias; None without what it needs."""
    if not {"area", "doping", "permittivity", "intrinsic", "band_gap"} <= set(known):
        return None
    width, warmer = 2 * built_in / zero_bias_field(built_in, known), values["T"] / 300
    # The gap, carried straight back to 0 K, is some 8 % wider than at room temperature.
    activation = 1.08 * known["band_gap"] / 2 * values.get("cells", 1) / values["Vt"] * (warmer - 1)
    return CHARGE * known["intrinsic"] * warmer**1.5 * np.exp(activation) * known["area"] * width / size
