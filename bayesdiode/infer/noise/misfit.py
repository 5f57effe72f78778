"""How far a circuit misses a curve beyond its noise, by plain least squares."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import running_median
from bayesdiode.infer import rules
from bayesdiode.infer.noise.likelihood import FREEDOM_OF_KNOWN, Covariances, Likelihood, Mimicry
from bayesdiode.infer.noise.objective import Objective, Residuals
from bayesdiode.infer.sampler.mixture import log_sum
from bayesdiode.modelling.descent import descend, distinct, jacobian

_MOST_STRAY = 2.5
"""How many times the allowed misfit the posterior's own curve may lie from the data."""
DRIFT = 0.4
"""The share of the allowed misfit that errors of the set-up may well reach."""
_FREEDOM_OF_MISFIT, _COST_OF_MISFIT = 12, 3.0
"""For the search's rough ranking alone."""
_PLAIN_MISFIT = 5.0
"""Times the noise: past this, a misfit needs no test."""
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
    sides: tuple[float, ...] = ()
    """The rms in reverse and in forward bias, or of the curve as one. ``rms`` is the larger."""

    @property
    def poor(self) -> bool:
        """More than drift or self-heating could explain."""
        return self.rms > DRIFT * self.allowed

    @property
    def adequate(self) -> bool:
        return self.rms <= self.allowed and self.at_mode <= _MOST_STRAY * self.allowed


def _penalties(shares: Array) -> Array:
    """For the residual of each polarity, as a share of what is allowed."""
    return rules.PENALTY * shares**2 + rules.RARITY * np.log1p((shares / rules.USUAL_DRIFT) ** 6)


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
        self.allowed = min(
            rules.MOST_MISFIT, rules.SHARE_OF_SPAN * float(np.ptp(np.arcsinh(frame.smooth / frame.knee)))
        )

        self.side = (np.arange(tame.size) >= frame.points.border).astype(int) * bool(frame.points.border)
        """For each point, its place in `sides`."""
        self.members = np.equal.outer(np.unique(self.side), self.side[tame])
        """For each polarity, its points among the tame ones."""

        self.z, sizes = starts, self.members.sum(axis=1)
        self.sides = min(map(self._excess, starts), key=lambda rms: sizes @ np.log(np.hypot(rms, self.scatter)))
        """The rms misfit of each polarity."""
        # Each polarity is weighed by its own misfit, so the weights must follow where that falls.
        for _ in range(1 + 2 * bool(frame.points.border)):
            minima = descend(self._weighted, self.z, steps=12, tolerance=0.1)
            self.z = distinct(minima, 4, 0.5 * minima.cost[0] + 30).z
            before, self.sides = self.sides, self._excess(self.z[0])
            if (np.hypot(self.sides, self.scatter) > 0.5 * before).all():
                break
        self.misses = self._misses(self.z[0])

    @property
    def rms(self) -> float:
        return float(self.sides.max())

    def misfit(self, mode: Array) -> Misfit:
        frame, allowed = self.noise.frame, self.allowed
        found = Misfit(self.rms, allowed, self._cap, None, float(self._excess(mode).max()), tuple(self.sides.tolist()))
        if found.adequate:
            return found
        misses = self.misses if self.rms > allowed else self._misses(mode)
        size = np.abs(running_median(misses / self._sd(allowed), 3))
        failing = frame.points.voltage[self.tame][size >= min(max(1.0, 0.5 * size.max()), size.max())]
        return replace(found, worst=(float(failing[0]), float(failing[-1])))

    def costs(self, blur: Array) -> Array:
        """For each polarity, roughly −ln L, if a misfit of ``blur`` is the best that any circuit does."""
        floor = blur[self.side[self.tame]] ** 2 + (self.noise.frame.reverse_basis[self.tame] ** 2).sum(axis=1)
        # A smooth misfit has few degrees of freedom, however many points show it.
        alike = 1 + self.members @ (floor / (floor + self.variance)) / _FREEDOM_OF_MISFIT
        white = 0.5 * self.members @ (self.misses**2 / (floor + self.variance)) / alike
        # Or its own misfit is taken as smooth, which costs only the logarithm of its size.
        larger = np.hypot(self.sides, self.scatter / 3) / np.hypot(blur, self.scatter / 3)
        smooth = 0.5 * (self.members.sum(axis=1) / alike + _FREEDOM_OF_MISFIT * np.log(larger)) + _COST_OF_MISFIT
        return np.where(self.sides > blur, np.minimum(white, smooth + _penalties(self.sides / self.allowed)), white)

    def likelihood(self, blur: Array | float = 0.0) -> Likelihood:
        """``blur`` is a relative error that counts as white noise: the detail that no circuit follows."""
        noise, amplitudes = self.noise, (max(self.sides[-1], self.scatter), self._cap)
        residuals = np.hypot(self.sides, self.scatter)
        # The reverse laws have an error already, so their misfit needs neither as much room nor a larger hidden part.
        shape = np.r_[np.maximum(residuals[:-1] / 2, self.scatter), residuals[-1]][self.side] / residuals[-1]
        blur = rules.BLUR * (blur + 0 * self.sides)[self.side]
        # The hidden part grows as the misfit becomes certain, so that a clean curve pays little width for it.
        ratio = 1 + (rules.MOST_HIDDEN - 1) * np.sqrt(self._chance_of_misfit(shape, amplitudes)) / (
            1 + self.sides[-1] / rules.TYPICAL
        )
        blurred = blur[self.tame] ** 2 / (blur[self.tame] ** 2 + self.variance)
        detail = rules.REVERSE_DETAIL * np.linalg.norm(noise.frame.reverse_basis, axis=1)
        covariances = Covariances(
            noise.frame,
            [
                replace(hypothesis, sd=np.hypot(hypothesis.sd, np.hypot(blur, detail) * noise.frame.unit))
                for hypothesis in noise.hypotheses
            ],
            noise.freedom + FREEDOM_OF_KNOWN * float(blurred.sum()),
            self._mimicry(np.where(noise.frame.forward_columns, ratio, 1.0)) if rules.SPLIT else None,
            shape,
        )
        return Likelihood(covariances, *amplitudes, float(_penalties(self.sides / self.allowed).sum()))

    def _chance_of_misfit(self, shape: Array, amplitudes: tuple[float, float]) -> float:
        if self.sides[-1] > _PLAIN_MISFIT * self.scatter:
            return 1.0
        noise = self.noise
        sharp = noise if np.ptp(shape) == 0 else Covariances(noise.frame, noise.hypotheses, noise.freedom, shape=shape)
        masses = Objective(self.residuals, Likelihood(sharp, *amplitudes)).linearise(self.z[0]).log_masses
        log_exact = float(log_sum(masses.reshape(len(noise.hypotheses), -1)[:, 0]) - log_sum(masses))
        return float(-np.expm1(min(log_exact, 0.0)))

    def _mimicry(self, ratio: Array) -> Mimicry:
        slopes = jacobian(self.residuals, self.z[:1])[1][0]
        weighted = np.zeros(slopes.shape)
        weighted[:, self.tame] = slopes[:, self.tame] / self._own_sd**2
        stiffness, axes = np.linalg.eigh(weighted @ slopes.T)
        return Mimicry(slopes, (axes / (1 + np.maximum(stiffness, 0))) @ (axes.T @ weighted), ratio)

    @property
    def _cap(self) -> float:
        residual = float(np.hypot(self.sides[-1], self.scatter))
        return min(rules.MOST_AMPLITUDE * residual, rules.MOST_ROOM + 1.2 * residual)

    @property
    def _own_sd(self) -> Array:
        return np.sqrt(self.sides[self.side[self.tame]] ** 2 + self.variance)

    def _sd(self, misfit: float | Array) -> Array:
        return np.sqrt(np.add.outer(np.square(misfit), self.variance))

    def _weighted(self, z: Array, start: Array | None) -> tuple[Array, Array | None]:
        found, state = self.residuals(z, start)
        return (found[:, self.tame] - self.shift) / self._own_sd, state

    def _misses(self, z: Array) -> Array:
        return np.nan_to_num(self.residuals(z[None])[0][0][self.tame] - self.shift, nan=1e3, posinf=1e3, neginf=-1e3)

    def _excess(self, z: Array) -> Array:
        """For each polarity, the misfit that brings χ² down to a standard deviation above its expected value."""
        freedom = np.maximum(self.members.sum(axis=1) * (1 - z.size / self.variance.size), 1)
        chi_squared = (self.members * self._misses(z) ** 2) @ self._level_weights
        wanted = freedom + np.sqrt(2 * freedom)
        return np.array([np.interp(x, row[::-1], _LEVELS[::-1]) for x, row in zip(wanted, chi_squared, strict=True)])

    @cached_property
    def _level_weights(self) -> Array:
        return 1 / np.add.outer(self.variance, _LEVELS**2)
