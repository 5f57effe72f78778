"""The reverse half of a curve, to which the priors and seeds of its mechanisms are scaled. All is given as positive."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.data.sweep.trace import despiked

_KNEE_EXPONENT = 15.0
"""d ln I/d ln U, beyond which the junction breaks down."""


class Reading(NamedTuple):
    voltage: float
    current: float


@dataclass(frozen=True, eq=False)
class ReverseScales:
    voltage: Array
    """Rising."""
    current: Array
    """Smoothed, less the reading at zero bias, and never below the noise."""
    noise: float
    calm_points: int
    """How many lie before any breakdown."""

    @property
    def top(self) -> Reading:
        return Reading(float(self.voltage[-1]), float(self.current[-1]))

    @property
    def knee(self) -> float:
        """Where breakdown begins, or the sweep ends."""
        return float(self.voltage[self.calm_points - 1])

    @property
    def calm(self) -> Reading:
        """Well before that."""
        voltage = 0.4 * self.voltage[0] + 0.6 * self.knee
        return Reading(float(voltage), float(np.exp(np.interp(voltage, self.voltage, np.log(self.current)))))

    @property
    def steep(self) -> Reading:
        """Midway in ln I from there to the top."""
        current = float(np.sqrt(self.calm.current * max(self.top.current, self.calm.current)))
        beyond = (np.maximum.accumulate(self.current) >= current) & (self.voltage >= self.calm.voltage)
        return Reading(float(self.voltage[beyond.argmax() if beyond.any() else -1]), current)

    def before_knee(self, start: float = 0.0) -> tuple[Array, Array]:
        """Voltages and currents, from this share of the calm points on."""
        chosen = slice(min(int(start * self.calm_points), max(self.calm_points - 3, 0)), self.calm_points)
        return self.voltage[chosen], self.current[chosen]


def reverse_scales_of(points: Points) -> ReverseScales:
    """Without reverse bias, the forward half stands in, so that the priors are at least of the curve's size."""
    reverse = points.voltage < 0
    if np.count_nonzero(reverse) < 3:
        reverse = points.voltage != 0
    order = np.argsort(np.abs(points.voltage[reverse]), kind="stable")
    voltage = np.abs(points.voltage[reverse])[order]
    at_zero = points.reading_at_zero() if np.abs(points.voltage).min() < 0.05 * voltage[-1] else 0.0
    noise = max(points.scatter.floor, 1e-3 * points.photocurrent)
    current = np.maximum(np.abs(despiked((points.signal - at_zero + points.photocurrent)[reverse][order])), noise)
    level = np.log(current + 3 * noise)
    # From the top down, so that a spike isn't taken for the knee.
    level = np.minimum.accumulate(level[::-1])[::-1]
    later = np.minimum(np.searchsorted(level, level + 0.7), level.size - 1)
    steep = level[later] - level > np.maximum(_KNEE_EXPONENT * np.log(voltage[later] / voltage), 0.69)
    calm = level.size
    if steep.any():
        first = int(steep.argmax())
        calm = max(int(np.searchsorted(level, level[first] + 0.2)), min(3, level.size))
    return ReverseScales(voltage, current, noise, calm)
