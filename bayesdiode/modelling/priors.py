"""A circuit's priors: each element's own, which scale with the data, then the card's and the user's."""

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal, Normal
from bayesdiode.circuit.places import placed
from bayesdiode.circuit.scene import Scene
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.points import Points
from bayesdiode.modelling.hints import under_card
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.space import Space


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
    return space.knowing(knowledge, circuit.slots)


def stray_prior(points: Points) -> LogNormal:
    least = float(np.quantile(np.abs(points.signal), 0.05))
    return LogNormal(0.002 * least, least)
