"""The data against the model. Forward bias is positive, and a zero offset that the fit found is taken off the data."""

from typing import TYPE_CHECKING

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.predict import Band
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import (
    Curves,
    band_at,
    best_curve,
    chosen,
    grid,
    one_percent,
    signal_unit,
    wild_mask,
)
from bayesdiode.report.numbers import plain
from bayesdiode.report.plots.axes import BIAS, GREY, Pen, axes, finish, span, widen_forward

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_WILD = {"marker": "x", "color": "black", "mew": 1.0, "markersize": 5, "label": "wild, no weight"}
_LEFT_OUT = {"markerfacecolor": "none", "color": GREY, "mew": 0.6, "label": "left out", "zorder": 1}
_WIDEST = 1.5
"""Points that were left out are shown to this many times the fitted range away from it."""


def plot_fit(
    result: Conclusions,
    ax: "Axes | None" = None,
    *,
    curve: Curves = None,
    model: str | None = None,
    log: bool | None = None,
) -> "Axes":
    """The data, the posterior band and the points left out. A dark current is drawn on a log scale by default.

    ``curve`` is a number from 0, or several; by default all the curves of the first one's kind.
    """
    fit, curves, ax = result.model(model), chosen(result, curve), axes(ax)
    first = result.curves[curves[0]]
    log = first.curve.kind == "iv" and not first.selection.lit if log is None else log
    scale, unit = (1.0, signal_unit(first)) if log else _prefixed(first)

    def shown(signal: Array) -> Array:
        return np.where(signal == 0, np.nan, np.abs(signal)) if log else signal / scale

    used, others = [], []
    for k in curves:
        fitted, pen = result.curves[k], Pen(ax, result, curves, k)
        voltage, wild = fitted.selection.voltage, wild_mask(fitted)
        signal = shown(fitted.selection.signal - fitted.noise.offset)
        pen.points(voltage[~wild], signal[~wild])
        band = band_at(fit, grid(fitted), k, result.weighed(model))
        low, high = np.sort([shown(band.low), shown(band.high)], axis=0)
        pen.band(Band(band.x, shown(band.median), low, high))
        x, y = _left_out(fitted)
        others += [(pen, voltage[wild], signal[wild], _WILD), (pen, x, shown(y), _LEFT_OUT)]
        used.append(np.maximum(signal, fitted.noise.sd / 3) if log else signal)
    # Drawn last, so that the legend names the curves first.
    for pen, x, y, style in others:
        if x.size:
            pen.points(x, y, **style)
    ax.set_yscale("log" if log else "linear")
    if limits := span(used):
        # A model's dive to zero current, or a reading in overflow, would squeeze the data.
        low, high = limits
        room = 1e2 if log else high - low
        bottom, top = ax.get_ylim()
        ax.set_ylim((low / 5, min(top, high * room)) if log else (max(bottom, low - room), min(top, high + room)))
    if first.selection.lit and not log:
        ax.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    widen_forward(ax, result, curves)
    name = "Capacitance" if first.curve.kind == "cv" else "Current density" if first.curve.density else "Current"
    return finish(ax, BIAS, f"|{name}| ({unit})" if log else f"{name} ({unit})")


def plot_residuals(
    result: Conclusions, ax: "Axes | None" = None, *, curve: Curves = None, model: str | None = None
) -> "Axes":
    """The data less the best curve, in percent, with twice the inferred noise shaded."""
    fit, curves, ax = result.model(model), chosen(result, curve), axes(ax)
    sizes = []
    for k in curves:
        fitted, pen = result.curves[k], Pen(ax, result, curves, k)
        voltage, noise, wild = fitted.selection.voltage, fitted.noise, wild_mask(fitted)
        best = best_curve(fit, voltage, k)
        percent = one_percent(fit, fitted, k)
        miss, twice = (fitted.selection.signal - noise.offset - best) / percent, 2 * noise.sd / percent
        pen.points(voltage[~wild], miss[~wild])
        step = slice(None, None, 1 + voltage.size // 1000)
        colour, label = (GREY, "±2σ of the noise") if pen.alone else (pen.colour, None)
        ax.fill_between(voltage[step], -twice[step], twice[step], color=colour, alpha=0.2, linewidth=0, label=label)
        if wild.any():
            pen.points(voltage[wild], miss[wild], **_WILD)
        sizes.append(np.maximum(np.abs(miss), twice))
    size = np.concatenate(sizes)
    size = size[np.isfinite(size)]
    usual, most = float(np.median(size)), float(size.max())
    if most > 12 * usual > 0:
        ax.set_yscale("symlog", linthresh=10 ** np.round(np.log10(2 * usual)))
        ax.yaxis.set_major_formatter(lambda value, _: f"{value:g}".replace("-", "−"))
    ax.set_ylim(np.array([-most, most]) * (1.3 if ax.get_yscale() == "linear" else 2.5))
    ax.axhline(0, color="black", linewidth=0.6, zorder=1)
    widen_forward(ax, result, curves)
    return finish(ax, BIAS, "Data − model (%)", above=True)


def _prefixed(fitted: AnalysedCurve) -> tuple[float, str]:
    """A unit such as pF or mA, and its size."""
    power = 3 * int(np.clip(np.log10(np.abs(fitted.selection.signal).max() or 1) // 3, -5, 0))
    return 10.0**power, plain(10.0**power, "F").removeprefix("1 ").removesuffix("F") + signal_unit(fitted)


def _left_out(fitted: AnalysedCurve) -> tuple[Array, Array]:
    selection = fitted.selection
    voltage, signal = selection.unused()
    room = _WIDEST * np.ptp(selection.voltage)
    near = (voltage >= selection.voltage[0] - room) & (voltage <= selection.voltage[-1] + room)
    return voltage[near], signal[near] - fitted.noise.offset
