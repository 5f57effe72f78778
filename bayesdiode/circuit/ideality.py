"""The prior of an ideality factor, from the physics of junctions."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline, RectBivariateSpline
from scipy.special import log_ndtr, ndtri_exp

from bayesdiode.data.constants import Array

_Z = np.linspace(-9, 9, 1441)
_KNOTS = np.linspace(-7, 7, 113)


def _log_ideality(z: Any) -> Any:
    """A quarter lies within 5 % of 1 (diffusion, emission), most of the rest below 2 (recombination, uneven
    barriers), and a sixth beyond. Below 0.97 lies one part in 3,000, so that only a wrong temperature leads there."""
    return 0.008 * (z + 1.3) + 0.62 * np.logaddexp(0, 2 * (z - 0.65)) - 0.15 * np.logaddexp(0, -3 * (z + 4.2))


def _normal_scores(log_weights: Array) -> Array:
    """Along the last axis, the z that has as much probability below it as each cell's middle."""
    log_weights = log_weights - np.logaddexp.reduce(log_weights, axis=-1, keepdims=True)
    below = np.logaddexp.accumulate(log_weights, axis=-1)
    above = np.logaddexp.accumulate(log_weights[..., ::-1], axis=-1)[..., ::-1]
    below, above = (x + np.log1p(-0.5 * np.exp(np.minimum(log_weights - x, 0))) for x in (below, above))
    return np.where(below < above, ndtri_exp(below), -ndtri_exp(above))


@cache
def _tables(blur: float) -> tuple[CubicSpline, RectBivariateSpline]:
    """For the sum of ln n and a normal error: that sum against its z, and the error against both their z."""
    levels, log_cells = _log_ideality(_Z), -0.5 * _Z**2
    log_cells -= np.logaddexp.reduce(log_cells)
    errors = np.linspace(-10, 10, 161)
    log_errors = -0.5 * errors**2 - np.logaddexp.reduce(-0.5 * errors**2)
    sums = _log_ideality(_KNOTS) + blur * np.tanh(_KNOTS / 8) * 8
    own = np.interp(sums[:, None] - blur * errors, levels, _Z)
    below, above = (np.logaddexp.reduce(log_errors + log_ndtr(sign * own), axis=1) for sign in (1, -1))
    scores = np.where(below < above, ndtri_exp(below), -ndtri_exp(above))
    density = -0.5 * own**2 - np.log(np.interp(own, _Z, np.gradient(levels)))
    given = [np.interp(_KNOTS[::4], row, errors) for row in _normal_scores(log_errors + density)]
    return CubicSpline(scores, sums), RectBivariateSpline(scores, _KNOTS[::4], given)


@cache
def _dense_table(blur: float) -> tuple[Array, Array]:
    """A search asks for a few values thousands of times, and `interp` has less overhead than a spline."""
    spline = _tables(blur)[0]
    knots = np.linspace(spline.x[0], spline.x[-1], 8001)
    return knots, spline(knots)


@dataclass(frozen=True)
class Ideality:
    """With ``blur``, the relative error of the temperature, it is the prior of n·T/T₀, which is what a curve shows."""

    blur: float = 0.0

    def quantity(self, z: Any) -> Any:
        return np.exp(self._level(z))

    def _level(self, z: Any) -> Any:
        if not self.blur:
            return _log_ideality(z)
        knots, levels = _dense_table(self.blur)
        return np.interp(z, knots, levels) + 0.5 * (z - np.minimum(np.maximum(z, knots[0]), knots[-1]))

    def locate(self, quantity: Any) -> Any:
        return np.interp(np.log(quantity), self._level(_Z), _Z)

    def temperature_error(self, own: Any, z: Any) -> Any:
        """ln(T/T₀) for the normal variable ``z``, given that this prior's is ``own``."""
        return self.blur * _tables(self.blur)[1].ev(*np.broadcast_arrays(own, z))

    def __str__(self) -> str:
        return "0.1 % below 0.98, 26 % below 1.05, 84 % below 2 and 97 % below 5"
