"""How coarsely a file wrote its readings."""

import numpy as np

from bayesdiode.data.constants import Array

_MOST_DIGITS = 5


def rounding_sd(voltage: Array, signal: Array) -> tuple[Array, bool]:
    """The error of each reading from its last digit, and whether neighbours repeat because of it."""
    step = np.maximum(_fixed_step(signal), _digit_step(signal))
    repeats = np.count_nonzero((np.diff(signal) == 0) & (np.diff(voltage) != 0))
    return step / np.sqrt(12), bool(step.any() and repeats >= 2)


def _whole(values: Array) -> bool:
    return bool((np.abs(values - np.round(values)) < 1e-4).all())


def _fixed_step(signal: Array) -> float:
    """The step that all readings are multiples of, or 0."""
    gaps = np.diff(np.unique(np.r_[0.0, signal]))
    if gaps.size < 4:
        return 0.0
    least = float(gaps.min())
    for step in (least, *10.0 ** (np.floor(np.log10(least) + 1e-6) - np.arange(3))):
        if np.abs(signal).max() < 1e9 * step and _whole(signal / step):
            return float(step)
    return 0.0


def _digit_step(signal: Array) -> Array:
    """The last digit's worth, where all readings have the same few significant digits."""
    with np.errstate(divide="ignore"):
        decade = 10.0 ** np.floor(np.log10(np.abs(signal)) + 1e-12)
    mantissa = signal[decade > 0] / decade[decade > 0]
    for digits in range(1, _MOST_DIGITS + 1):
        if _whole(mantissa * 10.0 ** (digits - 1)):
            return decade / 10.0 ** (digits - 1)
    return np.zeros(signal.size)
