"""lmfit parameters that may span forty decades.

lmfit turns a value below 1e-15 into 0 and steps in the value itself. These vary its logarithm instead, while
``value``, ``stderr`` and the bounds stay in the parameter's own unit.
"""

import math
from copy import deepcopy
from typing import Any

import lmfit
import numpy as np

_WIDEST = 600.0
_LOG_OF = "_log_of_"


class LogParameter(lmfit.Parameter):
    """Varied as ln(value − min), or as a logit between two bounds."""

    _val: float

    @property
    def _logarithmic(self) -> bool:
        return math.isfinite(self.min) and self.min < self.max

    def _init_bounds(self) -> None:
        # lmfit takes bounds within 1e-13 of each other for equal.
        if self._val is not None and 0 <= (self.min or 0) < (self.max or 0) < 1e-9 and self._logarithmic:
            self._val = min(max(self._val, self.min), self.max)
            self.setup_bounds()
        else:
            super()._init_bounds()

    def setup_bounds(self) -> float:
        if not self._logarithmic:
            return super().setup_bounds()
        low, width = self.min, self.max - self.min
        # The least squares step is relative, so the origin is moved to keep it from vanishing.
        start = min(max(self._val - low, 1e-9 * abs(low), 1e-200), 1e200)
        origin = math.log(start / max(1 - start / width, 1e-9)) - 1

        def from_internal(internal: float) -> float:
            return low + 1 / (math.exp(-max(min(internal + origin, _WIDEST), -_WIDEST)) + 1 / width)

        self.from_internal = from_internal
        return 1.0

    def scale_gradient(self, val: float) -> float:
        if not self._logarithmic:
            return super().scale_gradient(val)
        above = self.from_internal(val) - self.min
        return above * (1 - above / (self.max - self.min))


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


def with_logarithms(parameters: LogParameters) -> LogParameters:
    """For `least_squares`, which steps in the values themselves: each positive one is tied to a free logarithm."""
    tied = LogParameters.of(parameters)
    for name, old in parameters.items():
        if old.vary and not old.expr and old.min >= 0 and old.value > 0:
            low = math.log(old.min) if old.min else -math.inf
            tied.add(_LOG_OF + name, math.log(old.value), min=low, max=math.log(old.max))
            tied[name].expr = f"exp({_LOG_OF}{name})"
    return tied


def drop_logarithms(result: lmfit.model.ModelResult) -> None:
    """Restate a fit that used `with_logarithms` in the parameters themselves."""
    varied, result.var_names = result.var_names, [name.removeprefix(_LOG_OF) for name in result.var_names]
    for parameters in (result.params, result.init_params):
        for old, name in zip(varied, result.var_names, strict=True):
            if old != name:
                parameters[name].set(value=parameters[name].value, vary=True, is_init_value=False)
                parameters[name].correl = parameters.pop(old).correl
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
