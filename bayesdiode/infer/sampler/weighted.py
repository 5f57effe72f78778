"""Weighted draws, and the ways to pool, thin and choose among them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.sampler.mixture import Mixture, effective_size, log_sum

_FITTED_ROWS = 2500


class Batch(NamedTuple):
    w: Array
    log_posterior: Array
    """Prior times likelihood, as a density in w."""
    log_proposal: Array

    @property
    def log_weights(self) -> Array:
        return self.log_posterior - self.log_proposal


def joined(batches: list[Batch]) -> Batch:
    return Batch(*(np.concatenate(parts) for parts in zip(*batches, strict=True)))


def pooled(runs: Sequence[tuple[Mixture, Batch]], rng: np.random.Generator) -> tuple[Batch, Array]:
    """The draws of several proposals, each with its ln(weight) against them all."""
    seen = joined([batch for _, batch in runs])
    # Draws of no weight under their own proposal would have none under the others.
    ordinary = np.quantile(seen.log_weights, 0.9)
    useful = seen.log_weights > ordinary - 12
    # A long run is thinned, the heavy draws least, as each must be weighed against every component.
    log_chance = np.zeros(useful.size)
    if useful.sum() > 2 * _FITTED_ROWS:
        log_chance = np.minimum(0.7 * (seen.log_weights - ordinary) + np.log(4 * _FITTED_ROWS / useful.size), 0)
        useful &= rng.exponential(size=useful.size) > -log_chance
    seen = Batch(*(part[useful] for part in seen))
    densities = [np.log(len(batch.w)) + proposal.log_density(seen.w) for proposal, batch in runs]
    return seen, seen.log_posterior - log_sum(np.array(densities)) - log_chance[useful]


def to_fit(log_weights: Array, least_size: float, rng: np.random.Generator) -> tuple[Array, Array]:
    """The rows to fit a proposal to, and their weights.

    The weights are flattened until enough draws count, so a poor proposal moves in steps and doesn't collapse. The
    rows are thinned in proportion to them, which keeps the fit cheap and unbiased.
    """
    log_weights = log_weights - log_weights.max()
    for _ in range(60):
        if effective_size(log_weights) >= least_size:
            break
        log_weights = log_weights * 0.7
    weights = np.exp(log_weights)
    chance = np.minimum(weights * (_FITTED_ROWS / weights.sum()), 1)
    kept = rng.random(chance.size) < chance
    return kept, weights[kept] / chance[kept]


def picked(log_weights: Array, count: int, rng: np.random.Generator) -> Array:
    """Rows at random, without replacement."""
    return np.argsort(-log_weights - rng.gumbel(size=log_weights.size))[:count]
