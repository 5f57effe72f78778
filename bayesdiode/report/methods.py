"""The methods paragraph, to paste into a paper."""

from collections.abc import Iterator, Mapping

from bayesdiode.infer.curve.candidate import COST_OF_PARAMETER
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.request import KINDS
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.infer.verdict.faint import MOST_DISCOUNT
from bayesdiode.report.numbers import with_error

_LIKELIHOOD = (
    "Residuals were taken on an inverse hyperbolic sine scale, which is linear near the noise floor and logarithmic "
    "above it. They were modelled as Gaussian, with white noise inferred from the curve, a possible zero offset of a "
    "dark current, and a smooth relative misfit (Matérn 5/2 along the curve) that may vanish. The scale of the noise "
    "and the amplitude and length of the misfit were integrated out, which gives a mixture of Student-t densities. "
    "A model whose least-squares residual exceeded the noise was penalised for the excess."
)
_HIDDEN = (
    "The part of the misfit that the parameters could absorb was given up to three times the amplitude of the rest, "
    "and detail that even the closest model missed was counted as white noise."
)
_DISCOUNT = (
    f"Each added mechanism that a smooth error of the set-up could mimic lost up to {MOST_DISCOUNT:g} more in log "
    "prior odds."
)
_SERIES = (
    "Each curve was fitted alone, and a temperature law was then fitted to the posteriors of the main junction, "
    "allowing for errors of the temperature and for scatter about the law."
)
_CONSTANTS = {
    "area": ("an area of", "cm²"),
    "richardson": ("a Richardson constant of", "A cm⁻² K⁻²"),
    "permittivity": ("a relative permittivity of", ""),
    "doping": ("a doping of", "cm⁻³"),
    "states": ("an effective density of states of", "cm⁻³"),
}


def methods_text(result: Conclusions, versions: Mapping[str, str]) -> str:
    software = ", ".join(f"{name} {version}" for name, version in versions.items() if name != "bayesdiode")
    sentences = [
        f"The data were analysed with bayesdiode {versions['bayesdiode']} ({software}), seed {result.seed}.",
        f"The input was {'; '.join(map(_input, result.curves))}.",
        *_assumptions(result),
        _LIKELIHOOD,
        *[_HIDDEN] * (not versions["bayesdiode"].startswith("0.1.")),
        *[_SERIES] * bool(result.best.law),
        *_comparison(result),
        *_posterior(result),
    ]
    return " ".join(sentences)


def _input(fitted: AnalysedCurve) -> str:
    curve, temperature = fitted.curve, fitted.conditions.temperature
    origin = ", ".join(filter(None, [curve.source, curve.checksum and f"SHA-256 {curve.checksum}"]))
    return (
        f"the {KINDS[curve.kind]} curve “{curve.name}”{f' ({origin})' if origin else ''} at "
        f"{with_error(temperature.value, temperature.sd, 'K')}, with {fitted.selection.index.size} of its "
        f"{len(curve)} points used"
    )


def _assumptions(result: Conclusions) -> Iterator[str]:
    taken = [
        f"{words} {with_error(known.value, known.sd, unit)}"
        for fitted in result.curves
        for name, (words, unit) in _CONSTANTS.items()
        if (known := getattr(fitted.conditions, name)) and not (name == "area" and fitted.curve.density)
    ]
    if (cells := result.curves[0].conditions.cells) > 1:
        taken.append(f"{cells} identical cells in series")
    if taken:
        yield f"We took {', '.join(dict.fromkeys(taken))}."
    if wild := sum(fitted.noise.wild.size for fitted in result.curves):
        yield f"{wild} isolated outlier{'s were' if wild > 1 else ' was'} given no weight."


def _comparison(result: Conclusions) -> Iterator[str]:
    best = result.best
    if len(result.models) == 1:
        yield f"One model was fitted, {best.name}; its evidence (ln Z) was estimated by adaptive importance sampling."
    else:
        yield (
            f"The {len(result.models)} models ({', '.join(result.models)}) were compared by their evidence (ln Z), "
            f"estimated by adaptive importance sampling; each free parameter lowered a model's log prior odds by "
            f"{COST_OF_PARAMETER:g}. The most probable was {best.name}, with a probability of "
            f"{'over 0.999' if best.probability > 0.999 else f'{best.probability:.3f}'}."
        )
    if any(model.discount for model in result.models.values()):
        yield _DISCOUNT
    if not result.verdict.adequate:
        yield "No model described the data adequately, so the parameters are not measurements of the device."


def _posterior(result: Conclusions) -> Iterator[str]:
    best = result.best
    chains, steps = next(iter(best.draws.values())).shape
    if best.ess is not None:
        yield (
            f"Its posterior was sampled with emcee ({chains} walkers, {steps} steps kept; least effective sample size "
            f"{best.ess:.0f}, largest R-hat {best.rhat:.3f}{'' if best.converged else '; not converged'})."
        )
    yield "Values are posterior medians with 68 % intervals, and limits are one-sided at 95 %."
    priors = "; ".join(f"{name} ({words})" for name, words in best.priors.items())
    yield f"The priors, in SI units, were: {priors}."
    held = {
        name: value
        for part in best.parts
        for name, value in part.constants.items()
        if name in part.card.circuit.slots and not (part.card.circuit.slots[name].optional and value == 0)
    }
    held |= {name: x.median for name, x in best.parameters.items() if x.fixed and name.rpartition("_")[0] not in held}
    if held:
        yield f"Held fixed: {', '.join(f'{name} = {value:g}' for name, value in held.items())}."
