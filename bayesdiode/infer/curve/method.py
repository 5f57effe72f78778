"""The two routes to an optimum and a posterior: our own, and one through lmfit and emcee as they come."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import unknown
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.sampling import Chains, sample
from bayesdiode.infer.sampler.stock import sample_by_stock_moves
from bayesdiode.modelling.space import Space

ADAPTIVE, STOCK = "adaptive", "emcee"


def check_method(method: str) -> None:
    if method not in (ADAPTIVE, STOCK):
        raise unknown("method", str(method), (ADAPTIVE, STOCK))


def chains_by(method: str, importance: Importance, space: Space, persist: bool, finish: bool) -> Chains:
    """They are judged on the parameters themselves, as a user of ArviZ would judge them."""

    def parameters(z: Array) -> Array:
        values = space.values(z)
        return np.hstack([values[name] for name in space.names])

    importance.reported = parameters
    return sample_by_stock_moves(importance, persist) if method == STOCK else sample(importance, persist, finish)
