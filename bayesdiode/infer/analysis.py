"""The main job: from curves to a verdict and its error bars."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np
from threadpoolctl import threadpool_limits

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import additions_of, main_element
from bayesdiode.circuit.laws import Law, laws_for
from bayesdiode.data.conditions import Conditions, DeviceOptions
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.frequency_points import are_at_several_frequencies
from bayesdiode.data.quantity import Given
from bayesdiode.infer import request
from bayesdiode.infer.curve.candidate import settle
from bayesdiode.infer.curve.comparison import Comparison, Progress
from bayesdiode.infer.curve.method import ADAPTIVE, check_method
from bayesdiode.infer.curve.summary import summarise
from bayesdiode.infer.frequency.loss import one_frequency
from bayesdiode.infer.joint.series import fit_series
from bayesdiode.infer.joint.together import fit_jointly
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.request import ModelGiven, listed
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.infer.verdict.faint import discount_faint_additions, keep_look_alikes
from bayesdiode.infer.verdict.film import minding_films
from bayesdiode.infer.verdict.judgement import doubts, judge, ranked
from bayesdiode.infer.verdict.no_diode import unseen_junction, why_no_diode
from bayesdiode.infer.verdict.physical import allow_for_flatness
from bayesdiode.infer.verdict.ranking import by_weight
from bayesdiode.infer.verdict.reading import Range, choose_points, read_alone, read_as_given
from bayesdiode.infer.verdict.search import promising
from bayesdiode.infer.verdict.stray import stray_warning
from bayesdiode.infer.whole_analysis import Asked, analyse_film, analyse_frequencies, curve_warnings
from bayesdiode.modelling.knowledge import Knowledge, PriorGiven
from bayesdiode.modelling.prepared import PreparedCurve

_SHORT_SERIES = 4


def analyse(
    curves: Curve | Iterable[Curve],
    models: ModelGiven | Iterable[ModelGiven] | None = None,
    *,
    laws: str | Iterable[str] | None = None,
    fix: Mapping[str, Given] | None = None,
    priors: Mapping[str, PriorGiven] | None = None,
    tie: str | Iterable[str] | None = None,
    stray: bool = False,
    vmin: float | None = None,
    vmax: float | None = None,
    bias: str | None = None,
    seed: int = 0,
    method: str = ADAPTIVE,
    sample_all: bool = False,
    progress: Progress | None = None,
    **device: Unpack[DeviceOptions],
) -> Conclusions:
    """Fit every model to one curve, or to several curves of one device, and compare them by their evidence.

    Several I–V curves are a temperature series, unless ``tie`` names the parameters that they share.

    Parameters
    ----------
    models
        Catalogue names, paths of cards, or composed circuits. By default the catalogue for that kind of data.
    laws
        For a temperature series. By default all.
    fix, priors
        By parameter, as ``fix={"Rp": float("inf")}`` and ``priors={"Rs": "50+-5", "n": "1..2"}``.
    stray
        Fit a stray capacitance beside each C–V model.
    vmin, vmax
        The range, in volts of forward bias. With named models, only a negative ``vmin`` takes in reverse bias.
    bias
        "forward" or "reverse": what a one-sided sweep is, whatever its signs.
    method
        "emcee" finds each optimum by lmfit's differential evolution and samples by emcee's stock moves. It is a
        slower check on the default, "adaptive".
    sample_all
        Sample the ruled-out models too.
    progress
        Called with a few words as each step begins.
    device
        ``temperature`` (a list gives one for each curve), ``area``, ``material``, ``richardson``, ``cells`` and
        the others of `DeviceOptions`. A value with an error is written as "300+-2" or (300, 2).
    """
    models, laws = listed(models) or None, listed(laws)
    device["cells"] = request.cells_for(models or [], device.get("cells"))
    device["temperature"] = request.temperature_for(models or [], device.get("temperature"))
    check_method(method)
    given, tied = request.curves_from(curves), list(dict.fromkeys(listed(tie)))
    if not tied:
        given, device["temperature"] = request.with_halves_joined(given, device.get("temperature"))
    given, device["frequency"] = request.with_frequencies(given, device.get("frequency"))
    swept = are_at_several_frequencies(given) and set(tied) <= {"Rs"} and not laws
    series = not swept and _is_series(given, tied, bool(laws))
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise InputError(f"The seed is {seed!r}. Give a whole number, 0 or more.")
    film = request.asks_for_film(given, models, device.get("device"))
    cards, chosen_laws = request.cards_for(given, models, film), request.laws_from(laws) if series else []
    conditions = request.conditions_for(given, series, **device)
    chosen_laws = chosen_laws if laws else laws_for(conditions[0].device, chosen_laws)
    request.check_one_device(given, conditions, series)
    wanted, named = Range(vmin, vmax, bias), request.kinds_named(models)
    knowledge = Knowledge(dict(fix or {}), dict(priors or {}))
    asked = Asked(given, conditions, cards, named, wanted, knowledge, int(seed), progress or _quiet, sample_all, method)
    if film:
        return analyse_film(asked, device.get("state"), bool(tied or laws))
    if device.get("state"):
        raise InputError("--state chooses a branch of a film's loop. Give --device film too, or leave it out.")
    if swept:
        again = partial(analyse, vmin=vmin, vmax=vmax, bias=bias, seed=seed, sample_all=sample_all, progress=progress)
        return analyse_frequencies(asked, stray, partial(_current_alone, again, asked, device))
    selections = [choose_points(curve, wanted, cards[curve.kind], curve.kind in named) for curve in given]
    every_card = [card for group in cards.values() for card in group]
    request.check_governed(every_card if series else [])
    knowledge.check_names(_known_names(every_card, chosen_laws, any(selection.lit for selection in selections)))
    own = knowledge.without(name for law in chosen_laws for name in law.slots)

    def compare(prepared: PreparedCurve, tried: Sequence[Card], combining: bool) -> Comparison:
        return Comparison(prepared, tried, own, int(seed), progress or _quiet, stray, combining, method)

    # Small matrices only lose by threads, and one thread gives the same last digits everywhere.
    with np.errstate(all="ignore"), threadpool_limits(1, "blas"):
        compared: dict[int, Comparison] = {}
        doubt, scouts = "", _scouts(conditions) if series and "iv" not in named else list(range(len(given)))
        for k in dict.fromkeys([*scouts, *range(len(given))]):
            selection, known, kind = selections[k], conditions[k], given[k].kind
            # In a series it is the law that allows for the error of each temperature.
            exact = replace(known, temperature=replace(known.temperature, sd=0.0)) if series else known
            # Several curves of a kind judge a circuit together.
            alone = sum(curve.kind == kind for curve in given) == 1
            tried = cards[kind] if k in scouts else promising(cards[kind], [compared[scout] for scout in scouts])
            if alone and kind == "iv" and kind not in named:
                compared[k], doubt = read_alone(selection, exact, wanted, tried, compare)
            else:
                compared[k] = read_as_given(PreparedCurve(selection, exact), tried, kind in named, compare)
            if alone:
                discount_faint_additions(compared[k])
            allow_for_flatness(compared[k])
        fits = [compared[k] for k in range(len(given))]
        if series:
            found = fit_series(fits, [known.temperature for known in conditions], chosen_laws, knowledge, sample_all)
        else:
            found = fit_jointly(fits, tied, sample_all) if len(fits) > 1 else _fit_alone(fits[0], sample_all)
        by_name = ranked(found)
        fitted = tuple(
            AnalysedCurve(one.selection, known, one.noise, int(seed)).with_whole_offset()
            for one, known in zip(fits, conditions, strict=True)
        )
        objections = (why_no_diode(one.prepared, one.noise) for one in fits)
        verdict = judge(by_name, fitted, next(filter(None, objections), ""), doubt)
        best = by_name[verdict.model]
        verdict = verdict if "iv" in named else minding_films(verdict, best, [one.prepared for one in fits])
        warnings = [*curve_warnings(fitted, best), *best.warnings, *doubts(by_name)]
        warnings += filter(None, (unseen_junction(one.prepared) for one in fits))
        warnings += [*filter(None, map(stray_warning, fits)), *_unused(knowledge, by_name[verdict.model], chosen_laws)]
        warnings += one_frequency(fitted, by_name[verdict.model].parameters)
    searched = {
        card.name: card
        for one in fits
        for sketch in one.sketches.values()
        for card in additions_of(sketch.optimum.card)
    }
    return Conclusions(fitted, by_name, verdict, by_weight(warnings), int(seed), searched=tuple(searched))


def _current_alone(fit: Callable[..., Conclusions], asked: Asked, device: DeviceOptions, curve: int) -> Conclusions:
    """An I–V curve that stands beside C–V curves, with what was given for it."""
    known, cards = asked.conditions[curve], asked.cards["iv"]
    own = asked.knowledge.without(set(asked.knowledge.names) - set(_known_names(cards, [], True)))
    options = {**device, "temperature": known.temperature if known.temperature_known else None, "frequency": None}
    named = cards if "iv" in asked.named else None
    return fit(asked.curves[curve], named, fix=own.fixed, priors=own.priors, **options)


def _scouts(conditions: Sequence[Conditions]) -> list[int]:
    """The curves of a series that are searched in full: all of a short one, else its ends and its middle."""
    order = np.argsort([known.temperature.value for known in conditions], kind="stable").tolist()
    return order if len(order) <= _SHORT_SERIES else [order[0], order[len(order) // 2], order[-1]]


def _quiet(step: str) -> None:
    pass


def _is_series(curves: Sequence[Curve], tied: Sequence[str], laws_given: bool) -> bool:
    kinds = [curve.kind for curve in curves]
    series = len(kinds) > 1 and set(kinds) == {"iv"} and not tied
    if laws_given and not series:
        raise InputError("A temperature law needs several I–V curves at different temperatures, and no --tie.")
    if tied and len(kinds) == 1:
        raise InputError("A tie needs several curves. Give more files, or leave out --tie.")
    if not (series or tied or len(kinds) == len(set(kinds))):
        raise InputError(
            "Curves are fitted together as an I–V temperature series, as one I–V with one C–V, or with --tie. "
            "C–V curves go together if each has its own frequency (--frequency). "
            "Use `bayesdiode batch` to fit each alone."
        )
    return series


def _known_names(cards: Sequence[Card], laws: Sequence[Law], lit: bool) -> list[str]:
    governed = {name for card in cards for name in main_element(card.circuit).slots} if laws else set()
    names = [name for card in cards for name in card.circuit.slots if name not in governed]
    return names + [name for law in laws for name in law.slots] + ["Iph"] * lit


def _fit_alone(curve: Comparison, sample_all: bool) -> list[ModelPosterior]:
    curve.progress("sampling")
    settle((one.candidate for one in curve.circuits.values()), sample_all)
    # Only now is the leader's evidence firm.
    keep_look_alikes(curve)
    settle((one.candidate for one in curve.circuits.values()), sample_all)
    return [summarise(curve, one) for one in curve.circuits.values()]


def _unused(knowledge: Knowledge, best: ModelPosterior, laws: Sequence[Law]) -> Iterator[str]:
    names = _known_names([part.card for part in best.parts], [law for law in laws if law.name == best.law], False)
    for name in knowledge.names:
        if name not in names:
            yield f"{best.name} has no parameter {name}, so what you gave for it holds only in the other models."
