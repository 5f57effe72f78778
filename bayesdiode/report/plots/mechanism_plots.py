"""Plots that show which mechanism carries an I–V curve at each bias."""

from typing import TYPE_CHECKING

import numpy as np

from bayesdiode.data.constants import Array, thermal_voltage
from bayesdiode.data.errors import unknown
from bayesdiode.extract.exponent import exponent_curves
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.predict import Band, curve_draws
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import Curves, chosen, distinct_shares, grid, typical, wild_mask
from bayesdiode.report.plots.axes import BIAS, COLOURS, DASHES, Pen, axes, finish, span, widen_forward

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DRAWS = 150
_STEP = 1e-4
_CLEAR = 5.0


def plot_shares(
    result: Conclusions,
    ax: "Axes | None" = None,
    *,
    curve: int | None = None,
    model: str | None = None,
    of: str = "current",
) -> "Axes":
    """Each element's share of the terminal current, or with ``of="voltage"`` of the voltage.

    Of a series, the curve nearest to 300 K is drawn by default.
    A lit cell's elements carry a voltage even at zero bias, so theirs is drawn in volts.
    """
    if of not in ("current", "voltage"):
        raise unknown("share", of, ("current", "voltage"))
    k = typical(result, chosen(result, curve, "iv"))
    shares, ax = result.shares(grid(result.curves[k], 70), curve=k, model=model), axes(ax)
    bands = {", ".join(names): band for names, band in distinct_shares(shares, of).items()}
    in_volts = of == "voltage" and result.curves[k].selection.lit
    for place, (name, band) in enumerate(bands.items()):
        scale = np.where(band.x == 0, 1e-9, band.x) if in_volts else 100
        colour = COLOURS[place % len(COLOURS)]
        ax.fill_between(band.x, scale * band.low, scale * band.high, color=colour, alpha=0.2, linewidth=0)
        label = name.replace("), ", "),\n") if len(name) > 36 else name
        ax.plot(band.x, scale * band.median, color=colour, linestyle=DASHES[place % len(DASHES)], label=label)
    widen_forward(ax, result, [k])
    if in_volts:
        return finish(ax, BIAS, "Voltage across the element (V)")
    low, high = span([100 * band.median for band in bands.values()]) or (0, 100)
    ax.set_ylim(np.clip(low, -110, 0) - 5, np.clip(high, 100, 210) + 5)
    return finish(ax, BIAS, f"Share of the {of} (%)")


def plot_exponent(
    result: Conclusions, ax: "Axes | None" = None, *, curve: Curves = None, model: str | None = None
) -> "Axes":
    """The power exponent α = dlnI/dlnV of the smoothed data and of the model."""
    curves, ax = chosen(result, curve, "iv"), axes(ax)
    medians = _draw_slopes(result, ax, curves, model, "alpha")
    ax.set_ylim(0, 1.25 * (span(medians) or (0, 2))[1])
    return finish(ax, BIAS, "Power exponent α = dlnI/dlnV")


def plot_ideality(
    result: Conclusions, ax: "Axes | None" = None, *, curve: Curves = None, model: str | None = None
) -> "Axes":
    """The local ideality factor (dV/dlnI)/Vt of the smoothed data and of the model, for one cell."""
    curves, ax = chosen(result, curve, "iv"), axes(ax)
    medians = np.concatenate(_draw_slopes(result, ax, curves, model, "ideality"))
    if (medians := medians[np.isfinite(medians)]).size:
        # It grows without limit under the series resistance, and the plateau is what matters.
        ax.set_ylim(0, min(1.15 * medians.max(), 3 * np.quantile(medians, 0.4), 6 * np.quantile(medians, 0.1)))
    return finish(ax, BIAS, "Local ideality factor")


def _draw_slopes(result: Conclusions, ax: "Axes", curves: list[int], model: str | None, which: str) -> list[Array]:
    medians = []
    for k in curves:
        fitted, pen = result.curves[k], Pen(ax, result, curves, k)
        voltage = grid(fitted, 70)
        voltage = voltage[voltage > 0.01 * abs(voltage[-1])]
        every = curve_draws(result.model(model), np.r_[0, voltage * np.exp(-_STEP), voltage * np.exp(_STEP)], k, _DRAWS)
        below, above = np.split(every[:, 1:] - every[:, :1], 2, axis=1)
        with np.errstate(all="ignore"):
            alpha = np.log(above / below) / (2 * _STEP)
            vt = thermal_voltage(fitted.conditions.temperature.value) * fitted.conditions.cells
            band = Band.of(voltage, alpha if which == "alpha" else voltage / (alpha * vt))
        smoothed = (np.inf, np.inf)
        if (data := exponent_curves(fitted.selection, fitted.conditions)) is not None:
            # The smoothed curve is read only where there are measurements, so it shows no more than they do.
            at = np.unique(fitted.selection.voltage)
            at = at[(at >= data.voltage[0]) & (at <= data.voltage[-1])]
            at = at[:: 1 + at.size // 120]
            value, sd = (np.interp(at, data.voltage, getattr(data, name)) for name in (which, f"{which}_sd"))
            ax.vlines(at, value - sd, value + sd, color=pen.colour, linewidth=0.6, alpha=0.6)
            pen.points(at, value, **{"label": "smoothed data"} if pen.alone else {})
            medians.append(value)
            smoothed = (data.voltage[0], data.voltage[-1])
        at, alpha = _secants(fitted, float(np.median(every[:, 0])))
        if (beyond := (at < smoothed[0]) | (at > smoothed[1])).any():
            value = alpha if which == "alpha" else at / (alpha * vt)
            pen.points(at[beyond], value[beyond], markerfacecolor="none", mew=0.6, label="point to point" * pen.alone)
        pen.band(band)
        medians.append(band.median)
    return medians


def _secants(fitted: AnalysedCurve, at_zero: float) -> tuple[Array, Array]:
    """α between neighbouring points whose difference stands clear of the noise, for where smoothing fails."""
    voltage, current = fitted.selection.voltage, fitted.selection.signal - fitted.noise.offset - at_zero
    clear = np.flatnonzero((voltage > 0) & (current > _CLEAR * fitted.noise.sd) & ~wild_mask(fitted))
    clear = clear[:: 1 + clear.size // 60]
    voltage, current, sd = voltage[clear], current[clear], fitted.noise.sd[clear]
    rising = (np.diff(voltage) > 0) & (np.diff(current) > _CLEAR * sd[1:])
    middle = np.sqrt(voltage[1:] * voltage[:-1])
    return middle[rising], np.diff(np.log(current))[rising] / np.diff(np.log(voltage))[rising]
