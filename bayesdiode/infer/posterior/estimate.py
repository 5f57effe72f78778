"""One parameter's posterior, in a few numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from bayesdiode.data.constants import Array

Bound = Literal["upper", "lower", "unconstrained"] | None


@dataclass(frozen=True)
class Estimate:
    median: float
    sd: float
    ci68: tuple[float, float]
    ci95: tuple[float, float]
    """On a side that the data leave open, it reaches the least possible value or the prior's far end."""
    best: float
    """At the posterior's mode."""
    unit: str = ""
    bound: Bound = None
    limit: float | None = None
    """The one-sided 95 % limit, where the bound is upper or lower."""
    fixed: bool = False
    budget: Mapping[str, float] = field(default_factory=dict)
    """The parts of ``sd``, which add in quadrature: the curve's own, the temperature's, the area's and so on."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"ci68": list(self.ci68), "ci95": list(self.ci95), "budget": dict(self.budget)}

    @classmethod
    def exact(cls, value: float, unit: str) -> "Estimate":
        return cls(value, 0.0, (value, value), (value, value), value, unit, fixed=True)


@dataclass(frozen=True)
class OpenEnds:
    """How far a parameter may go on each side that the data don't bound."""

    low: float | None = None
    high: float | None = None

    def mirrored(self, draws: Array) -> "OpenEnds":
        """For a quantity that falls as this one rises."""
        low, high = float(draws.min()), float(draws.max())
        return OpenEnds(None if self.high is None else low, None if self.low is None else high)


def estimate_of(
    draws: Array, best: float, unit: str, ends: OpenEnds | None = None, causes: Mapping[str, Array] | None = None
) -> Estimate:
    """``causes`` holds the draws of uncertain conditions, such as the temperature, that go with these draws."""
    draws = np.clip(np.nan_to_num(draws.ravel(), nan=best), -1e150, 1e150)
    low, five, lower, median, upper, ninety_five, high = np.quantile(
        draws, [0.025, 0.05, 0.1587, 0.5, 0.8413, 0.95, 0.975]
    ).tolist()
    bound: Bound = None
    limit = None
    if ends is not None and ends.low is not None:
        low, bound, limit = min(ends.low, low), "upper", ninety_five
    if ends is not None and ends.high is not None:
        high = max(min(ends.high, 1e150), high)
        bound, limit = ("unconstrained", None) if bound else ("lower", five)
    size = float(np.abs(draws).max()) or 1.0
    sd = size * float(np.std(draws / size))
    budget = _budget(draws / size, causes, sd) if causes and sd and bound is None else {}
    best = best if math.isfinite(best) else median
    return Estimate(median, sd, (lower, upper), (low, high), best, unit, bound, limit, budget=budget)


def _budget(draws: Array, causes: Mapping[str, Array], sd: float) -> dict[str, float]:
    columns = np.array([cause.ravel() for cause in (*causes.values(), draws)])
    columns = (columns - columns.mean(axis=1, keepdims=True)) / np.maximum(columns.std(axis=1, keepdims=True), 1e-300)
    shares = np.linalg.lstsq(columns[:-1].T, columns[-1], rcond=None)[0]
    own = float(np.std(columns[-1] - shares @ columns[:-1]))
    # A smaller share is within the scatter of the draws.
    parts = {name: sd * abs(float(share)) for name, share in zip(causes, shares, strict=True) if abs(share) > 0.1 * own}
    return {"curve": sd * own, **parts} if parts else {}
