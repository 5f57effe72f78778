"""A film's curves, from the search to each model's posterior."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import additions_of
from bayesdiode.data.quantity import Measured
from bayesdiode.infer.curve.comparison import Progress
from bayesdiode.infer.film.polarity import polarities_differ, search_both
from bayesdiode.infer.film.problem import Film
from bayesdiode.infer.film.search import Search, mechanisms_of
from bayesdiode.infer.film.summary import summarise_film
from bayesdiode.infer.joint.whole import WholeComparison, WholeFit, plain_card
from bayesdiode.infer.sampler.mixture import log_sum
from bayesdiode.infer.verdict.faint import discount_faint_additions

_LOOSE = 0.01
"""Of each temperature: the error that is tried where the curves don't follow the laws at the stated ones."""
_CLOSER = 0.7
_DECISIVE_CUT = 2.0
"""The factor by which a mechanism must cut the misfit, where the curves are still missed with it."""
_NEEDS = {"thickness": "--thickness", "area": "--area", "permittivity": "--permittivity"}


def fit_film(
    film: Film, cards: Sequence[Card], named: bool, seed: int, progress: Progress, sample_all: bool
) -> WholeFit:
    comparison, warnings = _sketched(film, cards, named, seed, progress), list(_unknown(film))
    closest = min(comparison.sketches.values(), key=lambda sketch: sketch.least_squares.rms).least_squares
    if film.is_series and closest.misfit(closest.z[0]).poor:
        errors = [Measured(x.value, max(x.sd, _LOOSE * x.value)) for x in film.temperatures]
        loosened = replace(film, temperatures=errors)
        loose = _sketched(loosened, cards, named, seed, progress)
        if loose.least_misfit.max() < _CLOSER * comparison.least_misfit.max():
            film, comparison = loosened, loose
            warnings.append(
                f"The curves scatter about every temperature law, so each temperature was given an error of "
                f"{_LOOSE:.0%}. Compare T_1, T_2, … with the thermometer; the film may also have drifted."
            )
    comparison.weigh(comparison.sketches)
    for fit in comparison.circuits.values():
        fit.candidate.log_factor -= film.strain(plain_card(fit.card), fit.candidate.space, fit.candidate.mode)
    discount_faint_additions(comparison)
    _discount_patches(comparison)
    comparison.settle(sample_all)
    models = [summarise_film(film, comparison, fit) for fit in comparison.circuits.values()]
    return WholeFit(models, comparison.noises, warnings)


def _sketched(film: Film, cards: Sequence[Card], named: bool, seed: int, progress: Progress) -> WholeComparison:
    search = Search(film, progress)
    if polarities_differ(film.curves) and all(additions_of(card) for card in cards):
        search_both(search, cards, named)
    elif named:
        for card in cards:
            search.sketch(card)
    else:
        search.run(cards)
    optima = [search.optima[name] for name in search.gaps()] if named else search.contenders()
    comparison = WholeComparison(film.curves, min(optima, key=lambda x: x.minima.cost[0]), seed, progress)
    comparison.enter(optima)
    return comparison


def _discount_patches(comparison: WholeComparison) -> None:
    """A law's own error recurs in every curve, and any flexible term mends a part of it. So where the leader still
    misses, a mechanism that the curves can nearly do without keeps even odds at most."""
    fits, leader = list(comparison.circuits.values()), comparison.leader
    if leader.misfit.rms <= comparison.scatter:
        return
    acting = {fit: mechanisms_of(fit.card) for fit in fits}
    for mechanism in sorted(acting[leader]):
        having, others = ([fit for fit in fits if (mechanism in acting[fit]) == has] for has in (True, False))
        if any(fit.misfit.adequate and fit.misfit.rms < _DECISIVE_CUT * leader.misfit.rms for fit in others):
            own, rest = (log_sum(np.array([fit.candidate.score for fit in group])) for group in (having, others))
            for fit in having:
                fit.candidate.log_prior_odds -= max(float(own - rest), 0.0)
                fit.candidate.discount += max(float(own - rest), 0.0)


def _unknown(film: Film) -> Iterator[str]:
    if missing := [option for name, option in _NEEDS.items() if getattr(film.conditions, name) is None]:
        yield (
            f"Give {', '.join(missing)} for all of the film's physical quantities. Their plausible ranges also help to "
            "tell the mechanisms apart."
        )
