"""A film's circuit as a problem over all its curves: priors at one temperature, and the laws that lead to the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal, Normal
from bayesdiode.circuit.film import ASSUMED, MIRROR, FilmCurrent
from bayesdiode.circuit.film_cards import film_currents
from bayesdiode.circuit.node import Place, Slot
from bayesdiode.circuit.places import placed
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.data.quantity import Measured
from bayesdiode.infer.joint.stack import Spread
from bayesdiode.infer.posterior.derived import draw_conditions
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve
from bayesdiode.modelling.priors import space_in
from bayesdiode.modelling.space import Space

_SERIES_SHARE = (1e-6, 0.5)
"""Of the least V/I. With more, a resistor and any mechanism would pass for an ohmic film."""
_MOST_STRAIN = 15.0
"""In ln Z. A clear shape still wins over a mistyped constant, and then gets a warning."""


@dataclass(frozen=True, eq=False)
class Film:
    curves: Sequence[PreparedCurve]
    temperatures: Sequence[Measured]
    knowledge: Knowledge

    @property
    def is_series(self) -> bool:
        return len(self.curves) > 1

    @cached_property
    def middle(self) -> int:
        """The curve at whose temperature the parameters are stated."""
        return int(np.argsort([kelvin.value for kelvin in self.temperatures])[len(self.curves) // 2])

    @cached_property
    def conditions(self) -> Conditions:
        known, kelvin = self.curves[self.middle].conditions, self.temperatures[self.middle]
        assumed: dict[str, Any] = {name: x for name, x in ASSUMED.items() if getattr(known, name) is None}
        return replace(known, temperature=Measured(kelvin.value) if self.is_series else kelvin, **assumed)

    @cached_property
    def scene(self) -> Scene:
        return Scene(self.curves[self.middle].points, self.conditions)

    def slots(self, card: Card) -> dict[str, Slot]:
        currents = film_currents(card.circuit) * self.is_series
        return card.circuit.slots | {name: one.slot for current in currents for name, one in current.trends.items()}

    def space(self, card: Card) -> Space:
        currents, space = film_currents(card.circuit), space_in(self.scene, card, Knowledge())
        chord = min(np.abs(x.points.voltage).max() / np.abs(x.points.signal).max() for x in self.curves)
        prior = LogNormal(*(share * chord for share in _SERIES_SHARE))
        coordinates = [replace(x, prior=prior) if x.seed == "Rs" and not card.priors else x for x in space.coordinates]
        if self.is_series:
            coordinates += [Coordinate(name, one.prior) for x in currents for name, one in x.trends.items()]
            coordinates += [
                Coordinate(f"T_{k}", Normal(kelvin.value, kelvin.sd, 0.0))
                for k, kelvin in enumerate(self.temperatures, 1)
                if kelvin.sd
            ]
        one_sided = {MIRROR.name: 0.0} if any(current.reverse for current in currents) else {}
        space = replace(space, coordinates=tuple(coordinates), constants={**space.constants, **one_sided})
        return space.knowing(self.knowledge, self.slots(card))

    def spread(self, card: Card) -> Spread:
        currents, stated = film_currents(card.circuit), np.array([[[x.value] for x in self.temperatures]])
        uncertain = [(f"T_{k + 1}", np.eye(stated.size)[k, :, None]) for k, x in enumerate(self.temperatures) if x.sd]

        def spread(values: Values) -> dict[str, Any]:
            if not self.is_series:
                return dict(values)
            kelvin = stated + sum((values[name] - stated) * own for name, own in uncertain)
            each = {**values, "T": kelvin, "Vt": thermal_voltage(kelvin)}
            for current in currents:
                each.update(zip(current.names, current.warmed(values, each["Vt"]), strict=True))
            return each

        return spread

    def seed(self, card: Card) -> dict[str, float]:
        """From each mechanism's classical plot, with the Arrhenius slope of its size."""
        found: dict[str, float] = {}
        for current in film_currents(card.circuit):
            seeds = [current.seed(Scene(curve.points, curve.conditions), {}) for curve in self.curves]
            own = dict(zip((slot.name for slot in current.SLOTS), current.names, strict=True))
            found |= {own[name]: value for name, value in seeds[self.middle].items()}
            if self.is_series and current.trends:
                colder = [1 / thermal_voltage(kelvin.value) for kelvin in self.temperatures]
                sizes = np.nan_to_num(np.log([seed[current.SLOTS[0].name] for seed in seeds]), posinf=0, neginf=0)
                found[next(iter(current.trends))] = -float(np.polyfit(colder, sizes, 1)[0])
        return found

    def currents(self, card: Card) -> Iterator[tuple[FilmCurrent, Place]]:
        return ((x, place) for x, place in placed(card.circuit) if isinstance(x, FilmCurrent))

    def strain(self, card: Card, space: Space, z: Array) -> float:
        """What ln Z loses, at one z, by passing the limits that physics sets beyond the priors of the shapes."""
        values, total = space.values(z[None]), 0.0
        known: Mapping[str, Any] = draw_conditions(self.conditions, np.random.default_rng(0), 1)
        for current, place in self.currents(card):
            top = float(current.branch(self.scene)[0][-1])
            excess = np.nan_to_num([np.ravel(x)[0] for x in current.strain(values, known, place, top)])
            total += min(0.5 * float(np.sum(np.clip(excess, 0, 1e3) ** 2)), _MOST_STRAIN)
        return total
