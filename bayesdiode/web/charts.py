"""Plots as plotly.js takes them. A trace's ``meta`` names the controls that must be set for it to show."""

import html
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.curve import OVERFLOW, Curve
from bayesdiode.data.selection import Selection
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import (
    band_at,
    best_curve,
    distinct_shares,
    grid,
    of_kind,
    one_line,
    one_percent,
    wild_mask,
)
from bayesdiode.report.plots.axes import BIAS, BLUE, COLOURS, GREY, RED

Chart = dict[str, Any]
Trace = dict[str, Any]
_MOST_POINTS = 6000
_MOST_RIVALS = 6
_DASHES = ("dash", "dot", "dashdot", "longdash")
_LEFT_OUT = {"color": GREY, "symbol": "circle-open", "size": 5}
_LAST: dict[str, Any] = {"legendgroup": "out", "legendrank": 2000}


class Shown(NamedTuple):
    """A curve before its fit. It has no selection if it can't be fitted."""

    curve: Curve
    selection: Selection | None


def reading_charts(shown: Sequence[Shown]) -> list[Chart]:
    """One for each kind of curve, and apart for densities."""
    charts = []
    for title in dict.fromkeys(_title(one.curve) for one in shown):
        group = [one for one in shown if _title(one.curve) == title]
        traces, signals = [], []
        for place, (curve, selection) in enumerate(group):
            selection = selection or Selection(curve, np.flatnonzero(np.abs(curve.signal) < OVERFLOW))
            most, (x, y) = _MOST_POINTS // len(group), selection.unused()
            colour = COLOURS[place % len(COLOURS)]
            traces.append(_points(selection.voltage, selection.signal, most, curve.name, {"color": colour}))
            traces += [_points(x, y, most, "left out", _LEFT_OUT, **_LAST)] * bool(x.size)
            signals += [selection.signal, y]
        lit = any(one.selection and one.selection.lit for one in group)
        chart = _chart(traces, group[0].curve, lit, signals)
        chart["layout"] |= {"height": 400, "dragmode": "select", "selectdirection": "h"}
        charts.append(chart)
    return charts


def rivals_of(result: Conclusions) -> list[str]:
    """The most probable of the other models. The laws of a series share their curves, so none is drawn."""
    return [] if result.best.law else [name for name in result.models if name != result.best.name][:_MOST_RIVALS]


def answer_charts(result: Conclusions) -> list[Chart]:
    """The fit, its residuals and its shares, over one axis of voltage."""
    charts = []
    for curves in filter(None, (of_kind(result, kind) for kind in ("iv", "cv"))):
        first = result.curves[curves[0]]
        traces = [trace for k in curves for trace in _fit_traces(result, k, curves)]
        signals = [np.maximum(np.abs(result.curves[k].selection.signal), result.curves[k].noise.sd / 3) for k in curves]
        shares = [trace for k in curves for trace in _share_traces(result, k)] if first.curve.kind == "iv" else []
        chart = _chart(traces + shares, first.curve, first.selection.lit, signals)
        layout, foot = chart["layout"], 0.25 * bool(shares)
        layout["height"] = 640 if shares else 520
        layout["xaxis"]["anchor"] = "y3" if shares else "y2"
        layout["yaxis"]["domain"] = [foot + 0.25, 1]
        layout["yaxis2"] = {"domain": [foot, foot + 0.21], "title": {"text": "Residual (%)"}}
        layout["yaxis2"] |= _compressed([trace for trace in traces if trace.get("yaxis") == "y2"])
        if shares:
            layout["yaxis3"] = {"domain": [0, 0.21], "title": {"text": "Share (%)"}}
            layout["legend2"] = {"x": 1.02, "y": 0.21, "yanchor": "top", "font": {"size": 11}}
        ends = np.array([result.curves[k].selection.voltage[[0, -1]] for k in curves])
        room = 0.08 * np.ptp(ends)
        layout["meta"]["bias"] = [float(ends.min() - room), float(ends.max() + room)]
        charts.append(chart)
    return charts


def _fit_traces(result: Conclusions, k: int, curves: Sequence[int]) -> Iterator[Trace]:
    fitted, alone, most = result.curves[k], len(curves) == 1, _MOST_POINTS // len(curves)
    colour = BLUE if alone else COLOURS[curves.index(k) % len(COLOURS)]
    pen, own = RED if alone else colour, {} if alone else {"legendgroup": str(k)}
    name = f"{fitted.conditions.temperature.value:.5g} K" if result.best.law else fitted.curve.name
    x, y, wild = fitted.selection.voltage, fitted.selection.signal - fitted.noise.offset, wild_mask(fitted)
    bias = grid(fitted)
    band, best = band_at(result.best, bias, k, result.weighed()), best_curve(result.best, x, k)
    percent = one_percent(result.best, fitted, k)
    below: dict[str, Any] = {"yaxis": "y2", "showlegend": False}
    step = slice(None, None, 1 + x.size // 500)

    yield _points(x[~wild], y[~wild], most, "data" if alone else name, {"color": colour}, **own)
    yield _shade(bias, band.low, band.high, pen, "95 % band", showlegend=alone, **own)
    yield _line(bias, band.median, "model", {"color": pen}, showlegend=alone, **own)
    twice = (2 * fitted.noise.sd / percent)[step]
    yield _shade(x[step], -twice, twice, GREY if alone else colour, "±2σ of the noise", **below | own)
    yield _points(x[~wild], ((y - best) / percent)[~wild], most, "data − model", {"color": colour}, **below | own)
    if wild.any():
        yield _points(x[wild], y[wild], most, "wild, no weight", {"color": "black", "symbol": "x"}, legendgroup="wild")
    out, signal = fitted.selection.unused()
    if out.size:
        yield _points(out, signal - fitted.noise.offset, most, "left out", _LEFT_OUT, **_LAST)
    for place, rival in enumerate(rivals_of(result)):
        model, style = result.models[rival], {"color": COLOURS[2 + place % 5], "dash": _DASHES[place % 4]}
        common: dict[str, Any] = {"meta": {f"view.rival.{rival}": "on"}, "legendgroup": rival}
        yield _line(bias, best_curve(model, bias, k), rival, style, **common)
        gap = (best_curve(model, x[step], k) - best[step]) / percent[step]
        yield _line(x[step], gap, f"{rival} − model", style, **below | common)


def _compressed(traces: Sequence[Trace]) -> dict[str, Any]:
    """Where a few residuals dwarf the rest, moves the traces to an arcsinh scale, and gives its ticks."""
    sizes = np.abs([y for trace in traces if "meta" not in trace for y in trace["y"] if y])
    if not sizes.size or sizes.max() < 12 * np.median(sizes):
        return {}
    scale = 10 ** np.round(np.log10(np.median(sizes)))
    for trace in traces:
        trace["customdata"], trace["y"] = trace["y"], _numbers(np.arcsinh(np.array(trace["y"], float) / scale))
        trace["hovertemplate"] = trace["hovertemplate"].replace("%{y", "%{customdata")
    decades = np.arange(np.log10(sizes.max() / scale) + 1)
    ticks = scale * 10 ** decades[:: 1 + decades.size // 5]
    ticks = np.r_[-ticks[::-1], ticks]
    labels = [f"{tick:g}".replace("-", "−", int(tick < 0)) for tick in ticks]
    return {"tickvals": _numbers(np.arcsinh(ticks / scale)), "ticktext": labels, "tickfont": {"size": 10}}


def _share_traces(result: Conclusions, k: int) -> Iterator[Trace]:
    bias = grid(result.curves[k], 70)
    shares = result.shares(bias, curve=k)
    for of in ("current", "voltage"):
        for place, (names, band) in enumerate(distinct_shares(shares, of).items()):
            # A lit cell's junction holds a voltage at zero bias, where its share has a pole.
            percent = np.where(np.abs(band.median) < 3, 100 * band.median, np.nan)
            meta = {"view.share": of, "view.curve": str(k)}
            style = {"color": COLOURS[place % len(COLOURS)], "dash": ("solid", *_DASHES)[place % 5]}
            trace = _line(bias, percent, "", style, yaxis="y3", meta=meta)
            yield trace | {"name": "<br>".join(map(_text, names)), "legend": "legend2"}


def _chart(traces: list[Trace], curve: Curve, lit: bool, signals: Sequence[Array]) -> Chart:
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
        "yaxis": {"title": {"text": _title(curve)}, "exponentformat": "power"},
        "legend": {"x": 1.02, "font": {"size": 11}, "tracegroupgap": 0},
        "margin": {"l": 76, "r": 10, "t": 28, "b": 50},
        "showlegend": len(traces) > 1,
        "meta": {"log": curve.kind == "iv" and not lit, "decades": decades},
    }
    return {"data": traces, "layout": layout}


def _title(curve: Curve) -> str:
    return f"{'Current' if curve.kind == 'iv' else 'Capacitance'} ({curve.signal_unit})"


def _text(text: str) -> str:
    """plotly.js reads tags in a name."""
    text = one_line(text)
    return html.escape(text if len(text) <= 34 else text[:16] + "…" + text[-17:], quote=False)


def _numbers(values: Array) -> list[float | None]:
    return [float(f"{x:.7g}") if abs(x) < OVERFLOW else None for x in np.ravel(values).tolist()]


def _trace(x: Array, y: Array, name: str, **more: Any) -> Trace:
    hover = "%{x:.4~g} V, %{y:.4~g}"
    return {"type": "scatter", "x": _numbers(x), "y": _numbers(y), "name": _text(name), "hovertemplate": hover} | more


def _points(x: Array, y: Array, most: int, name: str, marker: dict[str, Any], **more: Any) -> Trace:
    step = 1 + x.size // most
    return _trace(x[::step], y[::step], name, mode="markers", marker={"size": 5} | marker, **more)


def _line(x: Array, y: Array, name: str, line: dict[str, Any], **more: Any) -> Trace:
    return _trace(x, y, name, mode="lines", line={"width": 1.6} | line, **more)


def _shade(x: Array, low: Array, high: Array, colour: str, name: str, **more: Any) -> Trace:
    style = {"mode": "none", "fill": "toself", "fillcolor": colour + "38", "hoverinfo": "skip", "hovertemplate": ""}
    # A log axis drops the point at zero, and the outline mustn't come apart there.
    return _trace(np.r_[x, x[::-1]], np.r_[low, high[::-1]], name, connectgaps=True, **style | more)
