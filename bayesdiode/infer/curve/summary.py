"""From a circuit's draws to its parameters, as users read them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bayesdiode.circuit.node import Node
from bayesdiode.circuit.places import placed
from bayesdiode.data.constants import Array
from bayesdiode.infer.curve.candidate import Candidate, stream
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.noise.pointwise import ErrorModel
from bayesdiode.infer.posterior.derived import derive, draw_conditions, unit_for
from bayesdiode.infer.posterior.estimate import Estimate, estimate_of
from bayesdiode.infer.posterior.limits import open_ends, pressed
from bayesdiode.infer.posterior.model_posterior import ModelPosterior, Part
from bayesdiode.modelling.hints import held_by


def standing(candidate: Candidate, z: Array) -> dict[str, Any]:
    """The fields of a `ModelPosterior` that every kind of candidate fills alike."""
    log_evidence, error = candidate.evidence()
    chains = candidate.chains
    diagnostics = {} if chains is None else {"ess": chains.ess, "rhat": chains.rhat, "converged": chains.converged}
    return diagnostics | {
        "name": candidate.name,
        "priors": candidate.space.describe(),
        "log_evidence": log_evidence,
        "log_evidence_error": error,
        "log_prior_odds": candidate.log_prior_odds,
        "discount": candidate.discount,
        "raised": candidate.raised,
        "shifts": candidate.shifts(z.reshape(-1, z.shape[-1])),
    }


def pressed_warnings(names: list[str], priors: Mapping[str, str]) -> Iterator[str]:
    for name in names:
        yield f"{name} is pressed against its prior ({priors[name]}). Doubt the model, or widen it with --prior."


class Quantities(NamedTuple):
    """Each as a column, with a row for each row of z."""

    columns: dict[str, Array]
    """The free and the derived parameters."""
    units: dict[str, str]
    against: dict[str, str]
    causes: dict[str, Array]
    """The uncertain conditions."""


def quantities(curve: Comparison, fit: WeighedCircuit, z: Array) -> Quantities:
    circuit, conditions, space = fit.card.circuit, curve.conditions, fit.candidate.space
    values = space.values(z)
    known = draw_conditions(conditions, stream(curve.seed, "conditions"), len(z))
    causes = {name: x for name, x in known.items() if getattr(conditions, name).sd}
    if "T" in space.names:
        causes["temperature"] = values["T"]
    units = {name: slot.unit for name, slot in circuit.slots.items()} | {"T": "K"}
    columns, against = {name: values[name] for name in units if name in space.varying}, {}
    for derived in derive(circuit, values, known, conditions.tunnelling):
        if (name := derived.name) not in units:
            columns[name], units[name], against[name] = derived.values + 0 * z[:, :1], derived.unit, derived.against
            if derived.spread:
                error = np.r_[0, stream(curve.seed, name).standard_normal(len(z) - 1)]
                columns[name] = columns[name] * np.exp(derived.spread * error[:, None])
    density = curve.selection.curve.density
    return Quantities(columns, {name: unit_for(unit, density) for name, unit in units.items()}, against, causes)


def summarise(
    curve: Comparison, fit: WeighedCircuit, z: Array | None = None, mode: Array | None = None
) -> ModelPosterior:
    """``z`` and ``mode`` take the place of the circuit's own draws, where other curves have narrowed them."""
    candidate, circuit, space = fit.candidate, fit.card.circuit, fit.candidate.space
    z = candidate.draws() if z is None else z
    rows = z.reshape(-1, len(space))
    # The first row is the mode, so that derived quantities get their best value from the same call.
    columns, units, against, causes = quantities(
        curve, fit, np.vstack([candidate.mode if mode is None else mode, rows])
    )
    causes = {name: column[1:] for name, column in causes.items()}
    ends = open_ends(space, fit.objective.log_likelihood, rows)
    ends |= {name: ends[source].mirrored(columns[name]) for name, source in against.items() if source in ends}

    parameters = {}
    for name, unit in units.items():
        if name in columns:
            column, why = columns[name], None if name == "T" else causes
            parameters[name] = estimate_of(column[1:], float(column[0, 0]), unit, ends.get(name), why)
        elif name in (*curve.knowledge.fixed, *held_by(fit.card)) and np.isfinite(space.constants[name]):
            parameters[name] = Estimate.exact(space.constants[name], unit)
    remarks = [element.remark(parameters, place) for element, place in placed(circuit)]
    model = ModelPosterior(
        title=fit.card.title or fit.card.name,
        meaning=" ".join(filter(None, [fit.card.meaning, *remarks])),
        parts=(_part(fit),),
        draws={name: column[1:].reshape(z.shape[:2]) for name, column in columns.items()},
        parameters=parameters,
        **standing(candidate, z),
    )
    warnings = (*pressed_warnings(pressed(space, rows, ends), model.priors), *unphysical(circuit, parameters))
    return replace(model, warnings=warnings)


def _part(fit: WeighedCircuit) -> Part:
    space = fit.candidate.space
    constants = {name: value for name, value in space.constants.items() if name not in space.ties}
    names, errors = {name: name for name in space.varying}, ErrorModel.of(fit.objective.likelihood)
    return Part(fit.card, names, constants, fit.misfit, fit.seeded_by, errors)


def unphysical(circuit: Node, parameters: Mapping[str, Estimate]) -> Iterator[str]:
    for element, place in placed(circuit):
        yield from element.doubts(parameters, place)
    if "Phi" in parameters and not 0.05 < (barrier := parameters["Phi"].median) < 4:
        yield f"A barrier of {barrier:.3g} eV isn't physical. Check the area, the units and the Richardson constant."
