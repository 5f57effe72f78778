"""Choosing the points to fit."""

import numpy as np

from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.scatter import noise_of_neighbours
from bayesdiode.data.selection import (
    NO_READING,
    NOT_DEPLETED,
    NOT_POSITIVE,
    ROUNDING,
    UNDESCRIBED,
    LeftOut,
    Selection,
    out_of_range,
)
from bayesdiode.data.sweep import compliance, validity
from bayesdiode.data.sweep.capacitance import is_flat
from bayesdiode.data.sweep.hysteresis import disagreement
from bayesdiode.data.sweep.polarity import Polarity, lost_signs, one_side, polarity, reverse_step
from bayesdiode.data.sweep.trace import Mask, Trace, despiked, sign

LEAST_POINTS = 6
BIASES = ("forward", "reverse")


class _Sieve:
    """The points that are left, and why the others went."""

    def __init__(self, curve: Curve) -> None:
        self.curve = curve
        self.left_out: dict[str, list[np.ndarray]] = {}
        self.trace = Trace(curve.voltage, curve.signal, np.arange(len(curve)))
        self.drop(~curve.has_reading, NO_READING)
        self.trace = self.trace.turned(1, 1)

    def drop(self, mask: Mask, reason: str) -> None:
        if mask.any():
            self.left_out.setdefault(reason, []).append(self.trace.index[mask])
            self.trace = self.trace.where(~mask)
        if self.trace.x.size < LEAST_POINTS:
            gone = "; ".join(f"{part.index.size} left out: {part.reason}" for part in self.reasons())
            remedy = "Widen --vmin and --vmax." if "--v" in gone else "Measure more points."
            raise InputError(
                f"{self.curve.name} has only {self.trace.x.size} usable points{f' ({gone})' if gone else ''}, "
                f"and a fit needs at least {LEAST_POINTS}. {remedy}"
            )

    def reasons(self) -> tuple[LeftOut, ...]:
        return tuple(LeftOut(reason, np.sort(np.concatenate(parts))) for reason, parts in self.left_out.items())


def select(
    curve: Curve, vmin: float | None = None, vmax: float | None = None, *, whole: bool = False, bias: str | None = None
) -> Selection:
    """Turn a curve forward and choose its points. ``vmin`` and ``vmax`` are in volts of forward bias.

    ``whole`` keeps a diode's reverse bias and its breakdown. ``bias`` is one of `BIASES`, for a one-sided sweep.
    Where the curve holds |I|, the selection's curve is a copy with the signs restored.
    """
    low, high = -np.inf if vmin is None else vmin, np.inf if vmax is None else vmax
    if not low < high:
        raise InputError(f"The range of bias from {low:g} to {high:g} V is empty. Give --vmin below --vmax.")
    if bias not in (None, *BIASES):
        raise unknown("bias", str(bias), BIASES)
    sieve = _Sieve(curve)
    warnings = []
    with np.errstate(all="ignore"):
        _refuse_flat(sieve.trace, curve)
        if curve.kind == "cv":
            turn = _choose_capacitance(sieve, vmax)
        else:
            sieve.drop(compliance.floating(sieve.trace.x, sieve.trace.y), "a floating voltage at zero current")
            if (signed := lost_signs(sieve.trace)) is not None:
                current = curve.signal.copy()
                current[sieve.trace.index] = signed
                curve = curve.replace(current=current)
                sieve.trace = Trace.sorted(sieve.trace.x, signed, sieve.trace.index)
                warnings.append("The current never changes sign, so it is taken as |I| and its signs are restored.")
            turn = polarity(sieve.trace)
            if bias and (side := one_side(sieve.trace.x)):
                turn = _as_named(sieve.trace, side if bias == "forward" else -side, turn)
            elif bias:
                warnings.append("The sweep has both polarities, which its shape tells apart, so --bias isn't used.")
            warnings += _choose_current(sieve, turn, whole or bias == "reverse", vmin)
        rows = sieve.trace.index
        for reason, mask in out_of_range(sieve.trace.x, vmin, vmax).items():
            sieve.drop(np.isin(sieve.trace.index, rows[mask]), reason)
        measured = np.sort(sieve.trace.index)
        if warning := disagreement(curve.voltage[measured], curve.signal[measured]):
            warnings.append(warning)
    warnings += _turning(curve, turn, bias)
    return Selection(curve, sieve.trace.index, *turn, left_out=sieve.reasons(), warnings=tuple(warnings))


def _turning(curve: Curve, turn: Polarity, bias: str | None) -> list[str]:
    """Says which signs were changed, unless the user asked for it."""
    quantity = "current" if curve.kind == "iv" else "capacitance"
    if turn.voltage_sign < 0 and not bias:
        remedy = " If it is a reverse sweep, give --bias reverse." * (
            curve.kind == "iv" and one_side(curve.voltage) < 0
        )
        also = f", and its {quantity} changes sign too" * (turn.signal_sign < 0)
        return [f"The curve is turned: the file's negative voltages are taken as forward bias{also}.{remedy}"]
    if turn.signal_sign < 0 < turn.voltage_sign:
        return [f"The curve is turned: its {quantity} is taken with the opposite sign."]
    return []


def _refuse_flat(trace: Trace, curve: Curve) -> None:
    quantity = "current" if curve.kind == "iv" else "capacitance"
    if np.unique(trace.x).size < 3:
        raise InputError(f"The voltage of {curve.name} is hardly swept. Check the columns with `bayesdiode read`.")
    y = trace.y / (np.abs(trace.y).max() or 1)
    noise = noise_of_neighbours(y)
    flat = np.ptp(y) < 1e-9
    if not flat and np.abs(y - np.median(y)).max() < (4 + np.log10(y.size)) * noise:
        flat = abs(np.corrcoef(trace.x, y)[0, 1]) < min(4 / np.sqrt(y.size), 0.7)
    # A capacitance that is level, and clear of zero, is a fully depleted layer's.
    if flat and not (curve.kind == "cv" and 1e-9 < noise < 0.02 * abs(np.median(y))):
        raise InputError(
            f"{curve.name} is flat: its {quantity} doesn't change with the voltage, beyond its noise. "
            "Check the contacts, and the columns with `bayesdiode read`."
        )


def _as_named(trace: Trace, forward: int, seen: Polarity) -> Polarity:
    if forward == seen.voltage_sign:
        return seen._replace(two_sided=False)
    return Polarity(forward, forward * sign(float(trace.x @ despiked(trace.y))))


def _choose_current(sieve: _Sieve, turn: Polarity, whole: bool, vmin: float | None) -> list[str]:
    """Returns its warnings."""
    sieve.trace = sieve.trace.turned(turn.voltage_sign, turn.signal_sign)
    warnings = []
    if not (turn.lit or turn.two_sided) and reverse_step(sieve.trace):
        warnings.append(
            f"A current switches on in reverse bias and levels off, between 0 and {sieve.trace.x[0]:.3g} V, as a "
            "photocurrent behind a barrier does. The side that overtakes it is taken as forward. Repeat it in the dark."
        )
        if vmin is None and whole:
            sieve.drop(sieve.trace.x < -ROUNDING, UNDESCRIBED)
    noise = sieve.trace.noise()
    largest = np.abs(sieve.trace.y).max()
    if vmin is None and not (whole or turn.lit or turn.two_sided):
        sieve.drop(sieve.trace.x < -ROUNDING, "reverse bias")
    if sieve.trace.x[-1] > 0:
        sieve.drop(_at_limit(sieve.trace, noise.relative), "compliance")
    if sieve.trace.x[0] < 0 and -sieve.trace.y[0] > 1e-3 * largest:
        mirrored = sieve.trace.turned(-1, -1)
        if not turn.lit or mirrored.y[-1] > 1.5 * np.interp(0, mirrored.x, mirrored.y):
            sieve.drop(np.isin(sieve.trace.index, mirrored.index[_at_limit(mirrored, noise.relative)]), "compliance")
    if not (whole or turn.two_sided):
        reverse = sieve.trace.where(sieve.trace.x < 0).turned(-1, -1)
        sieve.drop(sieve.trace.x < -validity.breakdown_voltage(reverse, noise), "reverse breakdown")
    return warnings


def _at_limit(trace: Trace, noise: float) -> Mask:
    return compliance.current_limit(trace, noise) | compliance.voltage_limit(trace)


def _choose_capacitance(sieve: _Sieve, vmax: float | None) -> Polarity:
    signal_sign = sign(float(np.median(sieve.trace.y)))
    upright = sieve.trace.turned(1, signal_sign)
    voltage_sign = validity.capacitance_direction(upright)
    if (side := one_side(upright.x)) and is_flat(np.sort(-np.abs(upright.x)), upright.y):
        voltage_sign = -side
    sieve.trace = sieve.trace.turned(voltage_sign, signal_sign)
    if vmax is None:
        limit = validity.depletion_limit(sieve.trace, sieve.trace.noise().relative)
        sieve.drop(sieve.trace.x >= limit, NOT_DEPLETED)
    sieve.drop(sieve.trace.y <= 0, NOT_POSITIVE)
    return Polarity(voltage_sign, signal_sign)
