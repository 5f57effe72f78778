"""Fitting circuits to one curve: seeds, least squares, the noise, and each circuit's evidence."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import combine, illuminated
from bayesdiode.data.errors import InputError
from bayesdiode.infer.curve.candidate import COST_OF_PARAMETER, Candidate, stream
from bayesdiode.infer.curve.method import ADAPTIVE, optimum_by
from bayesdiode.infer.curve.proposal import proposal_from
from bayesdiode.infer.noise.inference import infer_noise
from bayesdiode.infer.noise.misfit import LeastSquares, Misfit
from bayesdiode.infer.noise.objective import Objective, Residuals
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.warp import straightened
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve
from bayesdiode.modelling.priors import space_in, stray_prior
from bayesdiode.modelling.search import Optimum, search
from bayesdiode.modelling.seeds import seed_from_fit

Progress = Callable[[str], None]
_CLOSER = 0.7
"""A combination that cuts the least misfit to this share has all circuits weighed again."""


class _Refined(NamedTuple):
    optimum: Optimum
    least_squares: LeastSquares


@dataclass(frozen=True, eq=False)
class WeighedCircuit:
    card: Card
    candidate: Candidate
    objective: Objective
    misfit: Misfit
    seeded_by: str


class Comparison:
    """All circuits share one noise model, inferred from the one that fits best, so their evidences compare."""

    def __init__(
        self,
        prepared: PreparedCurve,
        cards: Sequence[Card],
        knowledge: Knowledge,
        seed: int,
        progress: Progress,
        stray: bool = False,
        method: str = ADAPTIVE,
    ) -> None:
        self.method = method
        self.prepared, self.knowledge = prepared, knowledge
        self.selection, self.conditions, self.points = prepared.selection, prepared.conditions, prepared.points
        self.seed, self.progress, self.stray = seed, progress, stray
        self.seeds = dict(prepared.seeds)
        cards = sorted(cards, key=lambda card: len(card.circuit.slots))
        optima = [self._search(cards[0])]
        self.seeds |= seed_from_fit(cards[0].name, optima[0].space, optima[0].minima.z[0])
        optima += map(self._search, cards[1:])
        closest = min(optima, key=lambda optimum: optimum.minima.cost[0] * 1.1 ** len(optimum.space))
        self.noise, self.covariances = infer_noise(self.points, closest, self.selection.index)
        self._refined = {optimum.card.name: self._refine(optimum) for optimum in optima}
        self._weigh_all()

    @property
    def leader(self) -> WeighedCircuit:
        return max(self.circuits.values(), key=lambda fit: fit.candidate.score)

    @property
    def scatter(self) -> float:
        """The relative noise of the better points."""
        return next(iter(self._refined.values())).least_squares.scatter

    def try_card(self, card: Card, stray: bool = False) -> WeighedCircuit:
        """Fit one more circuit, without entering it among the others."""
        return self._weigh(self._refine(self._search(card, stray)))

    def add(self, card: Card) -> WeighedCircuit:
        if card.name not in self.circuits:
            self._refined[card.name] = self._refine(self._search(card))
            self.circuits[card.name] = self._weigh(self._refined[card.name])
        return self.circuits[card.name]

    def add_combinations(self) -> None:
        """Where an addition at low bias and one at high bias each gain evidence, try them together."""
        self._combine()
        if self._least_misfit < _CLOSER * self._blur:
            self._weigh_all()

    def _combine(self) -> None:
        base = max(fit.candidate.evidence()[0] for fit in self.circuits.values() if not fit.card.adds)
        ranked = sorted((fit for fit in self.circuits.values() if fit.card.adds), key=lambda fit: -fit.candidate.score)
        gaining = [fit for fit in ranked if fit.candidate.evidence()[0] > base + 1]
        if not gaining:
            return
        # The gain of the lesser addition hides behind the misfit that the greater one mends, so while the curve
        # is still missed, every partner is tried.
        first = gaining[0]
        partners = [fit for fit in (ranked if first.misfit.rms else gaining) if fit.card.adds != first.card.adds]
        pairs = [(self.add(combine(first.card, fit.card)), fit) for fit in partners[: None if first.misfit.rms else 1]]
        if not pairs:
            return
        together, partner = max(pairs, key=lambda pair: pair[0].candidate.score)
        if self.leader.misfit.poor:
            # Among poor fits the evidence is no guide to the pair that would be good.
            for one, other in combinations(ranked, 2):
                if one.card.adds != other.card.adds:
                    self.add(combine(one.card, other.card))
        elif together.candidate.score > first.candidate.score:
            for other in ranked:
                if other.card.adds == first.card.adds:
                    self.add(combine(other.card, partner.card))

    def _search(self, card: Card, stray: bool = False) -> Optimum:
        self.progress(f"{self.selection.curve.name}: {card.name}")
        card = illuminated(card) if self.selection.lit else card
        knowledge = self.knowledge
        if stray or self.stray:
            optional = [name for name, slot in card.circuit.slots.items() if slot.optional]
            freed = {name: stray_prior(self.points) for name in optional if name not in knowledge.names}
            knowledge = replace(knowledge, priors={**knowledge.priors, **freed})
        space = space_in(self.prepared.scene, card, knowledge)
        if not len(space):
            raise InputError(f"Every parameter of {card.name} is fixed, so nothing is left to fit. Free one.")
        optimum = search(card, space, self.points, self.seeds)
        if not np.isfinite(optimum.minima.cost[0]):
            raise InputError(
                f"{card.name} gives no finite curve over these voltages. Loosen --fix and --prior, or lower --vmax."
            )
        return optimum_by(self.method, optimum, self.points)

    def _refine(self, optimum: Optimum) -> _Refined:
        residuals = Residuals(optimum.card.circuit, optimum.space, self.covariances.frame)
        least_squares = LeastSquares(residuals, self.covariances, self.noise.offset, optimum.minima.z)
        self.seeds |= seed_from_fit(optimum.card.name, optimum.space, least_squares.z[0])
        return _Refined(optimum, least_squares)

    @property
    def _least_misfit(self) -> float:
        return min(refined.least_squares.rms for refined in self._refined.values())

    def _weigh_all(self) -> None:
        # Detail that even the closest circuit misses must steer none of them.
        self._blur = self._least_misfit
        self.circuits = {name: self._weigh(refined) for name, refined in self._refined.items()}

    def _weigh(self, refined: _Refined) -> WeighedCircuit:
        optimum, least_squares = refined
        card, space = optimum.card, optimum.space
        objective = Objective(least_squares.residuals, least_squares.likelihood(self._blur))
        modes = objective.modes(least_squares.z)
        proposal, warp = proposal_from(modes, space.amount_spreads())
        straighten = partial(straightened, objective.whitened(modes[0].likeliest))
        rng = stream(self.seed, card.name)
        importance = Importance(objective.log_likelihood, proposal, rng, warp, straighten, objective.curvature)
        candidate = Candidate(card.name, space, importance, modes[0].z, -COST_OF_PARAMETER * len(space))
        candidate.method = self.method
        return WeighedCircuit(card, candidate, objective, least_squares.misfit(modes[0].z), optimum.seeded_by)
