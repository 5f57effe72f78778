"""Which figures a result gets, and what their captions say."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from bayesdiode.data.curve import Curve
from bayesdiode.extract.methods import EVERY_METHOD
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import of_kind, typical
from bayesdiode.report.plots.axes import PANEL
from bayesdiode.report.plots.capacitance_plots import has_geometry, plot_doping, plot_mott_schottky
from bayesdiode.report.plots.circuit_drawing import drawing_size, plot_circuit
from bayesdiode.report.plots.classical_plots import plot_extraction
from bayesdiode.report.plots.corner_plot import corner_names, plot_corner
from bayesdiode.report.plots.film_plots import FILM_PLOTS, plot_film
from bayesdiode.report.plots.fit_plots import plot_fit, plot_residuals
from bayesdiode.report.plots.mechanism_plots import plot_exponent, plot_ideality, plot_shares
from bayesdiode.report.plots.posterior_plots import plot_classical, plot_evidence
from bayesdiode.report.plots.series_plots import plot_ideality_temperature, plot_richardson

_SMALL = (4.2, 3.3)
_OF_KIND = {"iv": ("current-shares", "voltage-shares", "exponent", "ideality"), "cv": ("mott-schottky", "doping")}
Margins = tuple[float, float, float, float]


class Plan(NamedTuple):
    name: str
    section: str
    caption: str
    draw: Callable[..., Any]
    size: tuple[float, float] = PANEL
    margins: Margins = (0.8, 0.58, 0.15, 0.3)
    """Left, bottom, right and top, in inches. A layout engine would draw each figure twice."""


def possible_figures(curves: Sequence[Curve]) -> list[str]:
    """Patterns for the names that `plans` may give, as far as they are known before the fit."""
    kinds = [curve.kind for curve in curves]
    names = ["evidence", "corner", *["richardson", "ideality-temperature"] * (len(kinds) > 1 and "cv" not in kinds)]
    for kind in dict.fromkeys(kinds):
        classical = [f"classical-{name}" for name, method in EVERY_METHOD.items() if method.kind == kind]
        own = ["fit", "residuals", *_OF_KIND[kind], "circuit", "classical", *classical]
        own += [f"film-{name}" for name in FILM_PLOTS if kind == "iv"]
        own += [f"{name}-[2-9]" for name in classical]
        names += [f"{name}-{kind}" if len(set(kinds)) > 1 else name for name in own]
    return names


def plans(result: Conclusions) -> Iterator[Plan]:
    groups = [curves for kind in ("iv", "cv") if (curves := of_kind(result, kind))]
    for curves in groups:
        kind = result.curves[curves[0]].curve.kind
        for plan in _of_curves(result, curves):
            yield plan._replace(name=f"{plan.name}-{kind}") if len(groups) > 1 else plan
    if result.best.law:
        caption = "Richardson plot: the main junction's saturation current at each temperature, and the law."
        yield Plan("richardson", "temperature", caption, partial(plot_richardson, result))
        caption = "The main junction's ideality factor at each temperature, and the law."
        yield Plan("ideality-temperature", "temperature", caption, partial(plot_ideality_temperature, result))
    room = 0.3 + 0.072 * min(max(map(len, result.models)), 34)
    size = (room + 3.9, 1.4 + 0.27 * len(result.models))
    caption = "The evidence of each model. A gap of 5 in ln Z is odds of 150 to 1, before the prior odds."
    yield Plan("evidence", "evidence", caption, partial(plot_evidence, result), size, (room, 0.58, 0.2, 0.1))
    shown = len(corner_names(result, result.best))
    side = 1.3 + 1.15 * max(shown, 3)
    caption = "Each parameter's posterior, and each pair's 68 % (dark) and 95 % (light) regions."
    caption += f" Of the {len(result.best.priors)} parameters, {shown} are shown." * (shown < len(result.best.priors))
    yield Plan("corner", "posterior", caption, partial(plot_corner, result), (side, side), (1.15, 1.15, 0.15, 0.15))


def _of_curves(result: Conclusions, curves: list[int]) -> Iterator[Plan]:
    k = typical(result, curves)
    fitted = result.curves[k]
    which = f" For {fitted.curve.name}, at {fitted.conditions.temperature.value:.5g} K." * (len(curves) > 1)

    def every(plot: Callable[..., Any], **options: Any) -> Callable[..., Any]:
        return partial(plot, result, curve=curves, **options)

    caption = "The data and the model with its 95 % band, which may be thinner than the line."
    caption += " The instrument's zero offset is taken off." * any(result.curves[j].noise.offset for j in curves)
    caption += " Each curve is drawn with its own parameters." * bool(result.best.law)
    yield Plan("fit", "fit", caption, every(plot_fit))
    reference = (
        "the current, or of the photocurrent where that is larger"
        if fitted.selection.lit
        else "the model, or of the noise if larger"
    )
    caption = f"Residuals, in percent of {reference}. The shade, ±2σ of the noise, may be too thin to see."
    caption += " A drift outside it is misfit."
    yield Plan("residuals", "fit", caption, every(plot_residuals))
    if film := fitted.conditions.device == "film":
        for kind, axes in FILM_PLOTS.items():
            yield Plan(f"film-{kind}", "mechanism", axes.caption, every(plot_film, kind=kind))
    if fitted.curve.kind == "iv":
        shares = {"current": "share of the current", "voltage": "share of the voltage"}
        if fitted.selection.lit:
            shares = {
                "current": "current, as a share of the photocurrent or of the larger dark current",
                "voltage": "voltage",
            }
        for of, words in shares.items():
            caption = f"Each element's {words}, with its 95 % band.{which}"
            yield Plan(f"{of}-shares", "mechanism", caption, partial(plot_shares, result, curve=k, of=of))
        lit = " The short-circuit current is taken out first." * fitted.selection.lit
        caption = f"The power exponent: 1 for a resistor, a plateau for a power law, a rise for a junction.{lit}"
        forward = [j for j in curves if result.curves[j].selection.voltage[-1] > 0]
        if forward:
            yield Plan("exponent", "mechanism", caption, partial(plot_exponent, result, curve=forward))
        caption = f"The local ideality factor, (dV/dlnI)/Vt. It is flat where one junction sets the current.{lit}"
        if forward and not film:
            yield Plan("ideality", "mechanism", caption, partial(plot_ideality, result, curve=forward))
    else:
        caption = "Mott–Schottky plot of the junction's capacitance. It is straight where the doping is uniform."
        yield Plan("mott-schottky", "mechanism", caption, every(plot_mott_schottky))
        caption = "The doping at the edge of the depletion layer, from the slope of 1/C²."
        caption += " Give --area and --material for absolute values." * (not has_geometry(fitted))
        yield Plan("doping", "mechanism", caption, every(plot_doping))
    size = drawing_size(result.best.parts[k].card.circuit)
    caption = f"The {'fitted' if result.verdict.adequate else 'closest'} circuit.{which}"
    yield Plan("circuit", "circuit", caption, partial(plot_circuit, result, curve=k), size, (0, 0, 0, 0))

    applied = [extraction for extraction in fitted.extractions.values() if not extraction.skipped]
    if applied:
        caption = f"{'The ideality factor' if fitted.curve.kind == 'iv' else 'Vbi'} by each method, and its posterior."
        draw = partial(plot_classical, result, curve=k)
        yield Plan("classical", "classical", caption + which, draw, _SMALL, (0.8, 0.58, 0.25, 0.3))
    for extraction in applied:
        for place, plot in enumerate(extraction.plots):
            name = f"classical-{extraction.method}" + f"-{place + 1}" * (place > 0)
            caption = f"{extraction.method}: {plot.y_label} against {plot.x_label}."
            yield Plan(name, "classical", caption, partial(plot_extraction, extraction, which=place), _SMALL)
