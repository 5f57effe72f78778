"""The all-pairs Z–X method of Boulgamh, Telia, Remram and Djouambi."""

import numpy as np

from bayesdiode.extract.copies import Sweep, spread
from bayesdiode.extract.lines import Line, mean
from bayesdiode.extract.mott_schottky import (
    LOOKS_GRADED,
    InversePlot,
    crossing,
    failing_for,
    flat_band_note,
    inverse_plot,
    other_is_straighter,
)
from bayesdiode.extract.reading import Reading, method
from bayesdiode.extract.result import Plot, Trace

_MOST_POINTS = 60  # the pairs grow as its square


@method("z-x")
def z_x(sweep: Sweep) -> Reading:
    """Z = Δ(1/C²) against X = ΔV is a line through the origin, in each straight range of 1/C².

    The range nearest to zero bias gives Vbi. Each deeper one gives a doping (``N2``, ``N3``); the first of them
    also gives the knee ``Vk`` and the ``ratio`` of the two dopings.
    """
    inverse = inverse_plot(sweep, 2)
    ranges = inverse.straight_ranges()
    lines, traces = zip(*(_all_pairs(inverse, part, k + 1) for k, part in enumerate(ranges)), strict=True)
    plots = (
        Plot("X = ΔV (V)", "Z = Δ(1/C²) (F⁻²)", tuple(trace for pair in traces for trace in pair)),
        inverse.plot(*zip(ranges, lines, strict=True)),
    )
    values = inverse.junction(lines[0], sweep, plots[0])
    notes = [LOOKS_GRADED] if other_is_straighter(sweep, inverse, ranges[0]) else []
    if "C1" in values:
        notes.append(flat_band_note(lines[0]))
    for number, line in enumerate(lines[1:], start=2):
        ratio = lines[0].slope / line.slope
        sloped = -line.slope[0] > max(3 * spread(line.slope), -1e-4 * lines[0].slope[0])
        if number == 2 and inverse.voltage[0] < (knee := crossing(lines[0], line))[0] < inverse.voltage[-1]:
            values |= {"Vk": knee, "ratio": ratio} if sloped else {"Vk": knee}
        if not sloped:
            notes.append(f"1/C² stops rising in range {number}, as in full depletion.")
        elif "N" in values:
            values[f"N{number}"] = values["N"] * ratio
    return Reading(values, plots, tuple(inverse.span(part) for part in ranges), tuple(notes), failing_for(notes))


def _all_pairs(inverse: InversePlot, part: slice, number: int) -> tuple[Line, tuple[Trace, Trace]]:
    """The slope from all the pairs, then the intercept with the slope held."""
    chosen = np.unique(np.linspace(part.start, part.stop - 1, _MOST_POINTS).round().astype(np.intp))
    low, high = (chosen[side] for side in np.triu_indices(chosen.size, 1))
    x, z = inverse.voltage[high] - inverse.voltage[low], inverse.y[:, high] - inverse.y[:, low]
    slope = mean(z / x, np.hypot(inverse.sd[low], inverse.sd[high]) / x)
    intercept = mean(inverse.y[:, part] - np.outer(slope, inverse.voltage[part]), inverse.sd[part])
    unit, ends = inverse.scale**-2, np.array([0, x.max()])
    traces = Trace(x, z[0] * unit, "used"), Trace(ends, slope[0] * ends * unit, "line", f"range {number}")
    return Line(intercept, slope), traces
