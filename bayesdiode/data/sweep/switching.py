"""The two states of a memristor's loop, and the points at which it switches."""

from itertools import pairwise

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import estimate_scatter
from bayesdiode.data.sweep.trace import despiked

HIGH, LOW, SWITCHING = range(3)
"""The resistance is high, low, or changing."""
_APART = float(np.log(1.5))
"""Between two states, in ln I."""
_LEAST_POINTS = 5


def states(voltage: Array, current: Array) -> Array | None:
    """Each point's state, or None if the sweep has one state. The points are finite, and in the order measured."""
    size, found = np.abs(voltage), np.full(voltage.size, -1)
    noise = 10 * min(estimate_scatter(size[rows], np.abs(current[rows])).floor for rows in _legs(voltage))
    level = np.log(np.hypot(current, noise) / np.maximum(size, 1e-3 * size.max()))
    for out, back in pairwise(_legs(voltage)):
        turned = size[out[-1]] > size[out[0]] and size[back[-1]] < size[back[0]]
        if turned and voltage[out[-1]] * voltage[back[0]] > 0:
            _mark(found, size, level, out, back)
    if (found < 0).all():
        return None
    # Elsewhere the device stays as it was.
    settled = np.flatnonzero((found == HIGH) | (found == LOW))
    last = settled[np.maximum(np.searchsorted(settled, np.arange(found.size), side="right") - 1, 0)]
    return np.where(found < 0, found[last], found)


def _legs(voltage: Array) -> list[Array]:
    """The rows of each run away from 0 V or towards it. Without any that is long enough, all the rows."""
    moves = np.flatnonzero(np.diff(voltage))
    heading = np.sign(np.diff(voltage))[moves] * (2 + np.sign(voltage[moves] + voltage[moves + 1]))
    legs = np.split(np.arange(voltage.size), moves[1:][np.diff(heading) != 0] + 1)
    return [rows for rows in legs if rows.size >= _LEAST_POINTS] or [np.arange(voltage.size)]


def _mark(found: Array, size: Array, level: Array, out: Array, back: Array) -> None:
    """For one excursion, if its way back differs from its way out."""
    rise = despiked(np.interp(size[out], size[back][::-1], level[back][::-1]) - level[out])
    rise = np.where(size[out] >= size[back].min(), rise, 0)
    if np.count_nonzero(np.abs(rise) > _APART) < _LEAST_POINTS:
        return
    sign = np.sign(rise[np.argmax(np.abs(rise))])
    before, after = (HIGH, LOW) if sign > 0 else (LOW, HIGH)
    found[out], found[back] = before, after
    if (jump := _jump(sign * level[out])) is None:
        # A gradual change starts where the gap to the way back has closed by a good part.
        gap = sign * rise
        start = int(np.flatnonzero(gap >= 0.7 * gap.max())[-1])
        peak = int(np.argmax(despiked(level[out] + np.log(size[out] + 1e-300))))
        jump = min(start, peak) if sign > 0 else peak
    found[out[jump:]] = SWITCHING
    if (jump := _jump(-sign * level[back[:-1]])) is not None:
        found[back[jump:]] = before
        found[back[jump : jump + 2]] = SWITCHING


def _jump(level: Array) -> int | None:
    """The last point before the largest step up, if that stands out from the steps around it."""
    steps = np.diff(despiked(level))
    at = 1 + int(np.argmax(steps[1:]))
    around = np.median(np.abs(steps[max(at - 4, 0) : at + 5]))
    if steps[at] < _APART + 4 * around:
        return None
    while at > 1 and steps[at - 1] > 0.1 + 4 * around:
        at -= 1
    return at
