"""What is said of films: the mechanisms that act in one, and the doubt about a junction that may be one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from bayesdiode.circuit.cards import FILM, catalogue
from bayesdiode.circuit.compose import additions_of
from bayesdiode.circuit.elements import Junction
from bayesdiode.circuit.evaluate import operating_points
from bayesdiode.circuit.film_cards import film_currents, mechanism_of
from bayesdiode.circuit.node import Conductor
from bayesdiode.data.selection import Selection
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior, Part
from bayesdiode.infer.verdict.judgement import Verdict
from bayesdiode.infer.verdict.regions import ESTABLISHED, Finding
from bayesdiode.modelling.prepared import PreparedCurve

_ADVICE = "If it is that of an oxide or another film with no junction, give --device film."
_OPEN = 0.05
_MOST_IDEALITY, _MOST_IN_A_STACK = 3.0, 8.0
_TURNING_ON = 8.0
"""A junction that turns on rises faster than this power of the voltage, unless its barrier is low."""


def film_finding(
    models: Mapping[str, ModelPosterior], curves: Sequence[AnalysedCurve], searched: Sequence[str], adequate: bool
) -> Finding:
    cards = [card for name in searched if (card := catalogue().get(name)) and card.adds == FILM]
    chances = dict.fromkeys((card.acts[0][1] for card in cards), 0.0)
    for model in models.values():
        for name in sorted(set(map(mechanism_of, film_currents(model.parts[0].card.circuit)))):
            chances[name] = min(chances.get(name, 0.0) + model.probability, 1.0)
    chances = dict(sorted(chances.items(), key=lambda entry: -entry[1]))
    span = min(float(x.selection.voltage[0]) for x in curves), max(float(x.selection.voltage[-1]) for x in curves)
    if not adequate:
        return Finding(span, False, chances, "Nothing describes it, so no mechanism can be named.")

    def listed(names: Sequence[str]) -> str:
        return ", ".join(f"{x} {'over 99 %' if chances[x] > 0.99 else f'{100 * chances[x]:.0f} %'}" for x in names)

    certain = [name for name, chance in chances.items() if chance > ESTABLISHED]
    open_ = [name for name, chance in chances.items() if _OPEN < chance <= ESTABLISHED]
    words = [f"{'Established' if cards else 'Among the models named'}: {listed(certain)}."] * bool(certain)
    if open_:
        clues = {card.acts[0][1]: card.clue for card in cards}
        steps = ["measure at two more temperatures"] * (len(curves) == 1)
        steps += ["give --thickness"] * (curves[0].conditions.thickness is None)
        steps += [clues[name] for name in open_ if clues.get(name)][:2]
        words += [f"Open: {listed(open_)}.", *[f"To settle it: {'; '.join(steps)}."] * bool(steps)]
    return Finding(span, True, chances, " ".join(words))


def minding_films(verdict: Verdict, best: ModelPosterior, curves: Sequence[PreparedCurve]) -> Verdict:
    """A curve that doesn't rectify gets a confident verdict only if plausible junctions follow it closely."""
    for k, (curve, part) in enumerate(zip(curves, best.parts, strict=True)):
        selection, scene = curve.selection, curve.scene
        if selection.curve.kind != "iv" or selection.lit or curve.conditions.device or not scene.has_forward:
            continue
        values = best.best_values(k)
        n = max((values[x.names[1]] for x in part.card.circuit.elements() if isinstance(x, Junction)), default=0.0)
        if selection.two_sided:
            suspect = not verdict.adequate or part.misfit.poor or n > _MOST_IDEALITY or _idle(part, values, selection)
        else:
            apparent, (voltage, _) = scene.scales.steepest / scene.thermal, scene.scales.steepest_point
            soft = voltage < _TURNING_ON * scene.scales.steepest
            exact = not (part.misfit.rms or additions_of(part.card))
            suspect = not (scene.has_reverse or exact) and apparent > (_MOST_IDEALITY if soft else _MOST_IN_A_STACK)
        if suspect:
            return _suggesting_film(verdict, best, selection.two_sided)
    return verdict


def hedged(findings: Mapping[str, Finding], verdict: Verdict) -> Mapping[str, Finding]:
    """A junction's findings, with the doubt that `minding_films` cast on it."""
    if _ADVICE not in verdict.explanation or not verdict.adequate:
        return findings
    return {
        name: replace(x, text=f"This may be no junction, so this is unsafe. {x.text}") for name, x in findings.items()
    }


def _idle(part: Part, values: Mapping[str, float], selection: Selection) -> bool:
    """Other paths carry most of the current, even at both ends of the sweep."""
    circuit, ends = part.card.circuit, selection.voltage[[0, -1]]
    assert isinstance(circuit, Conductor)
    flows = [
        flow for element, (_, flow) in operating_points(circuit, ends, values).items() if isinstance(element, Junction)
    ]
    return not any((np.abs(flow) > 0.5 * np.abs(selection.signal[[0, -1]])).any() for flow in flows)


def _suggesting_film(verdict: Verdict, best: ModelPosterior, two_sided: bool) -> Verdict:
    why = "hardly rectifies" if two_sided else "rises too gently for one junction (for a stack of them, give --cells)"
    advice = f"The curve {why}. {_ADVICE}"
    verdict = replace(verdict, explanation=f"{verdict.explanation} {advice}")
    if verdict.strength == "undecided":
        return verdict
    return replace(verdict, strength="undecided", headline=f"{best.title} (undecided: this may be no junction)")
