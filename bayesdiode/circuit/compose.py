"""Cards made from other cards: two mechanisms at once, and a cell under light."""

import os
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

from bayesdiode.circuit.cards import FILM, REGIONS, Card, catalogue, read_card
from bayesdiode.circuit.elements import Junction, Photocurrent, Resistor
from bayesdiode.circuit.film_cards import side_by_side
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.node import Conductor, Node
from bayesdiode.circuit.notation import checked
from bayesdiode.circuit.places import main_element as main_element
from bayesdiode.data.conditions import DEVICES
from bayesdiode.data.errors import InputError, unknown


def find_card(name: str | os.PathLike[str]) -> Card:
    """A card by its catalogue name, by several such names joined with +, or by its path."""
    cards = catalogue()
    if isinstance(name, str):
        if name in cards:
            return cards[name]
        if all(part in cards for part in name.split("+")):
            return combine(*(cards[part] for part in name.split("+")))
    path = Path(name)
    if path.suffix.lower() == ".toml" or os.path.isfile(path):  # noqa: PTH113 (Path raises on a long name)
        return read_card(path)
    raise unknown("model", next((part for part in str(name).split("+") if part not in cards), str(name)), cards)


def additions_of(card: Card) -> list[Card]:
    """The single cards that it is made of, as far as they add to a junction."""
    if card.adds:
        return [card]
    known, names = catalogue(), card.name.split("+")
    return [known[name] for name in names if known[name].adds] if all(name in known for name in names) else []


def can_combine(cards: Sequence[Card]) -> bool:
    """One addition at low bias, one at high bias, and any in reverse that are no variants of each other."""
    regions, acts = [card.adds for card in cards], [act for card in cards for act in card.acts]
    owned = [
        name
        for card in cards
        if card.adds == "reverse"
        for part in _extras(card)
        for name, slot in part.slots.items()
        if not slot.shared
    ]
    once = all(regions.count(region) <= 1 for region in ("low", "high"))
    return all(regions) and once and len(set(acts)) == len(acts) and len(set(owned)) == len(owned)


def in_one_device(cards: Sequence[Card]) -> bool:
    """Whether some kind of device can have them all."""
    return any(all(device in (card.devices or DEVICES) for card in cards) for device in DEVICES)


def combine(first: Card, second: Card, *more: Card) -> Card:
    """The high-bias card's circuit, with the other cards' extra paths across its junction."""
    cards = [first, second, *more]
    if any(card.adds == FILM for card in cards):
        return side_by_side(cards)
    if not can_combine(cards):
        raise InputError(
            f"{' and '.join(card.name for card in cards)} can't be combined. Join one that adds at low bias, one at "
            "high bias, and different ones in reverse; `bayesdiode models` shows which."
        )
    cards.sort(key=lambda card: (REGIONS.index(card.adds), card.order, card.name))
    base = next((card for card in cards if card.adds == "high"), cards[0])
    circuit, priors = base.circuit, dict(base.priors)
    for card in (card for card in cards if card is not base):
        extras, main, own_main = _extras(card), main_element(circuit), main_element(card.circuit)
        if isinstance(main, Junction) and any(part.has_junction for part in extras):
            circuit = circuit.renamed(dict(zip(main.names, own_main.names, strict=False)))
        taken, renamed = set(circuit.slots), dict(zip(own_main.names, main_element(circuit).names, strict=False))
        for name in (name for part in extras for name, slot in part.slots.items() if not slot.shared):
            stem = name.rstrip("0123456789")
            renamed[name] = next(new for k in count(2) if (new := f"{stem}{k}") not in taken) if name in taken else name
            taken.add(renamed[name])
            priors |= {renamed[name]: card.priors[name]} if name in card.priors else {}
        circuit = _with_paths(circuit, [part.renamed(renamed) for part in extras])
    return Card(
        "+".join(card.name for card in cards),
        circuit,
        _joined_titles([card.title or card.name for card in cards]),
        " ".join(card.meaning for card in cards).strip(),
        tuple(dict.fromkeys(seed for card in (base, *cards) for seed in card.seeds)),
        priors,
    )


def _joined_titles(titles: list[str]) -> str:
    """ "One junction with a leak" and "One junction with generation" name the junction once."""
    first, *others = titles
    rest = [title.removeprefix("One junction ") for title in others]
    *middle, last = (title[:1].lower() + title[1:] for title in rest)
    return ", ".join([first, *middle, f"and {last}"])


def _extras(card: Card) -> list[Conductor]:
    return [part for part in _paths_beside_junction(card.circuit) if not isinstance(part, Resistor | Photocurrent)]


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
