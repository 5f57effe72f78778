"""Where an amount is too small to see, the likelihood is flat across the whole low end of its prior.

Such a plateau can hold some percent of a posterior and still lie too far from the mode for the proposal to find it.
"""

import numpy as np

from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.mixture import Mixture, log_sum, matched
from bayesdiode.infer.sampler.weighted import joined

_PROBES = 64
_LEAST_MASS = 1e-3
_NEAREST, _FURTHEST = 0.5, 12.0
"""Of the amount from zero, in its standard deviations. A nearer plateau is found anyway; a further one is empty."""


def cover_plateaus(importance: Importance) -> None:
    """Give the proposal a component on each plateau that holds mass."""
    if not (importance.fresh and importance.warp.columns.size):
        return
    batch, warp, rng = joined(importance.fresh), importance.warp, importance.rng
    weights = np.exp(batch.log_weights - batch.log_weights.max())
    mean, covariance = matched(weights, batch.w, np.zeros((len(weights), 1, 1)))
    log_evidence, proposal = log_sum(batch.log_weights) - np.log(len(weights)), importance.proposal
    for column, spread, threshold in zip(warp.columns, warp.spread, warp.threshold, strict=True):
        variance = covariance[column, column]
        if not (variance > 0 and _NEAREST < mean[column] / np.sqrt(variance) < _FURTHEST):
            continue
        # The others are where they would be without this amount, and it follows its prior below the threshold.
        slopes = covariance[column] / variance
        centre, shape = mean - slopes * mean[column], 2 * (covariance - np.outer(slopes, covariance[column]))
        depth = spread * (max(threshold, 0) + 0.7 / (1 + max(-threshold, 0) / 2))
        shape[column], shape[:, column] = 0, 0
        centre[column], shape[column, column] = -depth, min(depth, spread) ** 2
        plateau = Mixture(np.ones(1), centre[None], shape[None])
        w = plateau.sample(rng, _PROBES)
        log_shares = importance.log_posterior(w) - plateau.log_density(w) - log_evidence
        mass = np.mean(np.exp(np.minimum(log_shares, 5)) * (w[:, column] < 0))
        if mass > _LEAST_MASS:
            proposal = proposal.blended(plateau, float(np.clip(2 * mass, 0.03, 0.15)))
    if proposal is not importance.proposal:
        importance.proposal, importance.fresh = proposal, []
