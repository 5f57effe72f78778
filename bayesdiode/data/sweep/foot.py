"""An amplifier's offset, read from the level foot of a dark forward sweep."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import noise_of_neighbours
from bayesdiode.data.sweep.trace import despiked

_LEAST_POINTS = 6
_LEVEL, _CLEAR = 3.0, 10.0
"""In standard deviations of the noise: how level the foot must be, and how far from zero."""
_LEAST_SPAN = 1.5
"""The factor in voltage over which it must be level. Even an ohmic current would have grown by as much."""
_NEAR_ZERO = 0.026  # V
_FAR_ABOVE = 100.0


def level_foot(voltage: Array, current: Array) -> float:
    """The current at which forward bias starts out level, or 0. The voltages rise.

    A contact that saturates is level too, but not down to 0 V, and no junction opens far above it.
    """
    voltage, current = voltage[voltage >= 0], current[voltage >= 0]
    if voltage.size < 2 * _LEAST_POINTS:
        return 0.0
    noise = noise_of_neighbours(current[: 2 * _LEAST_POINTS])
    departs = np.abs(despiked(current) - np.median(current[:_LEAST_POINTS])) > _LEVEL * noise
    count = int(departs.argmax())
    if count < _LEAST_POINTS or voltage[count - 1] < _LEAST_SPAN * max(voltage[0], _NEAR_ZERO):
        return 0.0
    # The junction's current is already there, within the noise, before it shows.
    level = float(np.median(current[: max(2 * count // 3, _LEAST_POINTS)]))
    opens = voltage[0] < _NEAR_ZERO or current.max() > _FAR_ABOVE * abs(level)
    return level if opens and abs(level) > _CLEAR * noise else 0.0
