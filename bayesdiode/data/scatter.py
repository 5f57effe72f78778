"""The point-to-point noise of a curve, estimated without any model."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bayesdiode.data.constants import Array

MAD_TO_SD = 1.4826
LEAST_RELATIVE_NOISE = 1e-6
_STEEP = 8.0
_ORDER = 4  # differences of this order cancel a cubic


@dataclass(frozen=True)
class Scatter:
    floor: float
    """In the signal's unit."""
    relative: float

    def sd(self, signal: Array) -> Array:
        return np.hypot(self.floor, self.relative * signal)


def running_median(values: Array, width: int = 5) -> Array:
    """The median of an odd window about each point; the ends are mirrored."""
    half = min(width // 2, values.size - 1)
    return np.median(sliding_window_view(np.pad(values, half, mode="reflect"), 2 * half + 1), axis=1)


def noise_of_neighbours(values: Array) -> float:
    """The standard deviation of white noise, from second differences. The curve must be nearly straight."""
    return float(MAD_TO_SD * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


def roughness(x: Array, y: Array) -> Array:
    """Divided differences of each five points, scaled so that white noise keeps its standard deviation."""
    windows = sliding_window_view(x, _ORDER + 1)
    span = windows[:, -1:] - windows[:, :1]
    # Repeated voltages are nudged apart, which makes their difference the whole measure.
    position = (windows - windows[:, :1]) / np.where(span > 0, span, 1) + 1e-9 * np.arange(_ORDER + 1)
    gaps = position[:, :, None] - position[:, None, :] + np.eye(_ORDER + 1)
    weights = 1 / gaps.prod(axis=2)
    return (weights * sliding_window_view(y, _ORDER + 1)).sum(axis=1) / np.linalg.norm(weights, axis=1)


def estimate_scatter(voltage: Array, signal: Array) -> Scatter:
    """A floor and a relative part, robust to a few wild points. The points may come in any order."""
    order = np.lexsort((signal, voltage))
    voltage, signal = voltage[order], signal[order]
    size = np.abs(signal)
    smallest = float(size[size > 0].min(initial=np.inf)) if size.any() else 1.0
    if signal.size < 2 * _ORDER:
        return Scatter(0.01 * smallest, 0.01)
    windows = sliding_window_view(signal, _ORDER + 1)
    level = np.median(np.abs(windows), axis=1)
    linear = np.abs(roughness(voltage, signal))
    logarithmic = np.abs(roughness(voltage, np.log(np.maximum(size, smallest))))
    one_sign = (windows > 0).all(axis=1) | (windows < 0).all(axis=1)
    # The curve itself is smooth on one of the two scales, at least.
    rough = np.where(one_sign & (logarithmic * level < 5 * linear), logarithmic * level, linear)

    by_level = np.argsort(level, kind="stable")
    upper = by_level[by_level.size // 2 :]
    relative = MAD_TO_SD * float(np.median(rough[upper] / np.maximum(level[upper], smallest)))
    relative = float(np.clip(relative, LEAST_RELATIVE_NOISE, 0.3))
    lowest = by_level[: max(5, by_level.size // 12)]
    floor = MAD_TO_SD * float(np.median(linear[lowest]))
    # On a clean curve with coarse steps that is only the exponential's own bend, which ln(I/V) doesn't have.
    with np.errstate(all="ignore"):
        bendless = (np.abs(roughness(voltage, np.log(signal / voltage))) * level)[lowest]
    bendless = bendless[np.isfinite(bendless)]
    if bendless.size >= max(4, 0.8 * lowest.size) and MAD_TO_SD * np.median(bendless) < floor / 5:
        floor = MAD_TO_SD * float(np.median(bendless))
    # A sweep that starts on the rise has no foot. A step of gain further up mustn't pass for one.
    if level[lowest[-1]] > _STEEP * level[lowest[0]] and np.asarray(one_sign)[lowest].all():
        floor = min(floor, 3 * float(max(rough[lowest[0]], relative * level[lowest[0]])))
    return Scatter(max(floor, 0.1 * relative * max(float(level[lowest[0]]), smallest)), relative)
