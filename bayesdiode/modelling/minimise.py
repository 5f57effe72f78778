"""Running lmfit's minimisers on a circuit, and checking where they end."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import lmfit
import numpy as np
from lmfit.model import ModelResult

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.modelling.guess import noise_weights
from bayesdiode.modelling.parameters import LogParameters, drop_logarithms, with_logarithms

RESTARTED = "The fit stalled short of the optimum, and was started again from guess()."
_GLOBAL = ("differential_evolution", "basinhopping", "ampgo", "brute", "shgo", "dual_annealing")
_DECADES = {"A": 40, "": 2, "V": 2, "K": 2}
"""By unit: how far below its upper bound a global method looks for a parameter whose lower bound is 0."""
_OTHER_DECADES = 9
_NOISE_LEFT = 2.0
"""The reduced χ², under the estimated noise, up to which a fit needs no second opinion."""
_GROSS_MISS = 0.3


def is_global(method: str) -> bool:
    return method.lower() in _GLOBAL or method.lower().startswith("diff")


def minimised(
    model: lmfit.Model,
    data: Array,
    start: LogParameters,
    weights: Array,
    method: str,
    units: Mapping[str, str],
    *more: Any,
    **options: Any,
) -> ModelResult:
    """lmfit's own fit. A global method searches the logarithms, and least squares then gives the last digits."""
    if not (is_global(method) or method.lower().startswith("least_s")):
        return lmfit.Model.fit(model, data, start, weights, method, *more, **options)
    floors = {
        name: p.max / 10 ** _DECADES.get(units[name], _OTHER_DECADES)
        for name, p in start.items()
        if is_global(method) and name in units and p.max < math.inf
    }
    searched = _compressed(model) if is_global(method) else model
    result = lmfit.Model.fit(searched, data, with_logarithms(start, floors), weights, method, *more, **options)
    drop_logarithms(result)
    if is_global(method):
        result.model, result.userfcn, result.components = model, model._residual, model.components
        _polish(result)
    return result


def _compressed(model: lmfit.Model) -> lmfit.Model:
    """A twin whose large residuals grow as logarithms. In χ², all currents that are far too small look alike."""

    def residual(params: lmfit.Parameters, data: Array, weights: Array, **known: Any) -> Array:
        level = np.arcsinh(data * weights)
        miss = level - np.arcsinh(model.eval(params, **known) * weights)
        return np.nan_to_num(miss, nan=1e3, posinf=1e3, neginf=-1e3) * np.hypot(1, np.median(np.abs(data * weights)))

    twin = object.__new__(type(model))
    vars(twin).update(vars(model), _residual=residual)
    return twin


def _polish(result: ModelResult) -> None:
    kept = {name: getattr(result, name) for name in ("method", "kws", "init_params", "init_values", "init_fit")}
    spent, order = result.nfev, [name for name in result.params if name in result.var_names]
    if result.aborted:
        result.residual = result.model._residual(result.params, result.data, result.weights, **result.userkws)
        result.chisqr = float(np.sum(result.residual**2))
        result.redchi = result.chisqr / max(result.nfree, 1)
        return
    kept["init_vals"] = [result.init_params[name].value for name in order]
    result.kws = {}
    result.fit(method="leastsq")
    vars(result).update(kept, nfev=spent + result.nfev)


def verified(
    fit: Callable[[LogParameters, str], ModelResult],
    start: LogParameters,
    method: str,
    guess: Callable[[], LogParameters],
    voltage: Array,
    data: Array,
) -> ModelResult:
    """The fit from ``start``, unless one from the guess is clearly better. lmfit calls any standstill a success."""
    if method.lower() == "emcee":
        return fit(start, method)
    local = "leastsq" if is_global(method) else method
    try:
        result = fit(start, method)
    except ValueError as error:
        if "generated NaN" not in str(error) or not np.isfinite(voltage + data).all():
            raise
        return _restarted(fit(guess(), local))
    if result.aborted or (result.success and _follows(result, voltage, data)):
        return result
    try:
        second = fit(guess(), local)
    except (InputError, ValueError) as error:
        if np.median(np.abs(result.best_fit - result.data) - _GROSS_MISS * np.abs(result.data)) > 0:
            result.success, result.message = False, f"The fit is far from the data. {error}"
        return result
    if second.chisqr + second.redchi >= result.chisqr:
        return result
    second.nfev += result.nfev
    return _restarted(second)


def _restarted(result: ModelResult) -> ModelResult:
    result.message = f"{result.message} {RESTARTED}"
    return result


def _follows(result: ModelResult, voltage: Array, data: Array) -> bool:
    """It leaves nothing but noise, and no parameter has run off to where the curve can't see it."""
    seen = all(p.stderr is not None and p.stderr < abs(p.value) for p in result.params.values() if p.vary)
    misses = (result.eval(x=voltage) - data) * noise_weights(voltage, data)
    return seen and bool(np.nanmean(misses**2) < _NOISE_LEFT)
