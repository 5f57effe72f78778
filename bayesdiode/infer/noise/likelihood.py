"""The likelihood of a curve, with the noise integrated out, so that samplers see physical parameters alone.

The residuals are Gaussian with covariance s²·(white + offset + a²·misfit). The misfit is a smooth relative error,
Matérn 5/2 along the curve. The likelihood sums over a few hypotheses on the noise and over a grid of amplitudes a,
and integrates over s, which gives a mixture of Student-t densities.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import block_diag
from scipy.special import gammaln

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.infer import rules

FREEDOM_OF_KNOWN = 10
"""How firmly each point whose noise is known holds the scale s."""
_WAVES, _REVERSE_WAVES, _DRIFT_TERMS = 40, 10, 4
_FAINT = 1e-6
# The amplitude's prior is log-uniform over three decades, of which a model uses the part near its own residual.
_STEP_SHARE = np.log(2**0.5) / np.log(1e3)
_AMPLITUDE_STEPS = 2.0 ** (-np.arange(8) / 2)


class Frame:
    """Residuals about a smooth reference curve, on the scale asinh(signal/knee).

    They are linear in the data, so that noise can't bias them, and logarithmic in the model.
    """

    def __init__(self, points: Points, smooth: Array, drifting_floor: bool = True) -> None:
        self.points, self.smooth, self.knee = points, smooth, points.knee
        self.unit = np.hypot(smooth, self.knee)
        """The signal that one unit of residual stands for."""
        self._level = (points.signal - smooth) / self.unit + np.arcsinh(smooth / self.knee)
        self._positions = [points.position(smooth, side) for side in points.sides]
        self._reach = 1.0 if drifting_floor else (np.hypot(smooth, points.photocurrent) / self.unit)[:, None]

    def residuals(self, predicted: Array) -> Array:
        return self._level - np.arcsinh(predicted * (1 / self.knee))

    def misfit_basis(self, length: float) -> Array:
        """Columns whose sum with standard normal weights is a misfit of amplitude 1.

        It is relative above the knee and absolute below, since instruments drift near their floor too.
        The two polarities of a diode have theirs apart.
        """
        *reverse, forward = self._positions
        blocks = [*(_waves(x, _WAVES // 2, length) for x in reverse), _waves(forward, _WAVES, length)]
        return self._reach * (block_diag(*blocks) if reverse else blocks[0])

    @property
    def forward_columns(self) -> Array:
        """Of `misfit_basis`, those that don't belong to a diode's reverse half."""
        return np.r_[np.zeros(_WAVES // 2 * bool(self.points.border), bool), np.ones(_WAVES, bool)]

    @cached_property
    def drift_basis(self) -> Array:
        """Like `misfit_basis`, for a gain that wanders as the sweep goes on: the first terms of a Gaussian kernel."""
        voltage, orders = self.points.voltage, np.arange(_DRIFT_TERMS)
        x = ((voltage - voltage[0]) / (np.ptp(voltage) or 1) - 0.5)[:, None] / rules.DRIFT_LENGTH
        return (self.smooth / self.unit)[:, None] * np.exp(-0.5 * (x * x + gammaln(orders + 1))) * x**orders

    @cached_property
    def reverse_basis(self) -> Array:
        """Like `misfit_basis`, for the error that the reverse current of a dark diode always has."""
        points = self.points
        if not (points.border or (points.may_have_offset and points.voltage[-1] <= 0)):
            return np.zeros((len(points), 0))
        basis, waves = (
            np.zeros((len(points), _REVERSE_WAVES)),
            _waves(self._positions[0], _REVERSE_WAVES, rules.LENGTHS[-1]),
        )
        basis[: len(waves)] = rules.REVERSE_ERROR * waves
        return basis * (np.abs(self.smooth) / self.unit)[:, None]


def _waves(position: Array, count: int, length: float) -> Array:
    frequency = np.pi * np.arange(count) / 1.5
    strength = (5 / length**2 + frequency**2) ** -1.5
    strength[0] /= np.sqrt(2)
    waves = strength * np.cos((position[:, None] + 0.25) * frequency)
    return waves / np.sqrt(np.mean(np.sum(waves**2, axis=1)))


@dataclass(frozen=True, eq=False)
class Hypothesis:
    sd: Array
    """White noise in the signal's unit; infinite at a wild point."""
    offset_sd: float
    length: float
    log_weight: float
    drift: float = 0.0
    """The rms of a slow change of gain along the sweep."""


class Noisiness(NamedTuple):
    """One term of the mixture."""

    hypothesis: int
    amplitude: float
    scale: float


class Mimicry(NamedTuple):
    """How least squares takes part of a misfit for a change of the parameters, and so hides it."""

    slopes: Array
    """Of the residuals, with shape (coordinates, points)."""
    response: Array
    """The matrix from a misfit to that change."""
    ratio: float | Array
    """The amplitude of the hidden part over that of the part that shows; it may differ among the basis's columns."""

    def split(self, basis: Array) -> Array:
        """A basis in which the two parts are independent, so that a misfit widens the posterior and doesn't move it."""
        changes = self.response @ basis
        hidden = self.slopes.T @ np.asarray(np.linalg.qr((changes * self.ratio).T, mode="r")).T
        return np.column_stack([basis - self.slopes.T @ changes, hidden])


class Covariances:
    """The hypotheses, factorised. ``freedom`` says how firmly the scale s is held to 1.

    ``shape`` scales the misfit's amplitude at each point.
    """

    def __init__(
        self,
        frame: Frame,
        hypotheses: list[Hypothesis],
        freedom: float,
        mimicry: Mimicry | None = None,
        shape: Array | float = 1.0,
    ) -> None:
        self.frame, self.hypotheses, self.freedom = frame, hypotheses, freedom
        self.mimicry, self.shape = mimicry, shape
        bases = {
            length: np.reshape(shape, (-1, 1)) * frame.misfit_basis(length) for length in {h.length for h in hypotheses}
        }
        self.bases = bases = bases if mimicry is None else {length: mimicry.split(x) for length, x in bases.items()}
        self.weights = np.array([frame.unit / h.sd for h in hypotheses])
        self.size = int(np.count_nonzero(self.weights[0]))
        drift = frame.drift_basis[:, : _DRIFT_TERMS * any(h.drift for h in hypotheses)]
        self.fixed = min(1 + frame.reverse_basis.shape[1] + drift.shape[1], len(frame.points))
        """The first directions don't scale with the misfit: the offset's, the reverse laws' error's and the drift's."""
        directions, strengths, log_norms = [], [], []
        for hypothesis, weight in zip(hypotheses, self.weights, strict=True):
            steady = np.column_stack([frame.reverse_basis, hypothesis.drift * drift])
            given = np.column_stack([hypothesis.offset_sd / hypothesis.sd, weight[:, None] * steady])
            level, level_strengths, _ = np.linalg.svd(given, full_matrices=False)
            damped = level * (1 - 1 / np.hypot(1, level_strengths))
            basis = weight[:, None] * bases[hypothesis.length]
            axes, singular, _ = np.linalg.svd(basis - damped @ (level.T @ basis), full_matrices=False)
            directions.append(np.column_stack([level, axes - damped @ (level.T @ axes)]))
            strengths.append(np.r_[level_strengths, singular])
            log_norms.append(hypothesis.log_weight - np.log(hypothesis.sd[weight > 0]).sum())
        self.directions, self.strengths, self.log_norms = map(np.array, (directions, strengths, log_norms))
        self.projector = np.concatenate(self.weights[:, :, None] * self.directions, axis=1)


class Likelihood:
    """For one model, whose misfit is 0 or has an amplitude from ``least`` to ``most``.

    ``penalty`` lowers the whole of ln L, and ``doubt`` that of the terms without misfit.
    """

    def __init__(
        self, covariances: Covariances, least: float, most: float, penalty: float = 0.0, doubt: float = 0.0
    ) -> None:
        self.covariances = noise = covariances
        self.amplitudes = np.r_[0, most * _AMPLITUDE_STEPS[most * _AMPLITUDE_STEPS >= min(least, most)]]
        steps = np.full(self.amplitudes.size - 1, (1 - rules.NO_MISFIT) * _STEP_SHARE)
        log_prior = np.r_[np.log(rules.NO_MISFIT) - doubt, np.log(steps)]
        gain = (noise.strengths[:, :, None] * self.amplitudes) ** 2
        gain[:, : noise.fixed] = noise.strengths[:, : noise.fixed, None] ** 2
        self.explained = gain / (1 + gain)
        # Waves too faint to change χ² are spared.
        waves = 1 + int(np.flatnonzero((gain > _FAINT).any(axis=(0, 2))).max(initial=0))
        self._explained = np.ascontiguousarray(self.explained[:, :waves].transpose(0, 2, 1))
        self._projector = noise.projector.T.reshape(*gain.shape[:2], -1)[:, :waves].reshape(-1, len(noise.projector))
        self.power = (noise.freedom + noise.size) / 2
        constant = gammaln(self.power) - gammaln(noise.freedom / 2) - noise.size / 2 * np.log(np.pi * noise.freedom)
        self.log_norms = constant - penalty + noise.log_norms[:, None] + log_prior - 0.5 * np.log1p(gain).sum(axis=1)

    def __call__(self, residuals: Array) -> Array:
        """ln L for rows of residuals."""
        terms = self.terms(self.chi_squared(residuals))
        most = terms.max(axis=(0, 1))
        terms -= most
        total = most + np.log(np.exp(np.maximum(terms, -50, out=terms), out=terms).sum(axis=(0, 1)))
        return np.where(np.isnan(total), -np.inf, total)

    def chi_squared(self, residuals: Array) -> Array:
        """With shape (hypotheses, amplitudes, rows)."""
        noise = self.covariances
        along = (self._projector @ residuals.T).reshape(len(noise.weights), -1, len(residuals))
        along *= along
        return (noise.weights**2 @ (residuals * residuals).T)[:, None] - self._explained @ along

    def terms(self, chi_squared: Array) -> Array:
        return self.log_norms[..., None] - self.power * np.log(1 + np.abs(chi_squared) / self.covariances.freedom)

    def products(self, rows: Array) -> Array:
        """x·C⁻¹·y for each pair of rows, with shape (hypotheses, amplitudes, rows, rows)."""
        noise = self.covariances
        white = (rows * noise.weights[:, None] ** 2) @ rows.T
        along = (noise.projector.T @ rows.T).reshape(len(noise.weights), -1, len(rows))
        pairs = (along[..., None] * along[..., None, :]).reshape(*along.shape[:2], -1)
        return white[:, None] - (self.explained.transpose(0, 2, 1) @ pairs).reshape(
            *self.log_norms.shape, *white.shape[1:]
        )

    def whitener(self, term: Noisiness) -> Array:
        """The matrix that turns rows of residuals into independent standard normals, under one term."""
        noise, index = self.covariances, term.hypothesis
        level, damped = np.split(noise.directions[index], [noise.fixed], axis=1)
        fixed, strengths = np.split(noise.strengths[index], [noise.fixed])
        undamped = np.hypot(1, fixed) - 1
        axes = damped + (level * undamped) @ (level.T @ damped)
        matrix = np.eye(len(level)) - (level * (undamped / (1 + undamped))) @ level.T
        matrix -= (damped * (1 - 1 / np.hypot(1, term.amplitude * strengths))) @ axes.T
        return noise.weights[index][:, None] * matrix / term.scale
