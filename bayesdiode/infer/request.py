"""Checking what a fit was asked for, before any work is spent."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import cycle, pairwise
from typing import Any, Protocol, Unpack, runtime_checkable

from bayesdiode.circuit.cards import FILM, Card, catalogue
from bayesdiode.circuit.compose import find_card, main_element
from bayesdiode.circuit.film import is_film
from bayesdiode.circuit.laws import Law, temperature_laws
from bayesdiode.data.conditions import DEFAULT_TEMPERATURE, ROOM_SPREAD, Conditions, DeviceOptions, conditions_of
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.halves import joined_halves
from bayesdiode.data.quantity import Measured, parse_frequency, parse_temperature
from bayesdiode.modelling.hints import Hints, held_by, hinted_card


@runtime_checkable
class Composed(Protocol):
    """An lmfit model of a circuit. It is known by its attributes, as importing lmfit would slow every fit."""

    card: Card
    cells: int
    hints: Hints


ModelGiven = str | os.PathLike[str] | Composed | Card
KINDS = {"iv": "I–V", "cv": "C–V"}
SAME_TEMPERATURE = 0.2
"""K"""


def listed(given: Any) -> list[Any]:
    """One thing or several, as a list."""
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def curves_from(given: Curve | Iterable[Curve]) -> list[Curve]:
    curves = listed(given)
    if not curves or not all(isinstance(curve, Curve) for curve in curves):
        raise InputError("fit takes a Curve or a list of them. Make one with read(path)[0] or Curve(voltage, current).")
    names = [curve.name for curve in curves]
    return [c.replace(name=f"{c.name} {k}") if names.count(c.name) > 1 else c for k, c in enumerate(curves, 1)]


def cards_for(
    curves: Sequence[Curve], models: ModelGiven | Iterable[ModelGiven] | None, film: bool = False
) -> dict[str, list[Card]]:
    """By kind of curve. A kind for which no model is named gets its whole catalogue, of junctions or of films."""
    cards: dict[str, Card] = {}
    for model in listed(models):
        if not isinstance(model, str | os.PathLike | Composed | Card):
            raise InputError(
                f"{model!r} is no model of a circuit. Give a name, a card's path, or series(…) of elements."
            )
        card = card_of(model)
        if card.kind not in {curve.kind for curve in curves}:
            raise InputError(
                f"{card.name} is a model for {KINDS[card.kind]}, but the data are {KINDS[curves[0].kind]}. "
                "`bayesdiode models` lists the others."
            )
        if card.name in cards and cards[card.name] != card:
            card = replace(card, name=f"{card.name} {len(cards) + 1}")
        cards[card.name] = card
    return {
        kind: [card for card in cards.values() if card.kind == kind]
        or [c for c in catalogue().values() if c.kind == kind and (c.adds == FILM) == film]
        for kind in {curve.kind for curve in curves}
    }


def asks_for_film(curves: Sequence[Curve], models: Iterable[ModelGiven] | None, device: str | None) -> bool:
    """By the device, or by naming only models of films."""
    asked = str(device or "").strip().lower() == FILM
    if asked and any(curve.kind != "iv" for curve in curves):
        raise InputError("A film is fitted from I–V curves alone. Leave out the C–V curves, or --device film.")
    cards = cards_for(curves, models, asked).get("iv", [])
    films = [card.name for card in cards if is_film(card.circuit)]
    if (asked or films) and (others := [card.name for card in cards if card.name not in films]):
        raise InputError(f"{others[0]} is no model of a film. Fit junctions and films in separate runs.")
    if films and ((device and not asked) or any(curve.kind != "iv" for curve in curves)):
        raise InputError(f"{films[0]} is a model of a film. Give I–V curves alone, and --device film or no device.")
    return bool(films)


def card_of(model: ModelGiven) -> Card:
    if isinstance(model, Composed):
        return hinted_card(model.card, model.hints)
    return model if isinstance(model, Card) else find_card(model)


def card_paths(models: ModelGiven | Iterable[ModelGiven] | None) -> list[str | os.PathLike[str]]:
    """Those of the models that are given by the path of a card."""
    return [model for model in listed(models) if isinstance(model, str | os.PathLike) and model not in catalogue()]


def kinds_named(models: Iterable[ModelGiven] | None) -> set[str]:
    """The kinds of curve for which the user chose the models."""
    cards = (find_card(x) if isinstance(x, str | os.PathLike) else getattr(x, "card", x) for x in listed(models))
    return {card.kind for card in cards}


def cells_for(models: Sequence[ModelGiven], given: int | None) -> int | None:
    """The junctions in series: as given, or as a model made with ``cells`` has them."""
    counts = {model.cells for model in models if isinstance(model, Composed) and model.cells != 1}
    if len(counts := counts | ({given} if given is not None else set())) > 1:
        raise InputError(f"The number of cells is given as {' and '.join(map(str, sorted(counts)))}. Give it once.")
    return counts.pop() if counts else None


def temperature_for(models: Sequence[ModelGiven], given: Any) -> Any:
    """As given, or else as the models' hints have it."""
    hinted = {model.hints.get("T", {}).get("value") for model in models if isinstance(model, Composed)} - {None}
    if given is None and len(hinted) > 1:
        raise InputError("The models have different hints for T. Give one temperature for all, as temperature=300.")
    return hinted.pop() if given is None and hinted else given


def check_governed(cards: Iterable[Card]) -> None:
    for card in cards:
        if held := [name for name in held_by(card) if name in main_element(card.circuit).slots]:
            raise InputError(f"{card.name} holds {held[0]}, which a temperature law must govern. Let it vary.")


def laws_from(given: str | Iterable[str] | None) -> list[Law]:
    for name in listed(given):
        if name not in temperature_laws():
            raise unknown("temperature law", str(name), temperature_laws())
    return [temperature_laws()[name] for name in dict.fromkeys(listed(given) or temperature_laws())]


def with_halves_joined(curves: list[Curve], temperature: Any) -> tuple[list[Curve], Any]:
    """A forward and a reverse sweep at one temperature become one curve, with one of the temperatures given."""
    given = _temperatures(curves, temperature)
    kelvins = [
        curve.temperature if x is None else parse_temperature(x).value for curve, x in zip(curves, given, strict=True)
    ]
    found = joined_halves([curve.replace(temperature=x) for curve, x in zip(curves, kelvins, strict=True)])
    return [curve.replace(temperature=curves[k].temperature) for curve, k in found], [given[k] for _, k in found]


def with_frequencies(curves: list[Curve], given: Any) -> tuple[list[Curve], Any]:
    """A list has one for each C–V curve, and goes into the curves. A single one is returned, with its error."""
    given = list(given) if isinstance(given, list) or getattr(given, "ndim", None) == 1 else [given]
    if not given or given[0] is None:
        return curves, None
    if len(given) != (count := sum(curve.kind == "cv" for curve in curves)) and not (count and len(given) == 1):
        raise InputError(f"--frequency is given {len(given)} times, for {count} C–V curves. Give one for each.")
    values = cycle(parse_frequency(x).value for x in given)
    curves = [curve.replace(frequency=next(values)) if curve.kind == "cv" else curve for curve in curves]
    return curves, given[0] if len(given) == 1 else None


def _temperatures(curves: Sequence[Curve], given: Any) -> list[Any]:
    temperatures = list(given) if isinstance(given, list) or getattr(given, "ndim", None) == 1 else [given]
    if len(temperatures) not in (1, len(curves)):
        raise InputError(f"There are {len(temperatures)} temperatures for {len(curves)} curves. Give one for each.")
    return temperatures * (len(curves) // len(temperatures))


def conditions_for(curves: Sequence[Curve], series: bool, **options: Unpack[DeviceOptions]) -> list[Conditions]:
    """``temperature`` may be a list, with one for each curve."""
    if strange := [name for name in options if name not in DeviceOptions.__annotations__]:
        raise unknown("option", strange[0], DeviceOptions.__annotations__)
    temperatures = _temperatures(curves, options.get("temperature"))
    if series:
        for curve, temperature in zip(curves, temperatures, strict=True):
            if temperature is None and curve.temperature is None:
                raise InputError(
                    f"{curve.name} has no temperature, and several I–V curves are fitted as a temperature series. "
                    "Give one -T for each curve, or use `bayesdiode batch` for separate devices."
                )
    else:
        known = next((curve.temperature for curve in curves if curve.temperature is not None), None)
        curves = [curve.replace(temperature=curve.temperature or known) for curve in curves]
    area = next((curve.area for curve in curves if curve.area is not None), None)
    found = [
        conditions_of(curve.replace(area=curve.area or area), **{**options, "temperature": temperature})
        for curve, temperature in zip(curves, temperatures, strict=True)
    ]
    room = Measured(DEFAULT_TEMPERATURE, ROOM_SPREAD)
    return [known if known.temperature_known else replace(known, temperature=room) for known in found]


def check_one_device(curves: Sequence[Curve], conditions: Sequence[Conditions], series: bool) -> None:
    areas = [curve for curve in curves if curve.area is not None]
    for curve in areas:
        if abs((curve.area or 0) / (areas[0].area or 1) - 1) > 0.02:
            raise InputError(
                f"{areas[0].name} has an area of {areas[0].area:g} cm² and {curve.name} of {curve.area:g}, so they are "
                "two devices. Fit them apart, or use `bayesdiode batch`."
            )
    if not series:
        return
    if len({curve.density for curve in curves}) > 1:
        raise InputError("Some curves are currents and some are densities. Give all in one unit, with --current-unit.")
    ordered = sorted(zip((c.temperature.value for c in conditions), (c.name for c in curves), strict=True))
    for (colder, first), (warmer, second) in pairwise(ordered):
        if warmer - colder < SAME_TEMPERATURE:
            raise InputError(
                f"{first} and {second} have the same temperature, {colder:g} K, so they are no temperature series. "
                "Give one -T for each, fit one device's repeats together with --tie, or use `bayesdiode batch` "
                "for different devices."
            )
