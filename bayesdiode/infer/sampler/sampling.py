"""Posterior draws by independence moves of our own, run by emcee until they can be trusted."""

from typing import Any, NamedTuple

import emcee
import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.sampler.diagnostics import diagnose
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.plateaus import cover_plateaus

LEAST_ESS = 1000
MOST_RHAT = 1.01
_WALKERS = 8
_WARM_UP = 6
"""Short, as the walkers start from draws of the posterior."""
_FIRST_STEPS = 206
_MOST_STEPS = 700
_JUMPS = (2, 2, 2, 3, 3, 4, 4, 6)
"""In each step, for each attempt."""
_TILED_JUMPS = (4, 8)
_LATER_TILED_JUMPS = (12, 20, 32)
"""These hardly move ln Z, and cost several times as much; they serve the chains."""
SHARE_OF_DE = 0.02


class Chains(NamedTuple):
    z: Array
    """With shape (walkers, steps, coordinates)."""
    ess: float
    rhat: float

    @property
    def converged(self) -> bool:
        return self.ess >= LEAST_ESS and self.rhat < MOST_RHAT


def chains_of(z: Array, importance: Importance) -> Chains:
    watched = importance.reported(z.reshape(-1, z.shape[2]))
    return Chains(z, *diagnose(watched.T.reshape(-1, *z.shape[:2])))


class IndependenceMove(emcee.moves.Move):
    """Each walker may jump to fresh draws of the fitted proposal, one after another.

    The draws don't depend on the walkers, so they are solved ahead in large batches, and serve the evidence too.
    """

    def __init__(self, importance: Importance, jumps: int) -> None:
        self.importance, self.jumps = importance, jumps
        self._left_at: list[float] = []
        self._log_weights: list[float] = []

    def prepare(self, steps: int) -> None:
        self._pool = self.importance.draw(steps * self.jumps * _WALKERS)
        weights = self._pool.log_weights
        # A draw is accepted by any walker whose own weight is below its bar.
        bars = weights + self.importance.rng.exponential(size=weights.size)
        self._offers = enumerate(zip(weights.tolist(), bars.tolist(), strict=True))

    def propose(self, model: Any, state: emcee.State) -> tuple[emcee.State, Array]:
        if state.log_prob.tolist() != self._left_at:
            self._log_weights = (state.log_prob - self.importance.proposal.log_density(state.coords)).tolist()
        taken = [-1] * _WALKERS
        for walker, (row, (weight, bar)) in zip([*range(_WALKERS)] * self.jumps, self._offers, strict=False):
            if bar > self._log_weights[walker]:
                taken[walker], self._log_weights[walker] = row, weight
        rows = np.array(taken)
        accepted = rows >= 0
        rows = rows[accepted]
        state.coords[accepted], state.log_prob[accepted] = self._pool.w[rows], self._pool.log_posterior[rows]
        self._left_at = state.log_prob.tolist()
        return state, accepted


class _Sampler(emcee.EnsembleSampler):
    """emcee copies its generator's state after every step, to resume from, and that costs more than the step."""

    random_state = property(lambda self: None, emcee.EnsembleSampler.random_state.fset)


def sample(importance: Importance, persist: bool = True, finish: bool = True) -> Chains:
    """Where the chains mix too slowly, the proposal is mended with what they found, and they start again.

    Without ``persist`` no tiles are laid; without ``finish``, only the first rounds of them.
    """
    plain, tiled = _plan(importance, persist, finish)
    if not importance.tiled:
        cover_plateaus(importance)
    for attempt, jumps in enumerate(plain + tiled):
        if attempt >= len(plain):
            importance.tile()
        elif attempt % 3 == 2 and importance.efficiency < 0.1:
            importance.refit()
        elif attempt:
            importance.patch()
        if not importance.fresh:
            importance.draw(200)
        chains = _run(importance, jumps, last=attempt == len(plain + tiled) - 1)
        if chains.converged:
            break
    return chains


def _plan(importance: Importance, persist: bool, finish: bool) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The jumps of each attempt, without tiles and then with them."""
    if not persist:
        return _JUMPS[:3], ()
    if not importance.curvature:
        return _JUMPS, ()
    if importance.tiled:
        return (), _LATER_TILED_JUMPS
    return _JUMPS[:2], _TILED_JUMPS + (_LATER_TILED_JUMPS if finish else ())


def _run(importance: Importance, jumps: int, last: bool) -> Chains:
    size = importance.proposal.means.shape[1]
    jump = IndependenceMove(importance, jumps)
    # Few walkers are safe here, as the jumps reach every direction.
    moves = [(jump, 1 - SHARE_OF_DE), (emcee.moves.DEMove(live_dangerously=True), SHARE_OF_DE)]
    sampler = _Sampler(_WALKERS, size, importance.log_posterior, moves=moves, vectorize=True)
    start = importance.resample(_WALKERS)
    seeded = np.random.RandomState(importance.rng.integers(2**32)).get_state()
    state = emcee.State(start.w, start.log_posterior, random_state=seeded)
    # The draws that the proposal was judged on would flatter it.
    importance.fresh = []
    steps, more, visited = 0, _FIRST_STEPS, []
    while True:
        jump.prepare(more)
        for state in sampler.sample(state, iterations=more, skip_initial_state_check=True, store=False):  # noqa: B020
            visited.append(state.coords.copy())
        steps += more
        w = np.array(visited[_WARM_UP:])
        z = importance.warp.to_z(w.reshape(-1, size))[0].reshape(w.shape).transpose(1, 0, 2)
        chains = chains_of(z, importance)
        needed = steps * max(LEAST_ESS / chains.ess, (chains.rhat - 1) / (MOST_RHAT - 1))
        # Chains that are nearly there go on a little, as a new start would cost more.
        spent = steps >= _MOST_STEPS and (steps >= 1.6 * _MOST_STEPS or not needed < 1.4 * steps)
        if chains.converged or spent or (not needed < 1.6 * _MOST_STEPS and not last):
            return chains
        more = int(np.clip(np.nan_to_num(1.15 * needed - steps), 0.3 * steps, max(_MOST_STEPS - steps, 0.3 * steps)))
