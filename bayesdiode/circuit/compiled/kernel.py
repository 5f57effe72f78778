"""The compiled root search: Newton's method in a bracket, a point at a time, started from its neighbours.

A series network is searched in the voltage of its first junction, from which all else follows without a search.
Where that voltage can't fix the operating point, as behind a saturated contact or deep in breakdown, the current does.
"""

from collections.abc import Iterable
from math import copysign, exp, inf, isfinite, isnan, log, nan, sqrt
from typing import Any, cast

import numba
import numpy as np
from numba import types

from bayesdiode.circuit.compiled.calls import PAIR, SOURCES, TABLE, VALUES, call_law, call_search, pointer_to
from bayesdiode.circuit.compiled.layout import (
    CURRENT_LAW,
    FIRST_PART,
    FIRST_VALUE,
    KIND,
    LIGHT,
    MULTIPLIER,
    NEXT_PART,
    PARALLEL,
    PARENT,
    ROOT,
    SEARCH,
    SERIES,
    SIGN,
    STEPS_LEFT,
    VALUE_COUNT,
    VOLTAGE_LAW,
)
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.solver import CANCELLED, TOLERANCE
from bayesdiode.compiler import compiled, inlined, inner

Trace = tuple[float, float, float, float]
"""Two rising functions of the searched variable, each with its slope: one to match, one to read off."""

# As NumPy integers, or Numba would compile each function again for each constant that it is called with.
_CURRENT, _VOLTAGE, _FROM_JUNCTION, _TOP = cast(Iterable[int], map(np.int64, (CURRENT_LAW, VOLTAGE_LAW, 0, ROOT)))
_NEWTON_STEPS, _MOST_STEPS = 60, 140
_LEAST, _MOST = 1e-310, 1e300
_RESOLUTION = 4.5e-16
_INNER_TOLERANCE = TOLERANCE / 100


@inlined
def _answer(table: Any, values: Any, node: int, x: float, law: int) -> Pair:
    """The node's current at a voltage, or its voltage at a current."""
    if not table[node + law]:
        return call_search(table[SEARCH], table, values, node, x, law)
    sign = table[node + SIGN]
    y, slope = call_law(table[node + law], sign * x, values, table[node + FIRST_VALUE], table[node + VALUE_COUNT])
    return sign * y, slope


@inlined
def _add_others(table: Any, values: Any, lead: int, shared: float, rate: float, total: float, slope: float) -> Pair:
    """The lead's siblings share a voltage or a current, and add to its current or voltage."""
    law = _VOLTAGE if table[table[lead + PARENT] + KIND] == SERIES else _CURRENT
    part = table[lead + NEXT_PART]
    while part:
        y, steepness = _answer(table, values, part, shared, law)
        if table[part + KIND] == MULTIPLIER and y != 0:
            y, slope = y * total, slope * (1 + y)
            steepness *= total
        total, slope = total + y, slope + steepness * rate
        part = table[part + NEXT_PART]
    return total, slope


@inlined
def _from_junction(table: Any, values: Any, top: int, across: float) -> Trace:
    """A network's voltage and current, from the inside out, when its leading element has this voltage."""
    node = top
    while table[node + FIRST_PART]:
        node = table[node + FIRST_PART]
    voltage, voltage_slope = across, 1.0
    current, current_slope = _answer(table, values, node, across, _CURRENT)
    while node != top:
        if table[table[node + PARENT] + KIND] == SERIES:
            voltage, voltage_slope = _add_others(table, values, node, current, current_slope, voltage, voltage_slope)
        else:
            current, current_slope = _add_others(table, values, node, voltage, voltage_slope, current, current_slope)
        node = table[node + PARENT]
    return voltage, voltage_slope, current, current_slope


@inlined
def _trace(table: Any, values: Any, node: int, x: float, law: int) -> Trace:
    if law == _FROM_JUNCTION:
        return _from_junction(table, values, node, x)
    y, slope = _answer(table, values, node, x, law)
    return y, slope, x, 1.0


@inlined
def _next_size(size: float, ratio: float, newton: float, low: float, high: float, step: int) -> float:
    """``ratio`` is the matched function over its target, and ``newton`` Newton's step."""
    if step < _NEWTON_STEPS and 0 < ratio < inf:
        if 0.7 < ratio < 1.5:
            if low < size + newton < high:
                return size + newton
        else:
            # Far from the root, steps that are exact for an exponential, or else for a power law.
            leap = newton * log(ratio) * ratio / (ratio - 1)
            if abs(leap) < 0.7 * size and low < size + leap < high:
                return size + leap
            scaled = size * exp(leap / size)
            if low < scaled < high:
                return scaled
    if high < 4 * low or (high < 1e4 and step < _NEWTON_STEPS):
        return 0.5 * (low + high)
    return sqrt(max(low, _LEAST)) * sqrt(high)


@inlined
def _search(
    table: Any, values: Any, node: int, law: int, target: float, origin: Pair, start: float, tolerance: float
) -> tuple[float, float, float, float, bool]:
    """The root, d(root)/d(target), the read function with its slope, and whether the target was met.

    ``origin`` holds the matched and the read function at 0, from which relative errors are measured.
    """
    reach = target - origin[0]
    sign = copysign(1.0, reach)
    # The terminal voltage moves at least as far as the junction's.
    low, high = 0.0, abs(reach) * (1 + 1e-15) if law == _FROM_JUNCTION else _MOST
    size = 0.0 if reach == 0 else sign * start if 0 < sign * start < high else min(abs(reach), 0.5)
    short, over = nan, nan
    for step in range(_MOST_STEPS):
        matched, matched_slope, read, read_slope = _trace(table, values, node, sign * size, law)
        miss, rate = target - matched, 1 / matched_slope
        if miss == 0 or reach == 0:
            return sign * size, rate, read, read_slope * rate, True
        correction = read_slope * miss * rate
        scale = min(abs(read) + CANCELLED * abs(origin[1]), abs(read - origin[1]))
        if abs(miss) <= tolerance * abs(reach) and abs(correction) <= tolerance * scale:
            return sign * size + miss * rate, rate, read + correction, read_slope * rate, True
        values[STEPS_LEFT] -= 1
        if values[STEPS_LEFT] < 0:
            return nan, nan, nan, nan, True
        # An overflow lies beyond the root, seen from zero.
        low, high = (size, high) if sign * miss > 0 else (low, size)
        short, over = (read, over) if sign * miss > 0 else (short, read)
        if not high - low > _RESOLUTION * high + _LEAST:
            # The function jumps, so the root hardly moves with the target.
            rate = min(rate, _RESOLUTION * high / abs(miss))
            if law == _FROM_JUNCTION and abs(over - short) < 1e-12 * abs(short):
                # A saturated element takes all the rest of the voltage, at one current.
                return sign * size, 0.0, short, 0.0, True
            break
        size = _next_size(size, (matched - origin[0]) / reach, sign * miss * rate, low, high, step)
    return sign * size, rate, read, read_slope * rate, False


@inner
def _inverted(table: Any, values: Any, node: int, target: float, law: int, start: float) -> Pair:
    """The argument at which the node's ``law`` gives the target; infinite if there is none."""
    at_zero = _trace(table, values, node, 0.0, law)[0] if values[LIGHT] else 0.0
    if not isfinite(target):
        return target, inf
    root, slope, _, _, _ = _search(table, values, node, law, target, (at_zero, 0.0), start, _INNER_TOLERANCE)
    if abs(root) > 1e-9 * _MOST:
        return copysign(inf, root), inf
    return root, 0.0 if isnan(slope) else slope


@inner
def _origin(table: Any, values: Any, node: int) -> Pair:
    if not values[LIGHT]:
        return 0.0, 0.0
    voltage, _, current, _ = _trace(table, values, node, 0.0, _FROM_JUNCTION)
    return voltage, current


@inlined
def _series_current(
    table: Any, values: Any, node: int, voltage: float, origin: Pair, start: float, tolerance: float
) -> Trace:
    """The current and the junction's voltage, each with its slope against the terminal voltage."""
    across, rate, current = nan, nan, nan
    if isfinite(voltage - origin[0]):
        across, rate, current, slope, met = _search(
            table, values, node, _FROM_JUNCTION, voltage, origin, start, tolerance
        )
        # Near open circuit the current is a small difference of large ones, and has lost digits.
        if met and (tolerance > TOLERANCE or not abs(current) < CANCELLED * values[LIGHT]):
            return current, slope, across, rate
    current, slope = _inverted(table, values, node, voltage, _VOLTAGE, current)
    return current, slope, across, rate


def _without_law(table: Any, values: Any, node: int, x: float, law: int) -> Pair:
    kind = table[node + KIND]
    if (kind == SERIES and law == _VOLTAGE) or (kind == PARALLEL and law == _CURRENT):
        lead = table[node + FIRST_PART]
        y, slope = _answer(table, values, lead, x, law)
        return _add_others(table, values, lead, x, 1.0, y, slope)
    if kind == SERIES:
        current, slope, _, _ = _series_current(table, values, node, x, _origin(table, values, node), nan, TOLERANCE)
        return current, slope
    return _inverted(table, values, node, x, _CURRENT + _VOLTAGE - law, nan)


@inner
def _sweep(table: Any, values: Any, voltage: Any, tolerance: float, found: Any, row: int, surprises: Any) -> None:
    """One device. Each search starts where the last two points lead, plus what the last device added to that.

    So a device that is nearly the last, as for a derivative, costs one pass through the circuit for each point.
    """
    origin = _origin(table, values, _TOP)
    last, across, rate, bend = 0.0, 0.0, 0.0, 0.0
    for k in range(surprises.size):
        stride = voltage[k] - last
        guess = across + stride * (rate + 0.5 * bend * stride)
        start = guess + surprises[k]
        current, slope, across, new_rate = _series_current(table, values, _TOP, voltage[k], origin, start, tolerance)
        found[0, row, k], found[1, row, k], found[2, row, k] = current, slope, across
        if isfinite(across + new_rate):
            bend = (new_rate - rate) / stride if k and stride else 0.0
            last, rate, surprises[k] = voltage[k], new_rate, across - guess
        else:
            across, rate, bend, surprises[k] = 0.0, 0.0, 0.0, 0.0


def _solve(nodes: Any, devices: Any, x: Any, law: int, tolerance: float, found: Any, surprises: Any) -> None:
    """``x`` has one row, or one a device. ``found`` gets the answers, their slopes and the junction's voltages."""
    table, count = pointer_to(nodes, 0), x.shape[1]
    for row in range(devices.shape[0]):
        values, given = pointer_to(devices, row * devices.shape[1]), pointer_to(x, row % x.shape[0] * count)
        known = True
        for k in range(devices.shape[1]):
            known &= not isnan(values[k])
        if known and law == _CURRENT and table[ROOT + KIND] == SERIES:
            _sweep(table, values, given, tolerance, found, row, surprises)
            continue
        for k in range(count):
            y, slope = _answer(table, values, _TOP, given[k], law) if known and not isnan(given[k]) else (nan, nan)
            found[0, row, k], found[1, row, k], found[2, row, k] = y, slope, given[k]


_INTEGER, _NUMBER = types.int64, types.float64
_ROWS = types.Array(_NUMBER, 2, "C", readonly=True)
without_law = compiled(numba.cfunc, PAIR(TABLE, VALUES, _INTEGER, _NUMBER, _INTEGER), _without_law, SOURCES)
solve = compiled(
    numba.njit,
    types.void(_INTEGER[::1], _NUMBER[:, ::1], _ROWS, _INTEGER, _NUMBER, _NUMBER[:, :, ::1], _NUMBER[::1]),
    _solve,
    SOURCES,
    nogil=True,
)
