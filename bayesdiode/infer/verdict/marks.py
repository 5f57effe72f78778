"""The marks that a set-up leaves on an I–V curve, each named with its range of bias and its remedy."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bayesdiode.data import snapback
from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import MAD_TO_SD, running_median
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import curve_draws

_NOTABLE = 0.1
"""The share of a reading from which a mark rules it."""
_CLEAR_OFFSET = 2.0
"""Over the noise floor."""
_METERS = (1e6, 1e7)
"""Ω: the inputs of oscilloscopes and probes, and of multimeters."""
_METER_TOLERANCE, _WIDEST_SHUNT = 1.1, 3.0
_FAINT_LIGHT = 1e-3
"""Of the largest current."""
_FALSE_ALARM = 1e-5
_LEAST_FOOT, _LEAST_CYCLES = 24, 4
_CLEAR_STEP, _LEAST_STEP = 8.0, 0.003
"""In standard deviations of the steps around it, and as a share of the current."""
_MOST_POINTS = 4000


class _Readings(NamedTuple):
    """In the order measured."""

    voltage: Array
    current: Array
    """Less the offset."""
    predicted: Array


def marks_of(fitted: AnalysedCurve, best: ModelPosterior, curve: int) -> Iterator[str]:
    """``curve`` is its place among the model's curves."""
    selection = fitted.selection
    if fitted.curve.kind != "iv":
        return
    unit = fitted.curve.signal_unit
    order = np.argsort(selection.index)[:: 1 + selection.index.size // _MOST_POINTS]
    voltage = selection.voltage[order]
    predicted = np.median(curve_draws(best, voltage, curve, 5), axis=0)
    readings = _Readings(voltage, selection.signal[order] - fitted.noise.offset, predicted)
    if falls := snapback.falls(selection):
        yield f"{snapback.described(falls, unit)} {snapback.remedy(falls)}"
    yield from _offset(fitted, readings, unit)
    if not fitted.curve.density:
        yield from _meter(best, curve, readings)
    if np.isfinite(predicted).all():
        yield from _pick_up(fitted, readings, unit)
        yield from () if falls else _range_change(fitted, readings, unit)


def _span(voltage: Array) -> str:
    digits = 3 + (f"{voltage.min():.3g}" == f"{voltage.max():.3g}")
    return f"from {voltage.min():z.{digits}g} to {voltage.max():z.{digits}g} V of forward bias"


def _offset(fitted: AnalysedCurve, readings: _Readings, unit: str) -> Iterator[str]:
    voltage, current, _ = readings
    offset = fitted.noise.offset
    ruled = _NOTABLE * np.abs(current) < abs(offset)
    if abs(offset) > _CLEAR_OFFSET * fitted.noise.floor and np.count_nonzero(ruled) > 1:
        light = ", and shut out stray light" * (offset < 0)
        yield (
            f"The amplifier has an offset of {offset:.3g} {unit}, over a tenth of the current {_span(voltage[ruled])}. "
            f"The fit allows for it. Zero the instrument with the probes lifted{light}."
        )
    if fitted.selection.lit and (against := current < 0).any():
        level = -float(np.median(current[against & (voltage >= 0)]))
        if level < _FAINT_LIGHT * current.max():
            yield (
                f"The {level:.2g} {unit} that flow against the bias {_span(voltage[against])} are taken as light, but "
                "an amplifier's offset looks the same. Measure once more in the dark."
            )


def _meter(best: ModelPosterior, curve: int, readings: _Readings) -> Iterator[str]:
    shunt = best.parameters.get(best.parts[curve].names.get("Rp", ""))
    if shunt is None or shunt.bound or shunt.fixed or shunt.ci95[1] > _WIDEST_SHUNT * shunt.ci95[0]:
        return
    ruled = np.abs(readings.voltage) / shunt.median > _NOTABLE * np.abs(readings.predicted)
    for meter in _METERS:
        if shunt.ci95[0] / _METER_TOLERANCE < meter < shunt.ci95[1] * _METER_TOLERANCE and ruled.any():
            yield (
                f"The shunt is close to {meter / 1e6:g} MΩ, the input of a meter or a probe, so it may not be the "
                f"device's. It carries over a tenth of the current {_span(readings.voltage[ruled])}. "
                "Sweep once without the device."
            )


def _pick_up(fitted: AnalysedCurve, readings: _Readings, unit: str) -> Iterator[str]:
    """One line in the spectrum of what the fit leaves at the floor, far above the lines beside it."""
    voltage, current, predicted = readings
    foot = np.abs(predicted) * max(fitted.noise.relative, 0.01) < fitted.noise.floor
    edges = np.flatnonzero(np.diff(np.r_[0, foot, 0])).reshape(-1, 2)
    run = slice(*max(edges.tolist(), key=lambda ends: ends[1] - ends[0], default=(0, 0)))
    left = (current - predicted)[run]
    if left.size < _LEAST_FOOT:
        return
    left = np.clip(left - np.median(left), *np.percentile(left - np.median(left), [2, 98]))
    window = np.hanning(left.size)
    power = np.abs(np.fft.rfft(left * window)) ** 2
    # A drift raises the whole low end of the spectrum, so each line is judged by its neighbours too. By many of
    # them, as the uneven timing of readings broadens it.
    background = np.maximum(running_median(power, 15 + 2 * (power.size // 12)), np.median(power)) / np.log(2)
    clear = (power > np.log(power.size / _FALSE_ALARM) * background) & (background > 0)
    clear[:_LEAST_CYCLES] = False
    if clear.any():
        line = int(np.argmax(power * clear))
        yield (
            f"Periodic pick-up of about {2 * np.sqrt(power[line]) / window.sum():.1g} {unit} repeats every "
            f"{left.size / line:.2g} readings, {_span(voltage[run])}. It counts as noise. Shield the device, and "
            "integrate over whole cycles of the mains."
        )


def _range_change(fitted: AnalysedCurve, readings: _Readings, unit: str) -> Iterator[str]:
    """A lasting step in the ratio of the readings to the smooth fit, well above the floor."""
    clear = (_LEAST_STEP * np.abs(readings.current) > fitted.noise.floor) & (readings.current * readings.predicted > 0)
    voltage, current, predicted = (values[clear] for values in readings)
    if voltage.size < _LEAST_FOOT:
        return
    level = np.log(current / predicted)
    steps = np.diff(level)
    # White noise makes the third difference √10 times the first.
    rough = np.pad(np.abs(np.diff(steps, 2)), 1, mode="edge") / np.sqrt(10)
    scatter = MAD_TO_SD * np.maximum(running_median(rough, 21), np.median(rough))
    steps -= running_median(steps, 7)
    beside = np.maximum(np.abs(np.r_[0, steps[:-1]]), np.abs(np.r_[steps[1:], 0]))
    # Whichever of the two the source sets must have gone on evenly.
    even = [strides < 1.5 * running_median(strides, 5) for strides in np.abs(np.diff([voltage, current]))]
    driven = np.ptp(np.percentile(np.abs(np.diff(current)), [25, 75])) < 0.05 * np.median(np.abs(np.diff(current)))
    found = (np.abs(steps) > np.maximum(_CLEAR_STEP * scatter, _LEAST_STEP)) & (beside < 0.3 * np.abs(steps))
    found &= (np.diff(np.flatnonzero(clear)) == 1) & even[int(driven)]
    found[:3] = found[-3:] = False
    if found.any():
        k = int(np.argmax(np.abs(steps) * found))
        yield (
            f"The current steps by {100 * abs(np.expm1(steps[k])):.2g} % near {abs(current[k]):.2g} {unit}, "
            f"{_span(voltage[k : k + 2])}, as at a change of range. Measure on one fixed range, or fit one side of "
            "the step with --vmin or --vmax."
        )
