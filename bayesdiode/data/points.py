"""The points as the likelihood sees them. A long curve is averaged in bins, so its length costs little."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.data.jumps import Jumps, jumps_of
from bayesdiode.data.rounding import rounding_sd
from bayesdiode.data.scatter import Scatter, estimate_scatter, running_median
from bayesdiode.data.selection import ROUNDING, Selection

MOST_POINTS = 220
_BINS = 160
_MOST_REVERSE, _REVERSE_BINS = 100, 50
_LEAST_SIDE = 4
LEAST_MISFIT = 0.01
"""The relative error that least squares allows a model before the noise is known."""
_WILD = 7.0
_BY_POINT = ("voltage", "signal", "count", "error", "voltage_error", "rounding")


@dataclass(frozen=True, eq=False)
class Points:
    voltage: Array
    """Forward bias, rising."""
    signal: Array
    count: Array
    """Readings averaged in each point."""
    group: NDArray[np.intp]
    """For each selected reading, its point; −1 for a wild one that its bin left out."""
    error: Array
    """The stated standard deviation of one reading, or 0."""
    voltage_error: Array
    rounding: Array
    """The standard deviation of one reading from its last digit, or 0."""
    coarse: bool
    """Readings repeat, so the rounding is certain; otherwise round values may be a source's settings."""
    scatter: Scatter
    """Of one reading."""
    photocurrent: float = 0.0
    """The short-circuit current of a lit cell."""
    two_sided: bool = False
    may_have_offset: bool = True
    """False where an offset can't be told from a photocurrent or a stray capacitance."""
    border: int = 0
    """Of a dark diode in both polarities, the number of points in reverse bias. Each polarity has its own misfit."""
    jumps: Jumps = field(default_factory=Jumps)

    def __len__(self) -> int:
        return self.voltage.size

    @property
    def sides(self) -> list[slice]:
        """Reverse bias and forward bias, or all the points as one."""
        return [slice(0, self.border), slice(self.border, len(self))] if self.border else [slice(0, len(self))]

    def part(self, side: slice) -> "Points":
        """Before any binning."""
        cut = {name: getattr(self, name)[side] for name in _BY_POINT}
        return replace(self, **cut, group=np.arange(len(cut["voltage"])), border=0)

    @property
    def knee(self) -> float:
        """The signal below which errors are absolute, and above which they are relative."""
        return max(self.scatter.floor / max(self.scatter.relative, LEAST_MISFIT), self.photocurrent)

    def reading_at_zero(self) -> float:
        """The current at 0 V, where the sweep comes that close or starts flat: roughly the instrument's offset."""
        near = np.argsort(np.abs(self.voltage), kind="stable")[:5]
        voltage, signal = self.voltage[near], self.signal[near]
        first, second = np.nonzero(voltage[:, None] > voltage)
        if not self.may_have_offset or not first.size:
            return 0.0
        slope = np.median((signal[first] - signal[second]) / (voltage[first] - voltage[second]))
        if np.ptp(voltage) < np.abs(voltage).min():
            level = float(np.median(signal))
            # In a dense sweep even a steep rise is small over five points.
            share = min(0.05, np.ptp(voltage) / np.abs(voltage).min())
            return level if abs(slope) * np.ptp(voltage) < share * abs(level) + 3 * self.scatter.floor else 0.0
        return float(np.median(signal - slope * voltage))

    def position(self, smooth: Array, side: slice = slice(None)) -> Array:
        """The distance along the curve from 0 to 1, as drawn on a semilog plot."""
        axes = self.voltage[side], np.arcsinh(smooth[side] / self.knee)
        steps = np.hypot(*(np.diff(axis, prepend=axis[0]) / (np.ptp(axis) or 1) for axis in axes))
        return np.cumsum(steps) / (steps.sum() or 1)


def points_of(selection: Selection, most: int = MOST_POINTS) -> Points:
    """A curve of one part is binned if it has over ``most`` points."""
    voltage, signal, curve = selection.voltage, selection.signal, selection.curve
    rounding, coarse = rounding_sd(voltage, signal)
    signal = signal - selection.zero
    scatter = estimate_scatter(voltage, signal)
    if coarse:
        scatter = Scatter(max(scatter.floor, float(rounding.min())), scatter.relative)
    error, voltage_error = (
        np.zeros(voltage.size) if stated is None else np.nan_to_num(stated[selection.index], posinf=0)
        for stated in (curve.error, curve.voltage_error)
    )
    dark = curve.kind == "iv" and not selection.lit
    jumps = jumps_of(voltage, signal, scatter) if dark and not coarse else Jumps()
    scatter = Scatter(max(scatter.floor, jumps.size / 2), scatter.relative)
    photocurrent = 0.0
    if selection.lit:
        photocurrent = max(-float(np.interp(0, voltage, running_median(signal))), scatter.floor)
    points = Points(
        voltage,
        signal,
        count=np.ones(voltage.size),
        group=np.arange(voltage.size),
        error=error,
        voltage_error=voltage_error,
        rounding=rounding,
        coarse=coarse,
        scatter=scatter,
        photocurrent=photocurrent,
        two_sided=selection.two_sided,
        may_have_offset=dark,
        jumps=jumps,
    )
    border = int(np.count_nonzero(voltage < -ROUNDING))
    if not points.may_have_offset or selection.two_sided or min(border, voltage.size - border) < _LEAST_SIDE:
        return _binned(points, _BINS * most // MOST_POINTS) if len(points) > most else points
    reverse, forward = points.part(slice(0, border)), points.part(slice(border, None))
    # Among many small reverse readings, the forward ones would have no say in the relative noise.
    scatter = Scatter(scatter.floor, estimate_scatter(forward.voltage, forward.signal).relative)
    reverse, forward = (replace(side, scatter=scatter) for side in (reverse, forward))
    reverse = _binned(reverse, _REVERSE_BINS) if len(reverse) > _MOST_REVERSE else reverse
    forward = _binned(forward, _BINS) if len(forward) > MOST_POINTS else forward
    joined = {name: np.r_[getattr(reverse, name), getattr(forward, name)] for name in _BY_POINT}
    group = np.r_[reverse.group, np.where(forward.group < 0, -1, forward.group + len(reverse))]
    return replace(forward, **joined, group=group, border=len(reverse))


def _binned(points: Points, bins: int) -> Points:
    """Bins of equal length along the curve. Each mean is corrected for the bend of the curve within its bin."""
    voltage, signal = points.voltage, points.signal
    level = np.arcsinh(signal / points.knee)
    # Knots are close at both ends, where a sweep in equal steps of current crosses decades.
    ends = np.geomspace(1, len(points) / 2, 60)
    edges = np.unique(np.r_[0, ends, len(points) - ends, np.linspace(0, len(points), 61)].astype(int))
    knots = np.array([np.median(part, axis=1) for part in np.split(np.array([voltage, level]), edges[1:-1], axis=1)])
    coarse = replace(points, voltage=knots[:, 0])
    position = np.interp(voltage, knots[:, 0], coarse.position(points.knee * np.sinh(running_median(knots[:, 1], 3))))
    group = np.unique(np.minimum(position * bins, bins - 1).astype(int), return_inverse=True)[1]

    median = running_median(signal, 7)
    # On a slope, a wild point moves its neighbours' medians by a step.
    deviation = np.maximum(np.abs(signal - median) - 2 * running_median(np.abs(np.gradient(median)), 9), 0)
    local = np.sqrt(np.bincount(group, np.minimum(deviation, 5 * running_median(deviation, 15)) ** 2))
    sd = np.maximum(points.scatter.sd(median), (local / np.sqrt(np.bincount(group)))[group])
    tame = deviation <= _WILD * np.hypot(sd, points.rounding)
    tame[:3] = tame[-3:] = True
    group[tame] = np.unique(group[tame], return_inverse=True)[1]
    group[~tame] = -1
    count = np.bincount(group[tame]).astype(float)

    def mean(values: Array) -> Array:
        return np.bincount(group[tame], values[tame]) / count

    centre, height = mean(voltage), mean(signal)
    if centre.size > 4:
        slopes = np.diff(height) / np.diff(centre)
        bend = 2 * np.diff(slopes) / (centre[2:] - centre[:-2])
        height -= 0.5 * mean((voltage - centre[group]) ** 2) * np.pad(bend, 1, mode="edge")
    error, voltage_error, rounding = (
        np.sqrt(mean(x**2)) for x in (points.error, points.voltage_error, points.rounding)
    )
    return replace(
        points,
        voltage=centre,
        signal=height,
        count=count,
        group=group,
        error=error,
        voltage_error=voltage_error,
        rounding=rounding,
    )
