"""Cards made from other cards: two mechanisms at once, and a cell under light."""

import os
from dataclasses import replace
from itertools import count
from pathlib import Path

from bayesdiode.circuit.cards import Card, catalogue, read_card
from bayesdiode.circuit.elements import Junction, Photocurrent, Resistor
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.node import Conductor, Node
from bayesdiode.circuit.notation import checked
from bayesdiode.circuit.places import main_element as main_element
from bayesdiode.data.errors import InputError, unknown


def find_card(name: str | os.PathLike[str]) -> Card:
    """A card by its catalogue name, by two such names joined with +, or by its path."""
    cards = catalogue()
    if isinstance(name, str):
        if name in cards:
            return cards[name]
        if len(parts := name.split("+")) == 2 and all(part in cards for part in parts):
            return combine(cards[parts[0]], cards[parts[1]])
    path = Path(name)
    if path.suffix.lower() == ".toml" or os.path.isfile(path):  # noqa: PTH113 (Path raises on a long name)
        return read_card(path)
    if len(parts := str(name).split("+")) == 2:
        name = next((part for part in parts if part not in cards), name)
    raise unknown("model", str(name), cards)


def combine(first: Card, second: Card) -> Card:
    """The high-bias card's circuit, with the low-bias card's extra paths across its junction."""
    if {first.adds, second.adds} != {"low", "high"}:
        raise InputError(
            f"{first.name} and {second.name} can't be combined. "
            "Join one that adds at low bias with one that adds at high bias; `bayesdiode models` shows which."
        )
    low, high = (first, second) if first.adds == "low" else (second, first)
    extras = [part for part in _paths_beside_junction(low.circuit) if not isinstance(part, Resistor | Photocurrent)]
    circuit = high.circuit
    main = main_element(circuit)
    if isinstance(main, Junction) and any(part.has_junction for part in extras):
        circuit = circuit.renamed(dict(zip(main.names, main_element(low.circuit).names, strict=False)))
    taken, renamed = set(circuit.slots), {}
    for name in (name for part in extras for name in part.slots):
        stem = name.rstrip("0123456789")
        renamed[name] = next(new for k in count(2) if (new := f"{stem}{k}") not in taken) if name in taken else name
        taken.add(renamed[name])
    return Card(
        f"{low.name}+{high.name}",
        _with_paths(circuit, [part.renamed(renamed) for part in extras]),
        f"{low.title or low.name}, and {(high.title[:1].lower() + high.title[1:]) or high.name}",
        f"{low.meaning} {high.meaning}".strip(),
        tuple(dict.fromkeys(high.seeds + low.seeds)),
        {**high.priors, **{renamed[name]: prior for name, prior in low.priors.items() if name in renamed}},
    )


def illuminated(card: Card) -> Card:
    """The card with a photocurrent ``Iph`` across its junction, unless it has one."""
    if not isinstance(card.circuit, Conductor) or card.circuit.has_source:
        return card
    return replace(card, circuit=checked(_with_paths(card.circuit, [Photocurrent()])))


def _paths_beside_junction(node: Node) -> list[Conductor]:
    if isinstance(node, Parallel):
        return node.others
    return _paths_beside_junction(node.lead) if isinstance(node, Series) else []


def _with_paths(node: Node, paths: list[Conductor]) -> Node:
    if isinstance(node, Series):
        return Series(*(_with_paths(part, paths) if part is node.lead else part for part in node.parts))
    return Parallel(node, *paths)
