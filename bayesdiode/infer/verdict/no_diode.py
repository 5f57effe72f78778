"""Curves that are plainly no diode of the kind that the circuits describe."""

import numpy as np

from bayesdiode.data import snapback
from bayesdiode.data.points import Points
from bayesdiode.data.scatter import running_median
from bayesdiode.data.selection import Selection
from bayesdiode.infer.noise.inference import Noise
from bayesdiode.modelling.prepared import PreparedCurve

_STRAIGHT = 0.015
_LEAST_EXPONENT = 2.0
_LEAST_FALL = 0.005
"""V: across a junction, that is a fifth of the current."""


def why_no_diode(prepared: PreparedCurve, noise: Noise) -> str:
    """A sentence, or nothing."""
    if prepared.selection.curve.kind != "iv" or not prepared.scene.has_forward:
        return ""
    return (
        _resistor(prepared.selection, noise)
        or _falling_voltage(prepared.selection)
        or _falling_current(prepared.points)
    )


def unseen_junction(prepared: PreparedCurve) -> str:
    """A warning where the sweep never reaches the exponential rise, or nothing."""
    selection = prepared.selection
    if selection.curve.kind != "iv" or selection.two_sided or not prepared.scene.has_forward:
        return ""
    scales = prepared.scales
    if scales.steepest_point[0] > _LEAST_EXPONENT * scales.steepest:
        return ""
    return (
        f"{selection.curve.name} nowhere rises faster than V^{_LEAST_EXPONENT:g}, so no exponential part shows and the "
        "junction's parameters rest on the priors. Measure the range where the diode turns on."
    )


def _resistor(selection: Selection, noise: Noise) -> str:
    voltage, current = selection.voltage, selection.signal - selection.zero - noise.offset
    tame = ~np.isin(selection.index, noise.wild)
    sd = np.hypot(noise.sd, _STRAIGHT * current)[tame]
    voltage, current = voltage[tame] / sd, current[tame] / sd
    conductance = voltage @ current / (voltage @ voltage)
    miss = np.sort((current - conductance * voltage) ** 2)
    # The worst points count too, since a diode under a heavy shunt shows only at the top.
    if conductance <= 0 or miss.mean() > 1 + 3 * np.sqrt(2 / miss.size) or miss[-3] > 9 + 2 * np.log(miss.size):
        return ""
    unit = "Ω cm²" if selection.curve.density else "Ω"
    return (
        f"The curve is a straight line through zero, so this is no diode but a resistor of {1 / conductance:.3g} "
        f"{unit}. If it should be one, it is shorted, or the sweep ends before it turns on."
    )


def _falling_voltage(selection: Selection) -> str:
    falls = snapback.falls(selection)
    if not any(fall.peak - fall.valley > _LEAST_FALL for fall in falls):
        return ""
    return (
        f"{snapback.described(falls, 'A/cm²' if selection.curve.density else 'A')} Switching, a filament or "
        "self-heating does that, and none of the models has a negative differential resistance."
    )


def _falling_current(points: Points) -> str:
    voltage, smooth = points.voltage, running_median(points.signal, 5)
    peak = np.maximum.accumulate(smooth)
    scatter = running_median(np.abs(np.diff(points.signal, 2, prepend=smooth[0], append=smooth[-1])), 9)
    falling = (voltage > 0) & (peak > 1e-3 * peak[-1]) & (peak - smooth > 0.2 * peak + 4 * scatter)
    if np.count_nonzero(falling) < 3:
        return ""
    valley = int(np.argmax(np.where(falling, peak - smooth, 0)))
    return (
        f"The current falls between {voltage[np.argmax(smooth[:valley])]:.3g} and {voltage[valley]:.3g} V, as a tunnel "
        "diode's does. This is no such diode as the models describe: none has a negative differential resistance."
    )
