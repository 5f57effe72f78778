"""The table of mechanisms, made from their cards and docstrings. `python -m docs.mechanism_table` rewrites it.

The law is the first paragraph of the element's docstring. The source is the bracket that ends the first line of its
module's docstring. The card has the rest.
"""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

from bayesdiode.circuit.cards import Card, catalogue
from bayesdiode.circuit.discovery import kinds_of
from bayesdiode.circuit.node import Role

PAGE = Path(__file__).with_name("mechanisms.md")
MARK = "<!-- The rest is made by `python -m docs.mechanism_table`. -->\n"
COLUMNS = ("model and parameters", "law", "source", "what it looks like", "what tells it from its look-alikes")
GROUPS = {"low": "Low bias", "high": "High bias", "reverse": "Reverse bias", "film": "Films", "cv": "C–V"}
_COMMON = ("Is", "n", "Rs", "Rp", "Cstray", "mirror")


def physics(card: Card) -> type:
    """The class that holds the card's law: its own element, or else the role in a file named after its mechanism."""
    kinds = [type(element) for element in card.circuit.elements()]
    own = [kind for kind in kinds if kind.__module__.startswith("bayesdiode.mechanisms.")]
    roles = [role for role in kinds_of(Role).values() if role.__module__.endswith(card.mechanism.replace("-", "_"))]
    return (own or roles)[0]


def law(kind: type) -> str:
    return inspect.cleandoc(kind.__doc__ or "").split("\n\n")[0].replace("\n", " ").replace("``", "`")


def source(kind: type) -> str:
    first_line = (inspect.getdoc(inspect.getmodule(kind)) or "").partition("\n")[0]
    return found[1] if (found := re.search(r"\(([^()]+)\)\.$", first_line)) else ""


def clue(card: Card) -> str:
    """A variant without one has its mechanism's."""
    return card.clue or next((x.clue for x in catalogue().values() if card.acts and x.acts == card.acts), "")


def cells(card: Card) -> list[str]:
    parameters = " ".join(name for name in card.circuit.slots if name not in _COMMON)
    finding = f" ({card.mechanism})" * (card.mechanism not in ("", card.name))
    devices = f"<br>only {', '.join(card.devices)}" * (card.devices not in ((), ("film",)))
    kind = physics(card)
    return [f"`{card.name}`{finding}<br>{parameters}{devices}", law(kind), source(kind), card.looks, clue(card)]


def rows() -> Iterator[list[str]]:
    for group, title in GROUPS.items():
        yield [f"**{title}**", *[""] * (len(COLUMNS) - 1)]
        for card in catalogue().values():
            if (card.adds or card.kind) == group:
                yield [re.sub(r"[|*]", r"\\\g<0>", cell) for cell in cells(card)]


def page() -> str:
    """The page's own introduction, and the table as it is today."""
    lines = [f"| {' | '.join(row)} |\n" for row in (COLUMNS, ["---"] * len(COLUMNS), *rows())]
    return PAGE.read_text(encoding="utf-8").partition(MARK)[0] + MARK + "\n" + "".join(lines)


def main() -> None:
    PAGE.write_text(page(), encoding="utf-8")


if __name__ == "__main__":
    main()
