"""The findings: for each region of bias, which mechanisms act, and whether anything describes the curve there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import REGIONS, Card, catalogue
from bayesdiode.circuit.compose import additions_of
from bayesdiode.data.constants import Array
from bayesdiode.data.selection import ROUNDING, UNDESCRIBED
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.average import averaged_draws
from bayesdiode.infer.posterior.model_posterior import ModelPosterior

ESTABLISHED, _OPEN = 0.95, 0.05
NONE = "none"
_LEAST_POINTS, _MOST_POINTS = 3, 400
_MOST_MISS = 0.1
"""Rms, beyond the noise."""
_MOST_FACTOR = 1.25
"""By which a described reverse current may be missed."""
_CLEAR = 10.0
"""Standard deviations of the noise."""
_PLAIN = {
    "low": "Nothing shows beside the junction and an ohmic shunt.",
    "high": "Nothing but an ohmic resistance limits the current.",
    "reverse": "Nothing shows beside the junction's saturation current and an ohmic shunt.",
}


@dataclass(frozen=True)
class Finding:
    voltage: tuple[float, float]
    described: bool
    mechanisms: Mapping[str, float]
    """The probability that each acts; several may act together."""
    text: str

    @property
    def established(self) -> bool:
        return self.described and max(self.mechanisms.values(), default=0) > ESTABLISHED

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"voltage": list(self.voltage), "mechanisms": dict(self.mechanisms)}


def findings_of(
    models: Mapping[str, ModelPosterior], curves: Sequence[AnalysedCurve], searched: Sequence[str], adequate: bool
) -> dict[str, Finding]:
    """``searched`` names the cards that were tried, also those that came nowhere near."""
    spans: dict[str, list[float]] = {}
    failures: dict[str, str] = {}
    for k, fitted in enumerate(curves):
        if fitted.curve.kind == "iv":
            for region, voltage, failure in _regions(list(models.values()), fitted, k):
                spans.setdefault(region, []).extend([float(voltage.min()), float(voltage.max())])
                failures[region] = failures.get(region) or failure
    known = [card for name in searched if (card := catalogue().get(name))]
    unfitted = any(group.reason == UNDESCRIBED for fitted in curves for group in fitted.selection.left_out)
    found = {}
    for region in (region for region in REGIONS if region in spans):
        chances = {} if unfitted and region == "reverse" else _chances(models, region, known)
        text = failures[region] or _sentence(region, chances, known)
        text = text if adequate or failures[region] else f"No model fits the whole curve, so this is unsafe. {text}"
        found[region] = Finding((min(spans[region]), max(spans[region])), not failures[region], chances, text)
    return found


def _chances(models: Mapping[str, ModelPosterior], region: str, searched: Sequence[Card]) -> dict[str, float]:
    chances = dict.fromkeys([NONE, *(name for card in searched for where, name in card.acts if where == region)], 0.0)
    for model in models.values():
        card = next(part.card for part in model.parts if part.card.kind == "iv")
        acts = {name for part in additions_of(card) for where, name in _acts(part) if where == region}
        # Nothing says where a user's own circuit adds to a junction, so it stands under its own name.
        own = not additions_of(card) and card.name not in catalogue()
        for name in sorted(acts) or [card.name if own else NONE]:
            chances[name] = min(chances.get(name, 0.0) + model.probability, 1.0)
    return dict(sorted(chances.items(), key=lambda entry: -entry[1]))


def _acts(card: Card) -> tuple[tuple[str, str], ...]:
    """A card that an earlier release stored names no mechanism."""
    return card.acts if card.mechanism else catalogue().get(card.name, card).acts


def _regions(models: list[ModelPosterior], fitted: AnalysedCurve, curve: int) -> Iterator[tuple[str, Array, str]]:
    """Each region that the curve covers, its voltages, and why it isn't described, if it isn't."""
    selection, noise = fitted.selection, fitted.noise
    tame = np.flatnonzero(~np.isin(selection.index, noise.wild))
    reverse = selection.voltage[tame] < -ROUNDING
    tame = np.concatenate([side[:: 1 + side.size // _MOST_POINTS] for side in (tame[reverse], tame[~reverse])])
    voltage, signal, sd = selection.voltage[tame], selection.signal[tame], noise.sd[tame]
    at_zero, *rest = np.median(averaged_draws(models, np.r_[0, voltage], curve, 100), axis=0)
    predicted = np.array(rest)
    scale = np.hypot(
        np.maximum(np.abs(predicted), np.abs(signal - noise.offset)), np.hypot(at_zero, _CLEAR * noise.floor)
    )
    excess = np.maximum((signal - noise.offset - predicted) ** 2 - (2 * sd) ** 2, 0) / np.maximum(scale, 1e-150) ** 2
    border = _steepest(voltage, predicted - at_zero)
    if (voltage > 0).any() and _chances({one.name: one for one in models}, "high", [])[NONE] < 0.5:
        # What doubles the ideality factor may still leave the steepest part at the very end.
        border = min(border, float(np.quantile(voltage[voltage > 0], 0.75)))
    members = {
        "low": (voltage >= -ROUNDING) & (voltage <= border),
        "high": voltage >= border,
        "reverse": voltage < -ROUNDING,
    }
    for region, chosen in members.items():
        if np.count_nonzero(chosen & (voltage != 0)) >= _LEAST_POINTS:
            miss = float(np.sqrt(np.nan_to_num(excess[chosen], nan=1).mean()))
            failure = f"Nothing describes it: the best models miss it by {miss:.0%} rms." * (miss > _MOST_MISS)
            if region == "reverse" and not failure:
                failure = _unresolved(signal[chosen], predicted[chosen], sd[chosen], noise.offset)
            yield region, voltage[chosen], failure
    for group in selection.left_out:
        if group.reason == UNDESCRIBED:
            words = "Nothing describes it, so the fit rests on forward bias alone."
            yield "reverse", selection.voltage_sign * fitted.curve.voltage[group.index], words


def _steepest(voltage: Array, current: Array) -> float:
    """Where d ln I/d ln V peaks: below it parallel paths show, and above it series ones."""
    current = current[voltage > 0]
    voltage, first = np.unique(voltage[voltage > 0], return_index=True)
    if voltage.size < 2:
        return np.inf
    with np.errstate(all="ignore"):
        exponent = np.diff(np.log(current[first])) / np.diff(np.log(voltage))
    return float(voltage[np.argmax(np.nan_to_num(exponent, posinf=0))])


def _unresolved(signal: Array, predicted: Array, sd: Array, offset: float) -> str:
    strength = float(np.linalg.norm(predicted / sd))
    share = float((predicted / sd) @ (signal / sd)) / max(strength**2, 1e-300)
    if strength < _CLEAR or not 1 / _MOST_FACTOR < share < _MOST_FACTOR:
        return "Nothing describes it, as it is lost in the noise or the instrument's offset. Measure on a finer range."
    clear = np.abs(signal - offset) > _CLEAR * sd
    ratio = predicted[clear] / (signal - offset)[clear]
    if np.count_nonzero((ratio > _MOST_FACTOR) | (ratio < 1 / _MOST_FACTOR)) > 0.1 * ratio.size:
        return "Nothing describes all of it: the best models miss part of it by over a quarter."
    return ""


def _sentence(region: str, chances: Mapping[str, float], cards: Sequence[Card]) -> str:
    def listed(names: Sequence[str]) -> str:
        return ", ".join(
            f"{name} {'over 99 %' if chances[name] > 0.99 else f'{100 * chances[name]:.0f} %'}" for name in names
        )

    if chances[NONE] > ESTABLISHED:
        return _PLAIN[region] if len(chances) > 1 else "No mechanism was tried here."
    certain = [name for name, chance in chances.items() if chance > ESTABLISHED]
    open_ = [name for name, chance in chances.items() if _OPEN < chance <= ESTABLISHED]
    words = [f"Established: {listed(certain)}."] if certain else []
    if not certain and chances[NONE] < _OPEN:
        words.append("Something acts beside the junction and its resistors.")
    if open_:
        words.append(f"Open: {listed(open_)}.")
        clues = {card.mechanism: card.clue for card in cards if card.adds == region and card.clue}
        if found := [clues[name] for name in open_ if name in clues]:
            words.append(f"To settle it: {'; '.join(found[:2])}.")
    return " ".join(words)
