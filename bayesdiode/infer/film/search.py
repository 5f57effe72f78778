"""The search over a film's mechanisms, by least squares: each alone, then adding, dropping or exchanging one."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.film_cards import film_currents, mechanism_of, side_by_side
from bayesdiode.data.errors import InputError
from bayesdiode.infer.curve.comparison import Progress
from bayesdiode.infer.film.problem import Film
from bayesdiode.infer.joint.whole import Rough, plain_card
from bayesdiode.modelling.search import Optimum

Choice = frozenset[str]
"""The names of the cards that act side by side."""

_LEAST_ERROR, _MOST_ERROR = 0.004, 0.05
_MISSED = 4.0
"""A cost for each point."""
_PARAMETER = 2.0
"""In ln Z: about what a parameter costs, with its prior odds."""
_FREEDOM_OF_MISFIT = 10
"""For each curve."""
_WORTH_WEIGHING = 10.0
_MOST_WEIGHED, _MOST_MECHANISMS, _MOST_ROUNDS, _DRAWN_STARTS = 7, 3, 4, 3


class Search:
    def __init__(self, film: Film, progress: Progress) -> None:
        self.film, self.progress, self.rough = film, progress, Rough(film.curves, _LEAST_ERROR)
        self.optima: dict[str, Optimum] = {}
        self._strains: dict[str, float] = {}
        self._missed = False

    def sketch(self, card: Card, near: Iterable[Mapping[str, float]] = ()) -> Optimum:
        """From the values of circuits that hold a part of it; without any, from its classical plots."""
        if card.name not in self.optima:
            self.progress(card.name)
            space = self.film.space(card)
            if not {name for name in space.names if name.partition("_")[0] != "T"}:
                raise InputError(f"Every parameter of {card.name} is fixed, so nothing is left to fit. Free one.")
            seeds = list(near) or [self.film.seed(card)]
            drawn = np.random.default_rng(len(space)).standard_normal((_DRAWN_STARTS, len(space)))
            # A feature may lie at either end of the sweep.
            drawn[-1] = -1.2
            partial = [space.locate(seeds[0], drawn)] if near else [drawn[:1] * 0, drawn[1:]]
            starts = np.concatenate([*(space.locate(seed, 0 * drawn[:1]) for seed in seeds), *partial])
            self._enter(card, self.rough.fit(card, space, self.film.spread(card), starts))
        return self.optima[card.name]

    def _enter(self, card: Card, found: Optimum) -> None:
        self.optima[card.name] = found
        self._strains[card.name] = self.film.strain(card, found.space, found.minima.z[0])

    def _leader(self) -> str:
        return next(iter(self.gaps()))

    def gaps(self) -> dict[str, float]:
        """Roughly how far each is behind in ln Z, the best first."""
        costs = {name: float(x.minima.cost[0]) for name, x in self.optima.items() if np.isfinite(x.minima.cost[0])}
        if not costs:
            raise InputError("No model gives a finite curve over these voltages. Loosen --fix and --prior.")
        # What even the closest misses is smooth, and has few degrees of freedom.
        excess = min(costs.values()) if self._missed else max(min(costs.values()) - self.rough.voltage.size, 0)
        alike = max(1, 2 * excess / (_FREEDOM_OF_MISFIT * len(self.film.curves)))
        scores = {}
        for name, cost in costs.items():
            z = self.optima[name].minima.z[0]
            scores[name] = (cost - z @ z / 2) / alike + z @ z / 2 + _PARAMETER * z.size + self._strains[name]
        return {name: scores[name] - min(scores.values()) for name in sorted(scores, key=scores.__getitem__)}

    def run(self, cards: Sequence[Card]) -> None:
        by_name = {card.name: card for card in cards}
        for card in cards:
            self.sketch(card)
        expanded: set[str] = set()
        # The best single law may be a compromise between two others, so the runner-up is a start too.
        first = {by_name[name].acts: name for name in reversed(self.gaps())}
        starts = [name for name in self.gaps() if name in first.values()][:2]
        for _ in range(_MOST_ROUNDS):
            for parent in starts:
                if parent == self._leader() or not self._exact():
                    expanded.add(parent)
                    self._expand(parent, by_name)
            if (leader := self._leader()) in expanded:
                break
            starts = [leader]
        self._widen()

    def _widen(self) -> None:
        """Where even the leader misses, the robust loss takes most points for wild. So fit again, allowing for that."""
        gaps = self.gaps()
        cost = float(self.optima[next(iter(gaps))].minima.cost[0]) / self.rough.voltage.size
        if cost > _MISSED:
            error = 4 * np.median(self.rough.relative) * np.sinh(np.sqrt(2 * cost) / 4)
            self.rough, self._missed = Rough(self.film.curves, float(min(error, _MOST_ERROR))), True
            for name in gaps:
                old = self.optima[name]
                card = plain_card(old.card)
                self._enter(card, self.rough.fit(card, old.space, self.film.spread(card), old.minima.z[:1], 12))

    def _exact(self) -> bool:
        """The leader follows the curves to their noise."""
        return bool(self.optima[self._leader()].minima.cost[0] < self.rough.voltage.size)

    def _expand(self, parent: str, cards: Mapping[str, Card]) -> None:
        own, exact = frozenset(parent.split("+")), self._exact()
        for choice in dict.fromkeys(_neighbours(own, cards, exact)):
            chosen = [cards[name] for name in choice]
            if 0 < len(choice) <= _MOST_MECHANISMS and len({card.acts for card in chosen}) == len(choice):
                near = self.optima[parent].values
                alone = {key: x for name in choice - own for key, x in self.optima[name].values.items()}
                self.sketch(side_by_side(chosen), [near, {**alone, **near}])

    def contenders(self) -> list[Optimum]:
        """Those that come close, and the best that does without each of the leader's mechanisms."""
        gaps = self.gaps()
        acting = {name: mechanisms_of(self.optima[name].card) for name in gaps}
        names = [name for name, gap in gaps.items() if gap < _WORTH_WEIGHING][:_MOST_WEIGHED]
        for mechanism in sorted(acting[names[0]]):
            names += [name for name in gaps if mechanism not in acting[name]][:1]
        return [self.optima[name] for name in dict.fromkeys(names)]


def mechanisms_of(card: Card) -> set[str]:
    return set(map(mechanism_of, film_currents(card.circuit)))


def _neighbours(own: Choice, cards: Mapping[str, Card], exact: bool) -> Iterator[Choice]:
    """Beside an exact fit an addition can only be faint, and the plainest form of each mechanism shows that."""
    plain = {card.acts: card.name for card in reversed(list(cards.values()))}.values()
    yield from (own - {name} for name in sorted(own))
    yield from (own | {name} for name in cards if name in plain or not exact)
    yield from (own - {old} | {new} for old, new in product(sorted(own), cards))
