"""The curve at a temperature between those of a series, from the curves nearest to it.

No law holds for every element of a circuit, so the curves themselves are interpolated. At a fixed voltage ln |I| is
nearly linear in 1/T, and at a fixed forward current the voltage is nearly linear in T. The straighter way serves.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.ndimage import maximum_filter1d

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.predict import Band

_NEAREST = 4
_THERMOMETER = 0.4
"""K: the error of a temperature that was given without one."""
_REPEAT = 0.045
"""The 95 % room in ln I for a device that differs from one sweep to the next. From real series."""
_GRID = 300

Forecast = Callable[[Array, int], Band]
"""At these voltages, for the curve of this number."""


def between(curves: Sequence[AnalysedCurve], forecast: Forecast, voltage: Array, temperature: float) -> Band:
    kelvin = np.array([fitted.conditions.temperature.value for fitted in curves])
    if np.unique(kelvin).size < 3 or any(one.curve.kind != "iv" or one.selection.lit for one in curves):
        raise InputError("Another temperature needs a fit of dark I–V curves at three temperatures or more.")
    if not kelvin.min() <= temperature <= kelvin.max():
        raise InputError(
            f"{temperature:g} K is outside the series. Give a temperature from {kelvin.min():g} to {kelvin.max():g} K."
        )
    nearest = np.argsort(np.abs(kelvin - temperature), kind="stable")[:_NEAREST].tolist()
    error = max(curves[k].conditions.temperature.sd for k in nearest) or _THERMOMETER
    warmer, error = kelvin[nearest] / temperature, error / temperature
    with np.errstate(all="ignore"):
        levels = _levels(np.array([_ends(forecast(voltage, k)) for k in nearest]))
        level, room = _interpolated(1 / warmer - 1, levels, error)
        found = np.array([level, level - room, level + room])
        if (forward := voltage > 0).any():
            top = 1.5 * max(curves[k].selection.voltage[-1] for k in nearest)
            grid = np.linspace(0, top, _GRID)[1:]
            levels = _levels(np.array([_ends(forecast(grid, k)) for k in nearest]))
            other = _at_fixed_current(grid, levels, warmer - 1, error, np.where(forward, voltage, np.nan))
            better = other[2] - other[1] < found[2] - found[1]
            found, other = np.where(better, other, found), np.where(better, found, other)
            # Either way may look straight by chance, so the band reaches at least to the other's.
            found[1:] = np.fmin(found[1], other[2]), np.fmax(found[2], other[1])
        found[1:] = found[0] + np.array([[-1], [1]]) * np.hypot(found[1:] - found[0], _REPEAT)
        median, *ends = np.sign(voltage) * np.exp(found)
    return Band(voltage, median, np.minimum(*ends), np.maximum(*ends))


def _ends(band: Band) -> Array:
    return np.array([band.low, band.high])


def _levels(bands: Array) -> Array:
    """ln |I| of bands with the shape (curves, ends, voltages), which near zero bias may reach across zero."""
    size = np.abs(bands)
    return np.log(np.maximum(size, 0.1 * size.max(axis=1, keepdims=True) + 1e-300))


def _at_fixed_current(grid: Array, levels: Array, x: Array, error: float, voltage: Array) -> Array:
    """The median, the low and the high end of ln I; NaN where the curves share no current."""
    levels = np.maximum.accumulate(np.nan_to_num(levels, nan=-700, posinf=700), axis=2)
    common = np.linspace(levels[..., 0].max(), levels[..., -1].min(), 4 * _GRID)
    centre, room = _interpolated(x, np.array([[np.interp(common, end, grid) for end in one] for one in levels]), error)
    # Where the bend changes its sign, the line meets the parabola by chance.
    room = maximum_filter1d(room, common.size // 5)
    rising = (np.maximum.accumulate(one) for one in (centre, centre + room, centre - room))
    return np.array([np.interp(voltage, one, common, np.nan, np.nan) for one in rising])


def _interpolated(x: Array, ends: Array, error: float) -> tuple[Array, Array]:
    """A parabola's value at x = 0, and its 95 % room. ``ends`` are those of each curve's band, the nearest curve first.

    The room holds the bands' own, the ``error`` of x, and the distance to a line through the nearest two.
    """
    middle, own = ends.mean(axis=1), np.ptp(ends, axis=1) / 2
    design = np.vander(x, 3, increasing=True)
    weights, slopes, _ = np.linalg.pinv(design)
    value, line = weights @ middle, np.linalg.pinv(design[:2, :2])[0] @ middle[:2]
    thermometer = 1.96 * error * np.sqrt(1 + weights @ weights) * (slopes @ middle)
    return value, np.sqrt((value - line) ** 2 + thermometer**2 + weights**2 @ own**2)
