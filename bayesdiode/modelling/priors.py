"""A circuit's priors: each element's own, which scale with the data, then the card's and the user's."""

from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal, Normal
from bayesdiode.circuit.ideality import Ideality
from bayesdiode.circuit.places import placed
from bayesdiode.circuit.scene import Scene
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.points import Points
from bayesdiode.data.quantity import Measured
from bayesdiode.modelling.hints import under_card
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.space import Space, z_of


def space_of(card: Card, points: Points, conditions: Conditions, knowledge: Knowledge) -> Space:
    return space_in(Scene(points, conditions), card, knowledge)


def space_in(scene: Scene, card: Card, knowledge: Knowledge) -> Space:
    circuit, conditions, temperature = card.circuit, scene.conditions, scene.conditions.temperature
    constants = {name: slot.default for name, slot in circuit.slots.items() if slot.optional}
    constants |= {"T": temperature.value, "cells": conditions.cells}
    coordinates: dict[str, Coordinate] = {}
    if temperature.sd and card.kind == "iv":
        del constants["T"]
        coordinates["T"] = Coordinate("T", Normal(temperature.value, temperature.sd, 0.0))
    for element, place in placed(circuit):
        for coordinate in element.coordinates(scene, place):
            # A shared parameter keeps the prior of its owner, which comes first.
            coordinates.setdefault(coordinate.name, coordinate)
    space = under_card(Space(tuple(coordinates.values()), constants, scene), card, knowledge.names)
    return _along_the_slope(space.knowing(knowledge, circuit.slots), temperature)


def _along_the_slope(space: Space, temperature: Measured) -> Space:
    """A curve shows n·T, a thin and bent ridge in n and T. So n·T comes first, and T then as that leaves it."""
    if space.names[:1] != ["T"] or len(space) < 2 or not isinstance(space.coordinates[1].prior, Ideality):
        return space
    thermometer, n, *others = space.coordinates
    seen = Ideality(round(temperature.sd / temperature.value, 5) or 1e-5)

    def settle(z: Any, known: dict[str, Any]) -> None:
        warmer = np.exp(seen.temperature_error(known[z_of(n.name)], z))
        known["T"], known[n.name] = temperature.value * warmer, known[n.name] / warmer

    return replace(space, coordinates=(replace(n, prior=seen), replace(thermometer, settle=settle), *others))


def stray_prior(points: Points) -> LogNormal:
    least = float(np.quantile(np.abs(points.signal), 0.05))
    return LogNormal(0.002 * least, least)
