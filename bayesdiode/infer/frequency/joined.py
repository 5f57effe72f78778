"""C–V at several frequencies beside an I–V curve of the same device, with which it shares Rs."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from bayesdiode.circuit.distributions import Distribution, LogNormal, Normal
from bayesdiode.infer.joint.merge import stretched
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.posterior.model_posterior import ModelPosterior

_MOST_MODELS = 4
_APART = 2.0
"""In 95 % half-widths, so four standard deviations."""


def shared_prior(from_iv: Estimate | None, from_cv: Estimate | None) -> tuple[Distribution | None, str]:
    """The I–V curve's Rs as a prior for the capacitances; or why they can't share it."""
    if from_iv is None or from_cv is None or from_iv.fixed or from_iv.bound in ("lower", "unconstrained"):
        return None, "The I–V curve doesn't measure Rs, so the capacitances alone give it."
    first, second = sorted((from_iv, from_cv), key=lambda x: x.median)
    if second.median - first.median > _APART * np.hypot(first.ci95[1] - first.median, second.median - second.ci95[0]):
        return None, (
            f"The I–V curve gives Rs = {from_iv.median:.3g} Ω and the capacitances {from_cv.median:.3g} Ω, too far "
            "apart to be one. So it isn't shared: Rs_iv is the I–V curve's. Forward bias may lower the resistance."
        )
    least, most = from_iv.ci95
    return LogNormal(1e-3 * most, most) if from_iv.bound else Normal(from_iv.median, (most - least) / 3.92, 0.0), ""


def side_by_side(
    currents: Iterable[ModelPosterior], capacitances: Iterable[ModelPosterior], place: int
) -> list[ModelPosterior]:
    """Each pair of the likeliest. ``place`` is the I–V curve's among the curves."""
    return [_pair(*pair, place) for pair in product(list(currents)[:_MOST_MODELS], list(capacitances)[:_MOST_MODELS])]


def _pair(iv: ModelPosterior, cv: ModelPosterior, place: int) -> ModelPosterior:
    """Rs is that of the capacitances, which have had the I–V curve's as their prior."""
    both = set(iv.parameters) & set(cv.parameters)
    own = {name: f"{name}_iv" if name in both else name for name in iv.parameters}
    other = {name: f"{name}_cv" if name in both - {"Rs"} else name for name in cv.parameters}
    named, shape = ((iv, own), (cv, other)), next(iter(cv.draws.values())).shape
    first, *parts = (
        replace(part, names={name: keys[key] for name, key in part.names.items()})
        for model, keys in named
        for part in model.parts
    )
    sampled: Sequence[ModelPosterior] = (iv, cv) if iv.ess is not None and cv.ess is not None else ()
    return ModelPosterior(
        f"{iv.name} & {cv.name}",
        f"{iv.title}; {cv.title[:1].lower()}{cv.title[1:]}",
        f"{iv.meaning} {cv.meaning}",
        (*parts[:place], first, *parts[place:]),
        {keys[name]: stretched(x, shape) for model, keys in named for name, x in model.draws.items()},
        {keys[name]: x for model, keys in named for name, x in model.parameters.items()},
        {keys.get(name, name): x for model, keys in named for name, x in model.priors.items()},
        iv.log_evidence + cv.log_evidence,
        float(np.hypot(iv.log_evidence_error, cv.log_evidence_error)),
        iv.log_prior_odds + cv.log_prior_odds,
        ess=min((model.ess or 0 for model in sampled), default=None),
        rhat=max((model.rhat or 0 for model in sampled), default=None),
        converged=all(model.converged for model in sampled) if sampled else None,
        shifts={words: x + cv.shifts[words] for words, x in iv.shifts.items()},
        warnings=(*iv.warnings, *cv.warnings),
        discount=iv.discount + cv.discount,
    )
