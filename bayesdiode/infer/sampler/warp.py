"""Coordinates w in which a posterior is nearer to a Gaussian than it is in z."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RBFInterpolator

from bayesdiode.data.constants import Array
from bayesdiode.modelling.descent import Residuals, jacobian

_LOOSE = 0.2
"""A coordinate is loose if its standard deviation, given the looser ones, is this much of its prior's."""


@dataclass(frozen=True, eq=False)
class Ridge:
    """The best values of the tight coordinates, as a function of the loose ones."""

    loose: Array
    tight: Array
    width: Array
    crest: Callable[[Array], Array]

    def shift(self, w: Array) -> Array:
        shift = np.zeros(w.shape)
        shift[:, self.tight] = self.crest(w[:, self.loose] / self.width)
        return shift


@dataclass(frozen=True, eq=False)
class Warp:
    """An amount such as Rs has a logarithmic prior but acts linearly. Its coordinate w, with amount ∝ ln(1 + eʷ),
    is logarithmic where the data can't see it and linear where they can.

    With a ridge, the tight coordinates are measured from its crest, which changes no volume.
    """

    columns: Array
    spread: Array
    """d ln(amount)/dz"""
    threshold: Array
    """The z at which the data begin to see it."""
    ridge: Ridge | None = None

    def to_z(self, w: Array) -> tuple[Array, Array]:
        """z, and ln |dz/dw|."""
        z = w + (self.ridge.shift(w) if self.ridge else 0)
        chosen = np.maximum(z[:, self.columns], -700)
        amount = np.logaddexp(0, chosen)
        z[:, self.columns] = self.threshold + np.log(amount) / self.spread
        return z, (chosen - amount - np.log(amount * self.spread)).sum(axis=1)

    def from_z(self, z: Array) -> Array:
        w, amount = z.copy(), self._amounts(z)
        w[:, self.columns] = amount + np.log(-np.expm1(-amount))
        return w - self.ridge.shift(w) if self.ridge else w

    def stretch(self, z: Array) -> Array:
        """dw/dz of each coordinate, the ridge aside."""
        slopes, amount = np.ones(z.shape), self._amounts(z)
        slopes[:, self.columns] = self.spread * amount / -np.expm1(-amount)
        return slopes

    def _amounts(self, z: Array) -> Array:
        return np.exp(np.clip(self.spread * (z[:, self.columns] - self.threshold), -600, 600))


NO_WARP = Warp(np.arange(0), np.zeros(0), np.zeros(0))


def straightened(residuals: Residuals, warp: Warp, z: Array) -> Warp:
    """A warp that follows the curved ridge on which these rows of z lie.

    A mechanism that barely shows leaves such a ridge: each size and shape of it needs its own n, Is and Rs.
    """
    plain, size = replace(warp, ridge=None), z.shape[1]
    at, slopes = jacobian(residuals, z)
    loose = _loosest(np.linalg.inv(slopes @ slopes.transpose(0, 2, 1) + np.eye(size)))
    tight = np.setdiff1d(np.arange(size), loose)
    if not (loose.size and tight.size):
        return plain
    w = plain.from_z(z)
    for last in (False, True):
        own, stretch = slopes[:, tight], plain.stretch(z)[:, tight]
        curvature = own @ own.transpose(0, 2, 1) + np.eye(tight.size)
        step = np.linalg.solve(curvature, own @ np.nan_to_num(at)[..., None] + z[:, tight, None])[..., 0]
        w[:, tight] -= np.clip(step, -1, 1) * stretch
        if not last:
            z = plain.to_z(w)[0]
            at, slopes = jacobian(residuals, z)
    w = w[np.isfinite(w).all(axis=1)]
    width = w[:, loose].std(axis=0)
    if len(w) < 5 * size or not (width > 0).all():
        return plain
    try:
        crest = RBFInterpolator(w[:, loose] / width, w[:, tight], kernel="cubic", smoothing=1e-3)
    except np.linalg.LinAlgError:
        return plain
    return replace(warp, ridge=Ridge(loose, tight, width, crest))


def _loosest(covariances: Array) -> Array:
    """Pivots on the coordinate that is widest at many of the rows, until all that remain are tight."""
    loose: list[int] = []
    while True:
        variance = np.quantile(np.einsum("kii->ki", covariances), 0.8, axis=0)
        if not variance[pivot := int(np.argmax(variance))] > _LOOSE**2:
            return np.array(loose, dtype=int)
        loose.append(pivot)
        column = covariances[:, :, pivot]
        covariances = covariances - column[:, :, None] * column[:, None, :] / column[:, pivot, None, None]
