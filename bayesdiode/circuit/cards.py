"""Cards: a circuit, the sentence that explains it, its priors and the extractions that seed it."""

import math
import os
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any

from bayesdiode.circuit.discovery import outside_folders
from bayesdiode.circuit.node import Node
from bayesdiode.circuit.notation import parse_circuit
from bayesdiode.data.conditions import DEVICES
from bayesdiode.data.curve import Kind
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.extract.methods import METHODS

_PACKAGE = Path(__file__).resolve().parents[1]
_TYPES = {"circuit": str, "seeds": list, "priors": dict, "order": int, "devices": list, "mirrored": bool}
REGIONS = ("low", "high", "reverse")
FILM = "film"


@dataclass(frozen=True)
class Card:
    name: str
    circuit: Node
    title: str = ""
    meaning: str = ""
    seeds: tuple[str, ...] = ()
    """The classical methods to start from; none named means all."""
    priors: Mapping[str, str] = field(default_factory=dict)
    """By parameter, as `--prior` takes them."""
    adds: str = ""
    """One of `REGIONS`: the bias at which this circuit adds to a single junction. Or `FILM`, for a film's current."""
    order: int = 0
    """Its place in lists."""
    mechanism: str = ""
    """What it adds, as the findings name it; by default the card's name."""
    devices: tuple[str, ...] = ()
    """Those in which it acts; none named means all."""
    mirrored: bool = False
    """What it adds at low bias acts alike in reverse."""
    clue: str = ""
    """The measurement that tells it from its look-alikes. It completes "To settle it: …"."""
    looks: str = ""
    """How it shows in a plot, for the manual's table of mechanisms."""

    @property
    def acts(self) -> tuple[tuple[str, str], ...]:
        """Its region and mechanism, for each region."""
        regions = [self.adds] * bool(self.adds) + ["reverse"] * self.mirrored
        return tuple((region, self.mechanism or self.name) for region in regions)

    @property
    def needs_reverse(self) -> bool:
        return any(element.IN_REVERSE for element in self.circuit.elements())

    @property
    def kind(self) -> Kind:
        return self.circuit.kind

    def to_dict(self) -> dict[str, Any]:
        lists = {"seeds": list(self.seeds), "devices": list(self.devices)}
        return vars(self) | lists | {"circuit": str(self.circuit), "priors": dict(self.priors)}

    @classmethod
    def from_dict(cls, plain: Mapping[str, Any]) -> "Card":
        keys = [key.name for key in fields(cls)]
        for key, value in plain.items():
            if key not in keys:
                raise unknown("key", key, keys)
            if not isinstance(value, wanted := _TYPES.get(key, str)):
                raise InputError(f"{key} is {value!r}. Give a value of type {wanted.__name__}.")
        if "circuit" not in plain:
            raise InputError('There is no circuit. Add a line such as circuit = "series(Diode(Is, n), Resistor(Rs))".')
        if not plain.get("name", "").strip():
            raise InputError("The name is empty. Give one, or leave the key out to use the file's name.")
        for name, prior in plain.get("priors", {}).items():
            if not isinstance(prior, str):
                raise InputError(f'The prior of {name} is {prior!r}. Write it in quotes, like "1..2" or "50+-5".')
        lists = {key: tuple(map(str, plain.get(key, ()))) for key in ("seeds", "devices")}
        card = cls(**{**plain, **lists, "circuit": parse_circuit(plain["circuit"])})
        for what, names, known in (
            ("classical method", card.seeds, METHODS),
            ("parameter", card.priors, card.circuit.slots),
            ("value of adds", [card.adds] if card.adds else [], (*REGIONS, FILM)),
            ("device", card.devices, DEVICES),
        ):
            if strange := [name for name in names if name not in known]:
                raise unknown(what, strange[0], known)
        return card


def read_card(path: str | os.PathLike[str]) -> Card:
    path = Path(path)
    try:
        return Card.from_dict({"name": path.stem} | tomllib.loads(path.read_text(encoding="utf-8-sig")))
    except OSError as error:
        raise InputError(f"Can't read the card {path}: {error.strerror}. Check its path.") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{path} is no card ({error}). Write it as TOML, in UTF-8.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


@cache
def catalogue() -> dict[str, Card]:
    """The shipped cards and those of the outside mechanisms, by name."""
    # A wheel carries the folder inside the package; a checkout has it beside.
    folder = _PACKAGE / "models" if (_PACKAGE / "models").is_dir() else _PACKAGE.parent / "models"
    cards: dict[str, Card] = {}
    for path in (path for place in (folder, *outside_folders()) for path in sorted(place.glob("*.toml"))):
        if cards.setdefault((card := read_card(path)).name, card) is not card:
            raise InputError(f"{path} is called {card.name}, a name that is taken. Choose another.")
    return dict(sorted(cards.items(), key=lambda entry: entry[1].order or math.inf))
