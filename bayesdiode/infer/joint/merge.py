"""One model's result from the results of its curves."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.sampler.diagnostics import diagnose


def stretched(draws: Array, shape: tuple[int, ...]) -> Array:
    """Draws with shape (chains, steps, …), evenly picked to fill other chains and steps."""
    rows = draws.reshape(-1, *draws.shape[2:])
    return rows[np.linspace(0, len(rows) - 1, shape[0] * shape[1]).round().astype(int)].reshape(
        *shape[:2], *rows.shape[1:]
    )


def merge(
    shared: ModelPosterior,
    owns: Sequence[ModelPosterior],
    labels: Sequence[str],
    curve_names: Sequence[str],
    every: bool = False,
) -> ModelPosterior:
    """``shared`` holds the shared parameters and the joint evidence, and ``owns`` each curve's own fit.

    A name that several curves use gets the curve's label, as in Rs_2. With ``every``, all names do; otherwise
    a shared parameter takes the place of the curves' own.
    """
    shape = next(iter((shared.draws or owns[0].draws).values())).shape
    uses = Counter(name for own in owns for name in own.parameters)
    draws, parameters, priors = dict(shared.draws), dict(shared.parameters), dict(shared.priors)
    parts, warnings = [], list(shared.warnings)
    for own, label, curve_name in zip(owns, labels, curve_names, strict=True):
        kept = [name for name in own.parameters if every or name not in shared.parameters]
        keys = {name: f"{name}_{label}" if every or uses[name] > 1 else name for name in kept}
        draws |= {key: stretched(own.draws[name], shape) for name, key in keys.items() if name in own.draws}
        parameters |= {key: own.parameters[name] for name, key in keys.items()}
        priors |= {key: own.priors[name] for name, key in keys.items() if name in own.priors}
        parts.append(replace(own.parts[0], names={name: keys.get(name, name) for name in own.parts[0].names}))
        warnings += [f"{curve_name}: {warning}" for warning in own.warnings]
    sampled = [draws[name] for name in priors if name in draws]
    return replace(
        shared,
        parts=tuple(parts),
        draws=draws,
        parameters=parameters,
        priors=priors,
        warnings=tuple(warnings),
        shifts={
            words: shared.shifts.get(words, 0) + sum(own.shifts[words] for own in owns) for words in owns[0].shifts
        },
        **_diagnostics([*owns, shared] if shared.draws else owns, sampled),
    )


def _diagnostics(stages: Sequence[ModelPosterior], sampled: Sequence[Array]) -> dict[str, Any]:
    if any(stage.converged is None for stage in stages):
        return {"ess": None, "rhat": None, "converged": None}
    ess, rhat = diagnose(np.array(sampled))
    return {"ess": ess, "rhat": rhat, "converged": all(stage.converged for stage in stages)}
