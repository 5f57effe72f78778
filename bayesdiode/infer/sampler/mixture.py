"""Mixtures of ellipsoids: Student-t as a proposal, Gaussian as a summary of draws."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln

from bayesdiode.data.constants import Array

FREEDOM = 5
_MOST_AT_ONCE = 100_000
"""Numbers in a temporary array. Hundreds of tiles at once would take 50 MB, which the process then keeps."""


def log_sum(terms: Array, axis: int = 0) -> Array:
    """ln Σ exp; SciPy's costs ten times as much on small arrays."""
    most = np.maximum(terms.max(axis=axis, keepdims=True), -1e300)
    return np.log(np.exp(terms - most).sum(axis=axis)) + most.squeeze(axis)


def effective_size(log_weights: Array) -> float:
    """Kish's: the count of independent draws that weighted ones are worth."""
    weights = np.exp(log_weights - log_weights.max())
    return float(weights.sum() ** 2 / (weights @ weights))


@dataclass(frozen=True, eq=False)
class Mixture:
    weights: Array
    means: Array
    covariances: Array

    @classmethod
    def around(cls, x: Array, weights: Array, rng: np.random.Generator, count: int) -> "Mixture":
        """A start for `refitted`: components as wide as the weighted rows, at some of them."""
        covariance = np.atleast_2d(np.cov(x.T, aweights=weights, bias=True))
        means = x[rng.choice(len(x), count, p=weights / weights.sum())]
        return cls(np.full(count, 1 / count), means, np.tile(covariance, (count, 1, 1)))

    @cached_property
    def _factors(self) -> tuple[Array, Array, Array]:
        # Through the correlation matrix, as the coordinates' widths span many decades.
        width = np.sqrt(np.maximum(np.einsum("kii->ki", self.covariances), 1e-300))
        spread, axes = np.linalg.eigh(self.covariances / width[:, :, None] / width[:, None, :])
        spread = np.sqrt(np.maximum(spread, 1e-15))
        root = width[:, :, None] * axes * spread[:, None, :]
        inverse = axes / spread[:, None, :] / width[:, :, None]
        return root, inverse, np.log(self.weights) - np.log(spread * width).sum(axis=1)

    def distances(self, x: Array) -> Array:
        """Squared, with shape (components, rows)."""
        found, count = np.empty((len(self.means), len(x))), max(_MOST_AT_ONCE // max(x.size, 1), 1)
        for first in range(0, len(found), count):
            some = slice(first, first + count)
            white = (x - self.means[some, None]) @ self._factors[1][some]
            np.einsum("kij,kij->ki", white, white, out=found[some])
        return found

    def sample(self, rng: np.random.Generator, count: int) -> Array:
        component = rng.choice(self.weights.size, count, p=self.weights)
        white = rng.standard_normal((count, self.means.shape[1])) * np.sqrt(
            FREEDOM / rng.chisquare(FREEDOM, (count, 1))
        )
        return self.means[component] + np.einsum("nij,nj->ni", self._factors[0][component], white)

    def log_density(self, x: Array) -> Array:
        """Of `sample`."""
        from bayesdiode.infer.sampler.densities import student_density

        size, found, (_, inverses, log_heights) = x.shape[1], np.empty(len(x)), self._factors
        constant = gammaln((FREEDOM + size) / 2) - gammaln(FREEDOM / 2) - size / 2 * np.log(FREEDOM * np.pi)
        highest, means = log_heights.max(), self.means.astype(float)
        student_density(x.astype(float), means, inverses, np.exp(log_heights - highest), FREEDOM, found)
        return constant + highest + found

    def _log_terms(self, x: Array) -> Array:
        terms = self.distances(x)
        terms /= FREEDOM
        np.log1p(terms, out=terms)
        terms *= -(FREEDOM + x.shape[1]) / 2
        terms += self._factors[2][:, None]
        return terms

    def log_gaussian_density(self, x: Array) -> Array:
        return log_sum(self._factors[2][:, None] - 0.5 * self.distances(x)) - x.shape[1] / 2 * np.log(2 * np.pi)

    def refitted(self, x: Array, weights: Array, rounds: int = 4) -> "Mixture":
        """Expectation–maximisation on weighted rows. A component with few rows keeps near its old shape."""
        weights = weights / weights.sum()
        mixture, inertia = self, x.shape[1] + 2
        for _ in range(rounds):
            terms = mixture._factors[2][:, None] - 0.5 * mixture.distances(x)
            share = np.exp(terms - log_sum(terms)) * weights + 1e-150
            mass = share.sum(axis=1)
            count = (mass**2 / (share**2).sum(axis=1))[:, None, None]
            means = share @ x / mass[:, None]
            centred = x - means[:, None]
            found = (centred.transpose(0, 2, 1) * (share / mass[:, None])[:, None]) @ centred
            covariances = (count * found + inertia * self.covariances) / (count + inertia)
            mixture = Mixture(mass / mass.sum(), means, covariances)
        kept = mixture.weights > 1e-4
        return Mixture(
            mixture.weights[kept] / mixture.weights[kept].sum(), mixture.means[kept], mixture.covariances[kept]
        )

    def reweighted(self, x: Array, weights: Array) -> "Mixture":
        """Like `refitted`, for the components' weights alone."""
        terms = self._log_terms(x)
        terms -= np.log(self.weights)[:, None]
        terms -= terms.max(axis=0)
        densities, found = np.exp(terms, out=terms), self.weights
        for _ in range(5):
            found = found * (densities @ (weights / (found @ densities + 1e-300)))
        kept = found > 0.03 * found.mean()
        return Mixture(found[kept] / found[kept].sum(), self.means[kept], self.covariances[kept])

    def blended(self, other: "Mixture", share: float) -> "Mixture":
        weights = np.r_[self.weights * (1 - share), other.weights * share]
        return Mixture(weights, np.r_[self.means, other.means], np.r_[self.covariances, other.covariances])

    def nearest(self, x: Array) -> Array:
        """The component that each row belongs to."""
        return np.argmax(self._factors[2][:, None] - 0.5 * FREEDOM * np.log1p(self.distances(x)), axis=0)

    def with_components_at(self, x: Array, weight: float) -> "Mixture":
        """New components at these rows, each shaped like its nearest."""
        return self.blended(Mixture(np.full(len(x), 1 / len(x)), x, self.covariances[self.nearest(x)]), weight)

    def defensive(self) -> "Mixture":
        """With the small components raised, since a proposal that is too thin costs more than one too thick."""
        weights = self.weights + 0.12 / self.weights.size
        return Mixture(weights / weights.sum(), self.means, self.covariances)


def matched(weights: Array, means: Array, covariances: Array) -> tuple[Array, Array]:
    """The mean and covariance of a mixture of Gaussians."""
    weights = weights / weights.sum()
    mean = weights @ means
    return mean, np.tensordot(weights, covariances, 1) + ((means - mean).T * weights) @ (means - mean)
