"""Several curves of one device without a temperature law: I–V with C–V, and any parameters tied among them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from bayesdiode.infer.curve.candidate import LOG_WORTH_SAMPLING
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.curve.summary import summarise
from bayesdiode.infer.joint.marginal import favoured_circuits
from bayesdiode.infer.joint.merge import merge, stretched
from bayesdiode.infer.joint.ties import Ties, check_ties
from bayesdiode.infer.posterior.estimate import estimate_of
from bayesdiode.infer.posterior.model_posterior import ModelPosterior

_MOST_CIRCUITS = 3
_USUAL_GAP = 0.15
"""eV: the prior's standard deviation of the difference between two barriers that do differ."""


def fit_jointly(curves: Sequence[Comparison], tied: Sequence[str], sample_all: bool) -> list[ModelPosterior]:
    """Curves of one kind share their circuit. A model's name joins the kinds' circuits with &."""
    kinds = [curve.selection.curve.kind for curve in curves]
    by_kind = [
        [curve for curve in curves if curve.selection.curve.kind == kind] for kind in sorted(set(kinds), reverse=True)
    ]
    choices = []
    for picked in product(*(favoured_circuits(group, _MOST_CIRCUITS, np.inf) for group in by_kind)):
        fit_of = {
            id(c): fit for group, fits in zip(by_kind, picked, strict=True) for c, fit in zip(group, fits, strict=True)
        }
        choices.append(([fits[0] for fits in picked], [fit_of[id(curve)] for curve in curves]))
    choices = [
        choice
        for choice, usable in zip(choices, check_ties(curves, [c[1] for c in choices], tied), strict=True)
        if usable
    ]

    labels = kinds if len(set(kinds)) == len(kinds) else [str(k) for k in range(1, len(curves) + 1)]
    models = [_model(curves, leaders, fits, tied, labels, False) for leaders, fits in choices]
    while True:
        scores = np.array([model.log_evidence + model.log_prior_odds for model in models])
        wanted = sample_all | (scores > scores.max() + LOG_WORTH_SAMPLING)
        rough = [k for k in np.argsort(-scores) if wanted[k] and models[k].converged is None]
        if not rough:
            return models
        leaders, fits = choices[rough[0]]
        models[rough[0]] = _model(curves, leaders, fits, tied, labels, True)


def _model(
    curves: Sequence[Comparison],
    leaders: Sequence[WeighedCircuit],
    fits: Sequence[WeighedCircuit],
    tied: Sequence[str],
    labels: Sequence[str],
    sample: bool,
) -> ModelPosterior:
    name = " & ".join(fit.card.name for fit in leaders)
    if sample:
        curves[0].progress(f"sampling {name}")
        for fit in fits:
            fit.candidate.sample()
    alone = [summarise(curve, fit) for curve, fit in zip(curves, fits, strict=True)]
    firsts = [alone[[id(fit) for fit in fits].index(id(leader))] for leader in leaders]
    shared = ModelPosterior(
        name,
        "; ".join([firsts[0].title, *(own.title[:1].lower() + own.title[1:] for own in firsts[1:])]),
        " ".join(own.meaning for own in firsts),
        (),
        {},
        {},
        {},
        sum(own.log_evidence for own in alone),
        float(np.linalg.norm([own.log_evidence_error for own in alone])),
        sum(own.log_prior_odds for own in firsts),
        discount=sum(own.discount for own in firsts),
    )
    owns = alone
    if tied:
        shared, owns = Ties(curves, fits, tied).apply(shared, sample)
    model = merge(shared, owns, labels, [curve.selection.curve.name for curve in curves])
    return _with_barriers(model, dict(zip(labels, alone, strict=True))) if set(labels) == {"iv", "cv"} else model


def _with_barriers(model: ModelPosterior, alone: dict[str, ModelPosterior]) -> ModelPosterior:
    """Each curve's own barrier, and the probability that they differ, from even odds."""
    if any("Phi" not in own.draws for own in alone.values()):
        missing = "To compare the barriers from I–V and C–V, give --area and --material."
        return replace(model, warnings=(*model.warnings, missing))
    shape = next(iter(model.draws.values())).shape
    draws = {f"Phi_{kind}": stretched(own.draws["Phi"], shape) for kind, own in alone.items()}
    parameters = {f"Phi_{kind}": own.parameters["Phi"] for kind, own in alone.items()}
    draws["Phi_difference"] = draws["Phi_cv"] - draws["Phi_iv"]
    best = parameters["Phi_cv"].best - parameters["Phi_iv"].best
    gap = parameters["Phi_difference"] = estimate_of(draws["Phi_difference"], best, "eV")
    wide = np.hypot(gap.sd, _USUAL_GAP)
    odds_of_same = wide / gap.sd * np.exp(-0.5 * gap.median**2 * (gap.sd**-2 - wide**-2))
    differ = float(1 / (1 + odds_of_same))
    sentence = (
        f"The barrier is {parameters['Phi_iv'].median:.3f} eV from I–V and {parameters['Phi_cv'].median:.3f} eV from "
        f"C–V; the probability that they differ is {'over 99%' if differ > 0.99 else f'{differ:.0%}'}."
    )
    return replace(
        model,
        meaning=f"{model.meaning} {sentence}",
        draws={**model.draws, **draws},
        parameters={**model.parameters, **parameters},
        barriers_differ=differ,
    )
