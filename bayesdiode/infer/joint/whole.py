"""Circuits weighed against several curves at once, where every parameter is shared or follows a law."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array
from bayesdiode.data.points import MOST_POINTS
from bayesdiode.infer.curve.candidate import sharpen
from bayesdiode.infer.curve.comparison import Comparison, Progress, Sketch, WeighedCircuit
from bayesdiode.infer.curve.method import ADAPTIVE
from bayesdiode.infer.curve.summary import pressed_warnings, standing
from bayesdiode.infer.joint.stack import Spread, Stack, stacked
from bayesdiode.infer.noise.inference import Noise, infer_noise
from bayesdiode.infer.noise.misfit import LeastSquares, Misfit
from bayesdiode.infer.noise.objective import Residuals
from bayesdiode.infer.posterior.derived import unit_for
from bayesdiode.infer.posterior.estimate import OpenEnds, estimate_of
from bayesdiode.infer.posterior.limits import open_ends, pressed
from bayesdiode.infer.posterior.model_posterior import ModelPosterior, Part
from bayesdiode.modelling.descent import descend, distinct
from bayesdiode.modelling.prepared import PreparedCurve
from bayesdiode.modelling.search import Optimum
from bayesdiode.modelling.space import Space

_ROUGH_POINTS, _LEAST_ROUGH_POINTS = 72, 24
_MOST_POINTS, _LEAST_POINTS = 330, 45
_ROBUST_BEYOND = 4.0
_LEVELS = np.r_[0, np.geomspace(1e-6, 30, 120)]


class WholeFit(NamedTuple):
    models: list[ModelPosterior]
    noises: list[Noise]
    """One for each curve."""
    warnings: list[str]


def points_each(curves: int) -> int:
    """The likelihood's cost grows as the points times the curves, so many curves are binned more."""
    return min(max(_MOST_POINTS // curves, _LEAST_POINTS), MOST_POINTS)


class Rough:
    """Robust least squares on thinned curves, for finding minima. ``least`` is the relative error that it allows."""

    def __init__(self, curves: Sequence[PreparedCurve], least: float) -> None:
        most = max(_ROUGH_POINTS // len(curves), _LEAST_ROUGH_POINTS)
        columns = []
        for points in (curve.points for curve in curves):
            count = min(len(points), most * (1 + points.two_sided))
            # Evenly along the curve, as a sweep in even steps of voltage crosses decades in its first few.
            along = points.position(points.signal) + np.linspace(0, 1, len(points))
            chosen = np.unique(np.searchsorted(along, np.linspace(0, along[-1], count)))
            relative = max(points.scatter.relative, least)
            knee = np.hypot(points.scatter.floor, points.reading_at_zero() * (points.voltage[0] <= 0)) / relative
            columns.append(np.broadcast_arrays(points.voltage[chosen], points.signal[chosen], knee, relative))
        self.sizes = [len(column[0]) for column in columns]
        self.voltage, signal, self.knee, self.relative = np.concatenate(columns, axis=1)
        self.level = np.arcsinh(signal / self.knee)

    def fit(self, card: Card, space: Space, spread: Spread, starts: Array, steps: int = 30) -> Optimum:
        stack, weight = Stack(card.circuit, spread, self.sizes), 1 / (_ROBUST_BEYOND * self.relative)

        def residuals(z: Array, start: Array | None) -> tuple[Array, None]:
            signal = stack.respond(self.voltage[None], space.values(z))[0]
            return _ROBUST_BEYOND * np.arcsinh((self.level - np.arcsinh(signal / self.knee)) * weight), None

        minima = descend(residuals, starts, steps, 0.2)
        return Optimum(replace(card, circuit=stack), space, distinct(minima, 3, 0.2 * minima.cost[0] + 15), "own plot")


def _stack(card: Card) -> Stack:
    assert isinstance(card.circuit, Stack)
    return card.circuit


def causes_of(conditions: Conditions, known: Mapping[str, Array]) -> dict[str, Array]:
    """Those of the drawn constants that are uncertain."""
    return {name: x for name, x in known.items() if getattr(conditions, name).sd}


def plain_card(card: Card) -> Card:
    """With one curve's circuit in place of the stack."""
    return replace(card, circuit=_stack(card).circuit)


def _same_sides(ends: OpenEnds, draws: Array) -> OpenEnds:
    return OpenEnds(None if ends.low is None else float(draws.min()), None if ends.high is None else float(draws.max()))


def _on(optimum: Optimum, sizes: Sequence[int]) -> Optimum:
    return replace(optimum, card=replace(optimum.card, circuit=_stack(optimum.card).resized(sizes)))


class WholeComparison(Comparison):
    """Each curve's noise is inferred from ``closest``, and then holds for all the circuits."""

    def __init__(self, curves: Sequence[PreparedCurve], closest: Optimum, seed: int, progress: Progress) -> None:
        self.curves, self.seed, self.progress, self.method = curves, seed, progress, ADAPTIVE
        self.sizes = [len(curve.points) for curve in curves]
        found = [
            infer_noise(curve.points, _on(closest, own), curve.selection.index)
            for curve, own in zip(curves, np.diag(self.sizes).tolist(), strict=True)
        ]
        self.noises = [noise for noise, _ in found]
        self.covariances = stacked([noise for _, noise in found]) if len(found) > 1 else found[0][1]
        self.sketches, self.circuits, self._blur = {}, {}, np.full(1, np.inf)

    def enter(self, optima: Iterable[Optimum]) -> None:
        """As sketches, ready for `weigh`."""
        offsets: Any = np.repeat([noise.offset for noise in self.noises], self.sizes)
        for optimum in (_on(optimum, self.sizes) for optimum in optima):
            residuals = Residuals(optimum.card.circuit, optimum.space, self.covariances.frame)
            least_squares = LeastSquares(residuals, self.covariances, offsets, optimum.minima.z)
            self.sketches[optimum.card.name] = Sketch(optimum, least_squares)

    def settle(self, sample_all: bool) -> None:
        """Each draw costs as much as all the curves do, so a hard posterior is given up sooner, and then reported."""
        self.progress("sampling")
        candidates = [fit.candidate for fit in self.circuits.values()]
        while True:
            sharpen(candidates)
            ranked = sorted(candidates, key=lambda candidate: -candidate.score)
            if not (open_ := [one for one in (ranked if sample_all else ranked[:1]) if one.chains is None]):
                return
            open_[0].sample(finish=sample_all)

    def misfits(self, fit: WeighedCircuit) -> list[Misfit]:
        """For each curve, so that many good ones can't hide one that is missed."""
        if len(self.curves) == 1:
            return [fit.misfit]
        squares = self.sketches[fit.card.name].least_squares
        owner, found = np.repeat(range(len(self.curves)), self.sizes)[squares.tame], []
        for own in (owner == k for k in range(len(self.curves))):
            misses, variance = squares.misses[own], squares.variance[own]
            chi_squared = misses**2 @ (1 / np.add.outer(variance, _LEVELS**2))
            rms = float(np.interp(own.sum() + 2 * np.sqrt(2 * own.sum()), chi_squared[::-1], _LEVELS[::-1]))
            one = replace(fit.misfit, rms=rms, sides=(rms,), worst=None)
            size = np.abs(misses) / np.sqrt(variance + one.allowed**2)
            failing = self.covariances.frame.points.voltage[squares.tame][own][size >= 0.5 * size.max()]
            found.append(one if one.adequate else replace(one, worst=(float(failing[0]), float(failing[-1]))))
        return found

    def posterior(
        self,
        fit: WeighedCircuit,
        z: Array,
        columns: Mapping[str, Array],
        units: Mapping[str, str],
        causes: Mapping[str, Mapping[str, Array]],
    ) -> ModelPosterior:
        """``columns`` has the mode in its first row and then the draws ``z``. Each curve's own values are added.

        ``causes`` has, for a column, the uncertain conditions that enter it.
        """
        candidate, stack, space = fit.candidate, _stack(fit.card), fit.candidate.space
        rows, card = z.reshape(-1, len(space)), plain_card(fit.card)
        ends = open_ends(space, fit.objective.log_likelihood, rows)
        each, columns, parts = stack.each(space.values(np.vstack([candidate.mode, rows]))), dict(columns), []
        units = {name: slot.unit for name, slot in card.circuit.slots.items()} | {"T": "K"} | dict(units)
        for k, misfit in enumerate(self.misfits(fit)):
            names, constants = {}, {}
            for name in (*card.circuit.slots, "T", "cells"):
                value = each[name] + np.zeros((1, 1, 1))
                column = value[:, min(k, value.shape[1] - 1)]
                if len(column) == 1:
                    constants[name] = float(column[0, 0])
                else:
                    key = names[name] = f"{name}_{k + 1}" if value.shape[1] > 1 else name
                    columns[key], units[key] = column, units[name]
                    if name in ends and key != name:
                        ends[key] = _same_sides(ends[name], column)
            parts.append(Part(card, names, constants, misfit, fit.seeded_by))
        density = self.curves[0].selection.curve.density
        causes = {name: {cause: x[1:] for cause, x in own.items()} for name, own in causes.items()}
        parameters = {
            name: estimate_of(x[1:], float(x[0, 0]), unit_for(units[name], density), ends.get(name), causes.get(name))
            for name, x in columns.items()
        }
        return ModelPosterior(
            title=card.title or card.name,
            meaning=card.meaning,
            parts=tuple(parts),
            draws={name: column[1:].reshape(z.shape[:2]) for name, column in columns.items()},
            parameters=parameters,
            warnings=tuple(pressed_warnings(pressed(space, rows, ends), space.describe())),
            **standing(candidate, z),
        )
