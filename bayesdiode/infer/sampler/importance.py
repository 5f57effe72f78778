"""The evidence, by importance sampling from a mixture that adapts to the posterior."""

from collections.abc import Callable

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.sampler.mixture import Mixture, effective_size, log_sum
from bayesdiode.infer.sampler.tiles import Curvature, scouted, tiles_at, warp_for_tiles
from bayesdiode.infer.sampler.warp import NO_WARP, Warp
from bayesdiode.infer.sampler.weighted import Batch, joined, picked, pooled, to_fit

_BATCH = 600
_MOST_COMPONENTS = 10
_RIDGE_NODES = 150
_STRAIGHTEN_AT = (2, 5)
"""The refits at which a poor proposal gets new coordinates."""
_REMEMBERED = 5
_HEAVY = 8.0
_MOST_PATCHES = 8
_TILES = 24
"""Added in each round."""
_TILING_BATCH = 1500


class Importance:
    """For any likelihood of rows of z, under a standard normal prior."""

    def __init__(
        self,
        log_likelihood: Callable[[Array], Array],
        proposal: Mixture,
        rng: np.random.Generator,
        warp: Warp = NO_WARP,
        straighten: Callable[[Warp, Array], Warp] | None = None,
        curvature: Curvature | None = None,
    ) -> None:
        self.straighten, self.curvature = straighten, curvature
        self.log_likelihood, self.proposal, self.rng, self.warp = log_likelihood, proposal, rng, warp
        self.fresh: list[Batch] = []
        """Draws from the present proposal. The evidence rests on these alone, so adapting can't bias it."""
        self._past: list[tuple[Mixture, Batch]] = []
        self._refits = 0
        self._earlier: list[tuple[float, float]] = []
        self._known: tuple[float, float] | None = None
        self.tiled = False
        self.reported: Callable[[Array], Array] = np.asarray
        """From rows of z to rows of the quantities on which chains are judged."""

    def log_posterior(self, w: Array) -> Array:
        z, log_slope = self.warp.to_z(w)
        log_prior = log_slope - 0.5 * ((z * z).sum(axis=1) + z.shape[1] * np.log(2 * np.pi))
        found = self.log_likelihood(z) + log_prior
        return np.where(found > -1e290, found, -1e290)

    def draw(self, count: int) -> Batch:
        w = self.proposal.sample(self.rng, count)
        self.fresh.append(Batch(w, self.log_posterior(w), self.proposal.log_density(w)))
        self._known = None
        return self.fresh[-1]

    @property
    def efficiency(self) -> float:
        weights = joined(self.fresh).log_weights
        return effective_size(weights) / weights.size

    def evidence(self) -> tuple[float, float]:
        """ln Z and its standard error."""
        log_evidence, error = self._own_evidence()
        if self._earlier:
            # On a hard posterior the weights understate the error; the runs before this one show by what factor.
            earlier, errors = np.array(self._earlier[-3:]).T
            error *= max(1, np.sqrt(np.mean((earlier - log_evidence) ** 2 / (errors**2 + error**2 + 1e-12))))
        return log_evidence, float(error)

    def _own_evidence(self) -> tuple[float, float]:
        """Every ranking of the models asks for it, so it is kept until there are new draws."""
        if self._known is None or not self.fresh:
            weights = joined(self.fresh).log_weights
            error = np.sqrt(max(1 / effective_size(weights) - 1 / weights.size, 0))
            self._known = float(log_sum(weights) - np.log(weights.size)), float(error)
        return self._known

    def adapt(self, efficiency: float, rounds: int) -> None:
        """Refit the proposal until it is this efficient; each round asks a little less."""
        if not self.fresh:
            self.draw(_BATCH)
        for round_ in range(rounds):
            if self.efficiency > efficiency * 0.9**round_:
                return
            self.refit()
            self.draw(_BATCH + 200 * min(self._refits, 10))

    def refit(self) -> None:
        """To the recent draws."""
        self._refits += 1
        batch, poor = joined(self.fresh), self.efficiency < 0.4
        everything, log_weights = self._remember()
        kept, weights = to_fit(log_weights, 8 * batch.w.shape[1] + 20, self.rng)
        w, proposal = everything.w[kept], self.proposal
        if poor and self.straighten and self._refits in _STRAIGHTEN_AT:
            # Flattened weights put nodes in the tails too.
            nodes = picked(0.3 * log_weights, _RIDGE_NODES, self.rng)
            z = self.warp.to_z(w)[0]
            self.warp = self.straighten(self.warp, self.warp.to_z(everything.w[nodes])[0])
            w = self.warp.from_z(z)
            self._past = []
            proposal = Mixture.around(w, weights, self.rng, 4).refitted(w, weights, 8)
        elif poor and proposal.weights.size < _MOST_COMPONENTS:
            proposal = proposal.with_components_at(batch.w[np.argsort(-batch.log_weights)[:2]], 0.2)
        self.proposal = proposal.refitted(w, weights).defensive()

    def patch(self) -> None:
        """Thicken the proposal wherever it proved too thin. A fit would neglect such places, as they hold little mass,
        but a walker that reaches one stays for long."""
        self._past.append((self.proposal, joined(self.fresh)))
        seen = joined([past for _, past in self._past])
        self._earlier.append(self._own_evidence())
        log_density = seen.log_posterior - self._earlier[-1][0]
        thin = np.flatnonzero(log_density - seen.log_proposal > np.log(_HEAVY))
        for _ in range(_MOST_PATCHES):
            excess = log_density[thin] - self.proposal.log_density(seen.w[thin])
            if not (excess > np.log(_HEAVY)).any():
                break
            self.proposal = self.proposal.with_components_at(seen.w[thin[np.argmax(excess)]][None], 0.025)
        self.fresh = []

    def tile(self) -> None:
        """Put tiles in the proposal's place, then add more wherever they prove too thin."""
        self._earlier.append(self._own_evidence())
        rounds, count = (2, 2 * _TILES) if self.tiled else (6, _TILES)
        if not self.tiled:
            self._lay_tiles()
        for _ in range(rounds):
            if not self.fresh:
                self.draw(_TILING_BATCH)
            seen, log_weights = self._remember()
            fitted, weights = to_fit(log_weights, 100, self.rng)
            lacking = 0.5 * (log_weights + seen.log_posterior - self.proposal.log_density(seen.w))
            tiles = self._tiles_at(seen.w[picked(lacking, count // 2, self.rng)])
            self.proposal = self.proposal.blended(tiles, 0.3).reweighted(seen.w[fitted], weights).defensive()
            self._scout(2 * count // 3)

    def _scout(self, count: int) -> None:
        assert self.curvature
        w = scouted(self.rng.choice(self.proposal.means, 5 * count), self.warp, self.curvature, self.rng)
        lacking = self.log_posterior(w) - self.proposal.log_density(w)
        self.proposal = self.proposal.blended(self._tiles_at(w[np.argsort(-lacking)[:count]]), 0.12)

    def _lay_tiles(self) -> None:
        assert self.curvature
        seen, log_weights = self._remember()
        # Each old component hands on its heaviest draw, so that no known mode is lost.
        nearest = self.proposal.nearest(seen.w)
        heirs = [np.argmax(np.where(nearest == k, log_weights, -np.inf)) for k in np.unique(nearest)]
        z = self.warp.to_z(seen.w[np.union1d(picked(0.5 * log_weights, 2 * _TILES, self.rng), heirs)])[0]
        self.warp = warp_for_tiles(self.warp, z, self.curvature)
        self.proposal, self.tiled = self._tiles_at(self.warp.from_z(z)), True
        self._past, self._earlier = [], []

    def _tiles_at(self, w: Array) -> Mixture:
        assert self.curvature
        return tiles_at(w, self.warp, self.curvature, self.log_posterior)

    def _remember(self) -> tuple[Batch, Array]:
        """Retire the fresh draws. Returns the recent ones, each weighed against all the recent proposals."""
        self._past = [*self._past, (self.proposal, joined(self.fresh))][-_REMEMBERED:]
        self.fresh = []
        return pooled(self._past, self.rng)

    def resample(self, count: int) -> Batch:
        """Draws that follow the posterior, as far as the weights allow."""
        batch = joined(self.fresh)
        total = np.cumsum(np.exp(batch.log_weights - batch.log_weights.max()))
        chosen = np.searchsorted(total, (self.rng.random() + np.arange(count)) / count * total[-1])
        self.rng.shuffle(chosen)
        return Batch(*(part[chosen] for part in batch))
