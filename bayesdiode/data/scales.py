"""The sizes of a curve, to which the priors are scaled."""

from dataclasses import dataclass

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.data.scatter import running_median


@dataclass(frozen=True)
class Scales:
    top_voltage: float
    top_current: float
    least_current: float
    """The least that stands clear of the noise."""
    middle_voltage: float
    """Where the curve passes the middle current."""
    steepest: float
    """The least rise in voltage that multiplies the current by e."""
    steepest_point: tuple[float, float]

    @property
    def middle_current(self) -> float:
        return float(np.sqrt(self.least_current) * np.sqrt(self.top_current))

    @property
    def mean_rise(self) -> float:
        """The rise in voltage that multiplies the current by e, over the whole curve."""
        return self.top_voltage / float(np.log(self.top_current / self.least_current))

    @property
    def reach(self) -> float:
        """The factor from the middle current to either end."""
        return self.top_current / self.middle_current


def scales_of(points: Points) -> Scales:
    """For a current–voltage curve. A photocurrent is taken out first."""
    smooth = running_median(points.signal, 3)
    smooth[[0, -1]] = points.signal[[0, -1]]
    forward = points.voltage > 0
    if np.count_nonzero(forward) >= 3:
        voltage, current = points.voltage[forward], smooth[forward] + points.photocurrent
    else:
        voltage, current = np.abs(points.voltage[::-1]), np.abs(smooth[::-1] + points.photocurrent)
    noise = max(3 * points.scatter.floor, 1e-3 * points.photocurrent)
    # From the top down, so that noise at the floor can't pass for the foot of the curve.
    envelope = np.maximum(np.minimum.accumulate(current[::-1])[::-1], noise)
    top = max(float(current.max()), 3 * noise)
    least = min(float(envelope[0]), top / 10)
    level = np.log(envelope)
    top_voltage = float(voltage.max())
    middle = float(np.interp(0.5 * (np.log(least) + np.log(top)), level, voltage))
    return Scales(top_voltage, top, least, max(middle, 1e-3 * top_voltage), *_steepest(voltage, level, np.log(noise)))


def _steepest(voltage: Array, level: Array, floor: float) -> tuple[float, tuple[float, float]]:
    """Among chords that span a factor of e or more. A chord from near 0 V is steep for any curve, so it is passed."""
    end = np.minimum(np.searchsorted(level, level + min(1.5, 0.5 * np.ptp(level))), level.size - 1)
    rise, run = level[end] - level, voltage[end] - voltage
    usable = (rise > 0.3 * min(1.5, np.ptp(level))) & (run > 0) & (level > floor)
    if not usable.any():
        return float(voltage.max()), (float(voltage.max()), float(np.exp(level[-1])))
    exponent = np.where(usable, rise * (voltage + voltage[end]) / np.where(usable, run, 1), 0)
    first = int(np.argmax(exponent))
    point = float(voltage[first] + run[first] / 2), float(np.exp(level[first] + rise[first] / 2))
    return float(run[first] / rise[first]), point
