"""A curve's likelihood for a few shared quantities, with its other parameters integrated out.

Curves are independent given what they share, so a joint posterior is the product of these. A joint fit then costs
one fit a curve and a small one for the shared quantities, in place of one fit in fifty dimensions.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.data.constants import Array
from bayesdiode.infer.curve.candidate import Candidate
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.sampler.mixture import Mixture, log_sum, matched

_PRIOR_DRAWS = 4000
_ROUGH_DRAWS = 1000
_APPROXIMATION_ERROR = 0.05


@dataclass(frozen=True, eq=False)
class Marginal:
    """The likelihood is exp(log_factor) times the density of a Gaussian mixture."""

    mixture: Mixture
    log_factor: float
    error: float
    prior_draws: Array

    @property
    def moments(self) -> tuple[Array, Array]:
        return matched(self.mixture.weights, self.mixture.means, self.mixture.covariances)


def marginal_of(candidate: Candidate, shared: Callable[[Array], Array]) -> Marginal:
    """``shared`` takes rows of z to rows of the shared quantities."""
    rng, size = np.random.default_rng(0), len(candidate.space)
    z = rng.standard_normal((_PRIOR_DRAWS // 2, size))
    z = np.r_[z, -z]
    prior_draws = shared(z @ np.linalg.inv(np.linalg.cholesky(np.atleast_2d(np.cov(z.T)))).T)
    prior_draws = prior_draws[np.isfinite(prior_draws).all(axis=1)]
    draws = shared(candidate.draws(_ROUGH_DRAWS).reshape(-1, size))
    draws = draws[np.isfinite(draws).all(axis=1)]
    # The posterior over the prior is the likelihood. The cut keeps a few draws in the prior's tail from ruling it.
    log_weights = -_summary(prior_draws, np.ones(len(prior_draws)), 4).log_gaussian_density(draws)
    log_weights = np.minimum(log_weights, np.quantile(log_weights, 0.99))
    log_evidence, error = candidate.evidence()
    return Marginal(
        _summary(draws, np.exp(log_weights - log_weights.max()), 2),
        log_evidence + float(log_sum(log_weights)) - np.log(len(draws)),
        float(np.hypot(error, _APPROXIMATION_ERROR)),
        prior_draws,
    )


def _summary(draws: Array, weights: Array, most: int) -> Mixture:
    """One Gaussian, or a few where that is clearly better."""
    weights = weights / weights.sum()
    mean = weights @ draws
    covariance = ((draws - mean).T * weights) @ (draws - mean) + np.diag((1e-9 * mean) ** 2 + 1e-30)
    single = Mixture(np.ones(1), mean[None], covariance[None])
    widths = np.geomspace(0.3, 2, most)[:, None, None]
    several = Mixture(np.full(most, 1 / most), np.tile(mean, (most, 1)), widths * covariance).refitted(
        draws, weights, 25
    )
    gain = weights @ (several.log_gaussian_density(draws) - single.log_gaussian_density(draws))
    return several if gain > 0.01 else single


def _breakdowns(card: Card) -> frozenset[int]:
    return frozenset(element.WARMING for element in card.circuit.elements()) - {0}


def _best_of_each_breakdown(curves: Sequence[Comparison]) -> list[Card]:
    """Going by the curve in the middle."""
    sketches = curves[len(curves) // 2].sketches.values()
    best = {}
    for sketch in sorted(sketches, key=lambda one: -one.optimum.minima.cost[0] + one.log_prior_odds):
        best[_breakdowns(sketch.optimum.card)] = sketch.optimum.card
    return [card for kinds, card in best.items() if kinds]


def favoured_circuits(curves: Sequence[Comparison], most: int, margin: float) -> list[list[WeighedCircuit]]:
    """The circuits that do best over all these curves together, the best first; each with its fit to every curve."""
    leaders = [curve.leader.card for curve in curves]
    names = [card.name for card in leaders]
    missing = [card for card in leaders if any(card.name not in curve.circuits for curve in curves)]
    wanted = [
        leaders[names.index(name)]
        for name in sorted(dict.fromkeys(c.name for c in missing), key=names.count, reverse=True)[:2]
    ]
    # One curve seldom tells the kinds of breakdown apart, and their trends do, so each kind's best circuit stays in.
    kinds = _best_of_each_breakdown(curves) if len(curves) > 1 and any(map(_breakdowns, leaders)) else []
    for card in (*wanted, *kinds):
        for curve in curves:
            curve.add(card)
    common = [name for name in curves[0].circuits if all(name in curve.circuits for curve in curves)]
    groups = [[curve.circuits[name] for curve in curves] for name in common]

    def score(fits: list[WeighedCircuit]) -> float:
        return sum(fit.candidate.evidence()[0] for fit in fits) + fits[0].candidate.log_prior_odds

    groups = sorted(groups, key=score, reverse=True)
    close = [fits[0].card.name for fits in groups[:most] if score(fits) > score(groups[0]) - margin]
    groups = [fits for fits in groups if fits[0].card.name in (*close, *(card.name for card in kinds))]
    for fits in groups:
        for fit in fits:
            if fit.candidate.chains is None:
                fit.candidate.importance.adapt(0.3, 4)
    return sorted(groups, key=score, reverse=True)
