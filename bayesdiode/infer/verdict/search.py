"""The search over mechanisms: a region at a time, so that its cost adds and doesn't multiply.

From the best circuit so far it adds, drops or exchanges one mechanism, by least squares alone. Only what comes close
gets its evidence. The two polarities hardly interact, so what a mechanism gains beside one partner holds beside others.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import product

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import additions_of, can_combine, combine, in_one_device
from bayesdiode.circuit.scene import Scene
from bayesdiode.infer import rules
from bayesdiode.infer.curve.comparison import Comparison

Choice = frozenset[str]
"""The names of a circuit's additions."""

_OCCAM = 0.5
"""In ln Z: about the least that a parameter costs beyond its prior odds."""
_WORTH_WEIGHING, _WORTH_SKETCHING = 6.0, 12.0
"""How far a circuit may be behind by least squares, and by the sum of its polarities' costs in other circuits."""
_WORTH_COMBINING = 3.0
"""In ln(posterior odds), as foreseen for two rivals' changes made at once."""
_STILL_MISSED = 0.25
"""Of the allowed misfit."""
_MOST_ROUNDS, _MOST_IN_REVERSE, _MOST_WEIGHED, _MOST_COMBINED = 8, 3, 14, 6


def eligible(cards: Iterable[Card], scene: Scene) -> list[Card]:
    """Those that can act in this device, and show in this sweep."""
    cards, device = list(cards), scene.conditions.device
    mirrored = {card.mechanism for card in cards if card.mirrored}

    def shows(card: Card) -> bool:
        if card.adds == "reverse":
            return scene.has_reverse
        # With one polarity, a mechanism that differs between the two is its mirrored form.
        twin = card.mechanism in mirrored and not card.mirrored
        return not card.adds or (scene.has_forward and (scene.has_reverse or not twin))

    return [card for card in cards if shows(card) and (not (device and card.devices) or device in card.devices)]


def promising(cards: Sequence[Card], others: Sequence[Comparison]) -> list[Card]:
    """The plain junction, and the additions that came close on other curves of the device.

    One curve seldom tells the kinds of breakdown apart, so any brings in all.
    """
    close = {
        addition.name
        for other in others
        for fit in other.circuits.values()
        if fit.candidate.score > other.leader.candidate.score - _WORTH_COMBINING
        for addition in additions_of(fit.card)
    }
    breakdowns = {card.name for card in cards if any(element.WARMING for element in card.circuit.elements())}
    close |= breakdowns if close & breakdowns else set()
    return [card for card in cards if not card.adds or card.name in close]


class Search:
    def __init__(self, comparison: Comparison, cards: Sequence[Card]) -> None:
        self.comparison = comparison
        self.additions = {card.name: card for card in cards if card.adds}
        self.plain = next(card for card in cards if not card.adds)
        # Every circuit of one forward addition is weighed, so that a result always shows how it fares.
        self.always = [card.name for card in cards if not card.needs_reverse]
        self.expanded: set[Choice] = set()
        self._side_costs = cache(lambda least_squares, blur: least_squares.costs(np.array(blur)))

    def run(self) -> None:
        for _ in range(_MOST_ROUNDS):
            gaps = self._gaps()
            leader = self._choice(min(gaps, key=gaps.__getitem__))
            if leader in self.expanded and self._sketch_pairs(leader):
                continue
            if leader in self.expanded:
                self._weigh(gaps)
                if (leader := self._choice(self.comparison.leader.card.name)) in self.expanded:
                    break
            self._expand(leader)
        else:
            self._weigh(self._gaps())
        self._combine_rivals()

    def _sketch_pairs(self, leader: Choice) -> bool:
        """An addition at low bias and one at high bias may each be of no use alone. So where the leader still misses
        a forward sweep, every such pair is tried. Returns whether any was new."""
        comparison, known = self.comparison, len(self.comparison.sketches)
        own = self.card_of(leader)
        assert own
        fit = comparison.sketches[own.name].least_squares
        if fit.sides.size == 1 and fit.rms > _STILL_MISSED * fit.allowed:
            low, high = ([x for x, card in self.additions.items() if card.adds == end] for end in ("low", "high"))
            for pair in product(low, high):
                if (card := self.card_of(frozenset(pair))) and set(pair) <= set(comparison.sketches):
                    comparison.sketch(card, *pair[::-1])
        return len(comparison.sketches) > known

    def _weigh(self, gaps: dict[str, float]) -> None:
        sketches = self.comparison.sketches
        most = len(sketches[min(gaps, key=gaps.__getitem__)].optimum.space)
        # A simpler circuit may yet gain by the discount on the leader's additions.
        room = {
            name: _WORTH_WEIGHING + rules.MOST_DISCOUNT * (len(sketches[name].optimum.space) < most) for name in gaps
        }
        close = sorted((name for name in gaps if gaps[name] < room[name]), key=lambda name: gaps[name] - room[name] / 2)
        self.comparison.weigh([*self.always, *close[:_MOST_WEIGHED]])

    def _choice(self, name: str) -> Choice:
        return frozenset(card.name for card in additions_of(self.comparison.sketches[name].optimum.card))

    def card_of(self, choice: Choice) -> Card | None:
        cards = [self.additions[name] for name in sorted(choice)]
        if len(cards) < 2:
            return cards[0] if cards else self.plain
        few = sum(card.adds == "reverse" for card in cards) <= _MOST_IN_REVERSE
        return combine(*cards) if few and can_combine(cards) and in_one_device(cards) else None

    def _costs(self) -> dict[str, tuple[np.ndarray, float]]:
        """For each sketch, the misfit's cost in each polarity, and that of its parameters."""
        blur, found = tuple(self.comparison.least_misfit), {}
        for name, sketch in self.comparison.sketches.items():
            z = sketch.least_squares.z[0]
            own = 0.5 * z @ z + _OCCAM * z.size - sketch.log_prior_odds
            found[name] = self._side_costs(sketch.least_squares, blur), own
        return found

    def _gaps(self) -> dict[str, float]:
        totals = {name: float(sides.sum() + own) for name, (sides, own) in self._costs().items()}
        return {name: total - min(totals.values()) for name, total in totals.items()}

    def _neighbours(self, choice: Choice) -> Iterator[Choice]:
        yield from (choice - {name} for name in sorted(choice))
        for name, card in self.additions.items():
            if name not in choice:
                yield choice | {name}
                regions = {region for region, _ in card.acts}
                rivals = [old for old in sorted(choice) if regions & {region for region, _ in self.additions[old].acts}]
                yield from (choice - {old} | {name} for old in rivals)
                yield choice - set(rivals) | {name}
                if card.adds == "reverse":
                    # A mirrored mechanism gives way to its forward form, with another in reverse.
                    yield from (choice - {old} | {name, twin} for old in rivals for twin in self._twins(old))

    def _twins(self, name: str) -> list[str]:
        card = self.additions[name]
        return [x.name for x in self.additions.values() if card.mirrored and x.acts == card.acts[:1]]

    def _expand(self, leader: Choice) -> None:
        self.expanded.add(leader)
        own = self.card_of(leader)
        assert own
        for choice in dict.fromkeys(self._neighbours(leader)):
            card = self.card_of(choice)
            if card and card.name not in self.comparison.sketches and self._foreseen(choice, own.name):
                self.comparison.sketch(card, own.name, self._closest_with(choice - leader))

    def _closest_with(self, wanted: Choice) -> str:
        gaps = {name: gap for name, gap in self._gaps().items() if wanted and wanted <= self._choice(name)}
        return min(gaps, key=gaps.__getitem__, default="")

    def _by_polarity(self, choice: Choice) -> tuple[Choice, Choice]:
        reverse = frozenset(name for name in choice if any(act[0] == "reverse" for act in self.additions[name].acts))
        return reverse, frozenset(name for name in choice if self.additions[name].adds != "reverse")

    def _foreseen(self, choice: Choice, leader: str) -> bool:
        """Whether it may come close, going by the circuits that share all its mechanisms of one polarity."""
        costs = self._costs()
        sides, _ = costs[leader]
        if sides.size < 2:
            return True
        behind = 0.0
        for side, own in enumerate(self._by_polarity(choice)):
            known = [
                cost[side] for name, (cost, _) in costs.items() if self._by_polarity(self._choice(name))[side] == own
            ]
            behind += min(known) - sides[side] if known else -np.inf
        return behind < _WORTH_SKETCHING

    def _combine_rivals(self) -> None:
        """Without the rivals of one region beside those of another, the leader's mechanisms would count twice."""
        comparison = self.comparison
        best = comparison.leader
        leader = self._choice(best.card.name)
        behind = {
            self._choice(name): best.candidate.score - fit.candidate.score for name, fit in comparison.circuits.items()
        }
        close = [choice for choice, gap in behind.items() if gap < _WORTH_COMBINING and choice != leader]
        foreseen: dict[Choice, tuple[float, Choice, Choice]] = {}
        for one, other in product(close, close):
            regions = [{self.additions[name].adds for name in choice ^ leader} for choice in (one, other)]
            if not regions[0] & regions[1] and (gap := behind[one] + behind[other]) < _WORTH_COMBINING:
                foreseen[one ^ other ^ leader] = gap, one, other
        names: list[str] = []
        for choice, (_, *parents) in sorted(foreseen.items(), key=lambda entry: entry[1][0]):
            if choice not in behind and len(names) < _MOST_COMBINED and (card := self.card_of(choice)):
                comparison.sketch(card, *(x.name for x in map(self.card_of, parents) if x))
                names.append(card.name)
        comparison.weigh(names)
