"""A result as a person would say it."""

import textwrap
from collections.abc import Iterator

import numpy as np

from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.numbers import plain, with_interval

WIDTH = 100
_MOST_MODELS = 10
_CAUSES = {"curve": "the curve", "richardson": "A*", "states": "Nc", "intrinsic": "ni", "mechanism": "the mechanism"}


def estimate_text(estimate: Estimate) -> str:
    """Rounded to its error, or as a limit."""
    if estimate.fixed:
        return f"{plain(estimate.median, estimate.unit, 6)} (fixed)"
    if estimate.limit is not None:
        limit = plain(estimate.limit, estimate.unit, _digits(estimate))
        return f"{'<' if estimate.bound == 'upper' else '>'} {limit} (95 %)"
    if estimate.bound:
        return "not constrained"
    return with_interval(estimate.median, *estimate.ci68, estimate.unit)


def _digits(estimate: Estimate) -> int:
    """A limit such as n < 1.003 needs more digits than Rp > 2 GΩ."""
    return next((digits for digits in (2, 3, 4) if estimate.sd > 3 * 10.0**-digits * abs(estimate.median)), 5)


def budget_text(estimate: Estimate) -> str:
    """Where an error comes from, as in "0.002 from the curve, 0.009 from temperature"."""
    return ", ".join(
        f"{plain(part, digits=2)} from {_CAUSES.get(cause, cause)}" for cause, part in estimate.budget.items()
    )


def noise_text(fitted: AnalysedCurve, misfit: float) -> str:
    noise, unit = fitted.noise, fitted.curve.signal_unit
    causes = [
        (noise.relative, f"{plain(100 * noise.relative, digits=2)} % of the reading"),
        (noise.floor, f"a floor of {plain(noise.floor, unit, 2)}"),
        (noise.voltage, f"{plain(noise.voltage, 'V', 2)} on the voltage"),
        (noise.rounding > 0.3 * np.median(noise.sd), "the last digit's rounding"),
        (noise.stated_ratio is not None, "the stated error bars"),
        (noise.offset, f"an offset of {plain(noise.offset, unit, 2)}"),
        (misfit, f"a smooth misfit of {plain(100 * misfit, digits=2)} %"),
    ]
    return ", ".join(words for present, words in causes if present) or "none that shows"


def result_text(result: Conclusions) -> str:
    """Without the warnings."""
    verdict = result.verdict
    lines = [*_curves(result), "", *_findings(result), *textwrap.wrap(verdict.headline, WIDTH)]
    lines += [*_parameters(result), "", *textwrap.wrap(verdict.explanation, WIDTH, break_on_hyphens=False), ""]
    return "\n".join([*lines, *_models(result)])


def findings_in_order(result: Conclusions) -> list[tuple[str, str]]:
    """Each region's heading and sentence: what is established, then what is open."""
    ordered = sorted(result.findings.items(), key=lambda entry: not entry[1].established)
    # A source's zero is often some femtovolts off.
    spans = [" to ".join(f"{round(end, 9):z.3g}" for end in found.voltage) for _, found in ordered]
    return [
        (f"{region.capitalize()}{' bias' * (region != 'film')}, {span} V", found.text)
        for (region, found), span in zip(ordered, spans, strict=True)
    ]


def headline_parameters(result: Conclusions) -> dict[str, Estimate]:
    """The averaged ones, but for each curve's own in a series, and a temperature that nobody gave."""
    hidden = ("T",) * (not result.curves[0].conditions.temperature_known)
    return {
        name: estimate
        for name, estimate in result.averaged.items()
        if name not in hidden and not (_is_series(result) and name.rpartition("_")[2].isdecimal())
    }


def _is_series(result: Conclusions) -> bool:
    names = result.best.parts[0].names
    if result.curves[0].conditions.device == "film":
        return len(result.curves) > 1
    return bool(result.best.law) or (len(result.curves) > 2 and all(key == f"{name}_1" for name, key in names.items()))


def _findings(result: Conclusions) -> Iterator[str]:
    for heading, text in findings_in_order(result):
        yield from textwrap.wrap(f"{heading}. {text}", WIDTH, subsequent_indent="  ", break_on_hyphens=False)
    yield from [""] * bool(result.findings)


def _curves(result: Conclusions) -> Iterator[str]:
    for number, (fitted, part) in enumerate(zip(result.curves, result.best.parts, strict=True), 1):
        selection, conditions = fitted.selection, fitted.conditions
        kind = "lit I–V" if selection.lit else "I–V in both polarities" if selection.voltage[0] < -1e-9 else "I–V"
        kind = "reverse I–V" if selection.voltage[-1] <= 0 else kind
        label = f"{number}. " * (len(result.curves) > 1) + fitted.curve.name
        counts = f"{selection.index.size} of {len(fitted.curve)} points"
        counts += " (forward bias is negative)" * (selection.voltage_sign < 0)
        yield f"{label}: {kind if fitted.curve.kind == 'iv' else 'C–V'}, {counts}, {conditions.temperature.value:.5g} K"
        if len(result.curves) <= 2:
            yield from textwrap.wrap(f"Noise: {noise_text(fitted, part.misfit.rms)}", WIDTH, subsequent_indent="  ")
        if number == 1 and conditions.schottky_mott is not None:
            yield f"The Schottky–Mott rule expects a barrier of {conditions.schottky_mott:.2f} eV."


def _parameters(result: Conclusions) -> Iterator[str]:
    """For a series, the shared parameters and then a row for each curve."""
    model, curves, shared = result.best, len(result.curves), headline_parameters(result)
    width = max(map(len, shared), default=0)
    for name, estimate in shared.items():
        split = f"   ({budget_text(estimate)})" if estimate.budget else ""
        yield f"  {name:<{width}}  {estimate_text(estimate)}{split}"
    if result.verdict.rivals:
        yield "  (averaged over the models, by their probabilities)"
    if _is_series(result):
        names = [name for name, key in model.parts[0].names.items() if key != name]
        names = sorted(names, key=[*model.parts[0].card.circuit.slots, "T"].index)
        rows = [["curve", *names]]
        rows += [
            [str(k), *(estimate_text(model.parameters[f"{name}_{k}"]) for name in names)] for k in range(1, curves + 1)
        ]
        yield ""
        yield from _table([[cell.removesuffix(" (95 %)") for cell in row] for row in rows])


def _models(result: Conclusions) -> Iterator[str]:
    rows = [["model", "probability", "ln Z − best", "misfit", "sampling"]]
    shown = list(result.models.values())[:_MOST_MODELS]
    for model in shown:
        difference = model.log_evidence - result.best.log_evidence
        sampling = "skipped" if model.ess is None else f"ESS {model.ess:.0f}, R-hat {model.rhat:.3f}"
        rows.append(
            [
                model.name,
                f"{model.probability:.3f}" if model.probability >= 0.001 else "< 0.001",
                f"{difference:.1f} ± {max(model.log_evidence_error, 0.01):.2f}",
                f"{plain(100 * model.misfit, digits=2)} %" if model.misfit else "none",
                sampling + (", not converged" if model.converged is False else ""),
            ]
        )
    yield from _table(rows)
    if more := len(result.models) - len(shown):
        yield f"  and {more} less probable"


def _table(rows: list[list[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield ("  " + "   ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True))).rstrip()
