"""lmfit parameters that may span forty decades.

lmfit turns a value below 1e-15 into 0 and steps in the value itself. These vary its logarithm instead, while
``value``, ``stderr`` and the bounds stay in the parameter's own unit.
"""

import math
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import lmfit
import numpy as np

_WIDEST = 600.0
_LOG_OF = "_log_of_"
_OFF_BOUND = 1e-3
"""How far inside a bound a start is put: in radians between two bounds, else relative to the bound."""
_check_bounds = lmfit.Parameter._init_bounds


def _check_tiny_bounds(parameter: lmfit.Parameter) -> None:
    low, high = parameter.min or 0, parameter.max or 0
    if parameter._val is not None and parameter.min is not None and 0 <= low < high * (1 - 1e-9) < 1e-12:
        parameter._val = min(max(parameter._val, low), high)
        parameter.setup_bounds()
    else:
        _check_bounds(parameter)


# lmfit refuses bounds within 1e-13 of each other as equal. `load_modelresult` builds lmfit's own class, so a subclass
# can't mend that. Loading imports this module first, for the model's function.
lmfit.Parameter._init_bounds = _check_tiny_bounds


class LogParameter(lmfit.Parameter):
    """Varied as ln(value − min), or as a logit between 0 and a bound.

    Between two other bounds it keeps lmfit's sine, on whose range ±π/2 differential evolution relies; between positive
    ones, that is of the logarithm.
    """

    _val: float

    def setup_bounds(self) -> float:
        if math.isfinite(self.min) and self.min < self.max:
            internal = self._from_below() if self.min == 0 or self.max == math.inf else self._between()
        else:
            internal = super().setup_bounds()
            self._slope = super().scale_gradient
            # On the bound lmfit's square root has no slope.
            internal = max(internal, _OFF_BOUND) if self.min < self.max < math.inf else internal
        return internal

    def scale_gradient(self, val: float) -> float:
        return self._slope(val)

    def _from_below(self) -> float:
        low, width = self.min, self.max - self.min
        start = self._val - low if self._val > low else _OFF_BOUND * (abs(low) or min(width, 1.0))
        start = min(max(start, 1e-200), 1e200)
        # The least squares step is relative, so the origin is moved to keep it from vanishing.
        origin = math.log(start / max(1 - start / width, _OFF_BOUND)) - 1

        def above(internal: float) -> float:
            return 1 / (math.exp(-max(min(internal + origin, _WIDEST), -_WIDEST)) + 1 / width)

        self.from_internal = lambda internal: low + above(internal)
        self._slope = lambda internal: above(internal) * (1 - above(internal) / width)
        return 1.0

    def _between(self) -> float:
        logarithmic, inside = self.min > 0, min(max(self._val, self.min), self.max)
        low, value, high = (math.log(x) if logarithmic else x for x in (self.min, inside, self.max))

        def from_internal(internal: float) -> float:
            place = low + (high - low) * (math.sin(internal) + 1) / 2
            return math.exp(place) if logarithmic else place

        self.from_internal = from_internal
        self._slope = lambda x: (high - low) * math.cos(x) / 2 * (from_internal(x) if logarithmic else 1)
        angle = math.asin(min(max(2 * (value - low) / (high - low) - 1, -1), 1))
        # A turn further on, as the least squares step is relative and would vanish midway between the bounds.
        return math.copysign(min(abs(angle), math.pi / 2 - _OFF_BOUND), angle) + 2 * math.pi


class LogParameters(lmfit.Parameters):
    """Every parameter put in here becomes a `LogParameter`, also in the copies that lmfit makes."""

    def __setitem__(self, key: str, parameter: lmfit.Parameter) -> None:
        if type(parameter) is lmfit.Parameter:
            parameter.__class__ = LogParameter
        super().__setitem__(key, parameter)

    def __deepcopy__(self, memo: Any) -> "LogParameters":
        return self.of(self)

    @classmethod
    def of(cls, parameters: lmfit.Parameters) -> "LogParameters":
        """A copy, with the functions and constants that its constraints use."""
        state = parameters.__reduce__()[2]
        made = cls()
        made.__setstate__(state | {"params": deepcopy(state["params"])})
        return made

    @classmethod
    def adopt(cls, parameters: lmfit.Parameters) -> None:
        """Turn lmfit's own into these, in place."""
        if type(parameters) is lmfit.Parameters:
            parameters.__class__ = cls
            for name, parameter in parameters.items():
                parameters[name] = parameter


def with_logarithms(parameters: LogParameters, floors: Mapping[str, float] | None = None) -> LogParameters:
    """For the methods that step in the values themselves: each positive one is tied to a free logarithm.

    ``floors`` take the place of lower bounds of 0.
    """
    tied = LogParameters.of(parameters)
    for name, old in parameters.items():
        least = old.min or (floors or {}).get(name, 0.0)
        if old.vary and not (old.expr or old.brute_step) and least >= 0 and max(old.value, least) > 0:
            low = math.log(least) if least else -math.inf
            tied.add(_LOG_OF + name, math.log(max(old.value, least)), min=low, max=math.log(old.max))
            tied[name].expr = f"exp({_LOG_OF}{name})"
    return tied


def _untie(parameters: lmfit.Parameters) -> None:
    for old in [name for name in parameters if name.startswith(_LOG_OF)]:
        parameter = parameters[old.removeprefix(_LOG_OF)]
        parameter.set(value=parameter.value, vary=True, is_init_value=False)
        parameter.correl = parameters.pop(old).correl


def drop_logarithms(result: lmfit.model.ModelResult) -> None:
    """Restate a fit that used `with_logarithms` in the parameters themselves."""
    varied, result.var_names = result.var_names, [name.removeprefix(_LOG_OF) for name in result.var_names]
    candidates = [candidate.params for candidate in getattr(result, "candidates", ())]
    for parameters in (result.params, result.init_params, *candidates):
        _untie(parameters)
    for name in ("brute_x0", "brute_grid", "shgo_x", "da_x"):
        if hasattr(result, name):
            rows = getattr(result, name) if len(varied) > 1 else [getattr(result, name)]
            rows = [np.exp(row) if old.startswith(_LOG_OF) else row for old, row in zip(varied, rows, strict=True)]
            setattr(result, name, np.array(rows) if len(varied) > 1 else rows[0])
    for parameter in result.params.values():
        if parameter.correl:
            parameter.correl = {name.removeprefix(_LOG_OF): x for name, x in parameter.correl.items()}
    result.init_vals = [result.init_params[name].value for name in result.var_names]
    if result.covar is not None:
        slopes = [1 if name in varied else result.params[name].value for name in result.var_names]
        result.covar = result.covar * np.outer(slopes, slopes)
        for name, variance in zip(result.var_names, np.diag(result.covar), strict=True):
            result.params[name].stderr = float(np.sqrt(variance))
        result.uvars = {name: x for name, x in (result.uvars or {}).items() if name in result.params}
