"""Levenberg–Marquardt from many starts at once, so that they share each call of the solver."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bayesdiode.data.constants import Array

Residuals = Callable[[Array, Array | None], tuple[Array, Array | None]]
"""From rows of z, and a solver state to start from, to rows of weighted residuals and their solver state."""

_STEP = 1e-7
_DAMPINGS = np.array([0.02, 1.0, 50.0])
_LONGEST_STEP = 1.5
_CRAWL = 0.3


class Minima(NamedTuple):
    """Sorted by cost, which is half the sum of the squared residuals and of z²."""

    z: Array
    cost: Array
    start: Array
    """The start that each came from."""


def jacobian(function: Residuals, z: Array, state: Array | None = None) -> tuple[Array, Array]:
    """The residuals at rows of z, and their derivatives with shape (rows, coordinates, points)."""
    rows, size = z.shape
    shifted = z[:, None] + _STEP * np.eye(size + 1, size, -1)
    found = function(shifted.reshape(-1, size), None if state is None else np.repeat(state, size + 1, axis=0))[0]
    found = found.reshape(rows, size + 1, -1)
    slopes = (found[:, 1:] - found[:, :1]) * (1 / _STEP)
    slopes[~np.isfinite(slopes)] = 0
    return found[:, 0], slopes


def _cost(residuals: Array, z: Array) -> Array:
    cost = 0.5 * (np.einsum("ij,ij->i", residuals, residuals) + np.einsum("ij,ij->i", z, z))
    return np.where(np.isnan(cost), np.inf, cost)


def descend(function: Residuals, starts: Array, steps: int = 40, tolerance: float = 0.02) -> Minima:
    z = starts.copy()
    residuals, state = function(z, None)
    cost, damping = _cost(residuals, z), np.full(len(z), 1e-3)
    active = np.flatnonzero(np.isfinite(cost)) if z.shape[1] else np.arange(0)
    for step in range(steps):
        if not active.size:
            break
        here = z[active]
        residuals, slopes = jacobian(function, here, None if state is None else state[active])
        curvature = slopes @ slopes.transpose(0, 2, 1) + np.eye(z.shape[1])
        gradient = (slopes @ np.where(np.isfinite(residuals), residuals, 0)[..., None])[..., 0] + here
        stiffness, axes = np.linalg.eigh(curvature)
        stiffness, pull = np.maximum(stiffness, 1)[:, None], gradient[:, None] @ axes
        # Damping in proportion to the cost keeps far starts cautious, and lets near ones take Newton's step.
        added = (damping[active] * cost[active])[:, None, None] * _DAMPINGS[:, None]
        moves = -(pull / (stiffness + added)) @ axes.transpose(0, 2, 1)
        moves /= np.maximum(np.abs(moves).max(axis=2, keepdims=True) / _LONGEST_STEP, 1)
        trials = (here[:, None] + moves).reshape(-1, z.shape[1])
        tried, tried_state = function(trials, None)
        costs = _cost(tried, trials).reshape(active.size, -1)
        choice = costs.argmin(axis=1)
        row = np.arange(active.size) * _DAMPINGS.size + choice
        gain = cost[active] - costs.ravel()[row]
        better = gain > 0
        z[active[better]], cost[active[better]] = trials[row[better]], costs.ravel()[row[better]]
        if state is not None and tried_state is not None:
            state[active[better]] = tried_state[row[better]]
        damping[active] = np.maximum(damping[active] * np.where(better, _DAMPINGS[choice] ** 0.6, 300), 1e-9)

        promised = 0.5 * (pull**2 / stiffness).sum(axis=(1, 2))
        # Where the residuals are far above their weights' errors, so is what a step must gain to matter.
        enough = tolerance * np.maximum(cost[active] / residuals.shape[1], 1)
        settled = (promised < enough) | (damping[active] > 1e9) | (better & (gain < _CRAWL * enough))
        # A start that can't catch up with the best at its present pace is given up.
        hopeless = better & (step > 3) & (cost[active] - gain * (steps - step) / 2 > 1.05 * cost.min() + 15)
        active = active[~(settled | hopeless | _followers(z, cost, active))]
    order = np.argsort(cost, kind="stable")
    return Minima(z[order], cost[order], order)


def _followers(z: Array, cost: Array, active: Array) -> Array:
    """The active starts that have come close to a better one."""
    close = np.abs(z[active, None] - z).max(axis=2) < 0.05
    return (close & (cost < cost[active, None])).any(axis=1)


def distinct(minima: Minima, most: int, margin: float) -> Minima:
    """The best minima that lie apart, within a margin of the least cost."""
    kept: list[int] = []
    for index in np.flatnonzero(minima.cost <= minima.cost[0] + margin):
        if len(kept) < most and all(np.abs(minima.z[index] - minima.z[other]).max() > 0.4 for other in kept):
            kept.append(int(index))
    return Minima(*(part[kept or [0]] for part in minima))
