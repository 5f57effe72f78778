"""The steps of the fits that take all their curves at once: a film, and C–V at several frequencies."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from bayesdiode.circuit.cards import FILM, Card
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.film_points import select_film
from bayesdiode.data.frequency_points import select_alike
from bayesdiode.infer.curve.comparison import Progress
from bayesdiode.infer.curve.method import ADAPTIVE
from bayesdiode.infer.film.fit import fit_film
from bayesdiode.infer.film.problem import Film
from bayesdiode.infer.frequency.fit import NAMES, Sweeps, fit_frequencies
from bayesdiode.infer.frequency.joined import shared_prior, side_by_side
from bayesdiode.infer.joint.whole import WholeFit, points_each
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.infer.verdict.judgement import doubts, judge, ranked
from bayesdiode.infer.verdict.marks import marks_of
from bayesdiode.infer.verdict.physical import physical_warnings, possible_junctions
from bayesdiode.infer.verdict.ranking import by_weight
from bayesdiode.infer.verdict.reading import Range
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve


class Asked(NamedTuple):
    """A request, once it is checked."""

    curves: Sequence[Curve]
    conditions: Sequence[Conditions]
    cards: Mapping[str, Sequence[Card]]
    named: set[str]
    """The kinds of curve for which the user chose the models."""
    wanted: Range
    knowledge: Knowledge
    seed: int
    progress: Progress
    sample_all: bool
    method: str


def analyse_film(asked: Asked, state: str | None, tied: bool) -> Conclusions:
    if tied or asked.wanted.bias or asked.conditions[0].cells != 1:
        raise InputError(
            "--tie, --law, --bias and --cells are for junctions. Leave them out: a film's mechanisms have their own "
            "temperature laws, and both its polarities are fitted."
        )
    _check_method(asked)
    most = points_each(len(asked.curves))
    curves = [
        PreparedCurve(select_film(curve, *asked.wanted[:2], state or ""), replace(known, device=FILM), most)
        for curve, known in zip(asked.curves, asked.conditions, strict=True)
    ]
    film = Film(curves, [known.temperature for known in asked.conditions], asked.knowledge)
    cards, named = asked.cards["iv"], bool(asked.named)
    asked.knowledge.check_names(name for card in cards for name in film.slots(card))
    with np.errstate(all="ignore"), threadpool_limits(1, "blas"):
        found = fit_film(film, cards, named, asked.seed, asked.progress, asked.sample_all)
        return _concluded(found, curves, asked, () if named else tuple(card.name for card in cards))


def analyse_frequencies(asked: Asked, stray: bool, current_alone: Callable[[int], Conclusions]) -> Conclusions:
    """``current_alone`` fits the I–V curve at a place among the curves."""
    _check_method(asked)
    currents = [k for k, curve in enumerate(asked.curves) if curve.kind == "iv"]
    if len(currents) > 1:
        raise InputError("C–V curves at several frequencies can join one I–V curve. Fit the other I–V curves apart.")
    every_card = [card for cards in asked.cards.values() for card in cards]
    asked.knowledge.check_names([*(name for card in every_card for name in card.circuit.slots), *NAMES])
    own = [k for k in range(len(asked.curves)) if k not in currents]
    selections = select_alike([asked.curves[k] for k in own], *asked.wanted[:2])
    curves = [
        PreparedCurve(x, asked.conditions[k], points_each(len(own))) for x, k in zip(selections, own, strict=True)
    ]

    def fit(knowledge: Knowledge) -> Conclusions:
        sweeps = Sweeps(curves, knowledge, stray)
        with np.errstate(all="ignore"), threadpool_limits(1, "blas"):
            cards = asked.cards["cv"]
            cards = cards if "cv" in asked.named else possible_junctions(cards, sweeps.lowest.scene)
            found = fit_frequencies(sweeps, cards, asked.seed, asked.progress, asked.sample_all)
            return _concluded(found, curves, asked._replace(knowledge=Knowledge()) if currents else asked)

    cv = fit(asked.knowledge)
    if not currents:
        return cv
    iv, place = current_alone(currents[0]), currents[0]
    prior, note = shared_prior(iv.averaged.get("Rs"), cv.averaged.get("Rs"))
    if prior:
        others = asked.knowledge.without(["Rs"])
        cv = fit(replace(others, priors={**others.priors, "Rs": prior}))
    models = ranked(side_by_side(iv.models.values(), cv.models.values(), place))
    fitted = (*cv.curves[:place], *iv.curves, *cv.curves[place:])
    with np.errstate(all="ignore"):
        verdict = judge(models, fitted)
    warnings = by_weight(filter(None, [*iv.warnings, *cv.warnings, note]))
    return Conclusions(fitted, models, verdict, warnings, asked.seed, searched=iv.searched)


def _check_method(asked: Asked) -> None:
    if asked.method != ADAPTIVE:
        raise InputError(f"The method {asked.method} can't fit films, or several frequencies. Leave out --method.")


def _concluded(
    found: WholeFit, curves: Sequence[PreparedCurve], asked: Asked, searched: tuple[str, ...] = ()
) -> Conclusions:
    models = ranked(found.models)
    fitted = tuple(
        AnalysedCurve(curve.selection, curve.conditions, noise, asked.seed).with_whole_offset()
        for curve, noise in zip(curves, found.noises, strict=True)
    )
    verdict = judge(models, fitted)
    best = models[verdict.model]
    unused = [name for name in asked.knowledge.names if name not in (*best.parameters, *best.parts[0].constants)]
    warnings = [*curve_warnings(fitted, best), *found.warnings, *best.warnings, *doubts(models)]
    warnings += [
        f"{best.name} has no parameter {x}, so what you gave for it holds only in other models." for x in unused
    ]
    return Conclusions(fitted, models, verdict, by_weight(warnings), asked.seed, searched=searched)


def curve_warnings(curves: Sequence[AnalysedCurve], best: ModelPosterior) -> Iterator[str]:
    """With the curve's name, unless a warning holds for them all."""
    found = [[*x.warnings(), *marks_of(x, best, k), *physical_warnings(x, best, k)] for k, x in enumerate(curves)]
    for curve, warnings in zip(curves, found, strict=True):
        for warning in warnings:
            yield warning if all(warning in others for others in found) else f"{curve.curve.name}: {warning}"
