"""Which way is forward, and whether a curve is lit, barely rectifies, or has lost its signs."""

from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.sweep.trace import Trace, despiked, line, resolution, sign
from bayesdiode.data.sweep.turn_on import opening_side

RECTIFYING = 10.0
_LEAST_OPEN_CIRCUIT = 0.04  # V
# A current at zero bias is light, not an offset, if it is this share of the largest current and this many σ.
_PHOTOCURRENT = ((2e-2, 4), (1e-3, 12), (1e-6, 40))


class Polarity(NamedTuple):
    voltage_sign: int
    signal_sign: int
    lit: bool = False
    two_sided: bool = False


def one_side(voltage: Array) -> int:
    """The sign of the voltages, if the sweep hardly reaches the other polarity; else 0."""
    voltage = voltage[np.isfinite(voltage)]
    highest, lowest = float(voltage.max(initial=0)), float(-voltage.min(initial=0))
    return sign(highest - lowest) if min(highest, lowest) < 0.02 * max(highest, lowest) else 0


def lost_signs(trace: Trace) -> Array | None:
    """The currents with their signs, if the trace holds |I|: they fall to a cusp, and rise again beyond it."""
    x, size = trace.x, np.abs(trace.y)
    if trace.y.min() < 0 < trace.y.max():
        return None
    smooth = despiked(size)
    zero, cusp = int(np.abs(x).argmin()), int(size.argmin())
    left, right = smooth[x < 0], smooth[x > 0]
    between = smooth[min(zero, cusp) : max(zero, cusp) + 1]
    if 0 < cusp < x.size - 1 and between.size > 5 and abs(x[cusp]) > _LEAST_OPEN_CIRCUIT:
        beyond = smooth[cusp:] if cusp > zero else smooth[: cusp + 1]
        steady = np.all(np.diff(between) * sign(cusp - zero) < 0.1 * size[zero])
        if steady and 3 * size[cusp] < min(size[zero], beyond.max()):
            signed = np.where(np.arange(x.size) < cusp, -size, size)
            signed[cusp] *= sign(size[cusp + 1] - size[cusp - 1])
            return signed
    if min(left.size, right.size) < 2:
        return None
    if size.max() < 2 * size[zero]:
        return None
    near = np.abs(x) < 0.02
    for far, first in ((left[: left.size // 3 + 1], left[-1]), (right[-(right.size // 3 + 1) :], right[0])):
        if np.median(far) < (1.3 * size[near].min() if near.any() else 0.9 * first):
            return None
    # Noise about an offset has one sign too, but it is rough.
    weak = min(size[x < 0], size[x > 0], key=np.max)
    if weak.size > 3 and np.median(np.abs(np.diff(weak, 2))) > 0.15 * np.median(weak):
        return None
    return np.where(x < 0, -size, size)


def polarity(trace: Trace) -> Polarity:
    smooth = despiked(trace.y)
    # A wild reading at either end must not outvote the rest.
    runner_up = np.partition(np.abs(smooth), -2)[-2] or np.inf
    smooth = np.clip(smooth, -runner_up, runner_up)
    rising = sign(float((trace.x - trace.x.mean()) @ smooth))
    for forward in (1, -1):
        if _is_lit(trace.turned(forward, forward * rising)):
            return Polarity(forward, forward * rising, lit=True)
    # Through the origin, the sign of the power is safer than the slope, which a tunnel diode reverses.
    rising = sign(float(trace.x @ smooth))
    forward, two_sided = _dark(trace.turned(1, rising))
    return Polarity(forward, forward * rising, two_sided=two_sided)


def _is_lit(trace: Trace) -> bool:
    """Whether the current, turned to rise, is steadily negative from zero bias up to an open-circuit voltage."""
    forward = trace.where(trace.x >= 0)
    smooth = despiked(forward.y)
    count = int(np.argmax(np.append(smooth, 0) >= 0))
    if count < 3 or forward.x[count - 1] < _LEAST_OPEN_CIRCUIT:
        return False
    first = slice(max(3, int(np.searchsorted(forward.x, 0.5 * forward.x[count - 1]))))
    x, y = forward.x[first], forward.y[first]
    current = -float(np.median(y))
    if np.median(y[:3]) > 0.5 * np.percentile(smooth[:count], 5):
        return False
    slope, intercept = line(x, smooth[first])
    misses = np.abs(y - slope * x - intercept)
    noise = 1.5 * float(np.percentile(misses, 68))
    if np.unique(y).size < y.size:
        noise = max(noise, min(resolution(trace.y), current) / 2)
    largest = float(np.abs(despiked(trace.y)).max())
    # A handful of points can lie on a line by luck.
    tiers = _PHOTOCURRENT if count > 5 else _PHOTOCURRENT[:1]
    return any(current > share * largest and current > sigmas * noise for share, sigmas in tiers)


def _dark(trace: Trace) -> tuple[int, bool]:
    """The forward side of a current that rises through the origin, and whether the other conducts as well."""
    positive, negative = trace.where(trace.x > 0), trace.where(trace.x < 0).turned(-1, -1)
    if min(positive.x.size, negative.x.size) == 0:
        return (1 if positive.x.size else -1), False
    floor = 5 * max(trace.noise().floor, trace.turned(-1, -1).noise().floor)
    floor = min(floor, 5 * float(np.median(np.sort(np.abs(trace.y))[: max(5, trace.x.size // 12)]))) + 1e-300
    floor += 2 * abs(float(np.median(trace.y[trace.x == 0]))) if (trace.x == 0).any() else 0.0
    sides = {1: positive, -1: negative}
    levels = {key: np.maximum(despiked(side.y), 0) + floor for key, side in sides.items()}
    if opening := opening_side({key: (side.x, levels[key]) for key, side in sides.items()}):
        return opening, False
    reach = min(positive.x[-1], negative.x[-1])
    grid = np.linspace(min(max(positive.x[0], negative.x[0]), reach), reach, 25)
    up, down = (np.interp(grid, sides[key].x, np.log(levels[key])) for key in (1, -1))
    # The side that turns on first is forward, whatever breakdown does later.
    contrast = despiked(up - down)
    decisive = np.flatnonzero(np.abs(contrast[:-1]) > np.log(RECTIFYING))
    if decisive.size:
        return sign(contrast[decisive[0]]), False
    tops = {key: float(level.max()) for key, level in levels.items()}
    larger = sign(tops[1] - tops[-1] or positive.x[-1] - negative.x[-1])
    short = sides[-larger].x[-1] < 0.6 * sides[larger].x[-1]
    if short and _turns_on(sides[larger], floor) and tops[larger] > RECTIFYING * tops[-larger]:
        return larger, False
    forward = sign(contrast[-3:].mean()) if abs(contrast[-3:].mean()) > 0.4 else larger
    weak = sides[-forward]
    diode = _turns_on(sides[forward], floor) and _is_ohmic(weak, floor)
    hidden = weak.x.size < 3 or tops[-forward] < 2 * floor or weak.x[-1] < 0.15 * sides[forward].x[-1]
    return forward, not (diode or hidden or contrast[-1] * forward > np.log(RECTIFYING))


def _conductance(side: Trace, floor: float) -> Array:
    smooth = despiked(side.y)
    return (np.maximum(smooth, floor) / side.x)[np.argmax(smooth > floor) :]


def _turns_on(side: Trace, floor: float) -> bool:
    conductance = _conductance(side, floor)
    return bool(np.max(conductance / np.minimum.accumulate(conductance)) > 1.6)


def _is_ohmic(side: Trace, floor: float) -> bool:
    conductance = _conductance(side, floor)
    low, high = np.percentile(conductance[conductance.size // 4 :], [10, 90])
    return bool(high < 1.25 * low)
