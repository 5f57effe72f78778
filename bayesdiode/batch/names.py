"""The parameters that a die may have, known before any is fitted."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card, catalogue
from bayesdiode.circuit.compose import combine, illuminated, main_element
from bayesdiode.circuit.depletion import Depletion
from bayesdiode.circuit.elements import Junction
from bayesdiode.circuit.node import Node
from bayesdiode.infer.posterior.derived import CONSTANTS, derive


def aliases(circuit: Node) -> dict[str, str]:
    """The main junction's parameters under their plain names, as {"n": "n1"}, so that dies of any model compare."""
    main = main_element(circuit)
    if not isinstance(main, Junction | Depletion):
        return {}
    return {
        slot.name: name for slot, name in zip(main.SLOTS, main.names, strict=True) if slot.name not in circuit.slots
    }


@cache
def catalogue_digest() -> str:
    """It differs where a machine lacks a folder of mechanisms."""
    cards = json.dumps([card.to_dict() for card in catalogue().values()], sort_keys=True)
    return hashlib.sha256(cards.encode()).hexdigest()


def possible_cards(given: Sequence[Card]) -> list[Card]:
    """Those given; and for a kind of curve with none, the catalogue and its combinations."""
    kinds = {card.kind for card in given}
    listed = [card for card in catalogue().values() if card.kind not in kinds]
    pairs = [combine(low, high) for low, high in product(listed, listed) if (low.adds, high.adds) == ("low", "high")]
    return [*given, *listed, *pairs]


def parameter_names(cards: Sequence[Card]) -> list[str]:
    """In the order of the table's columns."""
    circuits = [card.circuit for card in (*cards, *map(illuminated, cards))]
    own = [name for circuit in circuits for name in (*aliases(circuit), *circuit.slots)]
    return list(dict.fromkeys([*own, *(name for circuit in circuits for name in _derived(circuit)), "T"]))


def _derived(circuit: Node) -> Iterator[str]:
    """Found by deriving them from the defaults, so that there is no second list to keep."""
    values: dict[str, Any] = {name: np.full((1, 1), slot.default) for name, slot in circuit.slots.items()}
    known = dict.fromkeys(CONSTANTS, np.ones((1, 1)))
    with np.errstate(all="ignore"):
        found = list(derive(circuit, values | {"T": 300.0, "Vt": 0.026, "cells": 1}, known, 0.0))
    return (quantity.name for quantity in found)
