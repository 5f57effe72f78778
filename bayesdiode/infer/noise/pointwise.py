"""What the likelihood says of single points: the misfit there, and the density given all the other points.

The latter is what leave-one-out needs where errors are correlated.
For a precision matrix Q and g = Q·r, leaving out point i lowers χ² by gᵢ²/Qᵢᵢ and multiplies the covariance's
determinant by Qᵢᵢ. The conditional density is the whole mixture over the mixture without that point.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.special import gammaln

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.infer.noise.likelihood import Covariances, Frame, Hypothesis, Likelihood, Mimicry
from bayesdiode.infer.sampler.mixture import log_sum


@dataclass(frozen=True, eq=False)
class ErrorModel:
    """A `Likelihood` in plain values, to be saved with a result."""

    points: Points
    smooth: Array = field(repr=False)
    hypotheses: tuple[Hypothesis, ...] = field(repr=False)
    freedom: float
    mimicry: Mimicry | None = field(repr=False)
    shape: Array = field(repr=False)
    amplitudes: Array = field(repr=False)
    log_norms: Array = field(repr=False)

    @classmethod
    def of(cls, likelihood: Likelihood) -> "ErrorModel":
        noise = likelihood.covariances
        frame, hypotheses = noise.frame, tuple(noise.hypotheses)
        return cls(
            frame.points,
            frame.smooth,
            hypotheses,
            noise.freedom,
            noise.mimicry,
            np.atleast_1d(noise.shape),
            likelihood.amplitudes,
            likelihood.log_norms,
        )

    @property
    def weighed(self) -> Array:
        """Over the points: False for a wild one."""
        return np.isfinite(self.hypotheses[0].sd)

    def _likelihood(self) -> Likelihood:
        frame = Frame(self.points, self.smooth)
        noise = Covariances(frame, list(self.hypotheses), self.freedom, self.mimicry, self.shape)
        likelihood = Likelihood(noise, self.amplitudes[-1], self.amplitudes[1])
        likelihood.log_norms = self.log_norms
        return likelihood

    def with_misfit(self, predicted: Array) -> Array:
        """Predictions at the points, one or in rows, plus the posterior mean of the misfit and the drift."""
        likelihood = self._likelihood()
        noise, frame = likelihood.covariances, likelihood.covariances.frame
        residuals = frame.residuals(np.atleast_2d(predicted))
        terms = likelihood.terms(likelihood.chi_squared(residuals))
        chances = np.exp(terms - log_sum(terms.reshape(-1, len(residuals))))
        errors = np.zeros(residuals.shape)
        for k, (weights, directions) in enumerate(zip(noise.weights, noise.directions, strict=True)):
            white, hypothesis = residuals * weights, self.hypotheses[k]
            for basis, shares in (
                (noise.bases[hypothesis.length], chances[k] * self.amplitudes[:, None] ** 2),
                (frame.drift_basis, chances[k] * hypothesis.drift**2),
            ):
                along = white @ directions * (likelihood.explained[k] @ shares).T
                errors += (white * shares.sum(axis=0)[:, None] - along @ directions.T) * weights @ basis @ basis.T
        return frame.knee * np.sinh(np.arcsinh(predicted / frame.knee) + errors.reshape(predicted.shape))

    def conditional_densities(self, predicted: Array) -> Array:
        """ln p(point | the others), in the signal's unit, for rows of predictions and each weighed point."""
        likelihood, kept = self._likelihood(), self.weighed
        noise, frame = likelihood.covariances, likelihood.covariances.frame
        residuals, power, freedom = frame.residuals(predicted)[:, kept], likelihood.power, self.freedom
        one_fewer = gammaln(power - 0.5) - gammaln(power) + 0.5 * np.log(np.pi * freedom)
        whole, without = [], np.full(residuals.shape, -np.inf)
        for k, (weights, directions) in enumerate(zip(noise.weights[:, kept], noise.directions[:, kept], strict=True)):
            white = residuals * weights
            along = white @ directions
            for explained, log_norm in zip(likelihood.explained[k].T, self.log_norms[k], strict=True):
                pull = white - (along * explained) @ directions.T
                precision = np.maximum(1 - directions**2 @ explained, 1e-14)
                chi_squared = np.abs(np.einsum("ij,ij->i", white, pull))
                rest = np.abs(chi_squared[:, None] - pull**2 / precision)
                whole.append(log_norm - power * np.log1p(chi_squared / freedom))
                log_norms = log_norm + one_fewer - np.log(np.sqrt(precision) * weights / frame.unit[kept])
                np.logaddexp(without, log_norms - (power - 0.5) * np.log1p(rest / freedom), out=without)
        return log_sum(np.array(whole))[:, None] - without
