"""The options that decide a die's numbers, as plain values that can be sent to a worker and compared."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from bayesdiode.batch.names import catalogue_digest, possible_cards
from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import illuminated
from bayesdiode.data.choose import BIASES
from bayesdiode.data.conditions import STATES, DeviceOptions, conditions_of
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.meaning.options import ReadOptions, Wishes
from bayesdiode.data.quantity import Given, Measured
from bayesdiode.infer.curve.method import ADAPTIVE, check_method
from bayesdiode.infer.request import ModelGiven, cards_for, cells_for, kinds_named, listed, temperature_for
from bayesdiode.modelling.knowledge import Knowledge, fixed_value, prior_of
from bayesdiode.version import __version__

EARLIER = {"0.2.0": ("name", "circuit", "title", "meaning", "seeds", "priors", "adds", "order")}
"""The releases whose stored fits are reused, with the keys that their cards had."""
_STAND_INS = (Curve([0.0], [0.0]), Curve([0.0], capacitance=[0.0]))  # type: ignore[arg-type]


class BatchOptions(DeviceOptions, ReadOptions, total=False):
    """Those of `read` and of `fit`. ``curve`` picks among the curves of each file that holds several."""

    curve: str | int | None
    fix: Mapping[str, Given] | None
    priors: Mapping[str, Given] | None
    stray: bool
    vmin: float | None
    vmax: float | None
    bias: str | None
    seed: int
    method: str


@dataclass(frozen=True)
class Settings:
    cards: list[Card]
    """Those that the user named."""
    reading: ReadOptions
    curve: str | None
    fitting: dict[str, Any]
    """Arguments of `fit`."""

    @classmethod
    def checked(cls, models: ModelGiven | Iterable[ModelGiven] | None, options: BatchOptions) -> "Settings":
        """An option that would spoil every die is refused here, once."""
        if strange := [name for name in options if name not in BatchOptions.__annotations__]:
            raise unknown("option", strange[0], BatchOptions.__annotations__)
        models = listed(models)
        hinted = {"cells": cells_for(models, options.get("cells"))}
        hinted["temperature"] = temperature_for(models, options.get("temperature"))
        given: Any = {"seed": 0} | {
            name: _plain(name, value)
            for name, value in {**options, **hinted}.items()
            if value is not None and value is not False
        }
        reading: Any = {name: given.pop(name) for name in ReadOptions.__annotations__ if name in given}
        curve = given.pop("curve", None)
        check_method(given.get("method", ADAPTIVE))
        # The default stays out of the fingerprint, so that a store written without the option is reused.
        if given.get("method") == ADAPTIVE:
            del given["method"]
        Wishes(reading)
        _check_fitting(given)
        cards = _cards(models)
        _check_knowledge(Knowledge(given.setdefault("fix", {}), given.setdefault("priors", {})), cards)
        return cls(cards, reading, None if curve is None else str(curve), given)

    def fingerprint(self, release: str = __version__) -> str:
        """As this release or one of `EARLIER` works it out."""
        keys = EARLIER.get(release)
        cards = [{key: x for key, x in card.to_dict().items() if not keys or key in keys} for card in self.cards]
        everything = [release, cards, self.reading, self.curve, _canonical(self.fitting)]
        return hashlib.sha256(json.dumps(everything, sort_keys=True).encode()).hexdigest()

    def task(self, curve: Curve) -> str:
        """All that a worker needs to fit one curve."""
        cards = [card.to_dict() for card in self.cards if card.kind == curve.kind]
        # In a batch of both kinds, --fix Rp=inf is no fault of a C–V curve.
        names = {name for card in possible_cards(self.cards) if card.kind == curve.kind for name in card.circuit.slots}
        known = {
            key: {name: x for name, x in self.fitting[key].items() if name in names or name == "Iph"}
            for key in ("fix", "priors")
        }
        return json.dumps(
            {
                "version": __version__,
                "catalogue": catalogue_digest(),
                "curve": curve.to_dict(),
                "cards": cards,
                "options": self.fitting | known,
            }
        )


def _check_fitting(given: dict[str, Any]) -> None:
    conditions_of(_STAND_INS[0], **given)
    if not isinstance(given["seed"], int) or given["seed"] < 0:
        raise InputError(f"The seed is {given['seed']!r}. Give a whole number, 0 or more.")
    for name, known in (("bias", BIASES), ("state", STATES)):
        if given.get(name) not in (None, *known):
            raise unknown(name, str(given[name]), known)
    low, high = given.get("vmin", -1e300), given.get("vmax", 1e300)
    if not (isinstance(low, Real) and isinstance(high, Real) and low < high):
        raise InputError("The range of bias is empty. Give --vmin below --vmax, both in volts.")


def _cards(models: list[ModelGiven]) -> list[Card]:
    # One stand-in of each kind admits any card; a kind with none named comes back as its catalogue.
    by_kind = cards_for(_STAND_INS, models)
    return [card for kind in sorted(kinds_named(models)) for card in by_kind[kind]]


def _check_knowledge(knowledge: Knowledge, cards: list[Card]) -> None:
    slots = {name: slot for card in possible_cards(cards) for name, slot in illuminated(card).circuit.slots.items()}
    knowledge.check_names(slots)
    for name, value in knowledge.fixed.items():
        fixed_value(name, value, slots[name])
    for name, prior in knowledge.priors.items():
        prior_of(name, prior, slots[name])


def _plain(name: str, value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(key, item) for key, item in value.items()}
    if isinstance(value, Measured):
        value = (value.value, value.sd)
    if isinstance(value, tuple) and len(value) == 2:
        return "+-".join(map(str, value))
    if isinstance(value, str | bool):
        return value
    if isinstance(value, Real):
        return int(value) if isinstance(value, Integral) else float(value)
    raise InputError(f"{name} is {value!r}. Give one number or text for the whole batch, such as 300 or '50+-5'.")


def _canonical(value: Any) -> Any:
    """So that 300 from Python and "300" from the command line are the same option."""
    if isinstance(value, dict):
        return {name: item if name == "seed" else _canonical(item) for name, item in value.items()}
    try:
        return float(value)
    except ValueError:
        return value
