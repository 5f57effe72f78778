"""Plots as plotly.js takes them. A trace's ``meta`` names the controls that must be set for it to show."""

import html
from collections.abc import Sequence
from typing import Any

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.curve import OVERFLOW, Curve
from bayesdiode.report.curves import (
    one_line,
)
from bayesdiode.report.plots.axes import BIAS, GREY

Chart = dict[str, Any]
Trace = dict[str, Any]
MOST_POINTS = 6000
LEFT_OUT = {"color": GREY, "symbol": "circle-open", "size": 5}
LAST: dict[str, Any] = {"legendgroup": "out", "legendrank": 2000}


def chart_of(traces: list[Trace], curve: Curve, lit: bool, signals: Sequence[Array]) -> Chart:
    groups = set()
    for trace in traces:
        if trace.get("showlegend", True) and (group := trace.get("legendgroup")):
            trace["showlegend"] = group not in groups
            groups.add(group)
    sizes = np.abs(np.concatenate(signals))
    sizes = np.log10(sizes[(sizes > 0) & (sizes < OVERFLOW)])
    # A model's dive to zero current would squeeze the data.
    room = 0.01 + 0.06 * np.ptp(sizes) if sizes.size else 0
    decades = [float(sizes.min() - room), float(sizes.max() + room)] if sizes.size else None
    layout = {
        "xaxis": {"title": {"text": BIAS, "standoff": 6}, "zeroline": False},
        "yaxis": {"title": {"text": signal_title(curve)}, "exponentformat": "power"},
        "legend": {"x": 1.02, "font": {"size": 11}, "tracegroupgap": 0},
        "margin": {"l": 76, "r": 10, "t": 28, "b": 50},
        "showlegend": len(traces) > 1,
        "meta": {"log": curve.kind == "iv" and not lit, "decades": decades},
    }
    return {"data": traces, "layout": layout}


def signal_title(curve: Curve) -> str:
    return f"{'Current' if curve.kind == 'iv' else 'Capacitance'} ({curve.signal_unit})"


def plain_text(text: str) -> str:
    """plotly.js reads tags in a name."""
    text = one_line(text)
    return html.escape(text if len(text) <= 34 else text[:16] + "…" + text[-17:], quote=False)


def numbers(values: Array) -> list[float | None]:
    return [float(f"{x:.7g}") if abs(x) < OVERFLOW else None for x in np.ravel(values).tolist()]


def _trace(x: Array, y: Array, name: str, **more: Any) -> Trace:
    hover = "%{x:.4~g} V, %{y:.4~g}"
    return {
        "type": "scatter",
        "x": numbers(x),
        "y": numbers(y),
        "name": plain_text(name),
        "hovertemplate": hover,
    } | more


def points(x: Array, y: Array, most: int, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    step = 1 + x.size // most
    return _trace(x[::step], y[::step], name, mode="markers", marker={"size": 5} | marker, **more)


def line(x: Array, y: Array, name: str, style: dict[str, Any], **more: Any) -> Trace:
    return _trace(x, y, name, mode="lines", line={"width": 1.6} | style, **more)


def shade(x: Array, low: Array, high: Array, colour: str, name: str, **more: Any) -> Trace:
    style = {"mode": "none", "fill": "toself", "fillcolor": colour + "38", "hoverinfo": "skip", "hovertemplate": ""}
    # A log axis drops the point at zero, and the outline mustn't come apart there.
    return _trace(np.r_[x, x[::-1]], np.r_[low, high[::-1]], name, connectgaps=True, **style | more)
