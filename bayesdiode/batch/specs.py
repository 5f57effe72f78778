"""Limits as users type them: n<1.2, Rp>=10M, 0.7<Phi<0.8, model=single."""

import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from bayesdiode.batch.names import parameter_names
from bayesdiode.circuit.cards import Card, catalogue
from bayesdiode.circuit.compose import find_card
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.quantity import parse_number

_TESTS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_MIRROR = str.maketrans("<>", "><")


@dataclass(frozen=True)
class Limit:
    name: str
    sign: str
    value: float

    def holds(self, values: Any) -> Any:
        return _TESTS[self.sign](values, self.value)


@dataclass(frozen=True)
class Spec:
    text: str
    limits: tuple[Limit, ...] = ()
    models: tuple[str, ...] = ()
    """The mechanisms that pass; none named means all."""


def parse_specs(texts: Iterable[str], cards: Sequence[Card]) -> list[Spec]:
    names = parameter_names(cards)
    specs = (_parse(str(text), names, [card.name for card in cards]) for text in texts)
    return list({spec.text: spec for spec in specs}.values())


def _parse(given: str, names: list[str], models: list[str]) -> Spec:
    if match := re.fullmatch(r"\s*model\s*==?(.+)", given):
        wanted = tuple(_model(name.strip(), models) for name in match[1].split(","))
        return Spec(f"model={','.join(wanted)}", models=wanted)

    text = "".join(given.split()).replace("≤", "<=").replace("≥", ">=")
    match re.split("([<>]=?)", text):
        case [name, sign, value] if name.isidentifier():
            sides = [(sign, value)]
        case [value, sign, name] if name.isidentifier():
            sides = [(sign.translate(_MIRROR), value)]
        case [first, before, name, after, second] if name.isidentifier() and before[0] == after[0]:
            sides = [(before.translate(_MIRROR), first), (after, second)]
        case _:
            raise InputError(f'Can\'t read the limit {given!r}. Write it in quotes, like "n<1.2" or "0.7<Phi<0.8".')
    if name not in names:
        raise unknown("parameter", name, names)
    limits = []
    for sign, value in sides:
        if (number := parse_number(value, f"a limit on {name}")).sd:
            raise InputError(f"The limit {given!r} has an error. Give a plain number.")
        limits.append(Limit(name, sign, number.value))
    if len(limits) == 2 and not limits[0].holds(limits[1].value):
        raise InputError(f"No value meets {given!r}. Swap its ends.")
    return Spec(text, tuple(limits))


def _model(name: str, models: list[str]) -> str:
    """As a fit names it. The search may join any additions, which are too many to list."""
    if name in models:
        return name
    if all(part in models and part in catalogue() for part in name.split("+")):
        return find_card(name).name
    raise unknown("model", name, models)
