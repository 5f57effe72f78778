"""The plots of a result: the fit with its rivals, its residuals and its shares."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import (
    band_at,
    best_curve,
    distinct_shares,
    grid,
    of_kind,
    one_percent,
    wild_mask,
)
from bayesdiode.report.plots.axes import BLUE, COLOURS, GREY, RED
from bayesdiode.web.charts import (
    LAST,
    LEFT_OUT,
    MOST_POINTS,
    Chart,
    Trace,
    chart_of,
    line,
    numbers,
    plain_text,
    points,
    shade,
)

_MOST_RIVALS = 6
_DASHES = ("dash", "dot", "dashdot", "longdash")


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
        chart = chart_of(traces + shares, first.curve, first.selection.lit, signals)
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
    fitted, alone, most = result.curves[k], len(curves) == 1, MOST_POINTS // len(curves)
    colour = BLUE if alone else COLOURS[curves.index(k) % len(COLOURS)]
    pen, own = RED if alone else colour, {} if alone else {"legendgroup": str(k)}
    name = f"{fitted.conditions.temperature.value:.5g} K" if result.best.law else fitted.curve.name
    x, y, wild = fitted.selection.voltage, fitted.selection.signal - fitted.noise.offset, wild_mask(fitted)
    bias = grid(fitted)
    band, best = band_at(result.best, bias, k, result.weighed()), best_curve(result.best, x, k)
    percent = one_percent(result.best, fitted, k)
    below: dict[str, Any] = {"yaxis": "y2", "showlegend": False}
    step = slice(None, None, 1 + x.size // 500)

    yield points(x[~wild], y[~wild], most, "data" if alone else name, {"color": colour}, **own)
    yield shade(bias, band.low, band.high, pen, "95 % band", showlegend=alone, **own)
    yield line(bias, band.median, "model", {"color": pen}, showlegend=alone, **own)
    twice = (2 * fitted.noise.sd / percent)[step]
    yield shade(x[step], -twice, twice, GREY if alone else colour, "±2σ of the noise", **below | own)
    yield points(x[~wild], ((y - best) / percent)[~wild], most, "data − model", {"color": colour}, **below | own)
    if wild.any():
        yield points(x[wild], y[wild], most, "wild, no weight", {"color": "black", "symbol": "x"}, legendgroup="wild")
    out, signal = fitted.selection.unused()
    if out.size:
        yield points(out, signal - fitted.noise.offset, most, "left out", LEFT_OUT, **LAST)
    for place, rival in enumerate(rivals_of(result)):
        model, style = result.models[rival], {"color": COLOURS[2 + place % 5], "dash": _DASHES[place % 4]}
        common: dict[str, Any] = {"meta": {f"view.rival.{rival}": "on"}, "legendgroup": rival}
        yield line(bias, best_curve(model, bias, k), rival, style, **common)
        gap = (best_curve(model, x[step], k) - best[step]) / percent[step]
        yield line(x[step], gap, f"{rival} − model", style, **below | common)


def _compressed(traces: Sequence[Trace]) -> dict[str, Any]:
    """Where a few residuals dwarf the rest, moves the traces to an arcsinh scale, and gives its ticks."""
    sizes = np.abs([y for trace in traces if "meta" not in trace for y in trace["y"] if y])
    if not sizes.size or sizes.max() < 12 * np.median(sizes):
        return {}
    scale = 10 ** np.round(np.log10(np.median(sizes)))
    for trace in traces:
        trace["customdata"], trace["y"] = trace["y"], numbers(np.arcsinh(np.array(trace["y"], float) / scale))
        trace["hovertemplate"] = trace["hovertemplate"].replace("%{y", "%{customdata")
    decades = np.arange(np.log10(sizes.max() / scale) + 1)
    ticks = scale * 10 ** decades[:: 1 + decades.size // 5]
    ticks = np.r_[-ticks[::-1], ticks]
    labels = [f"{tick:g}".replace("-", "−", int(tick < 0)) for tick in ticks]
    return {"tickvals": numbers(np.arcsinh(ticks / scale)), "ticktext": labels, "tickfont": {"size": 10}}


def _share_traces(result: Conclusions, k: int) -> Iterator[Trace]:
    bias = grid(result.curves[k], 70)
    shares = result.shares(bias, curve=k)
    for of in ("current", "voltage"):
        for place, (names, band) in enumerate(distinct_shares(shares, of).items()):
            # A lit cell's junction holds a voltage at zero bias, where its share has a pole.
            percent = np.where(np.abs(band.median) < 3, 100 * band.median, np.nan)
            meta = {"view.share": of, "view.curve": str(k)}
            style = {"color": COLOURS[place % len(COLOURS)], "dash": ("solid", *_DASHES)[place % 5]}
            trace = line(bias, percent, "", style, yaxis="y3", meta=meta)
            yield trace | {"name": "<br>".join(map(plain_text, names)), "legend": "legend2"}
