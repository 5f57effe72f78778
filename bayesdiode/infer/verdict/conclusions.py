"""What a fit found, and what follows from it."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.cards import FILM
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError, unknown
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.average import averaged_parameters
from bayesdiode.infer.posterior.between import between
from bayesdiode.infer.posterior.estimate import Estimate, estimate_of
from bayesdiode.infer.posterior.forecast import forecast, of_circuits
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import Band, Share, as_voltages, profile, shares
from bayesdiode.infer.verdict.film import film_finding, hedged
from bayesdiode.infer.verdict.judgement import Verdict
from bayesdiode.infer.verdict.regions import Finding, findings_of

SCHEMA = 1


@dataclass(frozen=True, eq=False)
class Conclusions:
    """Voltages given to its methods are forward bias, and ``curve`` counts a joint fit's curves from 0."""

    curves: tuple[AnalysedCurve, ...]
    models: Mapping[str, ModelPosterior]
    """The most probable first."""
    verdict: Verdict
    warnings: tuple[str, ...]
    seed: int
    searched: tuple[str, ...] = field(default=(), kw_only=True)
    """The additions that were tried, alone or combined."""

    @cached_property
    def findings(self) -> Mapping[str, Finding]:
        """By region of bias: "low", "high" and "reverse", as far as the data cover them; or "film"."""
        if self.curves[0].conditions.device == FILM:
            return {FILM: film_finding(self.models, self.curves, self.searched, self.verdict.adequate)}
        # A temperature law that fails takes nothing from the curves' own mechanisms.
        law_alone_fails = bool(self.best.law) and all(part.misfit.adequate for part in self.best.parts)
        found = findings_of(self.models, self.curves, self.searched, self.verdict.adequate or law_alone_fails)
        return hedged(found, self.verdict)

    @cached_property
    def averaged(self) -> Mapping[str, Estimate]:
        """The parameters over all models. They carry the doubt about the mechanism."""
        return averaged_parameters(self.models.values())

    @property
    def best(self) -> ModelPosterior:
        return self.models[self.verdict.model]

    @property
    def parameters(self) -> Mapping[str, Estimate]:
        """Of the best model."""
        return self.best.parameters

    def model(self, name: str | None = None) -> ModelPosterior:
        """A model by name; by default the best."""
        if name is not None and name not in self.models:
            raise unknown("fitted model", name, self.models)
        return self.best if name is None else self.models[name]

    def weighed(self, name: str | None = None) -> list[ModelPosterior]:
        """All models with their probabilities, or one by name as if it were certain."""
        return list(self.models.values()) if name is None else [replace(self.model(name), probability=1.0)]

    def contents(self) -> dict[str, Any]:
        """The fields, from which a subclass can be made."""
        return {key.name: getattr(self, key.name) for key in fields(self)}

    def predict(
        self,
        voltage: ArrayLike | None = None,
        *,
        curve: int = 0,
        model: str | None = None,
        temperature: float | None = None,
    ) -> Band:
        """The current or capacitance; by default at the fitted points, and over all models.

        The median is the circuits' curve. The 95 % band is of what the set-up would read: it follows the
        measurement, and beyond its ends it leaves room for the noise and for a mechanism that hasn't shown yet.
        A model that is named, here or in the fit, is taken as true, and the band is its own.
        Of a series, ``temperature`` asks for the curve at one between those measured, in K.
        """

        def of_curve(bias: Array, k: int) -> Band:
            models = self.weighed(model)
            return (forecast if len(models) > 1 else of_circuits)(models, bias, self.curves[k], k)

        bias = self._voltages(voltage, curve)
        return of_curve(bias, curve) if temperature is None else between(self.curves, of_curve, bias, temperature)

    def shares(self, voltage: ArrayLike | None = None, *, curve: int = 0, model: str | None = None) -> dict[str, Share]:
        """Each element's share of the current and of the voltage."""
        return shares(self.model(model), self._voltages(voltage, curve), curve)

    def doping_profile(self, voltage: ArrayLike | None = None, *, curve: int = 0, model: str | None = None) -> Band:
        """The doping in cm⁻³ against the depth in cm, from a C–V curve."""
        return profile(self.model(model), self._voltages(voltage, curve), self.curves[curve].conditions, curve)

    def draws(self, function: Callable[..., ArrayLike], model: str | None = None) -> Array:
        """Posterior draws of a function whose arguments are named as parameters, such as ``lambda Rs, Rp: Rp / Rs``."""
        fit = self.model(model)
        known = {**fit.parts[0].constants, **{name: x.best for name, x in fit.parameters.items()}, **fit.draws}
        arguments: dict[str, Any] = {}
        for name, argument in inspect.signature(function).parameters.items():
            if argument.kind is argument.VAR_KEYWORD:
                arguments |= known
            elif name in known:
                arguments[name] = known[name]
            elif argument.default is argument.empty:
                raise unknown("parameter", name, known)
        return np.ravel(np.asarray(function(**arguments), dtype=float) + 0 * next(iter(fit.draws.values())))

    def posterior(self, function: Callable[..., ArrayLike], model: str | None = None, unit: str = "") -> Estimate:
        """The median and intervals of `draws`."""
        draws = self.draws(function, model)
        return estimate_of(draws, float(np.median(draws)), unit)

    def to_dict(self) -> dict[str, Any]:
        """Plain values for strict JSON."""
        plain = {
            "schema": SCHEMA,
            "data": [curve.to_dict() for curve in self.curves],
            "verdict": self.verdict.to_dict(),
            "findings": {region: finding.to_dict() for region, finding in self.findings.items()},
            "averaged": {name: estimate.to_dict() for name, estimate in self.averaged.items()},
            "models": {name: model.to_dict() for name, model in self.models.items()},
            "warnings": list(self.warnings),
            "seed": self.seed,
        }
        return strict(plain)

    def _voltages(self, voltage: ArrayLike | None, curve: int) -> Array:
        if not 0 <= curve < len(self.curves):
            raise InputError(f"There is no curve {curve}. Choose from 0 to {len(self.curves) - 1}.")
        return self.curves[curve].selection.voltage if voltage is None else as_voltages(voltage)


def strict(value: Any) -> Any:
    """With Python's own types throughout, and None for a number that isn't finite."""
    if isinstance(value, Mapping):
        return {key: strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
