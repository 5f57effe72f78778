"""What parts two circuits by no more than a drift of the set-up could cause must not decide between them."""

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.compose import additions_of
from bayesdiode.infer import rules
from bayesdiode.infer.curve.candidate import sharpen
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit

_BEHIND = 0.5
"""The discount leaves an addition just behind, so that the verdict is undecided and doesn't turn against it."""


def discount_faint_additions(curve: Comparison) -> None:
    """Lower the prior odds of the larger circuits, one size after another."""
    fits = list(curve.circuits.values())
    sharpen(fit.candidate for fit in fits)
    sizes = {fit: len(fit.candidate.space) for fit in fits}
    for size in sorted(set(sizes.values()))[1:]:
        simpler = max((fit for fit in fits if sizes[fit] < size), key=_score)
        richer = max((fit for fit in fits if sizes[fit] == size), key=_score)
        cuts = np.hypot(simpler.misfit.sides, curve.scatter) / np.hypot(richer.misfit.sides, curve.scatter)
        missed, drift = simpler.misfit.sides[int(cuts.argmax())], rules.USUAL_DRIFT * simpler.misfit.allowed
        most = rules.MOST_DISCOUNT / (1 + (missed / drift) ** 8)
        discount = float(np.clip(_score(richer) - _score(simpler) + _BEHIND, 0, most))
        for fit in fits:
            if sizes[fit] >= size:
                fit.candidate.log_prior_odds -= discount
                fit.candidate.discount += discount


def keep_look_alikes(curve: Comparison) -> None:
    """For each mechanism of the leader, raise the odds of one close circuit that does without it and is no larger.

    The evidence ranks circuits as if one were the truth. Once the leader misses the curve, or stacks forward
    mechanisms to follow it, the truth is likely none of them, and which look-alike wins is chance.
    """
    leader = curve.leader
    own = _mechanisms(leader.card)
    if not (leader.misfit.rms or sum(region != "reverse" for region, _ in own) > 1):
        return
    size = -curve.sketches[leader.card.name].log_prior_odds
    excess = {
        name: float(np.sqrt(np.maximum(sketch.least_squares.sides**2 - np.square(leader.misfit.sides), 0)).max())
        for name, sketch in curve.sketches.items()
        if -sketch.log_prior_odds <= size
    }
    for mechanism in sorted(own):
        without = [name for name in excess if mechanism not in _mechanisms(curve.sketches[name].optimum.card)]
        weighed = [name for name in without if excess[name] < rules.TYPICAL and name in curve.circuits]
        name = max(weighed, key=lambda x: _score(curve.circuits[x]), default="")
        if (name := name or min(without, key=excess.__getitem__, default="")) and excess[name] < 2 * rules.TYPICAL:
            fit = curve.circuits.get(name) or _late_entry(curve, name)
            # Its priors may keep it from the curve that least squares found.
            if fit.misfit.at_mode > leader.misfit.at_mode + 2 * rules.TYPICAL:
                continue
            rival = fit.candidate
            if not rival.sharpened:
                rival.importance.adapt(0.2, 3)
                rival.sharpened = True
            gain = max(leader.candidate.score - rival.score - rules.LOOK_ALIKE - (excess[name] / rules.TYPICAL) ** 4, 0)
            rival.log_prior_odds += gain
            rival.discount -= gain
            rival.raised |= gain > 0


def _late_entry(curve: Comparison, name: str) -> WeighedCircuit:
    """It bears the discount that the others of its size have had."""
    size = len(curve.sketches[name].optimum.space)
    discount = max((x.candidate.discount for x in curve.circuits.values() if len(x.candidate.space) <= size), default=0)
    fit = curve.add(curve.sketches[name].optimum.card)
    fit.candidate.log_prior_odds -= discount
    fit.candidate.discount += discount
    return fit


def _mechanisms(card: Card) -> set[tuple[str, str]]:
    return {act for addition in additions_of(card) for act in addition.acts}


def _score(fit: WeighedCircuit) -> float:
    return fit.candidate.score
