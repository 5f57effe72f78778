"""Jumps of an instrument's zero, as when it changes its range or polarity. No diode's current has such steps."""

from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import Scatter, running_median

_CLEAR, _CLEAR_BETWEEN_FLATS = 7.0, 4.5
"""Standard deviations of the noise."""
_SMALL = 1e-3
"""Of the largest current."""
_FOOT = 3.0
"""The foot of the curve is where the readings are no more than this many jumps."""


class Jumps(NamedTuple):
    size: float = 0.0
    """Of the largest."""
    voltages: tuple[float, ...] = ()

    def sd(self, voltage: Array, signal: Array) -> Array:
        """All the foot of one polarity may share one error, so together its points count as one."""
        foot = np.abs(signal) < _FOOT * self.size
        sharing = np.where(voltage < 0, np.sum(foot & (voltage < 0)), np.sum(foot & (voltage >= 0)))
        return self.size * np.where(foot, np.sqrt(np.maximum(sharing, 4)) / 2, 1.0)


def jumps_of(voltage: Array, signal: Array, scatter: Scatter) -> Jumps:
    """Steps between neighbours that stand clear of the steps beside them, and last. The voltages rise."""
    steps, strides = np.diff(signal), np.diff(voltage)
    if steps.size < 8:
        return Jumps()
    earlier, before, step, after, later = (steps[k : steps.size - 4 + k] for k in range(5))
    size = step - np.clip(step, np.minimum(before, after), np.maximum(before, after))
    level = np.maximum(np.abs(signal[2:-3]), np.abs(signal[3:-2]))
    even = (strides[2:-2] > 0) & (strides[2:-2] < 1.3 * np.minimum(strides[1:-3], strides[3:-1]))
    # A wild point or two step there and back.
    lasting = np.all([x * np.sign(size) > -0.3 * np.abs(size) for x in (earlier, before, after, later)], axis=0)
    noise = scatter.sd(level)
    # Between two flats a smaller step is as sure, since their medians show it too.
    medians = running_median(signal, 5)
    between = medians[5:] - medians[:-5]
    flats = (np.abs(between - step) < 0.35 * np.abs(step)) & (np.abs(between) > _CLEAR_BETWEEN_FLATS * noise)
    size = np.where(
        flats & (np.abs(size) > 0.4 * np.abs(step)), between, size * (lasting & (np.abs(size) > _CLEAR * noise))
    )
    found = even & (level < 2 * np.abs(size)) & (np.abs(size) < _SMALL * np.abs(signal).max())
    if not found.any():
        return Jumps()
    return Jumps(float(np.abs(size[found]).max()), tuple(voltage[3:-2][found].tolist()))
