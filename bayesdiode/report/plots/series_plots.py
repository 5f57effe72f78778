"""The plots of a temperature series: each curve's own junction against the law."""

from typing import TYPE_CHECKING, Any

import numpy as np

from bayesdiode.circuit.compose import main_element
from bayesdiode.circuit.laws import Law, temperature_laws
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.extract.result import Extraction
from bayesdiode.extract.richardson import richardson_plot
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import Band
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import signal_unit
from bayesdiode.report.plots.axes import BLUE, Pen, axes, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_richardson(result: Conclusions, ax: "Axes | None" = None, *, model: str | None = None) -> "Axes":
    """ln(Is/T²) against 1000/T."""
    fit = result.model(model)
    (law, values, fine), kelvin, ax = _law(result, fit), _temperatures(result), axes(ax)
    with np.errstate(all="ignore"):
        _points(ax, 1000 / kelvin, np.log(_own(fit, 0) / kelvin**2))
        level = np.log(values["B"]) + law.log_shape(fine, values) - 2 * np.log(fine)
    Pen(ax, result, [0], 0).band(Band.of(1000 / fine, np.atleast_2d(level)), f"{law.name} law, with its 95 % band")
    return finish(ax, "1000/T (1/K)", f"ln(Is/T²), with Is in {signal_unit(result.curves[0])}")


def plot_ideality_temperature(result: Conclusions, ax: "Axes | None" = None, *, model: str | None = None) -> "Axes":
    """The main junction's ideality factor against the temperature."""
    fit = result.model(model)
    (law, values, fine), ax = _law(result, fit), axes(ax)
    _points(ax, _temperatures(result), _own(fit, 1))
    band = Band.of(fine, np.atleast_2d(law.ideality(fine, values)))
    Pen(ax, result, [0], 0).band(band, f"{law.name} law, with its 95 % band")
    ax.ticklabel_format(axis="y", useOffset=False)
    return finish(ax, "Temperature (K)", "Ideality factor n")


def straight_richardson(result: Conclusions) -> Extraction:
    """The classical line through each curve's own Is."""
    _, low, median, high, _ = _own(result.best, 0)
    area = result.curves[0].conditions.area
    return richardson_plot(_temperatures(result), median, (high - low) / 2, area.value if area else None)


def _temperatures(result: Conclusions) -> Array:
    return np.array([fitted.conditions.temperature.value for fitted in result.curves])


def _law(result: Conclusions, fit: ModelPosterior) -> tuple[Law, dict[str, Any], Array]:
    if not fit.law:
        raise InputError("This plot needs a temperature series. Fit several I–V curves together.")
    law, kelvin = temperature_laws()[fit.law], _temperatures(result)
    values: dict[str, Any] = {name: slot.default for name, slot in law.slots.items()}
    values |= {name: fit.parameters[name].best for name in values if name in fit.parameters}
    values |= {name: fit.draws[name].reshape(-1, 1) for name in values if name in fit.draws}
    return law, values, np.linspace(0.98 * kelvin.min(), 1.02 * kelvin.max(), 50)


def _own(fit: ModelPosterior, slot: int) -> Array:
    """Five quantiles of one parameter of the main junction, with a column for each curve."""
    names = [main_element(part.card.circuit).names[slot] for part in fit.parts]
    quantiles = [0.025, 0.1587, 0.5, 0.8413, 0.975]
    return np.array([np.quantile(fit.values(k)[name], quantiles) for k, name in enumerate(names)]).T


def _points(ax: "Axes", x: Array, quantiles: Array) -> None:
    low, _, median, _, high = quantiles
    errors = [median - low, high - median]
    ax.errorbar(x, median, errors, fmt="o", color=BLUE, markersize=4.5, linewidth=1, label="each curve alone, 95 %")
