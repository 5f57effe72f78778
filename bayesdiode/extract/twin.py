"""The one junction with ohmic resistors that lies closest to a curve. On it each method's true answer is known."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.extract.branch import Branch
from bayesdiode.extract.copies import PROBES, Sweep

_STEPS = 12
_TOLERANCE = 0.003
"""Of ln I, so that the few most precise points don't set the whole curve."""


class Twin(NamedTuple):
    sweep: Sweep
    """Its own curve, without noise, at the measured voltages."""
    truth: dict[str, float]
    miss: float
    """The rms of ln I by which it misses the measurement, beyond the noise."""

    def measured(self, rng: np.random.Generator) -> Sweep:
        """With fresh noise, and the measurement's probes."""
        sweep = self.sweep
        return replace(sweep, signal=sweep.signal + sweep.sd * rng.standard_normal(sweep.sd.size))


def probes_only(sweep: Sweep, part: slice | NDArray[np.intp] = slice(None)) -> Sweep:
    """Enough for point values, at a part of the voltages."""
    rows = slice(PROBES + 1)
    known = {name: getattr(sweep, name) for name in ("temperature", "area", "richardson", "permittivity", "states")}
    cut = {name: values[rows] for name, values in known.items() if values is not None}
    return replace(sweep, voltage=sweep.voltage[part], signal=sweep.signal[rows, part], sd=sweep.sd[part], **cut)


def twin_of(branch: Branch, start: Mapping[str, float]) -> Twin:
    """By least squares in ln I on the branch, from a method's ``n``, ``Is`` and ``Rs``."""
    voltage, target = branch.voltage, branch.log_current[0]
    sd = np.hypot(branch.relative_sd, _TOLERANCE)

    def misses(x: Array) -> Array:
        return target - np.log(_current(voltage, *x[:3]) + x[3] * voltage)

    def cost(x: Array) -> float:
        return float(np.nan_to_num(np.sum((misses(x) / sd) ** 2), nan=np.inf))

    # The last is a shunt that showed no plateau, and so wasn't taken out.
    free = 4 if branch.conductance is None else 3
    x = np.array([start["n"] * branch.vt[0], np.log(start["Is"]), start.get("Rs", 0.0), 0.0])
    for _ in range(_STEPS):
        nvt, log_saturation, resistance, shunt = x
        current = _current(voltage, *x[:3])
        whole = current + np.exp(log_saturation)
        slopes = np.column_stack([-(voltage - current * resistance) / nvt, nvt * current / whole, -current])
        slopes = np.column_stack([slopes * (whole / (nvt + whole * resistance))[:, None], voltage])[:, :free]
        slopes /= ((current + shunt * voltage) * sd)[:, None]
        scale = np.linalg.norm(slopes, axis=0)
        if not np.isfinite(scale).all():
            break
        step = np.linalg.lstsq(slopes / scale, misses(x) / sd, rcond=None)[0] / scale
        if free == 4 and shunt == 0 and step[3] < 0:
            step = np.linalg.lstsq((slopes / scale)[:, :3], misses(x) / sd, rcond=None)[0] / scale[:3]
        step = np.pad(step, (0, 4 - step.size))
        x = min((np.maximum(x + share * step, [0.3 * nvt, -np.inf, 0, 0]) for share in (0, 0.1, 0.4, 1)), key=cost)

    excess = misses(x) ** 2 - 2 * branch.relative_sd**2
    weights = 1 / np.hypot(branch.relative_sd, 0.02) ** 2
    sweep = probes_only(branch.sweep)
    exact = _current(sweep.voltage, *x[:3]) + x[3] * sweep.voltage
    exact += 0 if branch.conductance is None else branch.conductance[0] * sweep.voltage
    exact -= 0 if branch.photocurrent is None else branch.photocurrent[0]
    truth = branch.diode(*(np.full(branch.vt.size, value) for value in x[:3]))
    return Twin(
        replace(sweep, signal=sweep.signal - sweep.signal[0] + exact),
        {name: float(rows[0]) for name, rows in truth.items()},
        float(np.sqrt(max(np.average(excess, weights=weights), 0))),
    )


def _current(voltage: Array, nvt: float, log_saturation: float, resistance: float) -> Array:
    """Shockley's diode behind a resistor: w + ln w = x for w = (I + Is)·Rs/nVt, solved for ln w."""
    saturation = np.exp(log_saturation)
    if resistance <= 0:
        return saturation * np.expm1(voltage / nvt)
    level = log_saturation + np.log(resistance / nvt)
    x = level + (voltage + saturation * resistance) / nvt
    log_w = np.where(x > 1, np.log(np.maximum(x, 1)), x)
    for _ in range(6):
        log_w -= (np.exp(log_w) + log_w - x) / (np.exp(log_w) + 1)
    return saturation * np.expm1(log_w - level)
