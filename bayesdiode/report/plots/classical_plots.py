"""The plots of the classical methods."""

import io
from typing import TYPE_CHECKING, Any

import numpy as np

from bayesdiode.data.errors import InputError
from bayesdiode.extract.result import Extraction, Plot

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# Okabe and Ito's colours. The roles differ in shape too, so the plots survive printing in grey.
_STYLES: dict[str, dict[str, Any]] = {
    "unused": {"linestyle": "", "marker": "o", "markersize": 3, "color": "#999999", "markerfacecolor": "none"},
    "used": {"linestyle": "", "marker": "o", "markersize": 3, "color": "#0072B2"},
    "line": {"linewidth": 1.3},
    "mark": {"linestyle": "", "marker": "D", "markersize": 7, "color": "black"},
}
_LINES = (("#D55E00", "-"), ("#009E73", "--"), ("#CC79A7", "-."), ("#E69F00", ":"))
_PANEL = (5.2, 3.9)  # inches


def plot_extraction(extraction: Extraction, ax: "Axes | None" = None, which: int = 0) -> "Axes":
    """Draw one of a method's plots, by default its first. A skipped method without a plot shows its reason."""
    if not 0 <= which < max(len(extraction.plots), 1):
        raise InputError(f"{extraction.method} has {len(extraction.plots)} plots. Count them from 0.")
    if ax is None:
        import matplotlib.pyplot as plt

        ax = plt.subplots(figsize=_PANEL, layout="constrained")[1]
    ax.set_title(f"{extraction.method} (doesn't apply)" if extraction.skipped else extraction.method)
    if extraction.plots:
        _draw(extraction.plots[which], ax)
    else:
        ax.text(0.5, 0.5, extraction.skipped or "", ha="center", va="center", wrap=True, transform=ax.transAxes)
        ax.set_axis_off()
    return ax


def extraction_figure(extraction: Extraction) -> "Figure":
    """All of a method's plots side by side. The figure is outside pyplot, so it needs no display and no closing."""
    from matplotlib.figure import Figure

    count = max(len(extraction.plots), 1)
    figure = Figure(figsize=(count * _PANEL[0], _PANEL[1]), layout="constrained")
    for which, ax in enumerate(figure.subplots(1, count, squeeze=False)[0]):
        plot_extraction(extraction, ax, which)
    return figure


def extraction_png(extraction: Extraction) -> bytes:
    stream = io.BytesIO()
    extraction_figure(extraction).savefig(stream, format="png", dpi=130)
    return stream.getvalue()


def _draw(plot: Plot, ax: "Axes") -> None:
    lines = 0
    for trace in plot.traces:
        shown = np.isfinite(trace.x) & np.isfinite(trace.y) & ((trace.y > 0) | (not plot.log_y))
        if not shown.any():
            continue
        style = _STYLES[trace.role]
        if trace.role == "line":
            style = style | dict(zip(("color", "linestyle"), _LINES[lines % len(_LINES)], strict=True))
            lines += 1
        ax.plot(trace.x[shown], trace.y[shown], label=trace.label or None, **style)
    ax.set(xlabel=plot.x_label, ylabel=plot.y_label)
    ax.set(xscale="log" if plot.log_x else "linear", yscale="log" if plot.log_y else "linear")
    if not plot.log_x:
        ax.ticklabel_format(axis="x", scilimits=(-2, 4), useOffset=False)
    if plot.y_limits:
        ax.set_ylim(plot.y_limits)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(frameon=False, fontsize="small")
