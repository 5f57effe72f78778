"""A voltage that falls as the current rises, which only a current-driven sweep can show."""

from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import MAD_TO_SD, running_median
from bayesdiode.data.selection import Selection
from bayesdiode.data.sweep.compliance import is_stepped
from bayesdiode.data.sweep.trace import resolution

_CLEAR = 7.0
"""Standard deviations of the voltage's noise."""
_LEAST_FALL = 1e-3  # V
_LEAST_POINTS = 12
_LISTED = 3


class Fall(NamedTuple):
    """From a peak of the voltage to the valley after it."""

    peak: float
    valley: float
    currents: tuple[float, float]


def falls(selection: Selection) -> list[Fall]:
    """In forward bias, by rising current."""
    measured = np.argsort(selection.index)
    voltage, current = selection.voltage[measured], selection.signal[measured]
    forward = (voltage > 0) & (current > 0)
    voltage, current = voltage[forward], current[forward]
    if current.size < _LEAST_POINTS or not _is_driven(voltage, current):
        return []
    current, group = np.unique(current, return_inverse=True)
    voltage = np.bincount(group, voltage) / np.bincount(group)
    if current.size < _LEAST_POINTS:
        return []
    smooth = running_median(voltage, 3)
    # The voltage of a small current is the noisier, so the noise is taken near each point.
    bends = np.abs(np.diff(voltage, 2))
    noise = np.maximum(np.pad(running_median(bends, 21), 1, mode="edge"), np.median(bends)) * MAD_TO_SD / np.sqrt(6)
    least = np.maximum(_CLEAR * noise, max(_LEAST_FALL, 2.5 * resolution(voltage)))
    found, top, bottom = [], 0, 0
    for k in range(1, smooth.size + 1):
        deep = smooth[top] - smooth[bottom] > least[bottom]
        if k == smooth.size or smooth[k] >= smooth[top] or (deep and smooth[k] > smooth[bottom] + least[k]):
            if deep:
                around = np.arange(max(top - 1, 0), min(bottom + 2, smooth.size))
                high, low = around[voltage[around].argmax()], around[voltage[around].argmin()]
                found.append(Fall(voltage[high], voltage[low], (current[high], current[low])))
            top = bottom = k
        elif smooth[k] < smooth[bottom]:
            bottom = k
    return found


def _is_driven(voltage: Array, current: Array) -> bool:
    steps = np.sign(np.diff(current))
    return not is_stepped(voltage) and (abs(steps.sum()) == steps.size or is_stepped(current))


def remedy(found: list[Fall]) -> str:
    above, below = max(fall.peak for fall in found), min(fall.valley for fall in found)
    return f"Fit one branch, with --vmin above {above:.4g} or --vmax below {below:.4g}, or measure in short pulses."


def described(found: list[Fall], unit: str) -> str:
    places = "; ".join(
        f"from {fall.peak:.4g} to {fall.valley:.4g} V between {fall.currents[0]:.3g} and {fall.currents[1]:.3g} {unit}"
        for fall in found[:_LISTED]
    )
    return f"The voltage falls as the current rises: {places}{'; …' * (len(found) > _LISTED)}."
