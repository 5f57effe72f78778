"""How the point-to-point noise divides among its causes, by Gibbs sampling on grids."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.infer import rules

LEAST_RELATIVE = 1e-5
"""No reading is trusted further, which keeps exact curves from resting on the solver's last digits."""
CHAINS = 9
_STEP = 0.16
_STRETCH = 7


@dataclass(frozen=True, eq=False)
class _Cause:
    levels: Array
    """The sizes that it may have; the first is 0."""
    absent: float
    """The prior probability of that 0."""

    @property
    def log_prior(self) -> Array:
        return np.log(np.r_[self.absent, np.full(self.levels.size - 1, (1 - self.absent) / (self.levels.size - 1))])


def _levels(low: float, high: float) -> Array:
    return np.r_[0, low * np.exp(np.arange(0, np.log(high / low), _STEP))]


class WhiteNoise:
    """A few parallel chains. ``sizes`` holds each cause's present size in every chain."""

    def __init__(self, points: Points) -> None:
        self.points, self.rng = points, np.random.default_rng(0)
        floor, span = points.scatter.floor, float(np.ptp(points.voltage))
        self.causes = {
            "floor": _Cause(_levels(1e-3 * floor, 1e3 * floor), 0.2),
            "relative": _Cause(_levels(LEAST_RELATIVE, 1), 0.2),
            "voltage": _Cause(_levels(1e-7 * span, 0.05 * span), 0.8),
        }
        if points.error.any():
            self.causes["stated"] = _Cause(_levels(0.3, 1e3), 0.5)
        if points.rounding.any() and not points.coarse:
            self.causes["rounding"] = _Cause(np.array([0.0, 1.0]), 0.2)
        self.sizes = {name: np.zeros(CHAINS) for name in self.causes}
        self.sizes["floor"][:] = floor
        # A third start without relative noise, since noise on the voltage can stand in for it.
        self.sizes["relative"][np.arange(CHAINS) % 3 > 0] = points.scatter.relative
        self.shapes: dict[str, Array] = {}
        self.known = np.zeros(len(points))
        self.roughness = np.ones(len(points))
        """The factor on the variance: above 1 only where pick-up or a change of range shows."""

    def follow(self, smooth: Array, slope: Array) -> None:
        """Take the curve's height and slope, on which the causes depend."""
        points = self.points
        shapes = {"floor": np.ones(1), "relative": smooth, "voltage": slope}
        shapes |= {"stated": points.error, "rounding": points.rounding}
        self.shapes = {name: np.square(shapes[name]) / points.count for name in self.causes}
        stated = points.error**2 + (points.voltage_error * slope) ** 2 + points.coarse * points.rounding**2
        self.known = (
            stated / points.count + (LEAST_RELATIVE * smooth) ** 2 + (1e-3 * points.scatter.floor) ** 2 / points.count
        )
        self.known += points.jumps.sd(points.voltage, points.signal) ** 2

    def variances(self, without: str = "") -> Array:
        """With shape (chains, points)."""
        parts = (np.outer(self.sizes[name] ** 2, shape) for name, shape in self.shapes.items() if name != without)
        return sum(parts, start=self.known) * (1 if without else self.roughness)

    def update(self, errors: Array, freedom: Array, sweeps: int) -> None:
        """``errors`` are what a smooth fit left, and ``freedom`` the share of each point's noise that it left."""
        squares = errors**2 / self.roughness
        for _ in range(sweeps):
            for name in sorted(self.causes, key=lambda name: name != "voltage"):
                cause = self.causes[name]
                trial = self.variances(without=name)[:, None] + np.outer(cause.levels**2, self.shapes[name])
                score = cause.log_prior - 0.5 * (np.log(trial) @ freedom + (1 / trial) @ squares)
                choice = np.argmax(score + self.rng.gumbel(size=score.shape), axis=1)
                self.sizes[name] = cause.levels[choice]
        score = score[np.arange(CHAINS), choice]
        # A chain that is stuck far below the others joins the best.
        for sizes in self.sizes.values():
            sizes[score < score.max() - 7] = sizes[np.argmax(score)]

    def find_rough_stretches(self, errors: Array, freedom: Array) -> None:
        """A stretch's worst point isn't counted."""
        squares = errors**2 / self.variances().mean(axis=0) * self.roughness
        squares, freedom = (sliding_window_view(np.pad(x, _STRETCH // 2), _STRETCH) for x in (squares, freedom))
        total, count = squares.sum(axis=1), np.maximum(freedom.sum(axis=1), 3)
        self.roughness = np.where(total - squares.max(axis=1) > rules.ROUGH * count, total / count, 1)
