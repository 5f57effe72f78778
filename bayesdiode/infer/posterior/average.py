"""The posterior over all models, each weighed by its probability."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bayesdiode.circuit.places import main_element, placed
from bayesdiode.data.constants import Array
from bayesdiode.infer import rules
from bayesdiode.infer.posterior.estimate import Estimate, OpenEnds, estimate_of
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import DRAWS, Band, curve_draws

_POOLED = 4000
_NEGLIGIBLE = 1e-3


class _Entry(NamedTuple):
    name: str
    """As the average calls it."""
    model: ModelPosterior
    key: str
    """As that model does."""


def _shares(models: Sequence[ModelPosterior], count: int) -> Array:
    """Whole numbers that add up to ``count``, in proportion to the probabilities."""
    total = np.cumsum([0.0, *(model.probability for model in models)])
    return np.diff(np.round(count * total / total[-1])).astype(int)


def averaged_draws(models: Iterable[ModelPosterior], voltage: Array, curve: int = 0, count: int = DRAWS) -> Array:
    """The current or capacitance, with shape (draws, voltages)."""
    models = list(models)
    parts = zip(models, _shares(models, count), strict=True)
    return np.concatenate([curve_draws(model, voltage, curve, share) for model, share in parts if share])


def averaged_band(models: Sequence[ModelPosterior], voltage: Array, curve: int = 0, dark: bool = False) -> Band:
    """Of the device, which follows no circuit exactly: so it allows for the misfit, and if ``dark`` for the error
    of the reverse laws."""
    band = Band.of(voltage, averaged_draws(models, voltage, curve))
    misfits = [model.parts[curve].misfit for model in models]
    sides = np.array([(x.sides or (x.rms,))[side] for x in misfits for side in (0, -1)]).reshape(-1, 2)
    reverse, forward = np.average(sides**2, axis=0, weights=[model.probability for model in models])
    room = 1.96 * np.abs(band.median) * np.sqrt(np.where(voltage < 0, reverse + dark * rules.REVERSE_ERROR**2, forward))
    with np.errstate(invalid="ignore"):
        below, above = (np.hypot(end - band.median, room) for end in (band.low, band.high))
        return replace(band, low=np.fmin(band.median - below, band.low), high=np.fmax(band.median + above, band.high))


def averaged_parameters(models: Iterable[ModelPosterior]) -> dict[str, Estimate]:
    """Of each quantity that is more likely than not to exist, over the models that have it."""
    entries: dict[Hashable, list[_Entry]] = {}
    for model in models:
        if model.probability > _NEGLIGIBLE:
            for identity, entry in _entries(model):
                entries.setdefault(identity, []).append(entry)
    found: dict[str, Estimate] = {}
    for group in entries.values():
        if sum(entry.model.probability for entry in group) > 0.5:
            found.setdefault(group[0].name, _pooled(group))
    return found


def _entries(model: ModelPosterior) -> Iterator[tuple[Hashable, _Entry]]:
    """The main junction's parameters lose their number, and a second junction's are told apart by its place."""
    names: dict[str, tuple[str, Hashable]] = {}
    for part in model.parts:
        main = main_element(part.card.circuit)
        for element, place in placed(part.card.circuit):
            for own, slot in zip(element.names, element.SLOTS, strict=True):
                key = part.names.get(own, own)
                plain = slot.name + key.removeprefix(own)
                if element is main and (place.main or main.kind == "cv"):
                    names[key] = plain, None
                elif getattr(element, "has_junction", False):
                    names[key] = key, (plain, place.across, element.reverse)
    for key, estimate in model.parameters.items():
        name, identity = names.get(key, (key, None))
        yield identity or (name, estimate.unit), _Entry(name, model, key)


def _pooled(group: Sequence[_Entry]) -> Estimate:
    estimates = [entry.model.parameters[entry.key] for entry in group]
    shares = _shares([entry.model for entry in group], _POOLED)
    if shares[0] == _POOLED or all(estimate.fixed for estimate in estimates):
        return estimates[0]
    parts = []
    for entry, estimate, share in zip(group, estimates, shares, strict=True):
        draws = np.ravel(entry.model.draws.get(entry.key, estimate.median))
        parts.append(draws[np.linspace(0, draws.size - 1, share).astype(int)])

    def open_end(side: int, bound: str) -> float | None:
        """A side is open if the models that leave it so would reach into the 95 % interval."""
        opened = [
            (x.ci95[side], n) for x, n in zip(estimates, shares, strict=True) if x.bound in (bound, "unconstrained")
        ]
        return (min, max)[side](end for end, _ in opened) if sum(n for _, n in opened) > 0.1 * _POOLED else None

    first = estimates[0]
    pooled = estimate_of(
        np.concatenate(parts), first.best, first.unit, OpenEnds(open_end(0, "upper"), open_end(1, "lower"))
    )
    if pooled.bound:
        return pooled
    if pooled.sd > np.ptp(pooled.ci95) / 3:
        # A far tail makes the variance, whose parts then say nothing of the error that is printed.
        return replace(pooled, budget=first.budget if shares[0] > 0.95 * _POOLED else {})
    return replace(pooled, budget=_budget(estimates, shares / _POOLED, pooled.sd))


def _budget(estimates: Sequence[Estimate], weights: Array, sd: float) -> dict[str, float]:
    """Within the models the parts add in variance, and what the pooled draws scatter beyond that is the mechanism's."""
    variances: dict[str, float] = {}
    for estimate, weight in zip(estimates, weights, strict=True):
        for cause, part in (estimate.budget or {"curve": estimate.sd}).items():
            variances[cause] = variances.get(cause, 0.0) + float(weight) * (part / (sd or 1)) ** 2
    if (between := 1 - sum(variances.values())) > 0.1:
        variances["mechanism"] = between
    # A rival's rough draws correlate with any constant by chance.
    variances = {cause: x for cause, x in variances.items() if x >= 0.01 * variances.get("curve", 0.0)}
    total = sum(variances.values())
    return {cause: sd * (x / total) ** 0.5 for cause, x in variances.items()} if len(variances) > 1 else {}
