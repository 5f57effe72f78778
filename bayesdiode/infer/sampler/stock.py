"""Posterior draws by emcee's own moves, which need no proposal: slower, and a check on the adaptive sampler."""

import math

import emcee
import numpy as np

from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.plateaus import cover_plateaus
from bayesdiode.infer.sampler.sampling import Chains, chains_of

SHARE_OF_DE = 0.8
"""The other steps are stretch moves."""
CHAINS = 8
"""The walkers are joined end to end into this many, so that R-hat asks as much as it does of the adaptive sampler."""
_LEAST_WALKERS, _WALKERS_A_COORDINATE = 48, 6
_THINNING, _MOST_KEPT = 8, 150
_FIRST_STEPS, _MOST_STEPS = 600, 16_000
_EVIDENCE_DRAWS = 6000


def sample_by_stock_moves(importance: Importance, persist: bool = True) -> Chains:
    """The run grows until all but its first quarter has converged. Only its start comes from the proposal."""
    cover_plateaus(importance)
    importance.draw(_EVIDENCE_DRAWS)
    size, rng = importance.proposal.means.shape[1], importance.rng
    walkers = CHAINS * math.ceil(max(_LEAST_WALKERS, _WALKERS_A_COORDINATE * size) / CHAINS)
    start = importance.resample(walkers).w
    # Resampling may repeat a draw, and these moves can't part walkers that coincide.
    start += (1e-4 * start.std(axis=0) + 1e-9) * rng.standard_normal(start.shape)
    moves = [(emcee.moves.DEMove(), SHARE_OF_DE), (emcee.moves.StretchMove(), 1 - SHARE_OF_DE)]
    sampler = emcee.EnsembleSampler(walkers, size, importance.log_posterior, moves=moves, vectorize=True)
    state = emcee.State(start, random_state=np.random.RandomState(rng.integers(2**32)).get_state())
    more = _FIRST_STEPS // _THINNING
    while True:
        state = sampler.run_mcmc(state, more, thin_by=_THINNING, skip_initial_state_check=True)
        stored = sampler.iteration
        w = sampler.get_chain(discard=stored // 4, thin=1 + stored // _MOST_KEPT).transpose(1, 0, 2)
        chains = chains_of(importance.warp.to_z(w.reshape(-1, size))[0].reshape(CHAINS, -1, size), importance)
        if chains.converged or stored * _THINNING >= (_MOST_STEPS if persist else _MOST_STEPS // 4):
            return chains
        more = stored // 3
