"""The plots of the curves as they were read, before a fit."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bayesdiode.data.curve import OVERFLOW, Curve
from bayesdiode.data.selection import Selection
from bayesdiode.report.plots.axes import COLOURS
from bayesdiode.web.charts import (
    LAST,
    LEFT_OUT,
    MOST_POINTS,
    Chart,
    chart_of,
    points,
    signal_title,
)


class Shown(NamedTuple):
    """A curve before its fit. It has no selection if it can't be fitted."""

    curve: Curve
    selection: Selection | None


def reading_charts(shown: Sequence[Shown]) -> list[Chart]:
    """One for each kind of curve, and apart for densities."""
    charts = []
    for title in dict.fromkeys(signal_title(one.curve) for one in shown):
        group = [one for one in shown if signal_title(one.curve) == title]
        traces, signals = [], []
        for place, (curve, selection) in enumerate(group):
            selection = selection or Selection(curve, np.flatnonzero(np.abs(curve.signal) < OVERFLOW))
            most, (x, y) = MOST_POINTS // len(group), selection.unused()
            colour = COLOURS[place % len(COLOURS)]
            traces.append(points(selection.voltage, selection.signal, most, curve.name, {"color": colour}))
            traces += [points(x, y, most, "left out", LEFT_OUT, **LAST)] * bool(x.size)
            signals += [selection.signal, y]
        lit = any(one.selection and one.selection.lit for one in group)
        chart = chart_of(traces, group[0].curve, lit, signals)
        chart["layout"] |= {"height": 400, "dragmode": "select", "selectdirection": "h"}
        charts.append(chart)
    return charts
