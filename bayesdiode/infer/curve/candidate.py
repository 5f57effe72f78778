"""A model on its way from a rough evidence to a sampled posterior."""

import zlib
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.data.constants import Array
from bayesdiode.infer.curve.method import ADAPTIVE, chains_by
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.infer.sampler.mixture import log_sum
from bayesdiode.infer.sampler.sampling import Chains
from bayesdiode.modelling.space import Space

RIVAL = 0.01
"""A model this probable isn't ruled out."""
LOG_WORTH_SAMPLING = float(np.log(0.3))
"""Of the odds against the best model. For one that carries less weight, the evidence's own draws serve."""
_FAR_BEHIND, _CLOSE, _WORTH_SHARPENING = 8.0, 3.0, 6.0
_MOST_SAMPLED = 2
_ROUGH_DRAWS = 400
_OTHER_WIDTHS = {"priors twice as wide": 2.0, "priors two thirds as wide": 2 / 3}


def stream(seed: int, *labels: object) -> np.random.Generator:
    """Each use has a random stream of its own, so that adding a model doesn't change the others' draws."""
    return np.random.default_rng([seed, zlib.crc32(repr(labels).encode())])


@dataclass(eq=False)
class Candidate:
    name: str
    space: Space
    importance: Importance
    mode: Array
    log_prior_odds: float
    log_factor: float = 0.0
    """The evidence of what was integrated out before, with its error below."""
    factor_error: float = 0.0
    chains: Chains | None = field(default=None, repr=False)
    _effort: tuple[bool, bool] = (False, False)
    sharpened: bool = False
    discount: float = 0.0
    raised: bool = False
    laplace: float = np.nan
    """ln Z, were the posterior Gaussian."""
    method: str = ADAPTIVE

    def evidence(self) -> tuple[float, float]:
        if not self.importance.fresh:
            self.importance.adapt(0.05, 1)
        log_evidence, error = self.importance.evidence()
        return log_evidence + self.log_factor, float(np.hypot(error, self.factor_error))

    @property
    def score(self) -> float:
        return self.evidence()[0] + self.log_prior_odds

    def can_gain(self, persist: bool = True, finish: bool = True) -> bool:
        """Whether this much effort could improve the draws."""
        return self.chains is None or ((persist, finish) > self._effort and not self.chains.converged)

    def sample(self, persist: bool = True, finish: bool = True) -> None:
        """Without ``finish`` a hard posterior is given up sooner, and without ``persist`` soonest."""
        if self.can_gain(persist, finish):
            if not self.importance.tiled:
                self.importance.adapt(0.45, 4)
            self.chains = chains_by(self.method, self.importance, self.space, persist, finish)
            self._effort = persist, finish or (persist and self.method != ADAPTIVE)

    def draws(self, rough: int = _ROUGH_DRAWS) -> Array:
        """z with shape (chains, steps, coordinates). Without chains, rough draws from the importance weights."""
        if self.chains is not None:
            return self.chains.z
        self.evidence()
        return self.importance.warp.to_z(self.importance.resample(rough).w)[0][None]

    def shifts(self, z: Array) -> dict[str, float]:
        """The change of ln Z under wider and narrower default priors, by reweighting rows of z."""
        chosen = z[:, [isinstance(coordinate.prior, LogNormal) for coordinate in self.space.coordinates]]
        return {
            words: float(log_sum((0.5 * chosen**2 * (1 - width**-2) - np.log(width)).sum(axis=1)) - np.log(len(z)))
            for words, width in _OTHER_WIDTHS.items()
        }


def set_hopeless_aside(candidates: Iterable[Candidate]) -> None:
    """A model that Laplace's estimate puts far behind gets a few draws, and its proposal isn't adapted."""
    scores = {candidate: candidate.laplace + candidate.log_prior_odds for candidate in candidates}
    for candidate, score in scores.items():
        if score < max(scores.values()) - _FAR_BEHIND and not candidate.importance.fresh:
            candidate.importance.draw(_ROUGH_DRAWS // 2)


def sharpen(candidates: Iterable[Candidate]) -> None:
    """Improve the rough evidence of every model that isn't far behind."""
    candidates = list(candidates)
    while True:
        ranked = sorted(candidates, key=lambda candidate: -candidate.score)
        close = [
            c for c in ranked if c.score > ranked[0].score - _WORTH_SHARPENING and not c.sharpened and c.chains is None
        ]
        if not close:
            return
        # The further behind, the less its last tenths matter.
        close[0].importance.adapt(*((0.2, 3) if close[0].score > ranked[0].score - _CLOSE else (0.07, 1)))
        close[0].sharpened = True


def settle(candidates: Iterable[Candidate], sample_all: bool = False) -> None:
    """Spend the effort where it can change the answer: sample the models that carry weight."""
    candidates = list(candidates)
    while True:
        sharpen(candidates)
        ranked = sorted(candidates, key=lambda candidate: -candidate.score)
        lead = ranked[0].score
        weighty = [c for c in ranked[:_MOST_SAMPLED] if c.score > lead + LOG_WORTH_SAMPLING]
        if open_ := [c for c in (ranked if sample_all else weighty) if c.chains is None]:
            open_[0].sample(persist=sample_all or open_[0] is ranked[0], finish=sample_all)
        elif ranked[0].can_gain():
            ranked[0].sample()
        else:
            return
