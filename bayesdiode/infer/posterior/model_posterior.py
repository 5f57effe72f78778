"""What a fit found for one model. It holds plain values only, so it can be saved and sent between processes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.data.constants import Array
from bayesdiode.infer.noise.misfit import Misfit
from bayesdiode.infer.noise.pointwise import ErrorModel
from bayesdiode.infer.posterior.estimate import Estimate


@dataclass(frozen=True, eq=False)
class Part:
    """A model's circuit for one of the curves."""

    card: Card
    names: Mapping[str, str]
    """For each free parameter of the circuit, its name among the model's parameters."""
    constants: Mapping[str, float]
    """The circuit's other values, ``T`` and ``cells`` among them."""
    misfit: Misfit
    seeded_by: str
    errors: ErrorModel | None = field(default=None, repr=False)
    """None in a result saved by 0.2.0 or earlier."""


@dataclass(frozen=True, eq=False)
class ModelPosterior:
    name: str
    title: str
    meaning: str
    parts: tuple[Part, ...]
    """One for each curve."""
    draws: Mapping[str, Array] = field(repr=False)
    """Free and derived parameters, each with shape (chains, steps)."""
    parameters: Mapping[str, Estimate]
    priors: Mapping[str, str]
    """The sampled parameters, with their priors in words."""
    log_evidence: float
    log_evidence_error: float
    log_prior_odds: float
    """Lower for a model with more parameters."""
    probability: float = 1.0
    ess: float | None = None
    """None, like the next two, for a ruled-out model, whose draws are rough."""
    rhat: float | None = None
    converged: bool | None = None
    failure: str = ""
    """Why the model fails though its circuits fit, as when no temperature law holds."""
    shifts: Mapping[str, float] = field(default_factory=dict)
    """How ln Z would change under other priors."""
    warnings: tuple[str, ...] = ()
    law: str = ""
    """For a temperature series, the name of its law."""
    barriers_differ: float | None = None
    """For I–V with C–V, the probability that their barriers differ."""
    discount: float = 0.0
    """What ``log_prior_odds`` has lost because a smooth error of the set-up could mimic this model's additions."""
    raised: bool = False
    """Its odds were raised, as it is a look-alike of the winner; ``discount`` is less by as much."""

    @property
    def adequate(self) -> bool:
        return not self.failure and all(part.misfit.adequate for part in self.parts)

    @property
    def misfit(self) -> float:
        """The largest of its curves' least-squares residuals, relative and beyond the noise."""
        return max(part.misfit.rms for part in self.parts)

    def values(self, curve: int = 0, count: int | None = None) -> dict[str, Any]:
        """One curve's circuit parameters, as columns of up to ``count`` draws."""
        part = self.parts[curve]
        size = next(iter(self.draws.values())).size
        chosen = np.linspace(0, size - 1, min(count or size, size)).astype(int)
        return {**part.constants, **{name: self.draws[key].reshape(-1, 1)[chosen] for name, key in part.names.items()}}

    def best_values(self, curve: int = 0) -> dict[str, float]:
        """One curve's circuit parameters at the posterior's mode."""
        part = self.parts[curve]
        return {**part.constants, **{name: self.parameters[key].best for name, key in part.names.items()}}

    def to_dict(self) -> dict[str, Any]:
        copied = ("title", "log_evidence", "log_evidence_error", "probability", "converged", "ess", "rhat", "adequate")
        return {name: getattr(self, name) for name in copied} | {
            "parameters": {name: estimate.to_dict() for name, estimate in self.parameters.items()},
            "circuit": str(self.parts[0].card.circuit),
            "misfit": self.misfit,
            "seeded_by": self.parts[0].seeded_by,
            "priors": dict(self.priors),
            "barriers_differ": self.barriers_differ,
        }
