"""Global least squares: seeded starts, and a wider search where they disagree."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.solver import TOLERANCE
from bayesdiode.data.constants import Array
from bayesdiode.data.points import LEAST_MISFIT, Points
from bayesdiode.modelling.descent import Minima, Residuals, descend, distinct, jacobian
from bayesdiode.modelling.seeds import Seeds, starts_from
from bayesdiode.modelling.space import Space

_SEARCH_POINTS = 64
_ROBUST_BEYOND, _LOOSE = 4.0, 3e-3
_WIDE_STARTS, _WIDE_DRAWS = 12, 200


@dataclass(frozen=True, eq=False)
class Optimum:
    card: Card
    space: Space
    minima: Minima
    seeded_by: str

    @property
    def values(self) -> Mapping[str, float]:
        return {name: float(np.ravel(x)[0]) for name, x in self.space.values(self.minima.z[:1]).items()}


def rough_residuals(card: Card, space: Space, points: Points, forward: bool = False, hasty: bool = False) -> Residuals:
    """Robust, and on a thinned curve: good for finding minima, not for error bars. ``forward`` leaves reverse out.

    With ``hasty``, a call without a start is solved loosely: it serves a trial step, and no derivative.
    """
    *reverse, last = points.sides
    picks = [_thinned(side, _SEARCH_POINTS // 2) for side in reverse if not forward]
    chosen = np.concatenate([*picks, _thinned(last, _SEARCH_POINTS)])
    relative = max(points.scatter.relative, LEAST_MISFIT)
    # No circuit should be bent to fit an offset.
    knee = float(np.hypot(points.knee, points.reading_at_zero() / relative))
    voltage, level = points.voltage[chosen], np.arcsinh(points.signal[chosen] / knee)
    weight = 1 / (_ROBUST_BEYOND * relative)

    def residuals(z: Array, start: Array | None) -> tuple[Array, Array | None]:
        signal, state = card.circuit.respond(
            voltage[None], space.values(z), start, _LOOSE if hasty and start is None else TOLERANCE
        )
        return _ROBUST_BEYOND * np.arcsinh((level - np.arcsinh(signal / knee)) * weight), state

    return residuals


def _thinned(side: slice, most: int) -> Array:
    return np.unique(np.linspace(side.start, side.stop - 1, min(side.stop - side.start, most)).round().astype(int))


def search_near(card: Card, space: Space, points: Points, starts: Array, seeded_by: str) -> Optimum:
    """From rows of z that are right but for an element or two."""
    minima = descend(rough_residuals(card, space, points, hasty=True), starts, steps=25, tolerance=0.1)
    return Optimum(card, space, distinct(minima, 3, 0.5 * minima.cost[0] + 25), seeded_by)


def search(card: Card, space: Space, points: Points, seeds: Seeds, forward: bool = False) -> Optimum:
    # The search is part of the method, not of the sampling, so the user's seed doesn't move it.
    rng = np.random.default_rng(len(space))
    function = rough_residuals(card, space, points, forward, hasty=True)
    starts, origins = starts_from(seeds, card, space, rng, space.scene)
    minima = descend(function, starts)
    # Starts may also agree on a minimum that leaves an element idle, so a poor fit is searched further too.
    agreed = np.count_nonzero(minima.cost < 1.02 * minima.cost[0] + 2) >= 3
    if len(space) and not (agreed and minima.cost[0] < min(len(points), _SEARCH_POINTS)):
        draws = 1.4 * rng.standard_normal((_WIDE_DRAWS, len(space)))
        # Half keep some coordinates of the best so far, as one element is often right and another misplaced.
        draws[::2] = np.where(rng.random(draws[::2].shape) < 0.6, minima.z[0], draws[::2])
        ranked = np.argsort(np.nan_to_num((function(draws, None)[0] ** 2).sum(axis=1), nan=np.inf))
        wide = descend(function, draws[ranked[: 3 * _WIDE_STARTS : 3]])
        merged = [
            np.concatenate(pair) for pair in zip(minima, wide._replace(start=wide.start + len(starts)), strict=True)
        ]
        minima = Minima(*(part[np.argsort(merged[1], kind="stable")] for part in merged))
        origins = origins + ["global search"] * _WIDE_STARTS
    first_to_arrive = minima.start[minima.cost <= 1.001 * minima.cost[0] + 0.5].min()
    return Optimum(card, space, distinct(minima, 5, 0.5 * minima.cost[0] + 25), origins[int(first_to_arrive)])


def polish(function: Residuals, z: Array) -> Array:
    """The nearest minimum, by lmfit. The prior's z joins the residuals, which keeps unseen parameters finite."""
    import lmfit

    if not z.size:
        return z
    parameters = lmfit.Parameters()
    parameters.add_many(*((f"z{index}", value) for index, value in enumerate(z)))

    def row(parameters: lmfit.Parameters) -> Array:
        return np.array([[parameter.value for parameter in parameters.values()]])

    def residuals(parameters: lmfit.Parameters) -> Array:
        here = row(parameters)
        return np.r_[np.nan_to_num(function(here, None)[0][0], nan=1e30, posinf=1e30, neginf=-1e30), here[0]]

    def slopes(parameters: lmfit.Parameters) -> Array:
        return np.vstack([jacobian(function, row(parameters))[1][0].T, np.eye(z.size)])

    fitted = lmfit.minimize(residuals, parameters, Dfun=slopes, ftol=1e-4, max_nfev=30, calc_covar=False)
    return min(row(fitted.params)[0], z, key=lambda at: float(np.sum(function(at[None], None)[0] ** 2) + at @ at))
