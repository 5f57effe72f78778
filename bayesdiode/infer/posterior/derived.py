"""Quantities that follow from a circuit's parameters. Each element gives its own."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bayesdiode.circuit.node import Node
from bayesdiode.circuit.places import placed
from bayesdiode.circuit.quantities import Derived as Derived
from bayesdiode.circuit.solver import Values
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array

CONSTANTS = ("area", "richardson", "permittivity", "states", "doping", "mass", "band_gap", "intrinsic", "thickness")
_PER_AREA = {"A": "A/cm²", "Ω": "Ω cm²", "F": "F/cm²", "W": "W/cm²", "V/A^(1/m)": "V/(A/cm²)^(1/m)"}


def unit_for(unit: str, density: bool) -> str:
    if density and unit.startswith("A/"):
        return f"A/(cm² {unit.removeprefix('A/')})"
    return _PER_AREA.get(unit, unit) if density else unit


def draw_conditions(conditions: Conditions, rng: np.random.Generator, count: int) -> dict[str, Array]:
    """The known constants as columns. The first row holds their nominal values."""
    drawn = {}
    for name in CONSTANTS:
        if (measured := getattr(conditions, name)) is not None:
            drawn[name] = np.r_[measured.value, measured.draw(rng, count - 1)][:, None]
    return drawn


def derive(circuit: Node, values: Values, known: Mapping[str, Any], tunnelling: float) -> Iterator[Derived]:
    """``known`` holds the area and the material's constants, as far as they are known."""
    for element, place in placed(circuit):
        yield from element.derived(values, {**known, "tunnelling": tunnelling}, place)
