"""Which model the data support, in plain words."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.selection import Selection
from bayesdiode.infer.curve.candidate import RIVAL
from bayesdiode.infer.noise.misfit import Misfit
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import Band, curve_draws
from bayesdiode.infer.sampler.mixture import log_sum

Strength = Literal["decisive", "strong", "weak", "undecided"]
_STRENGTHS: dict[Strength, float] = {"decisive": 0.99, "strong": 0.95, "weak": 0.75, "undecided": 0.0}
_CAVEAT = "A curve shows a circuit, and other physics can give the same one."
_OVERTURNED = np.log(3)
_CLOSER, _NOTABLE = 2.5, 0.005
_LISTED = 4
_ENOUGH = 200
"""Effective samples, for a rival's share of the average."""
_CONTENDER = 0.1
_NOTABLE_DISCOUNT = 1.0
_SAFE_OVERDRIVE = 10
"""No reading is advised at more than this many times the largest current measured."""


@dataclass(frozen=True)
class Verdict:
    model: str
    strength: Strength
    rivals: tuple[str, ...]
    adequate: bool
    headline: str
    explanation: str

    @property
    def text(self) -> str:
        return f"{self.headline}. {self.explanation}".strip()

    def to_dict(self) -> dict[str, Any]:
        plain = {name: getattr(self, name) for name in ("model", "strength", "adequate", "text")}
        return plain | {"rivals": list(self.rivals)}


def ranked(models: Sequence[ModelPosterior]) -> dict[str, ModelPosterior]:
    """With their probabilities, the most probable first."""
    scores = np.array([model.log_evidence + model.log_prior_odds for model in models])
    probabilities = np.exp(scores - log_sum(scores))
    order = np.argsort(-scores, kind="stable")
    return {models[k].name: replace(models[k], probability=min(float(probabilities[k]), 1.0)) for k in order}


def judge(
    models: Mapping[str, ModelPosterior], curves: Sequence[AnalysedCurve], objection: str = "", doubt: str = ""
) -> Verdict:
    """``objection`` says why a curve is no diode at all, and ``doubt`` why it may have been read the wrong way."""
    verdict = _judge(models, curves, objection)
    if not doubt or objection:
        return verdict
    headline = f"{models[verdict.model].title} (undecided: the sweep's polarity is in doubt)"
    return replace(
        verdict,
        strength="undecided",
        headline=headline if verdict.adequate else verdict.headline,
        explanation=f"{doubt} {verdict.explanation}",
    )


def _judge(models: Mapping[str, ModelPosterior], curves: Sequence[AnalysedCurve], objection: str) -> Verdict:
    best, *others = models.values()
    rivals = [model for model in others if model.probability >= RIVAL]
    names = tuple(model.name for model in rivals)
    if objection or not best.adequate:
        explanation = objection or _failure(best, curves)
        explanation += (
            f" The closest is {best.name}, whose {'shared ' * bool(best.failure)}parameters shouldn't be quoted."
        )
        return Verdict(best.name, "undecided", names, False, "No model fits", explanation)
    if not others:
        headline = f"{best.title} (the only model tried)"
        return Verdict(best.name, "undecided", names, True, headline, f"{best.meaning} {_CAVEAT}".strip())

    strength = next(word for word, least in _STRENGTHS.items() if best.probability >= least)
    lead = best.log_evidence - max(model.log_evidence for model in others)
    reason = (
        f"ln Z is {lead:.{int(lead < 10)}f} above the next model" if lead > 0.5 else "the simplest that fits as well"
    )
    if 0.5 < lead < 5 and best.log_prior_odds > others[0].log_prior_odds:
        reason = f"it is simpler than the next model, and its ln Z is {lead:.1f} higher"
    if lead <= 0.5 and best.log_prior_odds <= others[0].log_prior_odds:
        reason = "level with the next model"
    if excused := [model for model in rivals if _excused(model, best)]:
        reason = f"{excused[0].name} fits better, but by no more than a smooth error of the set-up could explain"
    elif rivals and best.discount - rivals[0].discount > _NOTABLE_DISCOUNT:
        reason += ", but a smooth error of the set-up could give much of that"
    sentences = [best.meaning, _CAVEAT]
    if strength in ("decisive", "strong") and (reservation := _reservation(best, others)):
        strength, reason = "weak", f"{reason}, but {reservation}"
    if near := _simpler_within_reach(best, others):
        strength = "strong" if strength == "decisive" else strength
        sentences.append(
            f"A smooth error of {near.misfit:.1%} in the set-up would let {near.name} give the same curve."
        )
    if rivals:
        listed = ", ".join(f"{model.name} ({model.probability:.0%})" for model in rivals[:_LISTED])
        listed += f" and {len(rivals) - _LISTED} more" * (len(rivals) > _LISTED)
        sentences.append(f"Its probability is {best.probability:.0%}; not ruled out: {listed}.")
    if strength in ("weak", "undecided") and rivals:
        sentences.append(_parting(best, rivals[0], curves))
    explanation = " ".join(filter(None, sentences))
    return Verdict(best.name, strength, names, True, f"{best.title} ({strength}: {reason})", explanation)


def _excused(rival: ModelPosterior, best: ModelPosterior) -> bool:
    """Whether a richer rival trails only because what it adds is as faint as a drift."""
    behind = best.log_evidence + best.log_prior_odds - rival.log_evidence - rival.log_prior_odds
    return rival.discount - best.discount > behind


def _simpler_within_reach(best: ModelPosterior, others: Sequence[ModelPosterior]) -> ModelPosterior | None:
    """A simpler circuit that misses by no more than drift or self-heating could. One curve can't rule that out."""
    circuits = [part.card.name for part in best.parts]
    simpler = [
        m for m in others if m.log_prior_odds > best.log_prior_odds and [p.card.name for p in m.parts] != circuits
    ]
    near = [m for m in simpler if m.misfit and not any(part.misfit.poor for part in m.parts)]
    return min(near, key=lambda model: model.misfit, default=None)


def _reservation(best: ModelPosterior, others: Sequence[ModelPosterior]) -> str:
    """Why the probability shouldn't be taken at its word."""
    if not best.converged:
        return "its sampling didn't converge"
    if any(part.misfit.poor for part in best.parts):
        return f"it misses the curve by {best.misfit:.1%}"
    closest = min(others, key=lambda model: model.misfit)
    if best.misfit > max(_CLOSER * closest.misfit, _NOTABLE):
        return f"{closest.name} lies closer to the data"
    return ""


def doubts(models: Mapping[str, ModelPosterior]) -> Iterator[str]:
    """Reasons not to rely on the verdict or its error bars."""
    best, *others = models.values()
    for model in models.values():
        if model.converged is False and (
            model is best or (model.probability > _CONTENDER and (model.ess or 0) < _ENOUGH)
        ):
            yield (
                f"The sampling of {model.name} didn't converge (ESS {model.ess:.0f}, R-hat {model.rhat:.3f}), so its "
                "error bars and evidence are rough. Fix a parameter that the data don't bound."
            )
    for rival in others:
        lead = best.log_evidence - rival.log_evidence
        leads = {"equal odds for simple and complex models": lead}
        odds = best.log_prior_odds - rival.log_prior_odds
        leads |= {words: lead + odds + shift - rival.shifts[words] for words, shift in best.shifts.items()}
        words = min(leads, key=leads.__getitem__)
        if leads[words] < -_OVERTURNED and rival.probability >= 0.8 * RIVAL:
            yield f"The verdict rests on the priors: with {words}, {rival.name} would win."
            return


def _failure(best: ModelPosterior, curves: Sequence[AnalysedCurve]) -> str:
    sentences = []
    for fitted, part in zip(curves, best.parts, strict=True):
        if worst := part.misfit.worst:
            which = fitted.curve.name if len(curves) > 1 else "the curve"
            sentences.append(
                f"Even the best model misses {which} by {_miss(part.misfit):.0%} rms, "
                f"most from {worst[0]:.3g} to {worst[1]:.3g} V of forward bias."
            )
    if len(sentences) > 2:
        sentences[2:] = [f"It misses {len(sentences) - 2} more curves too."]
    remedy = "Narrow the range with --vmin and --vmax, or write a card for the device." if sentences else ""
    return " ".join(filter(None, [best.failure, *sentences, remedy]))


def _miss(misfit: Misfit) -> float:
    return misfit.rms if misfit.rms > misfit.allowed else misfit.at_mode


def _unused_bias(selection: Selection) -> Array:
    """The voltages that a lower --vmin would take in."""
    rows = [row for part in selection.left_out if part.reason in ("reverse bias", "below --vmin") for row in part.index]
    return selection.voltage_sign * selection.curve.voltage[rows]


def _parting(best: ModelPosterior, rival: ModelPosterior, curves: Sequence[AnalysedCurve]) -> str:
    """Where a new reading would tell the two apart best: within twice the measured bias, in either direction."""
    differing = [k for k, part in enumerate(best.parts) if part.card.name != rival.parts[k].card.name]
    if not differing:
        return "The laws part at other temperatures: measure over a wider range, the cold end above all."
    index = differing[0]
    fitted = curves[index]
    reach = float(np.abs(fitted.selection.voltage).max())
    iv = fitted.curve.kind == "iv"
    voltage = np.linspace(-2 * reach, 2 * reach if iv else max(fitted.selection.voltage[-1], 0), 80)
    if fitted.conditions.device == "film" and not fitted.selection.two_sided:
        voltage = voltage[voltage > 0]
    first, second = (Band.of(voltage, curve_draws(model, voltage, index, 100)) for model in (best, rival))
    noise = np.hypot(fitted.noise.floor, max(fitted.noise.relative, 1e-3) * first.median)
    gap = np.abs(first.median - second.median)
    # Each band is taken on the side that faces the other.
    facing = np.where(first.median > second.median, first.median - first.low, first.high - first.median)
    facing_back = np.where(first.median > second.median, second.high - second.median, second.median - second.low)
    distance = np.nan_to_num(gap / np.sqrt(noise**2 + (facing**2 + facing_back**2) / 4), posinf=0)
    if iv:
        safe = _SAFE_OVERDRIVE * np.abs(fitted.selection.signal).max()
        distance[np.maximum(np.abs(first.median), np.abs(second.median)) > safe] = -1
    at = int(np.argmax(distance))
    where = f"{abs(voltage[at]):.2g} V of {'reverse' if voltage[at] < 0 else 'forward'} bias"
    unit = fitted.curve.signal_unit
    advice = "Measure there" if distance[at] > 2 else "Measure there, with less noise,"
    if (unused := _unused_bias(fitted.selection)).size and unused.min() <= voltage[at] <= min(unused.max(), 0):
        advice = "Take in the curve's reverse bias, with --vmin,"
    return (
        f"The predictions part most near {where}, where {best.name} gives "
        f"{first.median[at]:.3g} {unit} and {rival.name} {second.median[at]:.3g} {unit}. {advice} to tell them apart."
    )
