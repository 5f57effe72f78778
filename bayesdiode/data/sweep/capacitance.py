"""What the shape of a C–V sweep rules out before any fit. The voltages rise, towards forward bias."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import noise_of_neighbours, running_median
from bayesdiode.data.sweep.trace import line

LEAST_BUILT_IN = 0.15
"""V. A lower intercept of 1/C² suggests that the voltage is counted from elsewhere."""
FLAT = 0.03
"""The share by which a flat curve may vary."""
_LEAST_EXPONENT = 0.03
"""Of C against the band bending. A depletion edge that moves gives 0.2 or more."""


def variation(capacitance: Array) -> float:
    """The range of the readings beyond their noise, as a share of their median."""
    noise = noise_of_neighbours(capacitance)
    return max(float(np.ptp(running_median(capacitance, 3)) - 4 * noise), 0.0) / abs(float(np.median(capacitance)))


def is_flat(voltage: Array, capacitance: Array) -> bool:
    """Whether it changes far less than any doping would let it, over a sweep of this length."""
    growth = float(np.log1p(np.ptp(voltage) / (1 + max(-voltage[-1], 0))))
    trend = abs(line(voltage, capacitance)[0] * np.ptp(voltage) / np.median(capacitance))
    return bool(max(variation(capacitance), trend) < min(FLAT, _LEAST_EXPONENT * growth))


def intercept(voltage: Array, capacitance: Array) -> float:
    """The forward bias at which 1/C² meets zero, from the half of the sweep that is nearest to it."""
    near = slice(voltage.size // 2, None)
    slope, level = line(voltage[near], (capacitance.max() / capacitance[near]) ** 2)
    return -level / slope if slope < 0 else np.inf
