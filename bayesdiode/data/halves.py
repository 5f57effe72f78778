"""A forward and a reverse sweep of one device, saved apart, as one curve."""

from collections.abc import Sequence

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.curve import Curve
from bayesdiode.data.sweep.polarity import RECTIFYING, one_side
from bayesdiode.data.sweep.trace import despiked, sign

_SAME_TEMPERATURE = 1.0
"""K"""
_SOFT = 3.0
"""d ln I/d ln V, beyond which a sweep is taken for a second diode turning on."""


def joined_halves(curves: Sequence[Curve]) -> list[tuple[Curve, int]]:
    """The curves, with each such pair joined. With each comes the place of its forward half among those given."""
    found, taken = [], set[int]()
    for k, curve in enumerate(curves):
        partners = [j for j, other in enumerate(curves) if j != k and _alike(curve, other)]
        if len(partners) == 1 and _is_reverse_of(curves[partners[0]], curve):
            curve = _joined(curve, curves[partners[0]])
            taken.add(partners[0])
        found.append((curve, k))
    return [(curve, k) for curve, k in found if k not in taken]


def _alike(first: Curve, second: Curve) -> bool:
    kelvins = [curve.temperature for curve in (first, second) if curve.temperature is not None]
    areas = [curve.area for curve in (first, second) if curve.area is not None]
    one_device = first.density == second.density and (len(areas) < 2 or abs(areas[0] / areas[1] - 1) <= 0.02)
    one_temperature = not kelvins or (len(kelvins) == 2 and abs(kelvins[0] - kelvins[1]) < _SAME_TEMPERATURE)
    return first.kind == second.kind == "iv" and one_device and one_temperature


def _magnitudes(curve: Curve) -> tuple[Array, Array]:
    kept = curve.has_reading
    order = np.argsort(np.abs(curve.voltage[kept]), kind="stable")
    return np.abs(curve.voltage[kept])[order], np.abs(despiked(curve.signal[kept][order]))


def _is_reverse_of(reverse: Curve, forward: Curve) -> bool:
    sides = one_side(reverse.voltage), one_side(forward.voltage)
    (bias, leak), (voltage, current) = _magnitudes(reverse), _magnitudes(forward)
    if not all(sides) or min(bias.size, voltage.size) < 3:
        return False
    meeting = min(bias[-1], voltage[-1])
    there, halfway = np.interp([meeting, meeting / 2], bias, leak)
    if not np.interp(meeting, voltage, current) > RECTIFYING * there:
        return False
    # With like signs the weaker sweep might be another diode, so it must lie far lower and go on without turning on.
    far_lower = np.interp(meeting, voltage, current) > 1e3 * there
    return sides[0] != sides[1] or bool(far_lower and bias[-1] > 0.9 * voltage[-1] and there < 2**_SOFT * halfway)


def _rising(curve: Curve) -> int:
    """The sign of the power, by a vote of the larger readings."""
    larger = np.abs(curve.signal) >= np.nanmedian(np.abs(curve.signal))
    return sign(float(np.nansum(np.sign(curve.voltage[larger]) * np.sign(curve.signal[larger]))))


def _joined(forward: Curve, reverse: Curve) -> Curve:
    """In the forward file's signs."""
    turn = -one_side(forward.voltage) * one_side(reverse.voltage)
    halves = (forward, reverse)

    def errors(name: str) -> Array | None:
        stated = [getattr(half, name) for half in halves]
        filled = [np.zeros(len(half)) if x is None else x for half, x in zip(halves, stated, strict=True)]
        return None if all(x is None for x in stated) else np.concatenate(filled)

    note = f"{forward.name} is taken as the forward half of one curve, and {reverse.name} as its reverse half."
    return forward.replace(
        voltage=np.r_[forward.voltage, turn * reverse.voltage],
        current=np.r_[forward.signal, turn * _rising(forward) * _rising(reverse) * reverse.signal],
        error=errors("error"),
        voltage_error=errors("voltage_error"),
        area=forward.area or reverse.area,
        name=f"{forward.name} + {reverse.name}",
        source=" + ".join(dict.fromkeys(half.source for half in halves if half.source)) or None,
        checksum=" ".join(dict.fromkeys(half.checksum for half in halves if half.checksum)) or None,
        path=None,
        warnings=tuple(dict.fromkeys((note, *forward.warnings, *reverse.warnings))),
    )
