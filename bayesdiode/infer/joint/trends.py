"""How the mechanisms beside the main junction follow the temperature: a straight line through each curve's value."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.infer.curve.candidate import stream
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.posterior.estimate import estimate_of
from bayesdiode.infer.posterior.model_posterior import ModelPosterior

_SCATTERS = np.r_[0, np.geomspace(0.003, 3, 24)]
"""By which the values may stray from the line beyond their errors, over their own spread."""
_BREAKDOWN = "dBV_dT"


class Slope(NamedTuple):
    """A Gaussian for each size of the scatter."""

    weights: Array
    means: Array
    sds: Array

    def draws(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        case = rng.choice(self.weights.size, shape, p=self.weights)
        return self.means[case] + self.sds[case] * rng.standard_normal(shape)

    def log_chance(self, sign: int) -> float:
        """That it has this sign."""
        return float(np.logaddexp.reduce(np.log(self.weights) + log_ndtr(sign * self.means / self.sds)))


def slope_of(x: Array, draws: Sequence[Array]) -> Slope:
    """``draws`` holds the posterior of the value at each x. Intercept and slope have flat priors."""
    low, y, high = np.array([np.nanquantile(one, [0.16, 0.5, 0.84]) for one in draws]).T
    weight = 1 / (((high - low) / 2) ** 2 + (_SCATTERS[:, None] * y.std()) ** 2 + (1e-9 * y) ** 2 + 1e-30)
    total = weight.sum(axis=1, keepdims=True)
    across, up = (values - weight @ values[:, None] / total for values in (x, y))
    precision = (weight * across**2).sum(axis=1)
    means = (weight * across * up).sum(axis=1) / precision
    chi_squared = (weight * (up - means[:, None] * across) ** 2).sum(axis=1)
    fitness = 0.5 * (np.log(weight).sum(axis=1) - np.log(total[:, 0] * precision) - chi_squared)
    # Two points can't show a scatter.
    weights = np.exp(fitness - fitness.max()) * (x.size > 2 or _SCATTERS < 0.1) + 1e-300
    return Slope(weights / weights.sum(), means, precision**-0.5)


class Trends:
    """Of one circuit, fitted to each curve of a series."""

    def __init__(self, curves: Sequence[Comparison], fits: Sequence[WeighedCircuit]) -> None:
        self.seed, self.elements = curves[0].seed, list(fits[0].card.circuit.elements())
        scenes = [curve.prepared.scene for curve in curves]
        # A current that every sweep reaches, and that is too small to heat the junction much.
        mark = min((scene.reverse.top.current for scene in scenes if scene.has_reverse), default=0) / 3
        found: dict[str, list[tuple[float, Array]]] = {}
        for scene, fit in zip(scenes, fits, strict=True):
            space, kelvin = fit.candidate.space, scene.conditions.temperature.value
            values = space.values(fit.candidate.draws().reshape(-1, len(space))[::4])
            seen = [part for part in self.elements if (scene.has_reverse if part.IN_REVERSE else scene.has_forward)]
            for quantity in (quantity for part in seen for quantity in part.activated(values)):
                found.setdefault(quantity.name, []).append((-1 / thermal_voltage(kelvin), np.log(quantity.values)))
            if voltages := [x for part in seen if (x := part.breakdown(values, mark)) is not None]:
                found.setdefault(_BREAKDOWN, []).append((kelvin, np.min(np.broadcast_arrays(*voltages), axis=0)))
        self.slopes = {
            name: slope_of(np.array([x for x, _ in points]), [y for _, y in points])
            for name, points in found.items()
            if len(points) > 1 and all(np.isfinite(np.median(y)) for _, y in points)
        }

    @property
    def log_factor(self) -> float:
        """In ln Z. Avalanche alone must break down later when warm, and tunnelling alone earlier."""
        signs = {part.WARMING for part in self.elements} - {0}
        if len(signs) != 1 or _BREAKDOWN not in self.slopes:
            return 0.0
        return self.slopes[_BREAKDOWN].log_chance(signs.pop())

    def added_to(self, model: ModelPosterior, shape: tuple[int, ...]) -> ModelPosterior:
        draws = {name: slope.draws(stream(self.seed, name), shape) for name, slope in self.slopes.items()}
        units = {name: "V/K" if name == _BREAKDOWN else "eV" for name in draws}
        parameters = {name: estimate_of(x, float(np.median(x)), units[name]) for name, x in draws.items()}
        return replace(model, draws={**model.draws, **draws}, parameters={**model.parameters, **parameters})
