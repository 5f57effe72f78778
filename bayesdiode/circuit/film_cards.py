"""Cards of films in which several mechanisms act side by side, or in which the polarities differ."""

from collections.abc import Sequence

from bayesdiode.circuit.cards import FILM, Card, catalogue
from bayesdiode.circuit.film import FilmCurrent
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.node import Element, Node
from bayesdiode.data.errors import InputError

TURNED = "_neg"
"""Ends the name of each parameter of negative bias, where the polarities differ."""


def film_currents(circuit: Node) -> list[FilmCurrent]:
    return [element for element in circuit.elements() if isinstance(element, FilmCurrent)]


def mechanism_of(element: Element) -> str:
    """As the findings name it."""
    cards = (card for card in catalogue().values() if card.adds == FILM)
    found = (card.acts[0][1] for card in cards if type(element) in map(type, film_currents(card.circuit)))
    return next(found, type(element).__name__)


def side_by_side(cards: Sequence[Card]) -> Card:
    """All their currents in parallel, behind one series resistance."""
    if len(cards) == 1:
        return cards[0]
    if any(card.adds != FILM for card in cards) or len({card.acts for card in cards}) < len(cards):
        raise InputError(
            f"{' and '.join(card.name for card in cards)} can't be combined. A film's mechanism joins only other "
            "mechanisms of films, and none of its own variants."
        )
    first, *others = cards = sorted(cards, key=lambda card: (card.order, card.name))
    return Card(
        "+".join(card.name for card in cards),
        _behind(cards, [current for card in cards for current in film_currents(card.circuit)]),
        " beside ".join([first.title, *(_within_sentence(card.title) for card in others)]),
        " ".join(card.meaning for card in cards),
        first.seeds,
        {name: prior for card in cards for name, prior in card.priors.items()},
    )


def by_polarity(positive: Card, negative: Card) -> Card:
    """Each polarity has its own currents, as long as ``mirror`` is held at 0."""
    turned = [
        type(current)(*(name + TURNED for name in current.names[:-1]), reverse=True)
        for current in film_currents(negative.circuit)
    ]
    return Card(
        f"{positive.name} | {negative.name}",
        _behind([positive, negative], [*film_currents(positive.circuit), *turned]),
        f"{positive.title} at positive bias, and {_within_sentence(negative.title)} at negative bias",
        " ".join(dict.fromkeys([positive.meaning, negative.meaning, "The polarities differ."])),
        positive.seeds,
    )


def _behind(cards: Sequence[Card], currents: Sequence[FilmCurrent]) -> Node:
    """An ohmic film alone has no series resistance, as nothing could tell the two apart."""
    others = dict.fromkeys(x for card in cards for x in card.circuit.elements() if not isinstance(x, FilmCurrent))
    return Series(Parallel(*currents), *others)


def _within_sentence(title: str) -> str:
    """A title that starts with a person's name keeps its capital."""
    first = title.split(" ")[0]
    return title if "–" in first or first == "Schottky" else title[:1].lower() + title[1:]
