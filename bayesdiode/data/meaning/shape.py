"""Telling columns apart by their numbers, where no title does."""

from itertools import combinations

import numpy as np

from bayesdiode.data.constants import Array

OVERFLOW = 1e20
"""Instruments mark a failed reading with a huge number, such as 9.91e37 or 7e22."""


def is_reading(values: Array) -> np.ndarray:
    return np.abs(values) < OVERFLOW


def together(*columns: Array) -> list[Array]:
    """The rows where every column has a reading; of a long table, a few thousand."""
    rows = np.flatnonzero(np.all([is_reading(column) for column in columns], axis=0))
    return [column[rows[:: rows.size // 4000 + 1]] for column in columns]


def varies(values: Array) -> bool:
    values = values[is_reading(values)]
    return values.size > 0 and bool(np.ptp(values) > 0)


def is_counter(values: Array) -> bool:
    values = values[is_reading(values)]
    return values.size > 2 and values[0] in (0, 1) and bool(np.all(np.diff(values) == 1))


def is_clock(values: Array) -> bool:
    """Whether a column only ever rises, from zero or above, in steps of about one size."""
    values = values[is_reading(values)]
    steps = np.diff(values)
    return (
        steps.size > 2
        and values[0] >= 0
        and steps.min() > 0
        and bool(np.ptp(np.percentile(steps, [10, 90])) < np.median(steps))
    )


def evenness(values: Array) -> float:
    """The share of steps that have the usual size: near 1 for the quantity that was swept."""
    steps = np.abs(np.diff(values[is_reading(values)]))
    usual = np.median(steps) if steps.size else 0.0
    return float(np.mean(np.abs(steps - usual) < 0.03 * usual)) if usual else 0.0


def ratio(a: Array, b: Array, tolerance: float) -> float | None:
    """a/b, if it is one number wherever the values are large."""
    a, b = together(a, b)
    large = np.abs(b) > 0.02 * np.abs(b).max(initial=0)
    if large.sum() < 2:
        return None
    ratios = a[large] / b[large]
    middle = float(np.median(ratios))
    return middle if middle and np.mean(np.abs(ratios / middle - 1) < tolerance) > 0.9 else None


def are_opposite(a: Array, b: Array) -> bool:
    """One current, measured at both terminals."""
    return abs((ratio(a, b, 0.05) or 0) + 1) < 0.03


def is_driven(values: Array) -> bool:
    """Whether a column goes in even steps, or in even factors."""
    size = np.abs(values)
    return max(evenness(values), evenness(np.log(size[size > 0]))) > 0.7


def voltage_is_first(a: Array, b: Array) -> bool:
    """Which of two columns is the voltage: a diode's current stays small over most of the sweep."""
    a, b = together(a, b)
    if a.size < 3 or not (a.any() and b.any()):
        return True
    top_a, top_b = np.abs(a).max(), np.abs(b).max()
    if min(top_a, top_b) < 0.03 <= max(top_a, top_b):
        return bool(top_a > top_b)
    x, y = np.abs(a) / top_a, np.abs(b) / top_b
    # A lit cell, or a capacitance, stays far from the origin, and looks much the same either way round.
    off_origin = min(y[x.argmin()], x[y.argmin()]) > 0.02 and x.argmin() != y.argmin()
    inside = (x < 0.98) & (y < 0.98)
    lead = float(np.mean(x[inside] - y[inside])) if inside.any() else 0.0
    if off_origin or abs(lead) < 0.02:
        return evenness(a) > evenness(b) - 0.3
    return lead > 0


def are_pairs(voltages: list[Array], signals: list[Array]) -> bool:
    """Whether columns that alternate are curves side by side: like voltages, each with its own signal."""
    tops = [np.abs(values[is_reading(values)]).max(initial=0) for values in voltages]
    if max(tops) > 5 * min(tops) or not all(map(voltage_is_first, voltages, signals)):
        return False
    # Under one shared voltage, the second "voltage" would be one more current.
    return all(evenness(v) > 0.7 for v in voltages) or (
        evenness(voltages[0]) <= 0.7 and all(map(follows, voltages, signals))
    )


def is_capacitance(voltage: Array, signal: Array) -> bool:
    """Small, positive, and far from zero at zero bias."""
    voltage, signal = together(voltage, signal)
    if signal.size < 3 or not 1e-15 < signal.min() <= signal.max() < 1e-5:
        return False
    nearest = np.abs(voltage).argmin()
    return bool(
        abs(voltage[nearest]) <= 0.1 * np.ptp(voltage) and signal[nearest] > max(0.1 * signal.max(), 1.1 * signal.min())
    )


def is_derived(values: Array, others: list[Array]) -> bool:
    """Whether a column is the product or the quotient of two before it, as a power or a resistance is."""
    for a, b in combinations(others[:4], 2):
        x, y, z = together(a, b, values)
        if ratio(z, x * y, 0.01) or ratio(z * y, x, 0.01) or ratio(z * x, y, 0.01):
            return True
    return False


def follows(voltage: Array, signal: Array) -> bool:
    """Whether a column rises or falls with the voltage, as a current does and noise doesn't."""
    voltage, signal = together(voltage, signal)
    return varies(voltage) and varies(signal) and abs(np.corrcoef(voltage, signal / np.abs(signal).max())[0, 1]) > 0.3
