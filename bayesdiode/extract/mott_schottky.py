"""1/C² against V for an abrupt junction, and 1/C³ for a graded one."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.extract.copies import FEWEST_POINTS, Sweep
from bayesdiode.extract.doping import capacitance_barrier, depletion_width, doping, doping_gradient
from bayesdiode.extract.lines import Line, fit_line, points, straight_part
from bayesdiode.extract.reading import Reading, method
from bayesdiode.extract.result import NotApplicable, Plot

LOOKS_GRADED = "1/C³ is straighter: the doping is graded, or there is a stray capacitance. Vbi is only apparent."
_TOLERANCES = (0.002, 0.006, 0.02)  # of C
_FEWEST = 5
_LEAST_SHARE = 0.1  # of the points, for a straight range
_MOST_RANGES = 4
_HIGHEST_INTERCEPT = 10.0  # volts a junction


@dataclass(frozen=True, eq=False)
class InversePlot:
    """(C_max/C)^power against V. The scale keeps the sums inside the range of floating point."""

    voltage: Array
    y: Array
    sd: Array
    scale: float
    power: int

    def line(self, part: slice) -> Line:
        return fit_line(self.voltage, self.y, self.sd, part)

    def misfit(self, part: slice) -> float:
        miss = self.y[0] - fit_line(self.voltage, self.y[:1], self.sd, part).at(self.voltage)
        return float(np.sum((miss / self.sd)[part] ** 2))

    def span(self, part: slice) -> tuple[float, float]:
        return self.voltage[part][0], self.voltage[part][-1]

    def _runs(self, sd: Array) -> list[slice]:
        """The longest straight run, then the longest in each gap that it leaves, by falling voltage."""
        fewest = max(_FEWEST, int(_LEAST_SHARE * self.voltage.size))
        runs: list[slice] = []
        gaps = [slice(0, self.voltage.size)]
        while gaps and len(runs) < _MOST_RANGES:
            gap = gaps.pop(0)
            x = self.voltage[gap]
            if found := straight_part(x, self.y[0, gap], [sd[gap]], x, 0, fewest=fewest):
                runs.append(part := slice(gap.start + found[0].start, gap.start + found[0].stop))
                gaps += [slice(part.stop, gap.stop), slice(gap.start, part.start)]
        return sorted(runs, key=lambda part: -part.start)

    def straight_ranges(self) -> list[slice]:
        """The straight parts, from the one at zero bias into reverse bias."""
        zero = np.argmin(np.abs(self.voltage))
        for tolerance in _TOLERANCES:
            runs = self._runs(np.maximum(self.sd, self.power * tolerance * self.y[0]))
            ranges = [part for part in runs if part.start <= zero]
            if ranges and ranges[0].stop >= zero - 0.02 * self.voltage.size:
                break
        else:
            raise NotApplicable(f"1/C{'²³'[self.power - 2]} isn't straight against the voltage near zero bias.")
        # The range that was found first took in a little of its neighbour, as far as the noise hid the knee.
        for k, (near, deep) in enumerate(pairwise(ranges.copy())):
            knee = int(np.searchsorted(self.voltage, crossing(self.line(near), self.line(deep))[0]))
            if deep.start + _FEWEST <= knee <= ranges[k].stop - _FEWEST:
                ranges[k] = slice(max(near.start, knee), ranges[k].stop)
                ranges[k + 1] = slice(deep.start, min(deep.stop, knee))
        return ranges

    def plot(self, *lines: tuple[slice, Line]) -> Plot:
        unit = self.scale**-self.power
        used = np.concatenate([np.arange(part.start, part.stop) for part, _ in lines])
        traces = [*points(self.voltage, self.y[0] * unit, used)]
        for k, (part, line) in enumerate(lines):
            scaled = Line(line.intercept * unit, line.slope * unit)
            traces.append(scaled.trace(self.voltage[part], f"range {k + 1}" if len(lines) > 1 else "fit"))
        return Plot("V (V)", "1/C² (F⁻²)" if self.power == 2 else "1/C³ (F⁻³)", tuple(traces))

    def junction(self, line: Line, sweep: Sweep, plot: Plot) -> dict[str, Array]:
        """Vbi and C0 from the line nearest to zero bias, and whatever else the conditions allow."""
        Vbi, C0 = -line.intercept / line.slope, self.scale * line.intercept ** (-1 / self.power)
        if self.power == 2 and line.slope[0] < 0 and self.voltage[-1] < Vbi[0] <= 0:
            C1 = self.scale / np.sqrt(-line.slope)
            if sweep.area is None or sweep.permittivity is None:
                return {"C1": C1}
            return {"C1": C1, "N": doping(C1, 1.0, sweep.area, sweep.permittivity)}
        if not (line.slope[0] < 0 < Vbi[0] < _HIGHEST_INTERCEPT * sweep.conditions.cells):
            raise NotApplicable("The line's intercept is no built-in voltage of a depletion layer.", plot)
        values = {"Vbi": Vbi, "C0": C0}
        if sweep.area is None or sweep.permittivity is None:
            return values
        values["W0"] = depletion_width(C0, sweep.area, sweep.permittivity)
        if self.power == 3:
            return values | {"gradient": doping_gradient(C0, Vbi, sweep.area, sweep.permittivity)}
        values["N"] = doping(C0, Vbi, sweep.area, sweep.permittivity)
        if sweep.states is not None:
            values["Phi"] = capacitance_barrier(Vbi, values["N"], sweep.temperature, sweep.states)
        return values


def crossing(first: Line, second: Line) -> Array:
    return (second.intercept - first.intercept) / (first.slope - second.slope)


def inverse_plot(sweep: Sweep, power: int) -> InversePlot:
    clear = sweep.signal[0] > 8 * sweep.sd
    if clear.sum() < FEWEST_POINTS:
        raise NotApplicable(f"Fewer than {FEWEST_POINTS} capacitances stand clear of the noise.")
    capacitance = sweep.signal[:, clear]
    scale = capacitance[0].max()
    y = (scale / capacitance) ** power
    sd = power * y[0] * np.hypot(sweep.sd[clear] / capacitance[0], _TOLERANCES[0])
    return InversePlot(sweep.voltage[clear], y, sd, scale, power)


def other_is_straighter(sweep: Sweep, inverse: InversePlot, part: slice) -> bool:
    """Whether 1/C³ beats 1/C² on these points, or the reverse, by two standard deviations."""
    return inverse_plot(sweep, 5 - inverse.power).misfit(part) < inverse.misfit(part) - 4


@method("mott-schottky")
def mott_schottky(sweep: Sweep) -> Reading:
    """1/C² = (1 − V/Vbi)/C0², on the straight part nearest to zero bias. The slope gives the doping."""
    return _read(sweep, 2)


@method("graded")
def graded(sweep: Sweep) -> Reading:
    """1/C³ = (1 − V/Vbi)/C0³. The slope gives the doping's gradient."""
    return _read(sweep, 3)


def _read(sweep: Sweep, power: int) -> Reading:
    inverse = inverse_plot(sweep, power)
    part = inverse.straight_ranges()[0]
    line = inverse.line(part)
    plot = inverse.plot((part, line))
    if power == 3 and other_is_straighter(sweep, inverse, part):
        raise NotApplicable("1/C² is straighter than 1/C³, so the junction isn't linearly graded.", plot)
    notes = [LOOKS_GRADED] if power == 2 and other_is_straighter(sweep, inverse, part) else []
    if part.start > _LEAST_SHARE * inverse.voltage.size:
        notes.append(f"The plot bends below {inverse.voltage[part.start]:.3g} V.")
    values = inverse.junction(line, sweep, plot)
    if "C1" in values:
        notes.append(flat_band_note(line))
    return Reading(values, (plot,), (inverse.span(part),), tuple(notes), failing_for(notes))


def flat_band_note(line: Line) -> str:
    intercept = -line.intercept[0] / line.slope[0]
    return f"1/C² meets zero at {intercept:.3g} V of forward bias, as against a reference electrode. C1 is C 1 V below."


def failing_for(notes: list[str]) -> tuple[str, ...]:
    """The values that assume uniform doping, if it isn't."""
    return ("Vbi", "N", "Phi") if LOOKS_GRADED in notes else ()
