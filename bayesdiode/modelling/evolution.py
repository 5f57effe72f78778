"""Global least squares by lmfit, which uses none of the seeds."""

from functools import lru_cache

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.points import Points
from bayesdiode.modelling.descent import Minima, distinct
from bayesdiode.modelling.search import Optimum, polish, rough_residuals

BY_LMFIT = "lmfit's differential evolution"
REACH = 4.0
"""Of the search, in standard deviations of each prior."""
_MOST_CALLS = 4000
"""For each parameter."""


@lru_cache(maxsize=32)
def evolved(seeded: Optimum, points: Points) -> Optimum:
    """lmfit's optimum leads, unless the seeded search found a clearly lower one."""
    import lmfit

    function, size = rough_residuals(seeded.card, seeded.space, points), len(seeded.space)
    parameters = lmfit.Parameters()
    parameters.add_many(*((f"z{index}", 0.0, True, -REACH, REACH) for index in range(size)))

    def residuals(z: Array) -> Array:
        return np.r_[np.nan_to_num(function(z[None], None)[0][0], nan=1e3, posinf=1e3, neginf=-1e3), z]

    def row(parameters: lmfit.Parameters) -> Array:
        return np.array([parameter.value for parameter in parameters.values()])

    found = lmfit.minimize(
        lambda parameters: residuals(row(parameters)),
        parameters,
        "differential_evolution",
        # As with the seeded search, the user's seed is for the sampling alone.
        seed=size,
        polish=False,
        max_nfev=_MOST_CALLS * size,
        # lmfit's own limit would end on the last trial, and not on the best.
        callback=_Budget(_MOST_CALLS // 15 - 2),
        calc_covar=False,
    )
    z = polish(function, row(found.params))
    cost, own = 0.5 * float(np.sum(residuals(z) ** 2)), seeded.minima
    if cost > 1.001 * min(0.5 * np.sum(residuals(found) ** 2) for found in own.z) + 0.5:
        return seeded
    minima = Minima(np.vstack([z, own.z]), np.r_[cost, own.cost], np.r_[-1, own.start])
    return Optimum(seeded.card, seeded.space, distinct(minima, len(own.z), np.inf), BY_LMFIT)


class _Budget:
    """Ends the evolution after so many generations."""

    def __init__(self, generations: int) -> None:
        self._left = generations

    def __call__(self, intermediate_result: object) -> bool:
        self._left -= 1
        return self._left <= 0
