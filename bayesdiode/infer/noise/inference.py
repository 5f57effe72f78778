"""Inferring a curve's noise, from what the best circuit and a smooth misfit leave over."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.data.scatter import MAD_TO_SD, running_median
from bayesdiode.infer import rules
from bayesdiode.infer.noise.likelihood import (
    FREEDOM_OF_KNOWN,
    Covariances,
    Frame,
    Hypothesis,
    Likelihood,
    Noisiness,
)
from bayesdiode.infer.noise.objective import Objective, Residuals
from bayesdiode.infer.noise.white_noise import CHAINS, WhiteNoise
from bayesdiode.infer.sampler.mixture import log_sum
from bayesdiode.modelling.descent import jacobian
from bayesdiode.modelling.search import Optimum

Mask = NDArray[np.bool_]

_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Noise:
    """Standard deviations of one reading, in the curve's units."""

    floor: float
    relative: float
    voltage: float
    offset: float
    """The reading at zero current, with the fit's sign; 0 where none shows."""
    rounding: float
    """Typical, from the last digit."""
    stated_ratio: float | None
    """The scatter over the stated error bars."""
    sd: Array = field(repr=False)
    """All causes together, at each selected point."""
    wild: NDArray[np.intp]
    """Positions in the curve of the points that the fit gave no weight."""
    jumps: tuple[float, ...] = ()
    """The voltages at which the instrument's zero jumps, by up to twice the floor."""

    def to_dict(self) -> dict[str, Any]:
        return {name: x for name, x in vars(self).items() if name != "sd"} | {
            "wild": self.wild.tolist(),
            "jumps": list(self.jumps),
        }


@dataclass(frozen=True, eq=False)
class _Smoothed:
    errors: Array
    """The data less the smooth fit."""
    leverage: Array
    """The fit's variance over the noise's, at each point."""
    offset: float


def infer_noise(points: Points, optimum: Optimum, index: NDArray[np.intp]) -> tuple[Noise, Covariances]:
    """``index`` holds the selected readings' positions in their curve."""
    circuit, space, z = optimum.card.circuit, optimum.space, optimum.minima.z[0]
    median = running_median(points.signal, 3)
    median[[0, -1]] = points.signal[[0, -1]]
    smooth, white = median, WhiteNoise(points)
    white.follow(smooth, _slope(optimum, points, z, smooth))
    sd = np.sqrt(points.scatter.sd(smooth) ** 2 / points.count + white.known)
    frame = Frame(points, smooth)
    wild = _spikes(Residuals(circuit, space, frame)(z[None])[0][0] * frame.unit / sd)
    offset_sd = float(np.hypot(3 * points.scatter.floor, 2 * points.reading_at_zero())) * points.may_have_offset
    for round_ in range(_ROUNDS):
        # Slow pick-up at the floor must count as floor, or it would pass for a misfit of the whole curve.
        frame = Frame(points, smooth, drifting_floor=False)
        hypotheses = _hypotheses(np.where(wild, np.inf, sd)[None], np.zeros(1), offset_sd)
        residuals = Residuals(circuit, space, frame)
        likelihood = Likelihood(Covariances(frame, hypotheses, 20.0), 0, _generous_cap(residuals, z, wild))
        mode = Objective(residuals, likelihood).modes(z[None], steps=6)[0]
        z, term = mode.z, mode.likeliest
        fit = _smooth(residuals, z, hypotheses[term.hypothesis], term, sd)
        smooth = points.signal - fit.offset - fit.errors
        astray = np.abs(fit.errors) > np.maximum(0.3 * frame.unit, 3 * sd)
        smooth = np.where(astray & ~wild | ~np.isfinite(smooth), median, smooth)

        surprise = fit.errors / (sd * term.scale * np.sqrt(np.where(wild, 1 + fit.leverage, 1 - fit.leverage)))
        kept = np.where(wild, 0, 1 - fit.leverage)
        white.follow(smooth, _slope(optimum, points, z, smooth))
        white.update(fit.errors * ~wild, kept, sweeps=2)
        white.find_rough_stretches(fit.errors * ~wild, kept)
        sd, before = np.sqrt(white.variances().mean(axis=0)), sd
        flagged = _isolated(surprise * before * term.scale / sd, wild)
        if round_ >= 2 and (flagged == wild).all() and np.mean(np.abs(np.log(sd / before))) < 0.1:
            break
        if round_ < _ROUNDS - 1:
            wild = flagged

    variances = white.variances()
    freedom = 4 + FREEDOM_OF_KNOWN * float(np.sum(white.known / sd**2))
    # The chains were drawn in proportion to this fit, so dividing by it keeps the data from counting twice.
    squares = (fit.errors**2 * ~wild / variances).sum(axis=1)
    fitness = -0.5 * (np.log(variances) @ kept + (freedom + kept.sum()) * np.log1p(squares / freedom))
    hypotheses = _hypotheses(np.where(wild, np.inf, np.sqrt(variances)), np.median(fitness) - fitness, offset_sd)
    return _summary(white, fit, wild, index), Covariances(Frame(points, smooth), hypotheses, freedom)


def _hypotheses(sds: Array, log_weights: Array, offset_sd: float) -> list[Hypothesis]:
    """Each length of misfit, with and without an offset. The draws of the white noise are dealt out among them.

    Given several draws, a dark curve may drift too; beside an offset, with the longest misfit alone, to spare terms.
    """
    lengths, offset, drift = rules.LENGTHS, rules.OFFSET_PROBABILITY, rules.DRIFT_PROBABILITY
    if not offset_sd:
        cases = [(0.0, length, 0.0, 1.0) for length in lengths] * max(len(sds) // len(lengths), 1)
    elif len(sds) == 1:
        cases = [(0.0, length, 0.0, 1 - offset) for length in lengths]
        cases += [(offset_sd, length, 0.0, offset) for length in lengths]
    else:
        cases = [(0.0, length, 0.0, (1 - offset) * (1 - drift) / 3) for length in lengths]
        cases += [(0.0, length, rules.DRIFT, (1 - offset) * drift / 3) for length in lengths]
        cases += [(offset_sd, length, 0.0, offset * (1 - drift) / 2) for length in lengths[:-1]]
        cases += [(offset_sd, lengths[-1], rules.DRIFT, offset * drift)]
    weights = np.log([weight for *_, weight in cases]) + np.resize(np.clip(log_weights, -3, 3), len(cases))
    return [
        Hypothesis(sds[number % len(sds)], offset, length, float(weights[number] - log_sum(weights)), drift)
        for number, (offset, length, drift, _) in enumerate(cases)
    ]


def _generous_cap(residuals: Residuals, z: Array, wild: Mask) -> float:
    rms = np.sqrt(np.mean(residuals(z[None])[0][0][~wild] ** 2))
    return float(np.clip(np.nan_to_num(4 * rms, nan=1), 1e-4, 3))


def _slope(optimum: Optimum, points: Points, z: Array, smooth: Array) -> Array:
    step = 1e-5 * np.ptp(points.voltage)
    voltage = points.voltage - np.array([[0], [step]])
    here, below = optimum.card.circuit.respond(voltage, optimum.space.values(z[None]))[0]
    return np.nan_to_num((here - below) / step * np.hypot(smooth, points.knee) / np.hypot(here, points.knee), posinf=0)


def _smooth(residuals: Residuals, z: Array, hypothesis: Hypothesis, term: Noisiness, sd: Array) -> _Smoothed:
    """The circuit, linearised, with the misfit and the offset, fitted to the tame points."""
    frame = residuals.frame
    at, slopes = jacobian(residuals, z[None])
    level = hypothesis.offset_sd / frame.unit
    misfit = term.amplitude * frame.misfit_basis(hypothesis.length)
    design = np.column_stack([level, -slopes[0].T / term.scale, misfit, frame.reverse_basis])
    design *= (frame.unit / sd)[:, None]
    target = np.nan_to_num(at[0] - z @ slopes[0], posinf=0, neginf=0) * frame.unit / sd
    tame = np.isfinite(hypothesis.sd)
    triangle = np.asarray(np.linalg.qr(np.vstack([design[tame], np.eye(design.shape[1])]), mode="r"))
    rotated = np.linalg.solve(triangle.T, design.T).T
    along = target[tame] @ rotated[tame]
    leverage = (rotated**2).sum(axis=1)
    offset = float(np.linalg.solve(triangle, along)[0]) * hypothesis.offset_sd
    return _Smoothed((target - rotated @ along) * sd, np.where(tame, np.minimum(leverage, 1 - 1e-6), leverage), offset)


def _spikes(misses: Array) -> Mask:
    """A first guess at the wild points, so that they can't hide each other."""
    deviation = np.nan_to_num(misses - running_median(misses, 5))
    scatter = np.maximum(1, MAD_TO_SD * running_median(np.abs(np.diff(misses, prepend=misses[1])), 11))
    return _isolated(deviation / scatter, np.ones(misses.size, dtype=bool))


def _isolated(surprise: Array, suspects: Mask) -> Mask:
    """The surprising points, unless they come in a run, which is a misfit, or are too many to be accidents."""
    size = np.abs(np.nan_to_num(surprise))
    others = np.pad(np.where(suspects, 0, size), 1)
    wild = (size > rules.WILD) & (suspects | (size >= np.maximum(others[:-2], others[2:])))
    run = np.abs(np.convolve(np.sign(surprise) * wild, np.ones(3), "same")) == 3
    wild &= np.convolve(run, np.ones(3), "same") == 0
    wild[np.argsort(-size * wild, kind="stable")[size.size // 9 :]] = False
    return wild


def _summary(white: WhiteNoise, fit: _Smoothed, wild: Mask, index: NDArray[np.intp]) -> Noise:
    points = white.points
    size = {name: float(np.sort(sizes)[CHAINS // 2]) for name, sizes in white.sizes.items()}
    total = white.variances().mean(axis=0)
    # A cause that matters nowhere was drawn from its prior, and isn't worth naming.
    size = {name: x * bool((x**2 * white.shapes[name] > 0.4 * total).any()) for name, x in size.items()}
    stated = (points.error**2 + points.voltage_error**2 * white.shapes["voltage"] * points.count) / points.count
    ratio = None
    if (judged := (stated > 0) & ~wild).any():
        ratio = float(np.sqrt(np.sum(fit.errors[judged] ** 2 / stated[judged]) / np.sum(1 - fit.leverage[judged])))
    sd = np.sqrt(total * points.count)
    nearest = np.maximum.accumulate(np.maximum(points.group, 0))
    return Noise(
        float(np.hypot(size["floor"], points.jumps.size / 2)),
        size["relative"],
        size["voltage"],
        fit.offset,
        float(np.median(points.rounding)) * size.get("rounding", 1.0),
        ratio,
        sd[nearest],
        np.sort(index[(points.group < 0) | wild[nearest] & (points.count[nearest] == 1)]),
        points.jumps.voltages,
    )
