"""The plots of a C–V curve. A fitted stray capacitance is taken off, to leave the junction's own."""

from typing import TYPE_CHECKING

import numpy as np

from bayesdiode.circuit.compose import main_element
from bayesdiode.circuit.depletion import Depletion
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array
from bayesdiode.extract.doping import doping_profile
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.model_posterior import ModelPosterior
from bayesdiode.infer.posterior.predict import Band, curve_draws
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import Curves, chosen, evaluated, grid, wild_mask
from bayesdiode.report.plots.axes import BIAS, Pen, axes, finish, span

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MICROMETRE = 1e-4  # cm
_DRAWS = 400


def plot_mott_schottky(
    result: Conclusions, ax: "Axes | None" = None, *, curve: Curves = None, model: str | None = None
) -> "Axes":
    """1/C² against the bias, which is straight for uniform doping."""
    fit, curves, ax = result.model(model), chosen(result, curve, "cv"), axes(ax)
    for k in curves:
        fitted, pen = result.curves[k], Pen(ax, result, curves, k)
        voltage, capacitance = _junction_data(fitted, fit, k)
        pen.points(voltage, capacitance**-2.0)
        pen.band(Band.of(grid(fitted), (curve_draws(fit, grid(fitted), k) - _stray(fit, k)) ** -2.0))
    return finish(ax, BIAS, f"1/C² ({'cm⁴/F²' if fitted.curve.density else 'F⁻²'})")


def plot_doping(
    result: Conclusions, ax: "Axes | None" = None, *, curve: Curves = None, model: str | None = None
) -> "Axes":
    """The doping against the depth. Without the area and the permittivity, both are relative to zero bias."""
    fit, curves, ax = result.model(model), chosen(result, curve, "cv"), axes(ax)
    absolute = all(has_geometry(result.curves[k]) for k in curves)
    medians = []
    for k in curves:
        fitted, pen = result.curves[k], Pen(ax, result, curves, k)
        area, permittivity = fitted.conditions.area, fitted.conditions.permittivity
        geometry = (area.value, permittivity.value) if absolute and area and permittivity else (1.0, 1.0)
        if absolute:
            band, length, density = result.doping_profile(grid(fitted), curve=k, model=model), _MICROMETRE, 1.0
        else:
            band, at_zero = _unit_profile(fit, grid(fitted), k), _unit_profile(fit, np.zeros(1), k)
            length, density = at_zero.x[0], at_zero.median[0]
        voltage, capacitance = _junction_data(fitted, fit, k)
        capacitance = capacitance * _unhidden(fit, voltage, k)
        depth, doping = doping_profile(voltage, capacitance, *geometry, stride=1 + voltage.size // 20)
        pen.points(depth / length, doping / density)
        pen.band(Band(band.x / length, band.median / density, band.low / density, band.high / density))
        medians.append(band.median / density)
    middle = float(np.nanmedian(np.concatenate(medians)))
    low, high = span(medians) or (middle, middle)
    if high > 8 * low:
        ax.set(yscale="log", ylim=(low / 4, high * 4))
    else:
        ax.set_ylim(0, 1.6 * high)
    if absolute:
        return finish(ax, "Depth (µm)", "Doping (cm⁻³)")
    return finish(ax, "Depth, relative to zero bias", "Doping, relative to zero bias")


def has_geometry(fitted: AnalysedCurve) -> bool:
    return fitted.conditions.area is not None and fitted.conditions.permittivity is not None


def _stray_name(fit: ModelPosterior, curve: int) -> str:
    return main_element(fit.parts[curve].card.circuit).names[-1]


def _stray(fit: ModelPosterior, curve: int) -> float:
    return fit.best_values(curve)[_stray_name(fit, curve)]


def _bare(fit: ModelPosterior, curve: int, values: Values) -> Values:
    junction = main_element(fit.parts[curve].card.circuit)
    assert isinstance(junction, Depletion)
    return junction.bare(values)


def _unhidden(fit: ModelPosterior, voltage: Array, curve: int) -> Array:
    """The junction's capacitance over the meter's reading, which a series resistance and traps change."""
    values, part = fit.best_values(curve) | {_stray_name(fit, curve): 0.0}, fit.parts[curve]
    return (evaluated(part, voltage, _bare(fit, curve, values)) / evaluated(part, voltage, values))[0]


def _junction_data(fitted: AnalysedCurve, fit: ModelPosterior, curve: int) -> tuple[Array, Array]:
    capacitance = fitted.selection.signal - _stray(fit, curve)
    kept = ~wild_mask(fitted) & (capacitance > 0)
    return fitted.selection.voltage[kept], capacitance[kept]


def _unit_profile(fit: ModelPosterior, voltage: Array, curve: int) -> Band:
    """The model's profile for an area and a permittivity of 1."""
    pairs = np.ravel(voltage[:, None] + np.array([-1e-5, 0.0]))
    capacitance = evaluated(fit.parts[curve], pairs, _bare(fit, curve, fit.values(curve, _DRAWS)))
    depth, doping = doping_profile(pairs, capacitance, 1.0, 1.0)
    return Band.of(np.median(depth[:, ::2], axis=0), doping[:, ::2])
