"""Effective sample size and R-hat, rank-normalised (Vehtari et al., 2021).

ArviZ gives the same numbers, and a test holds these to it, but it takes longer to import than a fit takes to run.
"""

import numpy as np
from scipy.special import ndtri

from bayesdiode.data.constants import Array


def diagnose(chains: Array) -> tuple[float, float]:
    """The least bulk ESS and the largest R-hat, of draws with shape (parameters, chains, steps)."""
    half = chains.shape[2] // 2
    split = np.concatenate([chains[..., :half], chains[..., -half:]], axis=1)
    size = split[0].size
    # Indexed by twice the rank, as tied draws share the mean of their ranks.
    scores = ndtri((np.arange(2, 2 * size + 1) / 2 - 3 / 8) / (size + 1 / 4))
    bulk = _normal_scores(split, scores)
    tails = _normal_scores(np.abs(split - np.median(split, axis=(1, 2), keepdims=True)), scores)
    return float(_effective_size(bulk).min()), float(max(_rhat(bulk).max(), _rhat(tails).max()))


def _normal_scores(chains: Array, scores: Array) -> Array:
    found = np.empty(chains.shape)
    for draws, row in zip(chains, found, strict=True):
        _, which, counts = np.unique(draws, return_inverse=True, return_counts=True)
        row[:] = scores[2 * np.cumsum(counts) - counts - 1][which.reshape(draws.shape)]
    return found


def _variances(chains: Array) -> tuple[Array, Array]:
    steps = chains.shape[2]
    within = np.maximum(chains.var(axis=2, ddof=1).mean(axis=1), 1e-300)
    return within, within * (steps - 1) / steps + chains.mean(axis=2).var(axis=1, ddof=1)


def _rhat(chains: Array) -> Array:
    within, pooled = _variances(chains)
    return np.sqrt(pooled / within)


def _effective_size(chains: Array) -> Array:
    steps = chains.shape[2]
    spectrum = np.fft.rfft(chains - chains.mean(axis=2, keepdims=True), 1 << (2 * steps - 1).bit_length())
    covariance = np.fft.irfft((spectrum.real**2 + spectrum.imag**2).mean(axis=1))[:, : steps // 2 * 2] / steps
    within, pooled = _variances(chains)
    correlation = 1 - (within[:, None] - covariance) / pooled[:, None]
    correlation[:, 0] = 1
    # Geyer's sum of pairs, made to fall, up to the first that isn't positive. Of that one the even lag counts.
    pairs = (correlation[:, ::2] + correlation[:, 1::2])[:, : max((steps - 1) // 2, 1)]
    ended = pairs <= 0
    ended[:, -1] = True
    last, rows = ended.argmax(axis=1), np.arange(len(pairs))
    total = np.where(np.arange(pairs.shape[1]) < last[:, None], np.minimum.accumulate(pairs, axis=1), 0).sum(axis=1)
    even = correlation[rows, 2 * last]
    time = 2 * total - 1 + np.where(pairs[rows, last] >= 0, even, np.maximum(even, 0))
    return chains[0].size / np.maximum(time, 1 / np.log10(chains[0].size))
