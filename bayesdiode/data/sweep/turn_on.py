"""Telling forward bias by the junction's exponential rise. At a low bias, reverse may well carry more current."""

from collections.abc import Mapping

import numpy as np

from bayesdiode.data.constants import Array

_RISE = 3.0
"""In ln I."""
_EXPONENT = 9.0
"""d ln I/d ln V over that rise. A leak stays below it, and tunnelling does at a low bias."""
_LATEST = 4.0
"""V: the widest gaps. What rises later is breakdown."""


def _turn_on(voltage: Array, current: Array) -> float:
    level = np.minimum.accumulate(np.log(current)[::-1])[::-1]
    end = np.interp(level + _RISE, level, voltage, right=np.inf)
    steep = _EXPONENT * np.log(end / voltage) < _RISE
    return float(voltage[steep.argmax()]) if steep.any() else np.inf


def opening_side(sides: Mapping[int, tuple[Array, Array]]) -> int:
    """Of two sides, each with positive voltages and currents: the one that turns on far sooner, or 0."""
    (early, first), (late, _) = sorted((_turn_on(*side), key) for key, side in sides.items())
    return first if early < _LATEST and late > 3 * early else 0
