"""The coordinates that every search and sampler works in: one standard normal z for each free parameter."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate as Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.scene import Scene
from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.modelling.formula import Formula
from bayesdiode.modelling.knowledge import Knowledge, fixed_value, prior_of

FURTHEST_START = 3.5
_Z_OF = "z of "


@dataclass(frozen=True)
class Space:
    coordinates: tuple[Coordinate, ...]
    constants: Mapping[str, float]
    scene: Scene | None = None
    """The curve that a circuit's priors were scaled to."""
    ties: Mapping[str, Formula] = field(default_factory=dict)
    """Parameters that follow from others."""

    def __len__(self) -> int:
        return len(self.coordinates)

    @property
    def names(self) -> list[str]:
        return [coordinate.name for coordinate in self.coordinates]

    @property
    def varying(self) -> list[str]:
        return [*self.names, *self.ties]

    def values(self, z: Array) -> dict[str, Any]:
        """The parameters for rows of z, each as a column that broadcasts against the voltages."""
        known, columns = self._constants(), np.ascontiguousarray(z.T)[:, :, None]
        for coordinate, column in zip(self.coordinates, columns, strict=True):
            _advance(known, coordinate, column)
            if self.ties:
                self._tie(known)
        known |= {name: known[name] + np.zeros((len(z), 1)) for name in self.ties}
        return {name: x for name, x in known.items() if not name.startswith(_Z_OF)}

    def locate(self, seed: Mapping[str, float], otherwise: Array) -> Array:
        """Rows of z that have the seed's values, and are like ``otherwise`` where it has none."""
        z = otherwise.copy()
        known = self._constants()
        for index, coordinate in enumerate(self.coordinates):
            column = z[:, index : index + 1]
            if coordinate.name in seed:
                found = coordinate.prior.locate(coordinate.to_quantity(np.full((1, 1), seed[coordinate.name]), known))
                column[:] = np.where(np.isnan(found), column, np.clip(found, -FURTHEST_START, FURTHEST_START))
            _advance(known, coordinate, column)
            self._tie(known)
        return z

    def knowing(self, knowledge: Knowledge, slots: Mapping[str, Slot]) -> "Space":
        """This space with the user's fixed values and priors in place of the default priors."""
        fixed = {name: fixed_value(name, x, slots[name]) for name, x in knowledge.fixed.items() if name in slots}
        priors = {name: prior_of(name, x, slots[name]) for name, x in knowledge.priors.items() if name in slots}
        freed = [Coordinate(name, priors[name]) for name in self.constants if name in priors]
        kept = [
            Coordinate(old.name, priors[old.name], seed=old.seed) if old.name in priors else old
            for old in self.coordinates
            if old.name not in fixed
        ]
        constants = {name: value for name, value in self.constants.items() if name not in priors}
        return Space((*freed, *kept), constants | fixed, self.scene, self.ties)

    def amount_spreads(self) -> Array:
        """d ln(quantity)/dz of each amount, and 0 for the other coordinates."""
        return np.array(
            [c.prior.spread if c.amount and isinstance(c.prior, LogNormal) else 0 for c in self.coordinates]
        )

    def describe(self) -> dict[str, str]:
        """Each free parameter's prior, in words."""
        return {c.name: f"{c.about}: {c.prior}" if c.about else str(c.prior) for c in self.coordinates}

    def _constants(self) -> dict[str, Any]:
        known: dict[str, Any] = {name: np.float64(value) for name, value in self.constants.items()}
        _add_thermal_voltage(known)
        self._tie(known)
        return known

    def _tie(self, known: dict[str, Any]) -> None:
        for name, formula in self.ties.items():
            if formula.names <= known.keys():
                known[name] = formula(known)


def z_of(name: str) -> str:
    """The key under which a coordinate's z stands while the parameters are worked out."""
    return _Z_OF + name


def _advance(known: dict[str, Any], coordinate: Coordinate, z: Array) -> None:
    known[coordinate.name] = coordinate.to_value(coordinate.prior.quantity(z), known)
    known[z_of(coordinate.name)] = z
    if coordinate.settle:
        coordinate.settle(z, known)
    if coordinate.name == "T":
        _add_thermal_voltage(known)


def _add_thermal_voltage(known: dict[str, Any]) -> None:
    if "T" in known:
        known["Vt"] = thermal_voltage(known["T"]) * known.get("cells", 1)
