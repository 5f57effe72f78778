"""A temperature series: each law, on each circuit that the single curves favour."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from bayesdiode.circuit.compose import main_element
from bayesdiode.circuit.elements import Junction
from bayesdiode.circuit.laws import Law
from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.data.errors import InputError
from bayesdiode.data.quantity import Measured
from bayesdiode.infer import rules
from bayesdiode.infer.curve.candidate import Candidate, settle, stream
from bayesdiode.infer.curve.comparison import Comparison, WeighedCircuit
from bayesdiode.infer.curve.summary import pressed_warnings, standing, summarise
from bayesdiode.infer.joint.law_objective import DRIFT, LawObjective, Series, junction_quantities
from bayesdiode.infer.joint.marginal import favoured_circuits, marginal_of
from bayesdiode.infer.joint.merge import merge
from bayesdiode.infer.joint.trends import Trends
from bayesdiode.infer.posterior.derived import draw_conditions, unit_for
from bayesdiode.infer.posterior.estimate import Estimate, estimate_of
from bayesdiode.infer.posterior.limits import open_ends, pressed
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.sampler.importance import Importance
from bayesdiode.modelling.descent import jacobian
from bayesdiode.modelling.knowledge import Knowledge

_MOST_CIRCUITS = 3
_MARGIN = 25.0
_MOST_EXCESS = 0.1
"""The share of its current by which an adequate law may miss a junction."""

Tried = tuple[Candidate, LawObjective]


def fit_series(
    curves: Sequence[Comparison],
    temperatures: Sequence[Measured],
    laws: Sequence[Law],
    knowledge: Knowledge,
    sample_all: bool,
) -> list[ModelPosterior]:
    groups = favoured_circuits(curves, _MOST_CIRCUITS, np.inf if len(curves[0].circuits) <= _MOST_CIRCUITS else _MARGIN)
    if not any(curve.prepared.scene.has_forward for curve in curves):
        return _without_law(curves, groups, sample_all)
    tried: dict[int, list[Tried]] = {}
    trends: dict[int, Trends] = {}
    wanted = set(range(len(groups))) if sample_all else {0}
    sampled: set[int] = set()
    # A circuit's curves are sampled in full only once one of its laws turns out to matter.
    while wanted - sampled:
        for index, fits in enumerate(groups):
            if index in wanted - sampled:
                for curve, fit in zip(curves, fits, strict=True):
                    curve.progress(f"{curve.selection.curve.name}: sampling {fit.card.name}")
                    fit.candidate.sample()
            if index in wanted - sampled or index not in tried:
                series = _series(curves, temperatures, fits)
                tried[index] = [_try(law, series, fits[0], curves[0], knowledge) for law in laws]
                trends[index] = Trends(curves, fits)
                for candidate, _ in tried[index]:
                    candidate.log_factor += trends[index].log_factor
        sampled |= wanted
        settle((candidate for found in tried.values() for candidate, _ in found), sample_all)
        wanted |= {index for index, found in tried.items() if any(candidate.chains for candidate, _ in found)}

    models = []
    for index, fits in enumerate(groups):
        owns = [summarise(curve, fit) for curve, fit in zip(curves, fits, strict=True)]
        models += [
            _merged(_shared(*one, owns[0], curves[0], knowledge), owns, curves, trends[index]) for one in tried[index]
        ]
    return models


def _merged(
    shared: ModelPosterior, owns: Sequence[ModelPosterior], curves: Sequence[Comparison], trends: Trends
) -> ModelPosterior:
    names, labels = [curve.selection.curve.name for curve in curves], [str(k) for k in range(1, len(curves) + 1)]
    shape = next(iter((shared.draws or owns[0].draws).values())).shape
    return trends.added_to(merge(shared, owns, labels, names, True), shape)


def _without_law(
    curves: Sequence[Comparison], groups: list[list[WeighedCircuit]], sample_all: bool
) -> list[ModelPosterior]:
    """Reverse sweeps hardly show the main junction, so only the other mechanisms' trends join them."""

    def model(fits: list[WeighedCircuit], sample: bool) -> ModelPosterior:
        for curve, fit in zip(curves, fits, strict=True):
            if sample:
                curve.progress(f"{curve.selection.curve.name}: sampling {fit.card.name}")
                fit.candidate.sample()
        owns, trends = [summarise(curve, fit) for curve, fit in zip(curves, fits, strict=True)], Trends(curves, fits)
        shared = replace(
            owns[0],
            draws={},
            parameters={},
            priors={},
            shifts={},
            warnings=(),
            log_evidence=sum(own.log_evidence for own in owns) + trends.log_factor,
            log_evidence_error=float(np.linalg.norm([own.log_evidence_error for own in owns])),
        )
        return _merged(shared, owns, curves, trends)

    models = [model(fits, sample_all) for fits in groups]
    while True:
        best = int(np.argmax([one.log_evidence + one.log_prior_odds for one in models]))
        if models[best].converged is not None:
            return models
        models[best] = model(groups[best], True)


def _series(curves: Sequence[Comparison], temperatures: Sequence[Measured], fits: Sequence[WeighedCircuit]) -> Series:
    junction = main_element(fits[0].card.circuit)
    if not isinstance(junction, Junction):
        raise InputError(f"{fits[0].card.name} has no junction for a temperature law to govern. Choose another model.")
    cells = curves[0].conditions.cells

    def quantities(fit: WeighedCircuit, current: float, z: Array) -> Array:
        values = fit.candidate.space.values(z)
        saturation, n = junction.own(values)
        return junction_quantities(saturation, n, values["T"], cells, current).reshape(-1, 2)

    currents, reaches = np.array([(x.middle_current, x.reach) for x in (curve.prepared.scales for curve in curves)]).T
    marginals, variances = [], []
    for fit, current in zip(fits, currents, strict=True):
        at_current = partial(quantities, fit, current)
        marginals.append(marginal_of(fit.candidate, at_current))
        variances.append(_noise_variances(fit, at_current))
    kelvin, error = np.array([(temperature.value, temperature.sd) for temperature in temperatures]).T
    gap = curves[0].conditions.band_gap
    return Series(kelvin, error, currents, reaches, cells, marginals, np.array(variances), gap.value if gap else None)


def _noise_variances(fit: WeighedCircuit, quantities: Callable[[Array], Array]) -> Array:
    """Linearised about the mode. Infinite where no misfit shows, as the posterior's own are then better."""
    if not fit.misfit.rms:
        return np.full(2, np.inf)
    mode = fit.candidate.mode[None]
    slopes = jacobian(lambda z, _: (quantities(z), None), mode)[1][0]
    stiffness, axes = np.linalg.eigh(np.nan_to_num(fit.objective.curvature(mode, True)[1][0]))
    return 1 / (1 + np.maximum(stiffness, 0)) @ (axes.T @ slopes) ** 2


def _try(law: Law, series: Series, first: WeighedCircuit, curve: Comparison, knowledge: Knowledge) -> Tried:
    """A law whose n may drift is taken in the form that does better."""
    forms = (False, True) if law.drifts and series.temperature.size > 2 and "n" not in knowledge.fixed else (False,)
    fits = (LawObjective(law, series, knowledge, drifting) for drifting in forms)
    return max((_weighed(fit, first, curve) for fit in fits), key=lambda tried: tried[0].score)


def _weighed(fit: LawObjective, first: WeighedCircuit, curve: Comparison) -> Tried:
    law, series = fit.law, fit.series
    name = f"{first.card.name}/{law.name}"
    curve.progress(name)
    candidate = Candidate(
        name,
        fit.space,
        Importance(fit.log_likelihood, fit.proposal, stream(curve.seed, name)),
        fit.mode,
        first.candidate.log_prior_odds - rules.COST_OF_PARAMETER * len(fit.space),
        sum(marginal.log_factor for marginal in series.marginals),
        float(np.linalg.norm([marginal.error for marginal in series.marginals])),
        method=curve.method,
    )
    return candidate, fit


def _shared(
    candidate: Candidate, fit: LawObjective, own: ModelPosterior, curve: Comparison, knowledge: Knowledge
) -> ModelPosterior:
    law, space, z = fit.law, fit.space, candidate.draws()
    rows = z.reshape(-1, len(space))
    values = space.values(np.vstack([candidate.mode, rows]))
    units = {name: unit_for(slot.unit, curve.selection.curve.density) for name, slot in law.slots.items()}
    columns = {name: values[name] for name in units if name in space.names}
    if fit.drifting:
        columns["dn_dT"], units["dn_dT"] = -values[DRIFT] * values["n"] / np.median(fit.series.temperature), "1/K"
    known = draw_conditions(curve.conditions, stream(curve.seed, "conditions"), len(rows) + 1)
    if law.richardson and "area" in known:
        columns["richardson"], units["richardson"] = values["B"] / known["area"], "A/(cm² K²)"
        if "richardson" in known:
            columns["layer_factor"], units["layer_factor"] = columns["richardson"] / known["richardson"], ""
    ends = open_ends(space, fit.log_likelihood, rows)
    parameters = {name: estimate_of(x[1:], float(x[0, 0]), units[name], ends.get(name)) for name, x in columns.items()}
    parameters |= {
        name: Estimate.exact(space.constants[name], units[name]) for name in knowledge.fixed if name in law.slots
    }
    return ModelPosterior(
        title=f"{own.title}, with {law.title}",
        meaning=f"{own.meaning} {law.meaning}".strip(),
        parts=(),
        draws={name: column[1:].reshape(z.shape[:2]) for name, column in columns.items()},
        parameters=parameters,
        failure=_failure(fit),
        warnings=(*pressed_warnings(pressed(space, rows, ends), space.describe()), *_oddities(fit, parameters)),
        law=law.name,
        **standing(candidate, z),
    )


def _failure(fit: LawObjective) -> str:
    excess = fit.excess()
    if (excess <= _MOST_EXCESS).all():
        return ""
    failing = ", ".join(f"{kelvin:.4g}" for kelvin in np.sort(fit.series.temperature[excess > _MOST_EXCESS]))
    worst = np.exp(min(excess.max(), 50))
    return (
        f"No temperature law fits: the best misses the junction's current at {failing} K, by up to a factor of "
        f"{worst:.2g}. Each curve's own parameters stand. Check that the curves are of one device, or fit a narrower "
        "range of temperature."
    )


def _oddities(fit: LawObjective, parameters: dict[str, Estimate]) -> Iterator[str]:
    if (factor := parameters.get("layer_factor")) is not None:
        if factor.ci95[1] < 0.5:
            yield (
                f"The Richardson constant is {factor.median:.2g} times the material's. An interfacial layer with "
                f"√χ·δ = {-np.log(factor.median):.2g} would do that, and so would a barrier that isn't uniform."
            )
        elif factor.ci95[0] > 10:
            yield f"The Richardson constant is {factor.median:.2g} times the material's. Check the area and the law."
    series = fit.series
    order = np.argsort(series.temperature)
    slope = np.exp(fit.means[:, 1]) * thermal_voltage(series.temperature) * series.cells
    voltage = (np.exp(fit.means[:, 0]) + slope * np.log(np.median(series.current) / series.current))[order]
    if (rise := np.diff(voltage) / np.abs(voltage[:-1])).max() > 0.03:
        colder, warmer = series.temperature[order][np.argmax(rise) :][:2]
        yield (
            f"The junction conducts less at {warmer:.4g} K than at {colder:.4g} K, which one junction doesn't. "
            "Check that the curves are of one device, and their temperatures."
        )
