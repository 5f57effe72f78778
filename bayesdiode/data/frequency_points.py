"""Choosing the points of one junction's C–V curves at several frequencies."""

from collections.abc import Sequence

import numpy as np

from bayesdiode.data.choose import LEAST_POINTS, select
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.selection import NO_READING, NOT_DEPLETED, NOT_POSITIVE, LeftOut, Selection, out_of_range


def are_at_several_frequencies(curves: Sequence[Curve]) -> bool:
    """Whether the C–V curves among them each have a frequency of their own, and one temperature."""
    own = [curve for curve in curves if curve.kind == "cv"]
    frequencies, kelvins = {curve.frequency for curve in own}, [x for curve in own if (x := curve.temperature)]
    return len(frequencies) == len(own) > 1 and None not in frequencies and not (kelvins and np.ptp(kelvins) > 2)


def select_alike(curves: Sequence[Curve], vmin: float | None, vmax: float | None) -> list[Selection]:
    """The lowest frequency decides the direction and the range, as a resistance may turn the others' slope."""
    lowest = select(min(curves, key=lambda curve: curve.frequency or 0), vmin, vmax)
    return [lowest if curve is lowest.curve else _like(lowest, curve, vmin, vmax) for curve in curves]


def _like(lowest: Selection, curve: Curve, vmin: float | None, vmax: float | None) -> Selection:
    voltage, signal = lowest.voltage_sign * curve.voltage, lowest.signal_sign * curve.signal
    reasons = {
        NO_READING: ~curve.has_reading,
        **out_of_range(voltage, vmin, vmax),
        NOT_DEPLETED: voltage > max(lowest.voltage[-1], 0) + 1e-3,
        NOT_POSITIVE: signal <= 0,
    }
    kept, left_out = np.ones(len(curve), dtype=bool), []
    for reason, mask in reasons.items():
        left_out += [LeftOut(reason, np.flatnonzero(kept & mask))] * bool((kept & mask).any())
        kept &= ~mask
    if kept.sum() < LEAST_POINTS:
        raise InputError(
            f"{curve.name} has only {kept.sum()} usable points, and a fit needs at least {LEAST_POINTS}. "
            "Leave it out with --curve, or widen --vmin and --vmax."
        )
    index = np.flatnonzero(kept)[np.lexsort((signal[kept], voltage[kept]))]
    return Selection(curve, index, lowest.voltage_sign, lowest.signal_sign, left_out=tuple(left_out))
