"""Readings that show the instrument's limits, not the device."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.sweep.trace import Mask, Trace, despiked, line, resolution

_QUIET = 1e-3
"""A source in compliance holds its level within this share."""


def floating(voltage: Array, current: Array) -> Mask:
    """A source that drives no current leaves the voltage anywhere."""
    zero = current == 0
    none = np.zeros(zero.size, bool)
    if not 0 < zero.sum() < zero.size / 5 or not is_stepped(current[~zero]) or is_stepped(voltage):
        return none
    nearest = np.lexsort((np.abs(voltage[~zero]), np.abs(current[~zero])))[: 3 * zero.sum()]
    near = voltage[~zero][nearest]
    apart = np.abs(voltage - near[0]) > 3 * np.ptp(near)
    return zero & (apart | (np.ptp(np.sign(near)) > 0)) & (np.abs(voltage) > 1e-4 * np.abs(voltage).max())


def is_stepped(values: Array) -> bool:
    size = np.unique(np.abs(values[values != 0]))
    for steps in (np.diff(np.unique(values)), np.diff(np.log(size))):
        if steps.size > 3 and np.mean(np.abs(steps / np.median(steps) - 1) < 0.02) > 0.8:
            return True
    return False


def current_limit(trace: Trace, noise: float) -> Mask:
    """A plateau at the top that the current runs into at full slope. A contact that saturates bends into its own."""
    x, y = trace.x, trace.y
    smooth = despiked(y)
    for quiet, tolerance in ((True, _QUIET), (False, 3.5 * noise)):
        level = float(np.median(y[-3:] if quiet else y[-5:]))
        if quiet and abs(y[-1] - y[-2]) < 0.2 * _QUIET * y[-1]:
            level = float(y[-1])
        if level < 20 * resolution(y[y < level]) and np.unique(y).size < 0.5 * y.size and (y[x > 0] == 0).any():
            break
        start = _run_start(np.abs(smooth - level) <= tolerance * level)
        before = np.flatnonzero((x[:start] > 0) & (smooth[:start] < level * (1 - tolerance)))
        count = int(np.sum(np.abs(y[start:] - level) <= tolerance * level))
        if level <= 0 or count < (2 if quiet else 5) or np.unique(x[before]).size < 3:
            continue
        if smooth.max() > level * (1 + 3 * max(tolerance, noise)):
            continue
        near, earlier = _slopes(x[before], smooth[before] / level, noise)
        chord = smooth[before[-1]] / level / x[before[-1]]
        rise = near * (x[-1] - x[start])
        if quiet:
            # Noise can put two or three points level by chance.
            chance = count == 2 or (count == 3 and np.ptp(y[-3:]) > 0.03 * noise * level)
            held = rise > max(0.01, 6 * noise * chance) and near > (0.3 if noise > 5 * _QUIET else 0.5) * max(
                earlier, chord
            )
            held = held or _piled_up(x, start)
        else:
            flat = line(x[start:], y[start:] / level)[0] < 0.03 * near
            held = (
                flat and before.size > 7 and rise > max(0.3, 5 * tolerance) and near > max(0.85 * earlier, 1.5 * chord)
            )
        if held:
            return (np.arange(y.size) >= start) | ((np.abs(y - level) <= _QUIET * level) & (smooth > 0.8 * level))
    return np.zeros(y.size, bool)


def voltage_limit(trace: Trace) -> Mask:
    """The voltage stays at its top while the current that was asked for goes on rising."""
    x, y = trace.x, trace.y
    top = x >= x[-1] * (1 - 0.2 * _QUIET)
    start = _run_start(top)
    held = x[-1] > 0 and start > 3 and _piled_up(x, start) and np.ptp(y[top]) > 0.1 * y[top].max() > 0
    return top & (held and y[top].min() >= np.median(y[start - 3 : start]))


def _run_start(mask: Mask) -> int:
    """Where the run of true values that ends the array begins."""
    return int(np.flatnonzero(~mask).max(initial=-1)) + 1


def _piled_up(x: Array, start: int) -> bool:
    """Whether the last points stand at one voltage, and are far more than at any before."""
    below = x[max(start - 4 * (x.size - start), 0) : start]
    levels = np.unique(below)
    if levels.size < 3 or x.size - start < max(3, 2.5 * below.size / levels.size):
        return False
    return bool(np.ptp(x[start:]) < 0.3 * np.ptp(below) / below.size)


def _slopes(x: Array, share: Array, noise: float) -> tuple[float, float]:
    """The slope just below a plateau, and the slope before that. ``share`` is 1 on the plateau."""

    def reach_back(end: int, drop: float) -> int:
        lower = (share[:end] < share[end] - drop) & (x[:end] < x[end])
        return int(np.flatnonzero(lower).max(initial=0))

    middle = reach_back(x.size - 1, min(max(0.02, 8 * noise), 0.3))
    first = reach_back(middle, 0.3)
    return line(x[middle:], share[middle:])[0], line(x[first : middle + 1], share[first : middle + 1])[0]
