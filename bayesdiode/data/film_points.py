"""Choosing the points of a film: both polarities, and one state of a loop."""

from dataclasses import replace

import numpy as np

from bayesdiode.data.choose import LEAST_POINTS, select
from bayesdiode.data.conditions import STATES
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.data.selection import NO_READING, ROUNDING, LeftOut, Selection, out_of_range
from bayesdiode.data.sweep import switching

_OF_JUNCTIONS = ("The curve is turned", "A current switches on")
"""Warnings on which way is forward."""
_WORDS = {"high": switching.HIGH, "low": switching.LOW}


def select_film(curve: Curve, vmin: float | None, vmax: float | None, state: str = "") -> Selection:
    """``state`` is "high" or "low": the resistance of the branch to fit, by default the high one."""
    if state and state not in STATES:
        raise unknown("state", str(state), STATES)
    rows = np.flatnonzero(curve.has_reading)
    with np.errstate(all="ignore"):
        found = switching.states(curve.voltage[rows], curve.signal[rows]) if rows.size >= LEAST_POINTS else None
    if found is None:
        if state:
            raise InputError(f"{curve.name} is no loop that switches between two states. Leave out --state.")
        return _both_polarities(curve, vmin, vmax)
    state = state or "high"
    other = next(word for word in _WORDS if word != state)
    own, switches = rows[found == _WORDS[state]], rows[found == switching.SWITCHING]
    if own.size < LEAST_POINTS:
        raise InputError(
            f"{curve.name} has only {own.size} points in its {state}-resistance state. Try --state {other}."
        )
    errors = {name: x[own] for name in ("error", "voltage_error") if (x := getattr(curve, name)) is not None}
    chosen = _both_polarities(
        curve.replace(voltage=curve.voltage[own], current=curve.signal[own], **errors), vmin, vmax
    )
    starts = curve.voltage[switches[np.diff(switches, prepend=-2) > 1]]
    left_out = [
        LeftOut(NO_READING, np.flatnonzero(~curve.has_reading)),
        LeftOut(f"the {other}-resistance state", rows[found == _WORDS[other]]),
        LeftOut(f"switching, from {', '.join(f'{x:.3g}' for x in starts[:4])}{', …' * (starts.size > 4)} V", switches),
        *(LeftOut(group.reason, own[group.index]) for group in chosen.left_out),
    ]
    # The branch may have had its signs restored.
    current = curve.signal.copy()
    current[own] = chosen.curve.signal
    note = f"The sweep is a loop, and its {state}-resistance state is fitted. For the other, give --state {other}."
    return replace(
        chosen,
        curve=curve.replace(current=current),
        index=own[chosen.index],
        left_out=tuple(group for group in left_out if group.index.size),
        warnings=(note, *chosen.warnings),
    )


def _both_polarities(curve: Curve, vmin: float | None, vmax: float | None) -> Selection:
    """A film has no forward direction, so a sweep of both polarities keeps the file's signs."""
    chosen = select(curve, -np.inf, whole=True)
    if chosen.voltage_sign < 0 and np.count_nonzero(chosen.voltage < 0) >= LEAST_POINTS:
        chosen = replace(chosen, index=chosen.index[::-1], voltage_sign=1, signal_sign=-chosen.signal_sign)
    notes = [x for x in chosen.warnings if not x.startswith(_OF_JUNCTIONS)]
    notes += ["The curve is turned, so that its bias and its current are positive."] * (
        min(chosen.voltage_sign, chosen.signal_sign) < 0
    )
    chosen = replace(chosen, warnings=tuple(notes))
    outside = out_of_range(chosen.voltage, vmin, vmax)
    kept = ~np.any(list(outside.values()), axis=0)
    if kept.sum() < LEAST_POINTS:
        raise InputError(
            f"{curve.name} has only {kept.sum()} points in that range, and a fit needs at least {LEAST_POINTS}. "
            "Widen --vmin and --vmax."
        )
    cut = (LeftOut(reason, np.sort(chosen.index[mask])) for reason, mask in outside.items() if mask.any())
    two_sided = bool(chosen.voltage[kept][0] < -ROUNDING)
    return replace(chosen, index=chosen.index[kept], lit=False, two_sided=two_sided, left_out=(*chosen.left_out, *cut))
