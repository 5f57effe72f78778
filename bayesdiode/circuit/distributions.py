"""Prior distributions, each written as a function of one standard normal variable z."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from bayesdiode.circuit.ideality import Ideality


@dataclass(frozen=True)
class LogNormal:
    """The range holds two standard deviations on either side, so it has no hard edge."""

    low: float
    high: float

    @cached_property
    def spread(self) -> float:
        return math.log(self.high / self.low) / 4

    def quantity(self, z: Any) -> Any:
        return self.low * np.exp(self.spread * (z + 2))

    def locate(self, quantity: Any) -> Any:
        return np.log(np.maximum(quantity / self.low, 0)) / self.spread - 2

    def __str__(self) -> str:
        return f"log-normal, 95 % within {self.low:.3g} to {self.high:.3g}"


@dataclass(frozen=True)
class Range:
    """Uniform between hard edges; in the logarithm, if both are positive."""

    low: float
    high: float

    def quantity(self, z: Any) -> Any:
        if self.low > 0:
            return self.low * (self.high / self.low) ** ndtr(z)
        return self.low + (self.high - self.low) * ndtr(z)

    def locate(self, quantity: Any) -> Any:
        inside = np.clip(quantity, self.low, self.high)
        if self.low > 0:
            return ndtri(np.log(inside / self.low) / np.log(self.high / self.low))
        return ndtri((inside - self.low) / (self.high - self.low))

    def __str__(self) -> str:
        return f"{'log-' if self.low > 0 else ''}uniform from {self.low:.3g} to {self.high:.3g}"


@dataclass(frozen=True)
class Normal:
    """Cut off below at the least value that the parameter can take."""

    mean: float
    sd: float
    minimum: float = -math.inf

    @cached_property
    def _kept(self) -> float:
        return float(ndtr((self.mean - self.minimum) / self.sd))

    def quantity(self, z: Any) -> Any:
        if self._kept == 1:
            return np.maximum(self.mean + self.sd * z, self.minimum)
        cut = self.mean - self.sd * ndtri(self._kept * ndtr(-z))
        return np.where(z > 30, self.mean + self.sd * z, np.maximum(cut, self.minimum))

    def locate(self, quantity: Any) -> Any:
        if self._kept == 1:
            return (quantity - self.mean) / self.sd
        return -ndtri(np.minimum(ndtr((self.mean - quantity) / self.sd) / self._kept, 1))

    def __str__(self) -> str:
        return f"normal, {self.mean:.6g} ± {self.sd:.3g}"


Distribution = LogNormal | Range | Normal | Ideality
