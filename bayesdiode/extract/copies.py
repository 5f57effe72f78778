"""Uncertainty by resampling, with all the copies of a curve in one array.

Row 0 is the measurement. The next `PROBES` rows add the same fixed draws of noise in every run, so that a method can
ask whether something is significant and get one answer whatever the seed. The remaining rows give the error bars.
A method chooses its ranges on row 0 and applies its formulas to every row at once.
"""

from dataclasses import dataclass

import numpy as np

from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array
from bayesdiode.data.quantity import Measured
from bayesdiode.data.scatter import MAD_TO_SD, estimate_scatter, roughness, running_median
from bayesdiode.data.selection import Selection
from bayesdiode.extract.result import NotApplicable

PROBES = 24
RESAMPLES = 200
FEWEST_POINTS = 6
MOST_POINTS = 240
_SCATTER_POINTS = 2000
_SPIKE = 8.0  # standard deviations


def spread(rows: Array) -> Array:
    """The standard deviation that the noise gives a quantity, from the probes."""
    return np.sqrt(np.mean((rows[1 : PROBES + 1] - rows[0]) ** 2, axis=0))


@dataclass(frozen=True, eq=False)
class Sweep:
    """Copies of a curve by rising voltage, and of its conditions. A condition that isn't known is None."""

    voltage: Array
    signal: Array
    """A row a copy."""
    sd: Array
    temperature: Array
    area: Array | None
    richardson: Array | None
    permittivity: Array | None
    states: Array | None
    conditions: Conditions


def resample(selection: Selection, conditions: Conditions, seed: int | None = 0) -> Sweep:
    """Without a seed there are only the probes, which is enough for point values."""
    voltage, signal = selection.voltage, selection.signal - selection.zero
    if np.unique(voltage).size < FEWEST_POINTS or not signal.any():
        raise NotApplicable(f"The curve has fewer than {FEWEST_POINTS} usable points.")
    sd = _noise(voltage, signal)
    if selection.curve.error is not None:
        sd = np.fmax(sd, np.nan_to_num(selection.curve.error[selection.index], posinf=0))
    spike = np.abs(signal - running_median(signal, 3)) > _SPIKE * sd
    spike[[0, -1]] = False
    voltage, signal, sd = _binned(voltage[~spike], signal[~spike], sd[~spike])

    rng = np.random.default_rng(seed or 0)
    count = 0 if seed is None else RESAMPLES
    probes = np.random.default_rng(PROBES).standard_normal((PROBES, voltage.size))
    noise = np.vstack([np.zeros(voltage.size), probes, rng.standard_normal((count, voltage.size))])

    def draws(known: Measured) -> Array:
        return np.concatenate([np.full(1 + PROBES, known.value), known.draw(rng, count)])

    area, richardson, permittivity, states = (
        None if known is None else draws(known)
        for known in (conditions.area, conditions.richardson, conditions.permittivity, conditions.states)
    )
    temperature = draws(conditions.temperature)
    return Sweep(voltage, signal + sd * noise, sd, temperature, area, richardson, permittivity, states, conditions)


def _noise(voltage: Array, signal: Array) -> Array:
    """Each point's standard deviation: a floor and a relative part, raised wherever the curve is plainly rougher."""
    some = slice(None, None, -(-voltage.size // _SCATTER_POINTS))
    x, y = voltage[some], signal[some]
    scatter = estimate_scatter(x, y)
    sd = scatter.sd(signal)
    if x.size < 30:
        return sd
    # Noise on a driven curve's voltage, and few digits, both vary along the curve in their own way.
    size = np.hypot(y, scatter.floor)
    rough = np.minimum(np.abs(roughness(x, np.arcsinh(y / scatter.floor))), np.abs(roughness(x, y)) / size[2:-2])
    local = np.interp(voltage, x[2:-2], MAD_TO_SD * running_median(rough, 21)) * np.hypot(signal, scatter.floor)
    return np.where(local > 2 * sd, local, sd)


def _binned(voltage: Array, signal: Array, sd: Array) -> tuple[Array, Array, Array]:
    """Means over repeated voltages, and for a long curve over even steps along its semilog plot."""
    step = voltage
    if np.unique(voltage).size > MOST_POINTS:
        height = np.maximum.accumulate(np.arcsinh(signal / (30 * sd.min())))
        along = (voltage - voltage[0]) / np.ptp(voltage) + (height - height[0]) / (np.ptp(height) or 1)
        along = along[np.searchsorted(voltage, voltage)]
        step = np.floor(along / along[-1] * (MOST_POINTS - 1))
    _, first, count = np.unique(step, return_index=True, return_counts=True)
    voltage, signal, variance = (np.add.reduceat(values, first) / count for values in (voltage, signal, sd**2))
    return voltage, signal, np.sqrt(variance / count)
