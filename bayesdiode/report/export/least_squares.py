"""A result handed over to lmfit."""

import lmfit
import numpy as np

from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.modelling.hints import held_by
from bayesdiode.modelling.model import CircuitModel
from bayesdiode.report.curves import magnitude, wild_mask


def to_lmfit(result: Conclusions, curve: int = 0, model: str | None = None) -> lmfit.model.ModelResult:
    fit, fitted = result.model(model), result.curves[curve]
    part, values = fit.parts[curve], fit.best_values(curve)
    circuit = CircuitModel(part.card, fitted.conditions.cells)
    parameters = circuit.make_params(False, **{name: values[name] for name in circuit.param_names})
    # One curve shows only the product of n and T, so the temperature is held even where it had an error.
    free = [
        name
        for name in part.names
        if name != "T" and (name not in held_by(part.card) or part.names[name] in fit.priors)
    ]
    measured = [name for name in free if fit.parameters[part.names[name]].bound is None]
    # Weighted by its white noise alone, a precise curve would drag the circuit far off to chase a smooth misfit.
    sd = np.hypot(fitted.noise.sd, part.misfit.rms * magnitude(fit, fitted, curve))
    weights = np.where(wild_mask(fitted), 0.0, 1 / sd)
    signal = fitted.selection.signal - fitted.noise.offset
    # A parameter with only a limit may run away and take every error bar with it. Then it is held.
    for varied in (free, measured or free):
        for name, parameter in parameters.items():
            parameter.vary = name in varied
        for name in set(held_by(part.card)) & set(part.names) - set(free):
            parameters[name].expr = part.card.priors[name][1:]
        # lmfit's own fit, which stays with this mode even if another is lower.
        with np.errstate(all="ignore"):
            found = lmfit.Model.fit(circuit, signal, parameters, weights, x=fitted.selection.voltage)
        if found.errorbars:
            break
    return found
