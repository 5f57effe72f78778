"""The classical plots of a film, each with the fit's band. Both polarities are folded onto |V|."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import unknown
from bayesdiode.infer.posterior.average import averaged_draws
from bayesdiode.infer.posterior.predict import Band
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import Curves, chosen, signal_unit, wild_mask
from bayesdiode.report.plots.axes import Pen, axes, finish

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_CLEAR = 3.0
"""Standard deviations. A smaller reading has no logarithm worth drawing."""


class FilmPlot(NamedTuple):
    x: Callable[[Array], Array]
    x_label: str
    power: int
    """Of the voltage, by which the current is divided."""
    caption: str
    least: float = 0.0
    """Of the top voltage. Below it 1/V would squeeze the part that matters."""


FILM_PLOTS = {
    "schottky": FilmPlot(np.sqrt, "√|V| (√V)", 0, "Schottky plot: straight for emission from an electrode."),
    "poole-frenkel": FilmPlot(np.sqrt, "√|V| (√V)", 1, "Poole–Frenkel plot: straight for emission from traps."),
    "fowler-nordheim": FilmPlot(
        np.reciprocal, "1/|V| (1/V)", 2, "Fowler–Nordheim plot: straight, and falling, for tunnelling.", 0.2
    ),
    "log-log": FilmPlot(np.abs, "|V| (V)", 0, "Log–log plot: a slope of 1 is ohmic, and 2 or more is space charge."),
}


def plot_film(
    result: Conclusions,
    ax: "Axes | None" = None,
    *,
    kind: str = "log-log",
    curve: Curves = None,
    model: str | None = None,
) -> "Axes":
    """``kind`` is "schottky", "poole-frenkel", "fowler-nordheim" or "log-log". Negative bias has open markers."""
    if kind not in FILM_PLOTS:
        raise unknown("plot", kind, FILM_PLOTS)
    plot, curves, ax = FILM_PLOTS[kind], chosen(result, curve, "iv"), axes(ax)

    def height(bias: Array, current: Array) -> Array:
        return current if kind == "log-log" else np.log(np.maximum(current, 1e-300) / bias**plot.power)

    for k in curves:
        fitted, pen = result.curves[k], Pen(ax, result, curves, k)
        for sign in (1, -1):
            bias, current = sign * fitted.selection.voltage, sign * (fitted.selection.signal - fitted.noise.offset)
            shown = (bias > max(plot.least * bias.max(), 0)) & (current > _CLEAR * fitted.noise.sd) & ~wild_mask(fitted)
            if not shown.any():
                continue
            bias, current = bias[shown], current[shown]
            hollow = {"markerfacecolor": "none", "mew": 0.7, "label": "negative bias" if pen.alone else None}
            pen.points(plot.x(bias), height(bias, current), **(hollow if sign < 0 else {}))
            grid = np.union1d(*(space(bias.min(), bias.max(), 60) for space in (np.linspace, np.geomspace)))
            pen.band(Band.of(plot.x(grid), height(grid, sign * averaged_draws(result.weighed(model), sign * grid, k))))
    unit = signal_unit(result.curves[curves[0]])
    if kind == "log-log":
        ax.set(xscale="log", yscale="log")
        # Over less than two decades the usual minor labels would run together.
        ax.xaxis.set_minor_formatter("")
        ax.xaxis.set_major_formatter("{x:g}")
        ax.locator_params(axis="x", subs=(1, 3))
        return finish(ax, plot.x_label, f"|I| ({unit})")
    return finish(ax, plot.x_label, f"ln |I{('', '/V', '/V²')[plot.power]}|, with I in {unit}")
