"""What the set-up would read at any voltage: the circuits' curve, held to the measurement and let go beyond it.

The circuits' draws alone won't do. Inside the sweep they are wide, since they allow for errors of the set-up that the
readings share. Beyond it they are narrow, since they know nothing of a mechanism that hasn't shown yet.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.points import points_of
from bayesdiode.infer import rules
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.average import averaged_band, averaged_draws
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import Band

_UNSEEN = 0.05
"""The 95 % room in ln(signal) for what sets in past the sweep's end, one e-fold further on. From cut real sweeps."""
_FAR = 3.0
"""That room grows with the square of the distance, and past this many e-folds in proportion."""
_EFOLDS_IN_SWEEP = 4.0
"""Where the signal is level, going on by the sweep's whole width counts as this many e-folds."""
_AMPLITUDES, _LOG_ODDS_OF_EXACT = np.r_[0, np.geomspace(1e-4, 1, 20)], 3.0
_REUSED = 3.0
"""The draws already rest on these readings. This factor on the noise's variance keeps them from counting twice."""
_LEAST_POINTS = 4


class _Stretch(NamedTuple):
    """Points of a curve, on the scale asinh(signal/knee)."""

    position: Array
    sd: Array
    misses: Array
    """The readings less each draw, with shape (draws, points)."""


def of_circuits(models: Sequence[ModelPosterior], voltage: Array, fitted: AnalysedCurve, curve: int = 0) -> Band:
    selection = fitted.selection
    dark = selection.curve.kind == "iv" and not (selection.lit or selection.two_sided)
    return averaged_band(models, voltage, curve, dark)


def forecast(models: Sequence[ModelPosterior], voltage: Array, fitted: AnalysedCurve, curve: int = 0) -> Band:
    """Its median is the circuits' own. In a polarity that wasn't fitted, so is its band."""
    selection, noise = fitted.selection, fitted.noise
    band, points = of_circuits(models, voltage, fitted, curve), points_of(selection)
    binned = points.group >= 0
    tame = np.bincount(points.group[binned], np.isin(selection.index, noise.wild)[binned]) == 0
    sd = np.sqrt(np.bincount(points.group[binned], noise.sd[binned] ** 2)) / points.count
    readings, low, high = points.signal + selection.zero - noise.offset, band.low.copy(), band.high.copy()
    with np.errstate(all="ignore"):
        for known, asked in _polarities(points.voltage, voltage, selection.curve.kind == "iv" and not selection.lit):
            known, asked = known & tame, asked & np.isfinite(band.median)
            if np.unique(points.voltage[known]).size >= _LEAST_POINTS and asked.any():
                draws = averaged_draws(models, np.r_[points.voltage[known], voltage[asked]], curve)
                ends = _ends(points.voltage[known], readings[known], sd[known], voltage[asked], draws, points.knee)
                low[asked], high[asked] = np.where(np.isfinite(ends), ends, [low[asked], high[asked]])
    return Band(voltage, band.median, low, high)


def _polarities(measured: Array, asked: Array, apart: bool) -> Iterator[tuple[Array, Array]]:
    if apart:
        yield from ((measured < 0, asked < 0), (measured >= 0, asked > 0))
    else:
        yield np.isfinite(measured), np.isfinite(asked)


def _ends(measured: Array, readings: Array, sd: Array, asked: Array, draws: Array, knee: float) -> Array:
    """The band's low and high end. ``draws`` are at the measured voltages, and then at those asked for."""
    at_points, levels = np.split(np.nan_to_num(np.arcsinh(draws / knee), posinf=700, neginf=-700), [measured.size], 1)
    fit, median = np.median(at_points, axis=0), np.median(levels, axis=0)
    unit = knee * np.cosh(fit)
    misses, sd = (readings - knee * np.sinh(fit)) / unit + fit - at_points, sd / unit

    width, height = np.ptp(measured), np.ptp(fit) or 1.0
    along = np.r_[0, np.cumsum(np.hypot(np.diff(measured) / width, np.diff(fit) / height))]
    past = asked - np.clip(asked, measured[0], measured[-1])
    risen = np.where(past == 0, 0, median - np.interp(asked, measured, fit))
    position = (np.interp(asked, measured, along) + np.sign(past) * np.hypot(past / width, risen / height)) / along[-1]

    # A circuit seldom misses both ends of a curve alike, so each half has a misfit of its own.
    middle = int(np.clip(np.searchsorted(along, along[-1] / 2), _LEAST_POINTS // 2, along.size - _LEAST_POINTS // 2))
    upper = asked >= measured[middle]
    for half, served in ((slice(0, middle + 1), ~upper), (slice(middle, None), upper)):
        if served.any():
            stretch = _Stretch(along[half] / along[-1], sd[half], misses[:, half])
            levels[:, served] = _held(stretch, position[served], levels[:, served])
    low, centre, high = np.quantile(levels, [0.025, 0.5, 0.975], axis=0)

    distance = np.hypot(risen, _EFOLDS_IN_SWEEP * past / width)
    unseen = _UNSEEN * distance**2 / np.hypot(1, distance / _FAR)
    room = np.hypot(unseen, 1.96 * np.interp(asked, measured, sd) * (past != 0))
    below, above = np.hypot(centre - low, room), np.hypot(high - centre, room)
    # The circuits' median stays well inside, so the band also shows how far they miss.
    ends = np.minimum(centre - below, median - below / 2), np.maximum(centre + above, median + above / 2)
    return knee * np.sinh(ends)


def _held(stretch: _Stretch, position: Array, levels: Array) -> Array:
    """Each draw, moved by what its misses at the points foretell: an ensemble Kalman update, with a smooth misfit."""
    misses = stretch.misses / stretch.sd
    spread = misses.mean(axis=0) - misses
    # A draw that runs away, as into breakdown, mustn't rule the regression.
    calm = np.clip(levels, *np.quantile(levels, [0.01, 0.99], axis=0))
    plain = spread.T @ spread / len(spread) + np.eye(stretch.sd.size)
    variances = _misfit_variances(stretch, plain, misses.mean(axis=0))

    def misfit(x: Array) -> Array:
        return sum(v * _matern(x, stretch.position, length) for length, v in variances.items()) / stretch.sd

    among, across = misfit(stretch.position) / stretch.sd[:, None], misfit(position)
    gain = np.linalg.solve(plain + among, spread.T @ (calm - calm.mean(axis=0)) / len(spread) + across.T)
    left = sum(variances.values()) + (gain * (among @ gain + _REUSED * gain - 2 * across.T)).sum(axis=0)
    chance = np.random.default_rng(0).standard_normal((len(levels), 1))
    return levels + misses @ gain + np.sqrt(np.maximum(left, 0)) * chance


def _misfit_variances(stretch: _Stretch, plain: Array, miss: Array) -> dict[float, float]:
    """For each length, its part in the posterior mean of the misfit's variance."""
    stiffness, axes = np.linalg.eigh(plain)
    whitener, scores = axes / np.sqrt(np.maximum(stiffness, 1)), []
    lengths = (*rules.LENGTHS, 2 * rules.LENGTHS[-1])
    for length in lengths:
        shape = _matern(stretch.position, stretch.position, length) / np.outer(stretch.sd, stretch.sd)
        strengths, waves = np.linalg.eigh(whitener.T @ shape @ whitener)
        total = 1 + np.outer(_AMPLITUDES**2, np.maximum(strengths, 0))
        scores.append(-0.5 * ((miss @ whitener @ waves) ** 2 / total + np.log(total)).sum(axis=1))
    weights = np.exp(np.array(scores) + _LOG_ODDS_OF_EXACT * (_AMPLITUDES == 0) - np.max(scores))
    return dict(zip(lengths, (weights @ _AMPLITUDES**2 / weights.sum()).tolist(), strict=True))


def _matern(x: Array, y: Array, length: float) -> Array:
    apart = np.sqrt(5) * np.abs(x[:, None] - y) / length
    return (1 + apart + apart**2 / 3) * np.exp(-apart)
