"""A proposal for a thin and bent posterior: many small ellipsoids, each shaped by the curvature where it lies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.sampler.mixture import Mixture
from bayesdiode.infer.sampler.warp import Warp

Curvature = Callable[[Array, bool], tuple[Array, Array]]
"""The gradient and the Hessian of −ln L at rows of z; with True, as if there were no misfit."""
Density = Callable[[Array], Array]

_LEAST_STIFFNESS = 4.0
"""No tile is more than half as wide as the prior."""
_TIGHT = 100.0
"""Along an axis this stiff, a tile is moved to the crest."""
_PROBE = 1.5
"""How far each axis is tried, in standard deviations."""
_MOST_DROP = 2.0
"""Of ln(posterior) at the probes. A Gaussian drops by 1.1; more means that the ridge has bent away."""
_MARGIN = 1.2
_STRIDE = 2.0
_STEP = 1e-5


def warp_for_tiles(warp: Warp, z: Array, curvature: Curvature) -> Warp:
    """Each amount is linear wherever the data see it with the others held, so two that trade off lie on a line."""
    stiffness = np.maximum(np.einsum("kii->ki", curvature(z, False)[1])[:, warp.columns], 1e-20)
    seen = z[:, warp.columns] + np.log(warp.spread / np.sqrt(stiffness)) / warp.spread
    return replace(warp, threshold=np.quantile(seen, 0.25, axis=0), ridge=None)


def tiles_at(w: Array, warp: Warp, curvature: Curvature, log_posterior: Density) -> Mixture:
    """One near each row, and another on the thin crest of an exact fit wherever that stands higher."""
    centres, axes = _crest(w, warp, curvature, False)
    exact = centres
    for _ in range(3):
        exact, exact_axes = _crest(exact, warp, curvature, True)
    higher = log_posterior(exact) > log_posterior(centres) + 1
    centres, axes = np.r_[centres, exact[higher]], np.r_[axes, exact_axes[higher]]
    rows, size = centres.shape
    top = log_posterior(centres)[:, None]
    for _ in range(3):
        probes = centres[:, None] + _PROBE * np.concatenate([axes, -axes], axis=1)
        drop = top - log_posterior(probes.reshape(-1, size)).reshape(rows, 2, size).mean(axis=1)
        axes *= np.maximum(np.cbrt(_MOST_DROP / np.maximum(drop, _MOST_DROP)), 0.2)[:, :, None]
    return Mixture(np.full(rows, 1 / rows), centres, _MARGIN * axes.transpose(0, 2, 1) @ axes)


def scouted(w: Array, warp: Warp, curvature: Curvature, rng: np.random.Generator) -> Array:
    """Points further along the ridge. Draws seldom find these, as they leave the ridge where it bends."""
    found = []
    for exact, rows in enumerate(np.array_split(w, 2)):
        axes = _crest(rows, warp, curvature, False)[1]
        rows = rows + (_STRIDE * rng.standard_normal((len(rows), 1, w.shape[1])) @ axes)[:, 0]
        for step in range(3):
            rows = _crest(rows, warp, curvature, bool(exact and step))[0]
        found.append(rows)
    return np.concatenate(found)


def _crest(w: Array, warp: Warp, curvature: Curvature, exact: bool) -> tuple[Array, Array]:
    """Newton's step along the tight axes; and all axes in w, as rows one standard deviation long."""
    z = warp.to_z(w)[0]
    gradients, hessians = map(np.nan_to_num, curvature(z, exact))
    stretch = warp.stretch(z)
    gradients = gradients + z + np.log(warp.stretch(z + _STEP) / stretch) / _STEP
    stiffness, directions = np.linalg.eigh(hessians)
    stiffness = np.maximum(stiffness, 0) + _LEAST_STIFFNESS
    axes = (stretch[:, :, None] * directions / np.sqrt(stiffness)[:, None]).transpose(0, 2, 1)
    steps = -(gradients[:, None] @ directions) * ((stiffness > _TIGHT) / np.sqrt(stiffness))[:, None]
    moved = w + (steps @ axes)[:, 0]
    near = np.abs(warp.to_z(moved)[0] - z).max(axis=1, keepdims=True) < 1
    return np.where(near, moved, w), axes
