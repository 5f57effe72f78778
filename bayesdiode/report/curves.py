"""What the plots, tables and exports all ask of a result's curves."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bayesdiode.circuit.compose import main_element
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.average import averaged_draws
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.posterior.model_posterior import ModelPosterior, Part
from bayesdiode.infer.posterior.predict import Band, Share
from bayesdiode.infer.request import KINDS, listed
from bayesdiode.infer.verdict.conclusions import Conclusions

Curves = int | Iterable[int] | None

_MOST_VOLTAGES = 1500
_ROOM_TEMPERATURE = 300.0


def one_line(text: str) -> str:
    """A user's text without line breaks and control characters, which would end a comment or break a file."""
    return "".join(character if character.isprintable() else " " for character in text)


def labels(result: Conclusions) -> list[str]:
    """What follows a name to say which curve it belongs to: nothing, _1 and _2, or _iv and _cv."""
    kinds = [fitted.curve.kind for fitted in result.curves]
    if len(kinds) == 1:
        return [""]
    return [f"_{kind if len(set(kinds)) == len(kinds) else k}" for k, kind in enumerate(kinds, 1)]


def of_kind(result: Conclusions, kind: str) -> list[int]:
    return [k for k, fitted in enumerate(result.curves) if fitted.curve.kind == kind]


def chosen(result: Conclusions, curve: Curves, kind: str | None = None) -> list[int]:
    """The curves that a user named, which must be of one kind. By default all of that kind, or of the first's."""
    named = listed(curve)
    for k in named:
        if not (isinstance(k, int | np.integer) and 0 <= k < len(result.curves)):
            raise InputError(f"There is no curve {k!r}. Choose from 0 to {len(result.curves) - 1}.")
    kind = kind or result.curves[named[0] if named else 0].curve.kind
    fitting = of_kind(result, kind)
    if not fitting or not set(named) <= set(fitting):
        remedy = f"Choose from the curves {fitting}." if fitting else "This result has none."
        raise InputError(f"This needs {KINDS[kind]} curves. {remedy}")
    return named or fitting


def typical(result: Conclusions, curves: list[int]) -> int:
    """The curve that stands for a series where all would be too many: the nearest to room temperature."""
    return min(curves, key=lambda k: abs(result.curves[k].conditions.temperature.value - _ROOM_TEMPERATURE))


def signal_unit(fitted: AnalysedCurve) -> str:
    return fitted.curve.signal_unit


def wild_mask(fitted: AnalysedCurve) -> NDArray[np.bool_]:
    """Over the selected points."""
    return np.isin(fitted.selection.index, fitted.noise.wild)


def evaluated(part: Part, voltage: Array, values: Mapping[str, Any]) -> Array:
    return evaluate(part.card.circuit, voltage[None], {**part.constants, **values})


def best_curve(model: ModelPosterior, voltage: Array, curve: int) -> Array:
    """At the posterior's mode."""
    return evaluate(model.parts[curve].card.circuit, voltage, model.best_values(curve))


def magnitude(model: ModelPosterior, fitted: AnalysedCurve, curve: int) -> Array:
    """What a relative error is relative to at each point: the signal, or the photocurrent where that is larger."""
    photocurrent = best_curve(model, np.zeros(1), curve) if fitted.selection.lit else 0.0
    return np.maximum(np.abs(best_curve(model, fitted.selection.voltage, curve)), np.abs(photocurrent))


def one_percent(model: ModelPosterior, fitted: AnalysedCurve, curve: int) -> Array:
    """The unit of a residual at each point. It stays finite where the current passes through zero."""
    return np.hypot(magnitude(model, fitted, curve), fitted.noise.sd) / 100


def distinct_shares(shares: Mapping[str, Share], of: str) -> dict[tuple[str, ...], Band]:
    """By the elements that have them. Those in series have one current, and those in parallel one voltage."""
    bands: dict[tuple[str, ...], Band] = {}
    for element, share in shares.items():
        band = getattr(share, of)
        alike = next((names for names, other in bands.items() if np.allclose(other.median, band.median, atol=1e-6)), ())
        bands.pop(alike, None)
        bands[(*alike, element.replace(", reverse=True", ""))] = band
    return bands


def band_at(model: ModelPosterior, voltage: Array, curve: int, among: Sequence[ModelPosterior] = ()) -> Band:
    """At rising voltages. On a very long curve the band's distance from the best curve is interpolated.

    With ``among``, the band is the average over those models.
    """
    models = among or [replace(model, probability=1.0)]
    return _along(lambda x: Band.of(x, averaged_draws(models, x, curve)), model, voltage, curve)


def prediction_at(result: Conclusions, voltage: Array, curve: int) -> Band:
    """Like `band_at`, for `Conclusions.predict`."""
    return _along(lambda x: result.predict(x, curve=curve), result.best, voltage, curve)


def _along(band_of: Callable[[Array], Band], model: ModelPosterior, voltage: Array, curve: int) -> Band:
    if voltage.size <= _MOST_VOLTAGES:
        return band_of(voltage)
    picked = np.linspace(0, voltage.size - 1, _MOST_VOLTAGES // 2).astype(int)
    knots = np.union1d(voltage[picked], np.linspace(voltage[0], voltage[-1], _MOST_VOLTAGES // 2))
    band, centre = band_of(knots), best_curve(model, knots, curve)
    best = best_curve(model, voltage, curve)
    return Band(voltage, *(best + np.interp(voltage, knots, x - centre) for x in (band.median, band.low, band.high)))


def counterpart(result: Conclusions, model: ModelPosterior, curve: int, name: str) -> Estimate | None:
    """The posterior of what a classical method calls ``name``. Its n and Is are the main junction's."""
    main = main_element(model.parts[curve].card.circuit)
    name = dict(zip((slot.name for slot in main.SLOTS), main.names, strict=True)).get(name, name)
    keys = (name + labels(result)[curve], name)
    return next((model.parameters[key] for key in keys if key in model.parameters), None)


def grid(fitted: AnalysedCurve, count: int = 120) -> Array:
    """Voltages for drawing a model: evenly spread, and denser where the points are."""
    voltage = fitted.selection.voltage
    forward = np.linspace(max(voltage[0], min(voltage[-1], 0)), voltage[-1], count // 2 * (voltage[0] < 0))
    return np.unique(np.r_[np.linspace(voltage[0], voltage[-1], count), forward, voltage[:: 1 + voltage.size // count]])
