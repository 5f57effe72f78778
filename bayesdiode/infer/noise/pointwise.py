"""Each point's density given all the others, which is what leave-one-out needs where errors are correlated.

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
    mimicry: tuple[Array, Array, float] | None = field(repr=False)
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
            likelihood.amplitudes,
            likelihood.log_norms,
        )

    @property
    def weighed(self) -> Array:
        """Over the points: False for a wild one."""
        return np.isfinite(self.hypotheses[0].sd)

    def conditional_densities(self, predicted: Array) -> Array:
        """ln p(point | the others), in the signal's unit, for rows of predictions and each weighed point."""
        frame, kept = Frame(self.points, self.smooth), self.weighed
        noise = Covariances(frame, list(self.hypotheses), self.freedom, self.mimicry and Mimicry(*self.mimicry))
        likelihood = Likelihood(noise, self.amplitudes[-1], self.amplitudes[1])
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
