"""Fitting circuits to one curve: seeds, least squares, the noise, and each circuit's evidence."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import additions_of, can_combine, combine, illuminated, in_one_device
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.infer import rules
from bayesdiode.infer.curve.candidate import Candidate, set_hopeless_aside, stream
from bayesdiode.infer.curve.method import ADAPTIVE
from bayesdiode.infer.curve.proposal import proposal_from
from bayesdiode.infer.noise.inference import infer_noise
from bayesdiode.infer.noise.misfit import LeastSquares, Misfit
from bayesdiode.infer.noise.objective import Objective, Residuals
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.warp import straightened
from bayesdiode.modelling.descent import Minima
from bayesdiode.modelling.evolution import evolved
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve
from bayesdiode.modelling.priors import space_in, stray_prior
from bayesdiode.modelling.search import Optimum, search, search_near
from bayesdiode.modelling.seeds import by_role, seed_from_fit, starts_near
from bayesdiode.modelling.space import Space

Progress = Callable[[str], None]
_CLOSER = 0.7
"""A circuit that cuts the least misfit to this share has all circuits weighed again."""
_ROUGHLY_RIGHT = 40.0
"""A rough cost that noise alone could cause."""


class Sketch(NamedTuple):
    """A circuit fitted by least squares alone."""

    optimum: Optimum
    least_squares: LeastSquares

    @property
    def log_prior_odds(self) -> float:
        """A mechanism of one parameter is no likelier than one of two."""
        elements = self.optimum.card.circuit.elements()
        lone = sum(len(part.SLOTS) == 2 and part.SLOTS[1].shared for part in elements)
        return -rules.COST_OF_PARAMETER * (len(self.optimum.space) + lone)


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
        combining: bool = False,
        method: str = ADAPTIVE,
    ) -> None:
        """With ``combining`` the cards are only sketched, for a search to combine and weigh."""
        self.prepared, self.knowledge = prepared, knowledge
        self.selection, self.conditions, self.points = prepared.selection, prepared.conditions, prepared.points
        self.seed, self.progress, self.stray, self.method = seed, progress, stray, method
        self.seeds = dict(prepared.seeds)
        self.circuits: dict[str, WeighedCircuit] = {}
        self._blur = np.full(1, np.inf)
        optima = self._first_optima(sorted(cards, key=lambda card: len(card.circuit.slots)), combining)
        self.noise, self.covariances = infer_noise(self.points, min(optima, key=_roughness), self.selection.index)
        self.sketches = {optimum.card.name: self._refine(optimum) for optimum in optima}
        if not combining:
            self.weigh(self.sketches)

    def _first_optima(self, cards: list[Card], combining: bool) -> list[Optimum]:
        """Forward bias first, and then reverse bias on the circuit that does best there."""
        reverse = [card for card in cards if combining and card.needs_reverse]
        cards = [card for card in cards if card not in reverse]
        optima = [self._search(cards[0], forward=not cards[0].needs_reverse)]
        self.seeds |= seed_from_fit(cards[0].name, optima[0].space, optima[0].minima.z[0])
        optima += (self._search(card, forward=not card.needs_reverse) for card in cards[1:])
        closest = min(optima, key=lambda optimum: _roughness(optimum) * (1.1 if optimum.card.mirrored else 1))
        if self.points.border:
            optima = list(map(self._on_both_sides, optima))
        joined = [[*additions_of(closest.card), card] for card in reverse]
        added = [self._extend(closest, x[-1]) for x in joined if can_combine(x) and in_one_device(x)]
        if added and min(one.minima.cost[0] for one in added) > closest.minima.cost[0] + _ROUGHLY_RIGHT:
            # Breakdown beside a leakage: neither fits alone.
            multipliers = [
                card for card in reverse if any(getattr(x, "multiplies", 0) for x in card.circuit.elements())
            ]
            soft = [one for one in added if not any(card in additions_of(one.card) for card in multipliers)]
            added += [self._extend(one, card) for one in sorted(soft, key=_roughness)[:2] for card in multipliers]
        return [*optima, *added]

    def _on_both_sides(self, optimum: Optimum) -> Optimum:
        """The forward optimum stays among the starts, as the reverse half may have pulled the circuit off it."""
        whole = search_near(optimum.card, optimum.space, self.points, optimum.minima.z[:2], optimum.seeded_by)
        minima = Minima(*(np.concatenate(pair) for pair in zip(whole.minima, optimum.minima, strict=True)))
        return replace(whole, minima=minima)

    def _extend(self, optimum: Optimum, addition: Card) -> Optimum:
        card = combine(*parts, addition) if (parts := additions_of(optimum.card)) else addition
        return self._search_near(card, by_role(optimum.space, optimum.minima.z[0]), {}, optimum.seeded_by)

    @property
    def leader(self) -> WeighedCircuit:
        return max(self.circuits.values(), key=lambda fit: fit.candidate.score)

    @property
    def scatter(self) -> float:
        """The relative noise of the better points."""
        return next(iter(self.sketches.values())).least_squares.scatter

    @property
    def least_misfit(self) -> Array:
        """For each polarity."""
        return np.min([sketch.least_squares.sides for sketch in self.sketches.values()], axis=0)

    def try_card(self, card: Card, stray: bool = False) -> WeighedCircuit:
        """Fit one more circuit, without entering it among the others."""
        return self._weigh(self._refine(self._search(card, stray)))

    def sketch(self, card: Card, near: str = "", other: str = "") -> Sketch:
        """From the sketches of two circuits that each hold a part of it; without them, by a global search."""
        if card.name not in self.sketches:
            if near:
                found = [self.sketches[name] for name in (near, other) if name]
                first, second, *_ = *(by_role(x.optimum.space, x.least_squares.z[0]) for x in found), {}
                optimum = self._search_near(card, first, second, found[0].optimum.seeded_by)
            else:
                optimum = self._search(card)
            self.sketches[card.name] = self._refine(optimum)
        return self.sketches[card.name]

    def add(self, card: Card) -> WeighedCircuit:
        self.sketch(card, self.leader.card.name if self.points.border or card.needs_reverse else "")
        if card.name not in self.circuits:
            self.circuits[card.name] = self._weigh(self.sketches[card.name])
        return self.circuits[card.name]

    def weigh(self, names: Iterable[str]) -> None:
        """Enter these sketches among the circuits."""
        names = list(dict.fromkeys([*self.circuits, *names]))
        # Detail that even the closest circuit misses must steer none of them.
        if (self.least_misfit < _CLOSER * self._blur).any():
            self._blur, self.circuits = self.least_misfit, {}
        self.circuits |= {name: self._weigh(self.sketches[name]) for name in names if name not in self.circuits}
        set_hopeless_aside(fit.candidate for fit in self.circuits.values())

    def _space(self, card: Card, stray: bool = False) -> tuple[Card, Space]:
        self.progress(f"{self.selection.curve.name}: {card.name}")
        card = illuminated(card) if self.selection.lit else card
        knowledge = self.knowledge
        if stray or self.stray:
            optional = [name for name, slot in card.circuit.slots.items() if slot.optional]
            freed = {name: stray_prior(self.points) for name in optional if name not in knowledge.names}
            knowledge = replace(knowledge, priors={**knowledge.priors, **freed})
        space = space_in(self.prepared.scene, card, knowledge)
        if not set(space.names) - {"T"}:
            raise InputError(f"Every parameter of {card.name} is fixed, so nothing is left to fit. Free one.")
        return card, space

    def _search(self, card: Card, stray: bool = False, forward: bool = False) -> Optimum:
        optimum = search(*self._space(card, stray), self.points, self.seeds, forward)
        if not np.isfinite(optimum.minima.cost[0]):
            raise InputError(
                f"{card.name} gives no finite curve over these voltages. Loosen --fix and --prior, or lower --vmax."
            )
        return optimum

    def _search_near(self, card: Card, near: dict[str, float], other: dict[str, float], seeded_by: str) -> Optimum:
        card, space = self._space(card)
        return search_near(card, space, self.points, starts_near(card, space, near, other), seeded_by)

    def _refine(self, optimum: Optimum) -> Sketch:
        residuals = Residuals(optimum.card.circuit, optimum.space, self.covariances.frame)
        least_squares = LeastSquares(residuals, self.covariances, self.noise.offset, optimum.minima.z)
        self.seeds |= seed_from_fit(optimum.card.name, optimum.space, least_squares.z[0])
        return Sketch(optimum, least_squares)

    def _weigh(self, sketch: Sketch) -> WeighedCircuit:
        optimum, least_squares = (
            sketch if self.method == ADAPTIVE else self._refine(evolved(sketch.optimum, self.points))
        )
        card, space = optimum.card, optimum.space
        objective = Objective(least_squares.residuals, least_squares.likelihood(self._blur))
        modes = objective.modes(least_squares.z)
        proposal, warp = proposal_from(modes, space.amount_spreads())
        straighten = partial(straightened, objective.whitened(modes[0].likeliest))
        rng = stream(self.seed, card.name)
        importance = Importance(objective.log_likelihood, proposal, rng, warp, straighten, objective.curvature)
        candidate = Candidate(card.name, space, importance, modes[0].z, sketch.log_prior_odds, method=self.method)
        candidate.laplace = modes[0].log_evidence
        return WeighedCircuit(card, candidate, objective, least_squares.misfit(modes[0].z), optimum.seeded_by)


def _roughness(optimum: Optimum) -> float:
    return float(optimum.minima.cost[0] * 1.1 ** len(optimum.space))
