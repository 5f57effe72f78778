"""An addition that mends no more than a drift of the set-up could cause must win by more."""

import numpy as np

from bayesdiode.infer.curve.candidate import sharpen
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.noise.misfit import USUAL_DRIFT

MOST_DISCOUNT = 5.0
"""In ln(prior odds). A spare mechanism seldom gains more from a smooth error."""
_BEHIND = 0.5
"""The discount leaves an addition just behind, so that the verdict is undecided and doesn't turn against it."""
_BEYOND_CHANCE = 5.0
"""The factor by which a spare mechanism hardly ever cuts the residual, noise included."""


def discount_faint_additions(curve: Comparison) -> None:
    """Lower the prior odds of the larger circuits, one size after another."""
    fits = list(curve.circuits.values())
    sharpen(fit.candidate for fit in fits)
    sizes = {fit: len(fit.candidate.space) for fit in fits}
    for size in sorted(set(sizes.values()))[1:]:
        simpler = max((fit for fit in fits if sizes[fit] < size), key=_score)
        richer = max((fit for fit in fits if sizes[fit] == size), key=_score)
        cuts = np.hypot(simpler.misfit.sides, curve.scatter) / np.hypot(richer.misfit.sides, curve.scatter)
        missed, drift = simpler.misfit.sides[int(cuts.argmax())], USUAL_DRIFT * simpler.misfit.allowed
        most = MOST_DISCOUNT / (1 + (missed / drift) ** 8 + (cuts.max() / _BEYOND_CHANCE) ** 4)
        discount = float(np.clip(_score(richer) - _score(simpler) + _BEHIND, 0, most))
        for fit in fits:
            if sizes[fit] >= size:
                fit.candidate.log_prior_odds -= discount
                fit.candidate.discount += discount


def _score(fit: WeighedCircuit) -> float:
    return fit.candidate.score
