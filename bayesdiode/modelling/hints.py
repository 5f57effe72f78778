"""lmfit's parameter hints, carried into a Bayesian fit on the model's card.

Among a card's priors, "=1.3" holds a parameter, "=2 * n1" ties it to others, and "..90" or "1.." bounds it on one side.
"""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.distributions import Range
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.modelling.formula import Formula
from bayesdiode.modelling.knowledge import Knowledge, PriorGiven
from bayesdiode.modelling.space import Space

Hints = dict[str, dict[str, Any]]

_NAME = re.compile(r"(?<![\w.])[A-Za-z_]\w*")
_PRIOR_DRAWS = 2000


def renamed_hint(hint: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """With other names in its constraint."""
    if not hint.get("expr"):
        return dict(hint)
    return {**hint, "expr": _NAME.sub(lambda found: names.get(found[0], found[0]), hint["expr"])}


def hinted_card(card: Card, hints: Hints) -> Card:
    """A value that may vary is only a start, which a global search has no use for."""
    if (temperature := hints.get("T", {})).get("vary") or temperature.get("expr"):
        raise InputError("One curve can't show its temperature. Hold T, or give it with an error, as in 300+-2.")
    priors = dict(card.priors)
    for name, slot in card.circuit.slots.items():
        hint = hints.get(name, {})
        low, high = max(hint.get("min", -math.inf), slot.minimum), hint.get("max", math.inf)
        if hint.get("expr"):
            text = _written_out(hint["expr"], card, hints, (name,))
            text = f"max({text}, {float(low)!r})" if "min" in hint else text
            priors[name] = f"=min({text}, {float(high)!r})" if high < math.inf else f"={text}"
        elif hint and not hint.get("vary", not slot.optional):
            priors[name] = f"={float(np.clip(hint.get('value', slot.default), low, high))!r}"
        elif low > slot.minimum or high < math.inf:
            priors[name] = "..".join(repr(float(x)) if slot.minimum < x < math.inf else "" for x in (low, high))
        if slot.optional and hint.get("vary") and not hint.get("expr") and not high < math.inf:
            raise InputError(f"The hint frees {name}, which has no prior of its own. Give it a max too.")
    return replace(card, priors=priors)


def _written_out(text: str, card: Card, hints: Hints, within: tuple[str, ...]) -> str:
    """In terms of the circuit's untied parameters alone."""
    names = {}
    for name in sorted(Formula(text).names):
        hint = hints.get(name, {})
        if name in within:
            raise InputError(f"The constraints of {' and '.join(within)} go round in a circle. Free one of them.")
        if hint.get("expr"):
            names[name] = f"({_written_out(hint['expr'], card, hints, (*within, name))})"
        elif name not in (*card.circuit.slots, "T"):
            if not hint:
                raise unknown("parameter", name, card.circuit.slots)
            if hint.get("vary", True) or "value" not in hint:
                raise InputError(
                    f"{within[0]} is tied to {name}, which is free but no part of the circuit, so it has no prior. "
                    f"Hold {name} at a value, or free {within[0]} and use Result.posterior to find {name}."
                )
            names[name] = f"({float(hint['value'])!r})"
    return renamed_hint({"expr": text}, names)["expr"]


def held_by(card: Card) -> list[str]:
    """The parameters that the card fixes or ties."""
    return [name for name, text in card.priors.items() if text.startswith("=")]


def under_card(space: Space, card: Card, overruled: list[str]) -> Space:
    """The space with the card's priors, fixed values and ties, but for the names that the user has ``overruled``."""
    slots, fixed, ties = card.circuit.slots, {}, {}
    priors: dict[str, PriorGiven] = {}
    for name, text in card.priors.items():
        # A range that only repeats the element's own least value leaves its prior as it is.
        if name in overruled or text == f"{slots[name].minimum:g}..":
            continue
        if not text.startswith("="):
            priors[name] = _closed(text, name, space) if text.startswith("..") or text.endswith("..") else text
        elif (formula := Formula(text[1:])).names:
            ties[name] = formula
        else:
            fixed[name] = float(formula({}))
    for formula in ties.values():
        if strange := sorted(formula.names - ({*slots, "T"} - set(ties))):
            raise unknown("untied parameter", strange[0], [name for name in slots if name not in ties])
    space = space.knowing(Knowledge(fixed, priors), slots)
    if not ties:
        return space
    # Until a tie can be worked out, the other priors' links see the parameter's default.
    constants = {**space.constants, **{name: slots[name].default for name in ties}}
    free = tuple(coordinate for coordinate in space.coordinates if coordinate.name not in ties)
    return replace(space, coordinates=free, constants=constants, ties=ties)


def _closed(text: str, name: str, space: Space) -> Range:
    """A range whose open end is where the default prior ends."""
    try:
        low, high = (float(edge) if edge else None for edge in text.split("..", 1))
    except ValueError:
        low = high = None
    with np.errstate(all="ignore"):
        draws = np.ravel(space.values(np.random.default_rng(0).standard_normal((_PRIOR_DRAWS, len(space))))[name])
    least, most = np.quantile(draws[np.isfinite(draws)], [0.001, 0.999])
    if low is not None:
        return Range(low, float(max(most, low + 9 * abs(low))))
    if high is not None:
        return Range(float(min(least, high - 0.9 * abs(high))), high)
    raise InputError(f"{name}={text} is no bound. Write it like ..90 or 1.., or as a range like 1..2.")
