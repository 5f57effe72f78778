"""How far a circuit misses a curve beyond its noise, by plain least squares."""

from dataclasses import dataclass, replace

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import running_median
from bayesdiode.infer.noise.likelihood import FREEDOM_OF_KNOWN, Covariances, Likelihood, Mimicry
from bayesdiode.infer.noise.objective import Objective, Residuals
from bayesdiode.infer.sampler.mixture import log_sum
from bayesdiode.modelling.descent import descend, distinct, jacobian

_MOST_AMPLITUDE = 4.0
"""Of the smooth misfit that shows, over the least-squares residual."""
_MOST_ROOM = 0.03
"""A large residual leaves the amplitude this much room above 1.2 times itself, and no more."""
_MOST_HIDDEN = 3.0
"""The amplitude that the parameters absorb, over that which shows. A fit hides most of a smooth error."""
_TYPICAL = 0.015
"""Past this residual the hidden part counts for less and less: errors of the set-up are seldom larger."""
_PENALTY = 8.0
"""In ln Z, for a residual at the limit of adequacy, and growing with its square. Without it a smooth miss of 20 %
would cost hardly more than one of 1 %, as both take only a few waves to describe."""
_MOST_STRAY = 2.5
"""How many times the allowed misfit the posterior's own curve may lie from the data."""
DRIFT = 0.4
"""The share of the allowed misfit that errors of the set-up may well reach."""
_MOST_MISFIT = 0.1
_SHARE_OF_SPAN = 0.025
_LEVELS = np.r_[0, np.geomspace(1e-6, 30, 120)]


@dataclass(frozen=True)
class Misfit:
    rms: float
    """Relative, beyond the noise."""
    allowed: float
    """The most that an adequate model may show."""
    cap: float
    """The largest amplitude that the likelihood allowed."""
    worst: tuple[float, float] | None = None
    """The range of forward bias where it fails most, if it fails."""
    at_mode: float = 0.0
    """Like ``rms``, for the posterior's mode in place of the least-squares optimum."""

    @property
    def poor(self) -> bool:
        """More than drift or self-heating could explain."""
        return self.rms > DRIFT * self.allowed

    @property
    def adequate(self) -> bool:
        return self.rms <= self.allowed and self.at_mode <= _MOST_STRAY * self.allowed


class LeastSquares:
    """The optimum with weights that allow for its own misfit. ``z`` holds it, then the other minima."""

    def __init__(self, residuals: Residuals, noise: Covariances, offset: float, starts: Array) -> None:
        self.residuals, self.noise = residuals, noise
        frame = noise.frame
        self.tame = tame = noise.weights[0] > 0
        self.variance = (1 / noise.weights[:, tame] ** 2).mean(axis=0)
        self.shift = (offset / frame.unit)[tame]
        self.scatter = float(np.quantile(np.sqrt(self.variance), 0.25))
        # A curve that spans less, as a capacitance does, must be followed more closely.
        self.allowed = min(_MOST_MISFIT, _SHARE_OF_SPAN * float(np.ptp(np.arcsinh(frame.smooth / frame.knee))))

        self.rms = min(map(self._excess, starts))
        self.z = distinct(descend(self._weighted, starts, steps=20), 5, np.inf).z
        self.rms = self._excess(self.z[0])

    def misfit(self, mode: Array) -> Misfit:
        frame, allowed = self.noise.frame, self.allowed
        found = Misfit(self.rms, allowed, self._cap, at_mode=self._excess(mode))
        if found.adequate:
            return found
        misses = self._misses(self.z[0] if self.rms > allowed else mode)
        size = np.abs(running_median(misses / self._sd(allowed), 3))
        failing = frame.points.voltage[self.tame][size >= min(max(1.0, 0.5 * size.max()), size.max())]
        return replace(found, worst=(float(failing[0]), float(failing[-1])))

    def likelihood(self, blur: float = 0.0) -> Likelihood:
        """``blur`` is a relative error that counts as white noise: the detail that no circuit follows."""
        noise, amplitudes = self.noise, (max(self.rms, self.scatter), self._cap)
        masses = Objective(self.residuals, Likelihood(noise, *amplitudes)).linearise(self.z[0]).log_masses
        log_exact = min(float(log_sum(masses.reshape(len(noise.hypotheses), -1)[:, 0]) - log_sum(masses)), 0.0)
        # The hidden part grows as the misfit becomes certain, so that a clean curve pays little width for it.
        ratio = 1 + (_MOST_HIDDEN - 1) * np.sqrt(-np.expm1(log_exact)) / (1 + self.rms / _TYPICAL)
        blurred = blur**2 / (blur**2 + self.variance)
        covariances = Covariances(
            noise.frame,
            [
                replace(hypothesis, sd=np.hypot(hypothesis.sd, blur * noise.frame.unit))
                for hypothesis in noise.hypotheses
            ],
            noise.freedom + FREEDOM_OF_KNOWN * float(blurred.sum()),
            self._mimicry(float(ratio)),
        )
        # Blurred, a model might pass for exact that the sharp data have shown not to be.
        doubt = -log_exact * float(blurred.mean())
        return Likelihood(covariances, *amplitudes, _PENALTY * (self.rms / self.allowed) ** 2, doubt)

    def _mimicry(self, ratio: float) -> Mimicry:
        slopes = jacobian(self.residuals, self.z[:1])[1][0]
        weighted = np.zeros(slopes.shape)
        weighted[:, self.tame] = slopes[:, self.tame] / self._sd(self.rms) ** 2
        stiffness, axes = np.linalg.eigh(weighted @ slopes.T)
        return Mimicry(slopes, (axes / (1 + np.maximum(stiffness, 0))) @ (axes.T @ weighted), ratio)

    @property
    def _cap(self) -> float:
        residual = float(np.hypot(self.rms, self.scatter))
        return min(_MOST_AMPLITUDE * residual, _MOST_ROOM + 1.2 * residual)

    def _sd(self, misfit: float | Array) -> Array:
        return np.sqrt(np.add.outer(np.square(misfit), self.variance))

    def _weighted(self, z: Array, start: Array | None) -> tuple[Array, Array | None]:
        found, state = self.residuals(z, start)
        return (found[:, self.tame] - self.shift) / self._sd(self.rms), state

    def _misses(self, z: Array) -> Array:
        return np.nan_to_num(self.residuals(z[None])[0][0][self.tame] - self.shift, nan=1e3, posinf=1e3, neginf=-1e3)

    def _excess(self, z: Array) -> float:
        """The misfit that brings χ² down to a standard deviation above its expected value."""
        freedom = max(self.variance.size - z.size, 1)
        chi_squared = self._sd(_LEVELS) ** -2 @ self._misses(z) ** 2
        return float(np.interp(freedom + np.sqrt(2 * freedom), chi_squared[::-1], _LEVELS[::-1]))
