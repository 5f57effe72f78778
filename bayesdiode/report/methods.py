"""The methods paragraph, to paste into a paper."""

from collections.abc import Iterator, Mapping

from bayesdiode.infer import rules
from bayesdiode.infer.curve.method import ADAPTIVE
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.request import KINDS
from bayesdiode.infer.sampler import sampling, stock
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.modelling.evolution import BY_LMFIT, REACH
from bayesdiode.modelling.hints import held_by
from bayesdiode.report.numbers import with_error

_LIKELIHOOD = (
    "Residuals were taken on an inverse hyperbolic sine scale, which is linear near the noise floor and logarithmic "
    "above it. They were modelled as Gaussian, with white noise inferred from the curve, a possible zero offset and "
    "slow drift of gain for a dark current, and a smooth relative misfit (Matérn 5/2 along the curve) that may vanish. "
    "The scale of the noise and the amplitude and length of the misfit were integrated out, which gives a mixture of "
    "Student-t densities. A model whose least-squares residual exceeded the noise was penalised for the excess."
)
_HIDDEN = (
    f"The part of the misfit that the parameters could absorb was given up to {rules.MOST_HIDDEN:g} times the "
    "amplitude of the rest, and detail that even the closest model missed was counted as white noise."
)
_DISCOUNT = (
    "Each added mechanism that a smooth error of the set-up could mimic lost up to "
    f"{rules.MOST_DISCOUNT:g} more in log prior odds."
)
_LOOK_ALIKE = "As no circuit was exact, the odds of the closest look-alikes were raised, so that they stay rivals."
_SEARCH = (
    "Combinations of {} additions to a single junction were searched by least squares, adding, dropping or exchanging "
    "one at a time, and the circuits that came close were kept."
)
_SERIES = (
    "Each curve was fitted alone, and a temperature law was then fitted to the posteriors of the main junction, "
    "allowing for errors of the temperature and for scatter about the law."
)
_FILM = (
    "The film's mechanisms were taken in parallel behind a series resistance, and all curves were fitted at once, each "
    "mechanism with its own dependence on temperature. A model lost evidence where its physical quantities left their "
    "plausible ranges."
)
_FREQUENCIES = (
    "The capacitances at all frequencies were fitted at once, as the readings of one junction behind a series "
    "resistance, with and without traps."
)
_CONSTANTS = {
    "area": ("an area of", "cm²"),
    "richardson": ("a Richardson constant of", "A cm⁻² K⁻²"),
    "permittivity": ("a relative permittivity of", ""),
    "doping": ("a doping of", "cm⁻³"),
    "thickness": ("a thickness of", "cm"),
    "states": ("an effective density of states of", "cm⁻³"),
}


def methods_text(
    result: Conclusions, versions: Mapping[str, str], method: str = ADAPTIVE, searching: bool = False
) -> str:
    """``searching`` says that the I–V circuits were found by the search over mechanisms, and not named."""
    film = result.curves[0].conditions.device == "film"
    software = ", ".join(f"{name} {version}" for name, version in versions.items() if name != "bayesdiode")
    sentences = [
        f"The data were analysed with bayesdiode {versions['bayesdiode']} ({software}), seed {result.seed}.",
        f"The input was {'; '.join(map(_input, result.curves))}.",
        *_assumptions(result),
        _LIKELIHOOD,
        *[_HIDDEN] * (not versions["bayesdiode"].startswith("0.1.")),
        *[_SERIES] * bool(result.best.law),
        *[_FILM] * film,
        *[_FREQUENCIES] * any("frequency" in part.constants for part in result.best.parts),
        *[_SEARCH.format(len(result.searched))] * bool(searching and result.searched and not film),
        _least_squares(result, method),
        *_comparison(result),
        *_sampling(result, method),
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
    for fitted, part in zip(result.curves, result.best.parts, strict=True):
        if part.errors and (part.errors.points.count > 1).any():
            yield f"The readings of “{fitted.curve.name}” were averaged in {len(part.errors.points)} bins."
    if wild := sum(fitted.noise.wild.size for fitted in result.curves):
        yield f"{wild} isolated outlier{'s were' if wild > 1 else ' was'} given no weight."


def _least_squares(result: Conclusions, method: str) -> str:
    own = "bayesdiode's Levenberg–Marquardt search from several starts"
    if method == ADAPTIVE:
        return f"The least-squares optima were found by {own}."
    missed = [name for name, fit in result.models.items() if any(part.seeded_by != BY_LMFIT for part in fit.parts)]
    outcome = f"found a lower one for {', '.join(missed)}, which was used" if missed else "found none clearly lower"
    return (
        f"The least-squares optima of the compared models were sought by lmfit's differential evolution within "
        f"{REACH:g} standard deviations of each prior, followed by its Levenberg–Marquardt; {own} {outcome}."
    )


def _sampling(result: Conclusions, method: str) -> Iterator[str]:
    best = result.best
    if best.ess is None:
        yield "Its posterior draws were resampled from the importance weights."
        return
    chains, steps = next(iter(best.draws.values())).shape
    if method == ADAPTIVE:
        yield (
            "Its posterior was sampled by bayesdiode's own Metropolis–Hastings independence moves, proposed from the "
            "mixture of Student-t densities of the importance sampling. emcee ran the chains, and its "
            f"differential-evolution move was chosen for {100 * sampling.SHARE_OF_DE:g} % of the steps."
        )
    else:
        yield (
            f"Its posterior was sampled by emcee's stock moves ({100 * stock.SHARE_OF_DE:g} % differential evolution, "
            "the rest stretch moves), started from importance draws; the first quarter of each walker's steps "
            "was discarded, and the rest were thinned and joined end to end into chains."
        )
    yield (
        f"We kept {steps} draws of each of {chains} chains (least bulk effective sample size {best.ess:.0f}, largest "
        f"rank-normalised R-hat {best.rhat:.3f}{'' if best.converged else '; not converged'})."
    )


def _comparison(result: Conclusions) -> Iterator[str]:
    best = result.best
    if len(result.models) == 1:
        yield f"One model was fitted, {best.name}; its evidence (ln Z) was estimated by adaptive importance sampling."
    else:
        yield (
            f"The {len(result.models)} models ({', '.join(result.models)}) were compared by their evidence (ln Z), "
            f"estimated by adaptive importance sampling; each free parameter lowered a model's log prior odds by "
            f"{rules.COST_OF_PARAMETER:g}. The most probable was {best.name}, with a probability of "
            f"{'over 0.999' if best.probability > 0.999 else f'{best.probability:.3f}'}."
        )
    if any(model.discount > 0 for model in result.models.values()):
        yield _DISCOUNT
    if any(model.raised for model in result.models.values()):
        yield _LOOK_ALIKE
    if not result.verdict.adequate:
        yield "No model described the data adequately, so the parameters are not measurements of the device."


def _posterior(result: Conclusions) -> Iterator[str]:
    best = result.best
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
    if tied := [f"{name} {text}" for name, text in _ties(best).items()]:
        yield f"Tied: {', '.join(tied)}."
    if held:
        yield f"Held fixed: {', '.join(f'{name} = {value:g}' for name, value in held.items())}."


def _ties(model: ModelPosterior) -> dict[str, str]:
    return {
        name: "= " + part.card.priors[name][1:]
        for part in model.parts
        for name in held_by(part.card)
        if name in part.names and part.names[name] not in model.priors
    }
