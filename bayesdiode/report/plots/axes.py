"""The look that the plots share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.infer.posterior.predict import Band
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import one_line
from bayesdiode.report.numbers import plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# Okabe and Ito's colours. Markers and dashes differ too, so that the plots survive printing in grey.
BLUE, RED, GREY = "#0072B2", "#D55E00", "#777777"
COLOURS = (BLUE, RED, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
DASHES = ("-", "--", "-.", ":")
PANEL = (5.2, 3.9)  # inches
BIAS = "Forward bias (V)"
_MARKERS = "os^Dv<>ph"
_MANY_POINTS = 2000
_MOST_ENTRIES = 24
_ABOVE: dict[str, Any] = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "ncols": 3, "borderaxespad": 0}


def axes(ax: "Axes | None", size: tuple[float, float] = PANEL) -> "Axes":
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt

    return plt.subplots(figsize=size, layout="constrained")[1]


def literal(text: str, most: int = 40) -> str:
    """A user's text, shortened, and safe from being read as mathematics."""
    text = one_line(text)
    return (text if len(text) <= most else text[: most - 1] + "…").replace("$", r"\$")


class Pen:
    """Draws one of a plot's curves. A single curve is blue under a red model; each of several has one colour."""

    def __init__(self, ax: "Axes", result: Conclusions, curves: Sequence[int], curve: int) -> None:
        self.ax, self.alone = ax, len(curves) == 1
        place = curves.index(curve)
        self.colour, self.marker = COLOURS[place % len(COLOURS)], _MARKERS[place % len(_MARKERS)]
        if len(curves) > len(COLOURS):
            from matplotlib import colormaps, colors

            # More curves than colours: a scale from cold to warm, which differs in lightness too.
            rank = sorted(curves, key=lambda k: result.curves[k].conditions.temperature.value).index(curve)
            self.colour = colors.to_hex(colormaps["plasma"](0.87 * rank / (len(curves) - 1)))
        self.model_colour = RED if self.alone else self.colour
        kelvin = [f"{result.curves[k].conditions.temperature.value:.5g} K" for k in curves]
        named = f"{curve + 1}. {literal(result.curves[curve].curve.name, 24)}"
        if all(rates := [result.curves[k].curve.frequency for k in curves]) and len(set(rates)) == len(rates):
            kelvin = [plain(rate or 0, "Hz") for rate in rates]
        self.label = "data" if self.alone else kelvin[place] if len(set(kelvin)) == len(kelvin) else named

    def points(self, x: Array, y: Array, **style: Any) -> None:
        size = 3.6 if self.alone and x.size < 300 else 2.6
        usual: dict[str, Any] = {"marker": self.marker, "color": self.colour, "markersize": size, "mew": 0}
        usual |= {"label": self.label, "zorder": 3}
        self.ax.plot(x, y, linestyle="", rasterized=x.size > _MANY_POINTS, **usual | style)

    def band(self, band: Band, label: str = "model, with its 95 % band") -> None:
        self.ax.fill_between(band.x, band.low, band.high, color=self.model_colour, alpha=0.25, linewidth=0)
        # Above dense points, which would hide it.
        line: dict[str, Any] = {"color": self.model_colour, "linewidth": 0.9, "zorder": 4 if self.alone else 2}
        self.ax.plot(band.x, band.median, label=label if self.alone else None, **line)


def finish(ax: "Axes", x_label: str, y_label: str, above: bool = False) -> "Axes":
    """``above`` puts the legend over a plot that has no empty corner."""
    ax.set(xlabel=x_label, ylabel=y_label)
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=6)
    handles, names = ax.get_legend_handles_labels()
    if entries := dict(zip(names, handles, strict=True)):
        style: dict[str, Any] = {"fontsize": "small", "edgecolor": "none", "framealpha": 0.7}
        style |= _ABOVE if above else {"ncols": 1 + (len(entries) > 7)}
        if len(entries) <= (2 * _ABOVE["ncols"] if above else _MOST_ENTRIES):
            ax.legend(entries.values(), entries.keys(), **style)
    return ax


def widen_forward(ax: "Axes", result: Conclusions, curves: Sequence[int]) -> None:
    """Beside a long reverse sweep, forward bias gets half of the axis, on a scale of its own."""
    from matplotlib.ticker import MaxNLocator

    ends = np.array([result.curves[k].selection.voltage[[0, -1]] for k in curves])
    reverse, forward = -ends.min(), ends.max()
    if not (result.curves[curves[0]].curve.kind == "iv" and 0 < 2.5 * forward < reverse < 1e4 * forward):
        return
    stretch = reverse / forward
    ax.set_xscale(
        "function", functions=(lambda x: np.where(x > 0, x * stretch, x), lambda x: np.where(x > 0, x / stretch, x))
    )
    ticks = np.unique(
        [x for end in (-reverse, forward) for x in MaxNLocator(4).tick_values(0, end) if 0 <= x / end <= 1.02]
    )
    ax.set_xticks(ticks, [f"{x:zg}".replace("-", "−") for x in ticks])
    ax.set_xlim(-1.06 * reverse, 1.06 * forward)
    ax.axvline(0, color=GREY, linewidth=0.6, zorder=0)


def span(arrays: Sequence[Array]) -> tuple[float, float] | None:
    """The least and the largest finite value, if they differ."""
    values = np.concatenate([np.zeros(0), *arrays])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if values.size and np.ptp(values) > 0 else None
