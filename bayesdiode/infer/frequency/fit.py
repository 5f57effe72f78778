"""One junction's C–V curves at several frequencies, from the seeds to each model's posterior."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.depletion import STRAY, Depletion
from bayesdiode.circuit.distributions import LogNormal, Normal
from bayesdiode.circuit.metered import metered
from bayesdiode.circuit.places import placed
from bayesdiode.circuit.solver import Values
from bayesdiode.infer.curve.candidate import stream
from bayesdiode.infer.curve.comparison import Progress, WeighedCircuit
from bayesdiode.infer.curve.summary import unphysical
from bayesdiode.infer.frequency.loss import resistance_and_leak
from bayesdiode.infer.joint.whole import Rough, WholeComparison, WholeFit, causes_of, plain_card
from bayesdiode.infer.posterior.derived import derive, draw_conditions
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.verdict.faint import discount_faint_additions
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve
from bayesdiode.modelling.priors import space_in, stray_prior
from bayesdiode.modelling.search import Optimum
from bayesdiode.modelling.seeds import starts_from
from bayesdiode.modelling.space import Space

NAMES = ("Rs", "Gp", "Ctrap", "tau", "trap_power")
"""What the user may fix or give a prior, beside the junction's parameters."""
_TRAPS = {"traps": (0.0, "one level of traps"), "trap-continuum": (1.0, "a continuum of traps")}
_LEAST_ERROR, _LOSS_ERROR = 0.001, 0.1
_WITH_TRAPS, _TRAP_STARTS = 2, 6


@dataclass(frozen=True, eq=False)
class Sweeps:
    curves: Sequence[PreparedCurve]
    knowledge: Knowledge
    stray: bool

    @cached_property
    def frequencies(self) -> list[float]:
        return [known.value for curve in self.curves if (known := curve.conditions.frequency)]

    @property
    def lowest(self) -> PreparedCurve:
        """It is the nearest to the junction's own curve, so the priors are scaled to it."""
        return self.curves[int(np.argmin(self.frequencies))]

    @cached_property
    def in_series(self) -> list[bool]:
        return [curve.selection.curve.mode == "series" for curve in self.curves]

    @cached_property
    def from_loss(self) -> tuple[float, float] | None:
        return resistance_and_leak(self.curves, self.frequencies)

    def space(self, card: Card, continuum: float | None = None) -> Space:
        space, top = space_in(self.lowest.scene, card, Knowledge()), float(self.lowest.points.signal.max())
        slow, fast = (1 / (2 * np.pi * f(self.frequencies)) for f in (min, max))
        resistance = LogNormal(0.003 * fast / top, 2 * fast / top)
        if all(self.in_series) and self.from_loss and self.from_loss[0]:
            # Cs doesn't show it at all.
            resistance = LogNormal(*(self.from_loss[0] * (1 + _LOSS_ERROR) ** side for side in (-1, 1)))
        added = [Coordinate("Rs", resistance, amount=True, seed="Rs")]
        constants = {**space.constants, "Gp": self.from_loss[1] if self.from_loss else 0.0}
        if continuum is not None:
            constants["continuum"] = continuum
            added += [
                Coordinate("Ctrap", LogNormal(0.01 * top, top), amount=True),
                Coordinate("tau", LogNormal(fast / 2, 2 * slow)),
                Coordinate("trap_power", Normal(0.7, 0.6)),
            ]
        if self.stray:
            added.append(Coordinate(STRAY.name, stray_prior(self.lowest.points), amount=True))
        constants = {name: x for name, x in constants.items() if name not in [one.name for one in added]}
        absent = NAMES[2:] * (continuum is None)
        space = replace(space, coordinates=(*space.coordinates, *added), constants=constants)
        return space.knowing(self.knowledge.without(absent), card.circuit.slots)

    def spread(self, values: Values) -> dict[str, Any]:
        own = {"frequency": self.frequencies, "series_mode": self.in_series}
        return {**values, **{name: np.array(x, dtype=float)[None, :, None] for name, x in own.items()}}


def fit_frequencies(sweeps: Sweeps, cards: Sequence[Card], seed: int, progress: Progress, sample_all: bool) -> WholeFit:
    rough = Rough(sweeps.curves, _LEAST_ERROR)
    optima = [_behind_resistance(sweeps, rough, card) for card in cards]
    closest = sorted(optima, key=lambda one: one.minima.cost[0] + 3 * len(one.space))[:_WITH_TRAPS]
    optima += [_with_traps(sweeps, rough, one, name) for one in closest for name in _TRAPS]
    comparison = WholeComparison(sweeps.curves, min(optima, key=lambda x: x.minima.cost[0]), seed, progress)
    comparison.enter(optima)
    comparison.weigh(comparison.sketches)
    discount_faint_additions(comparison)
    comparison.settle(sample_all)
    models = [_summary(sweeps, comparison, fit) for fit in comparison.circuits.values()]
    best = max(models, key=lambda model: model.log_evidence + model.log_prior_odds)
    return WholeFit(models, comparison.noises, list(_remarks(sweeps, best.parameters)))


def _behind_resistance(sweeps: Sweeps, rough: Rough, card: Card) -> Optimum:
    assert isinstance(card.circuit, Depletion)
    title, words = f"{card.title or card.name} behind a series resistance", "A series resistance hides part of it"
    meaning = f"{card.meaning} {words} at high frequency.".strip()
    card = replace(card, name=f"{card.name}+Rs", circuit=metered(card.circuit), title=title, meaning=meaning)
    space = sweeps.space(card)
    starts, _ = starts_from(sweeps.lowest.seeds, card, space, np.random.default_rng(len(space)))
    if "Rs" in space.names:
        starts = np.repeat(starts[:6], 2, axis=0)
        starts[:, space.names.index("Rs")] = np.resize([0.0, 1.2], len(starts))
    return rough.fit(card, space, sweeps.spread, starts)


def _with_traps(sweeps: Sweeps, rough: Rough, plain: Optimum, name: str) -> Optimum:
    (continuum, words), card = _TRAPS[name], plain_card(plain.card)
    meaning = f"{card.meaning} Traps add a capacitance as long as they can follow the signal."
    card = replace(card, name=f"{card.name}+{name}", title=f"{card.title}, with {words}", meaning=meaning)
    space = sweeps.space(card, continuum)
    drawn = np.random.default_rng(len(space)).standard_normal((_TRAP_STARTS, len(space)))
    without = {key: x for key, x in plain.values.items() if key in plain.space.names and key != "Rs"}
    starts = [space.locate(without | {"Rs": plain.values["Rs"]}, drawn[:2]), space.locate(without, drawn[2:])]
    return rough.fit(card, space, sweeps.spread, np.concatenate(starts))


def _summary(sweeps: Sweeps, comparison: WholeComparison, fit: WeighedCircuit) -> ModelPosterior:
    circuit, space, z = plain_card(fit.card).circuit, fit.candidate.space, fit.candidate.draws()
    conditions, count = sweeps.lowest.conditions, 1 + z.shape[0] * z.shape[1]
    values = space.values(np.vstack([fit.candidate.mode, z.reshape(-1, len(space))]))
    known = draw_conditions(conditions, stream(comparison.seed, "conditions"), count)
    derived = list(derive(circuit, values, known, conditions.tunnelling))
    columns = {name: values[name] for name in circuit.slots if name in space.varying}
    columns |= {one.name: one.values + np.zeros((count, 1)) for one in derived}
    causes = dict.fromkeys((one.name for one in derived), causes_of(conditions, known))
    model = comparison.posterior(fit, z, columns, {one.name: one.unit for one in derived}, causes)
    held = {name: space.constants[name] for name in sweeps.knowledge.fixed if name in space.constants}
    parameters = {**model.parameters, **{name: Estimate.exact(x, circuit.slots[name].unit) for name, x in held.items()}}
    meaning = " ".join(filter(None, [model.meaning, *(x.remark(parameters, place) for x, place in placed(circuit))]))
    return replace(
        model, meaning=meaning, parameters=parameters, warnings=(*model.warnings, *unphysical(circuit, parameters))
    )


def _remarks(sweeps: Sweeps, found: Mapping[str, Estimate]) -> Iterator[str]:
    if not all(curve.selection.curve.mode for curve in sweeps.curves):
        yield "The meter's mode isn't stated, so the capacitance is taken as Cp. If it is Cs, title its column Cs."
    if all(sweeps.in_series) and not sweeps.from_loss:
        yield "Cs doesn't show a series resistance. To find Rs, save D or the resistance beside it."
    if sweeps.from_loss and "Ctrap" not in found:
        seen, (low, high) = sweeps.from_loss[0], found["Rs"].ci95
        if not low / (1 + 2 * _LOSS_ERROR) <= seen <= high * (1 + 2 * _LOSS_ERROR):
            yield (
                f"The measured loss gives Rs = {seen:.3g} Ω, and the capacitances {found['Rs'].median:.3g} Ω. Check "
                "the unit of the loss, and the meter's open and short corrections."
            )
