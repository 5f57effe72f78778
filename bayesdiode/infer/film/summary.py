"""From a film's draws to its physical quantities."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.film import FilmCurrent
from bayesdiode.circuit.film_cards import mechanism_of
from bayesdiode.circuit.solver import Values
from bayesdiode.infer.curve.candidate import stream
from bayesdiode.infer.curve.comparison import WeighedCircuit
from bayesdiode.infer.film.problem import Film
from bayesdiode.infer.joint.whole import WholeComparison, causes_of, plain_card
from bayesdiode.infer.posterior.derived import draw_conditions
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.posterior.model_posterior import ModelPosterior


def summarise_film(film: Film, comparison: WholeComparison, fit: WeighedCircuit) -> ModelPosterior:
    card, space, z = plain_card(fit.card), fit.candidate.space, fit.candidate.draws()
    values = space.values(np.vstack([fit.candidate.mode, z.reshape(-1, len(space))]))
    count = 1 + z.shape[0] * z.shape[1]
    known = draw_conditions(film.conditions, stream(comparison.seed, "conditions"), count)
    uncertain, causes = causes_of(film.conditions, known), {}
    units = {name: slot.unit for name, slot in film.slots(card).items()}
    columns: dict[str, np.ndarray] = {}
    # Where two mechanisms give a quantity of one name, the one that carries more of the current keeps it.
    for current, place in sorted(film.currents(card), key=lambda pair: -_share(film, pair[0], values)):
        without = {x: list(current.derived(values, known | {x: known[x][:1]}, place)) for x in uncertain}
        for k, derived in enumerate(current.derived(values, known, place)):
            name = derived.name + current.suffix
            name += f"_{mechanism_of(current).replace('-', '_')}" * (name in units)
            columns[name], units[name] = derived.values + np.zeros((count, 1)), derived.unit
            causes[name] = {x: known[x] for x in uncertain if np.any(without[x][k].values != derived.values)}
            causes[name] |= {"temperature": values["T"]} if "T" in space.names else {}
    columns |= {name: values[name] for name in units if name in space.varying}
    model = comparison.posterior(fit, z, columns, units, causes)
    held = {name: space.constants[name] for name in film.knowledge.fixed if name in space.constants}
    parameters = {**model.parameters, **{name: Estimate.exact(x, units[name]) for name, x in held.items()}}
    doubts = [doubt for current, place in film.currents(card) for doubt in current.doubts(parameters, place)]
    stated = f" Parameters without a curve's number are those at {film.conditions.temperature.value:.5g} K."
    return replace(
        model,
        meaning=model.meaning + stated * film.is_series,
        parameters=parameters,
        warnings=(*model.warnings, *doubts, *_above_static(film, parameters), *_assumed(film, parameters)),
    )


def _share(film: Film, current: FilmCurrent, values: Values) -> float:
    voltage, measured = current.branch(film.scene)
    at_mode = {name: np.ravel(x)[0] for name, x in values.items()}
    return float(np.mean(np.abs(evaluate(current, -voltage if current.reverse else voltage, at_mode)) / measured))


def _above_static(film: Film, parameters: Mapping[str, Estimate]) -> Iterator[str]:
    static, seen = film.conditions.permittivity, parameters.get("dynamic_permittivity")
    if static and seen and seen.ci95[0] > 1.1 * (static.value + 2 * static.sd):
        yield (
            f"The dynamic permittivity, {seen.median:.3g}, is above the static one, {static.value:.3g}. Doubt the "
            "mechanism, or check --thickness. Traps with few compensating centres would make it seem four times larger."
        )


def _assumed(film: Film, parameters: Mapping[str, Estimate]) -> Iterator[str]:
    for name in ("mass", "richardson"):
        resting = [key for key, x in parameters.items() if x.budget.get(name, 0) > 0.3 * x.sd]
        if resting and getattr(film.curves[0].conditions, name) is None:
            taken = getattr(film.conditions, name)
            yield (
                f"For {' and '.join(resting)}, {'the tunnelling mass' if name == 'mass' else 'A*'} is taken as "
                f"{taken.value:g}, to a factor of {np.exp(taken.sd / taken.value):.2g}. Give it with --{name}."
            )
