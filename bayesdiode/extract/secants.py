"""Differences between pairs of points, which Cheung's, Werner's and Kaminski's plots share.

Any two points of an ideal diode obey ΔV = nVt·Δln I + Rs·ΔI exactly. So a wide pair averages the noise
without the bias that a wide numerical derivative would have.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.data.scatter import running_median
from bayesdiode.extract.branch import Branch
from bayesdiode.extract.copies import spread
from bayesdiode.extract.lines import Line, fit_line, mean, straight_part
from bayesdiode.extract.result import NotApplicable, Plot

BARELY_ABOVE = "Rs·Is is large, so I ≫ Is barely holds and n is biased. The peak method allows for that."
_TOLERANCES = (0.005, 0.015, 0.04)
_SHORTEST = 2.0  # e-folds
_LEAST_SHARE = 0.4  # of the plot; for less, the next tolerance is tried
_LOW_BARRIER = 0.005  # Rs·Is over nVt
_LEAST_SERIES_SHARE = 0.1  # I·Rs over nVt, at the top of the range
_MOST_SERIES_SHARE = 3.0  # the same at its foot; beyond it n is a long extrapolation


@dataclass(frozen=True, eq=False)
class Secants:
    low: NDArray[np.intp]
    high: NDArray[np.intp]
    voltage: Array
    """ΔV; the other two differences have a row a copy."""
    current: Array
    log_current: Array
    relative_sd: Array
    """Of Δln I."""

    def ends(self, part: slice) -> slice:
        """The points that a run of secants covers."""
        return slice(self.low[part][0], self.high[part].max() + 1)


def secants(branch: Branch, low: NDArray[np.intp], high: NDArray[np.intp]) -> Secants:
    voltage, current, log_current = (
        x[..., high] - x[..., low] for x in (branch.voltage, branch.current, branch.log_current)
    )
    sd = np.hypot(branch.relative_sd[low], branch.relative_sd[high]) / np.abs(log_current[0])
    return Secants(low, high, voltage, current, log_current, sd)


@dataclass(frozen=True, eq=False)
class IdealRange:
    """Where dV/dlnI is straight against I, as for one junction and a resistor."""

    branch: Branch
    pairs: Secants
    part: slice
    relative_sd: Array
    """The secants' noise, with the misfit that had to be tolerated."""
    line: Line
    """Its intercept is nVt and its slope Rs."""

    @property
    def points(self) -> slice:
        return self.pairs.ends(self.part)

    @property
    def bent(self) -> bool:
        return bool(self.branch.current[0, self.points][-1] < 0.5 * self.branch.current[0, -1])

    def notes(self, values: dict[str, Array]) -> tuple[str, ...]:
        notes = []
        if self.bent:
            top = self.branch.span(self.points)[1]
            notes.append(f"The plot bends above {top:.3g} V: one junction and a resistor don't describe all of it.")
        if self.line.slope[0] * values["Is"][0] > _LOW_BARRIER * self.line.intercept[0]:
            notes.append(BARELY_ABOVE)
        return tuple(notes)

    def diode(self, nvt: Array, Rs: Array, *plots: Plot, log_saturation: Array | None = None) -> dict[str, Array]:
        """The parameters, with Is from ln I against V − I·Rs, and with Rs only if the range shows it."""
        branch, part = self.branch, self.points
        drop = branch.current[:, part] * Rs[:, None]
        if not 0 < nvt[0] > drop[0, 0] / _MOST_SERIES_SHARE:
            raise NotApplicable("The series resistance hides the junction: the line's intercept is lost.", *plots)
        if drop[0, -1] < -_LEAST_SERIES_SHARE * nvt[0]:
            raise NotApplicable("The plot slopes the wrong way: the apparent n falls with bias.", *plots)
        if log_saturation is None:
            offsets = branch.log_current[:, part] - (branch.voltage[part] - drop) / nvt[:, None]
            log_saturation = mean(offsets, self.voltage_sd())
        shown = drop[0, -1] > max(_LEAST_SERIES_SHARE * nvt[0], 3 * spread(drop[:, -1]))
        return branch.diode(nvt, log_saturation, Rs if shown else None)

    def voltage_sd(self) -> Array:
        """The noise of each point in the range, seen as an error of its voltage."""
        slope = np.abs(self.line.at(self.branch.current[0, self.points]))
        return slope * np.hypot(self.branch.relative_sd[self.points], _TOLERANCES[0])


@lru_cache(maxsize=1)
def ideal_range(whole: Branch) -> IdealRange:
    branch = whole.exponential
    rising = np.maximum.accumulate(running_median(branch.log_current[0]))
    high = np.searchsorted(rising, rising + np.clip(60 * branch.relative_sd, 0.2, 1.5))
    low = np.flatnonzero(high < rising.size)
    low = low[branch.log_current[0, high[low]] > branch.log_current[0, low] + 0.1]
    pairs = secants(branch, low, high[low])
    current, slope = pairs.current / pairs.log_current, pairs.voltage / pairs.log_current

    # The −1 of Shockley's equation lowers the slope by Is/I, so the lowest points count for less.
    noise = np.hypot(pairs.relative_sd, whole.rough_saturation / current[0])
    sds = [slope[0] * np.hypot(noise, tolerance) for tolerance in _TOLERANCES]
    # Growth of the slope counts towards the length, as it is what fixes Rs.
    along = np.log(current[0]) + 2 * np.log(slope[0])
    share = _LEAST_SHARE * np.ptp(along) if low.size else 0
    found = straight_part(current[0], slope[0], sds, along, max(_SHORTEST, share))
    found = found or straight_part(current[0], slope[0], sds[-1:], along, _SHORTEST)
    if found is None:
        raise NotApplicable("dV/dlnI is nowhere straight against the current, over enough points.")
    part, sd = found
    # Weights from the measured slopes would favour those that the noise lowered, so they come from a first line.
    relative_sd = sd / slope[0]
    sd = relative_sd * np.abs(fit_line(current[:1], slope[:1], sd, part).at(current[0]))
    return IdealRange(branch, pairs, part, relative_sd, fit_line(current, slope, sd, part))


def series_resistance(branch: Branch) -> Array | None:
    """The slope of Cheung's plot, if it has a rising straight part."""
    try:
        line = ideal_range(branch).line
    except NotApplicable:
        return None
    return line.slope if line.slope[0] > 0 else None
