"""Posterior draws by emcee's own moves, in the prior's coordinates: slower, and a check on the adaptive sampler."""

import emcee
import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.sampling import Chains, Watch, as_they_are, chains_of

SHARE_OF_DE = 0.8
"""The other steps are stretch moves."""
_LEAST_WALKERS, _WALKERS_A_COORDINATE = 32, 5
_KEPT = 200
_FIRST_STEPS, _MOST_STEPS = 1600, 25_600
_EVIDENCE_DRAWS = 6000


def sample_by_stock_moves(importance: Importance, persist: bool = True, watch: Watch = as_they_are) -> Chains:
    """The run doubles until its second half, thinned, has converged. Only its start comes from the proposal."""

    def log_posterior(z: Array) -> Array:
        found = importance.log_likelihood(z) - 0.5 * (z * z).sum(axis=1)
        return np.where(found > -1e290, found, -1e290)

    importance.draw(_EVIDENCE_DRAWS)
    size, rng = importance.proposal.means.shape[1], importance.rng
    walkers = max(_LEAST_WALKERS, _WALKERS_A_COORDINATE * size)
    start = importance.warp.to_z(importance.resample(walkers).w)[0]
    # Resampling may repeat a draw, and these moves can't part walkers that coincide.
    start += (1e-4 * start.std(axis=0) + 1e-9) * rng.standard_normal(start.shape)
    moves = [(emcee.moves.DEMove(sigma=1e-5), SHARE_OF_DE), (emcee.moves.StretchMove(), 1 - SHARE_OF_DE)]
    sampler = emcee.EnsembleSampler(walkers, size, log_posterior, moves=moves, vectorize=True)
    state = emcee.State(start, random_state=np.random.RandomState(rng.integers(2**32)).get_state())
    steps = _FIRST_STEPS // 2
    state = sampler.run_mcmc(state, steps, store=False, skip_initial_state_check=True)
    while True:
        sampler.reset()
        state = sampler.run_mcmc(state, _KEPT, thin_by=steps // _KEPT, skip_initial_state_check=True)
        steps *= 2
        chains = chains_of(sampler.get_chain().transpose(1, 0, 2), watch)
        if chains.converged or steps >= (_MOST_STEPS if persist else _MOST_STEPS // 4):
            return chains
