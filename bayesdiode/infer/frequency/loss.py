"""What a meter's second reading says of the series resistance, and how much of one would matter."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.selection import Selection
from bayesdiode.infer.posterior.analysed_curve import AnalysedCurve
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.modelling.prepared import PreparedCurve

_MATTERS = 0.01
"""Of Vbi."""


def impedance(selection: Selection, frequency: float) -> Array | None:
    """At the points that have a second reading; None without any."""
    curve, omega = selection.curve, 2 * np.pi * frequency
    if curve.loss is None:
        return None
    loss, susceptance = curve.loss[selection.index], omega * selection.signal
    loss, susceptance = np.abs(loss[np.isfinite(loss)]), susceptance[np.isfinite(loss)]
    if curve.loss_kind == "Rs":
        dissipation = loss * susceptance
    else:
        dissipation = loss if curve.loss_kind == "D" else (1 / loss if curve.loss_kind == "Rp" else loss) / susceptance
    found = (dissipation - 1j) / susceptance if curve.mode == "series" else 1 / (susceptance * (dissipation + 1j))
    return found if found.size else None


def resistance_and_leak(curves: Sequence[PreparedCurve], frequencies: Sequence[float]) -> tuple[float, float] | None:
    """Re Z at the highest frequency is mostly Rs, and what that leaves at the lowest is the junction's conductance."""
    low, high = (impedance(curves[k].selection, frequencies[k]) for k in np.argsort(frequencies)[[0, -1]])
    if low is None or high is None:
        return None
    resistance = leak = 0.0
    for _ in range(3):
        resistance = max(float(np.median(high.real - leak * np.abs(high - resistance) ** 2)), 0.0)
        leak = max(float(np.median((1 / (low - resistance)).real)), 0.0)
    return resistance, leak


def one_frequency(curves: Sequence[AnalysedCurve], found: Mapping[str, Estimate]) -> Iterator[str]:
    """Read in parallel mode, 1/C² gains 2(ωRs)², so Vbi gains the share 2(ωRs·C0)², and the line stays straight."""
    own = [fitted for fitted in curves if fitted.curve.kind == "cv"]
    if len(own) != 1 or (frequency := own[0].conditions.frequency) is None or own[0].curve.mode == "series":
        return
    selection, unit = own[0].selection, "Ω cm²" if own[0].curve.density else "Ω"
    reactance = 1 / (2 * np.pi * frequency.value * float(np.interp(0, selection.voltage, selection.signal)))
    words = (
        f"At {hertz(frequency.value)}, a series resistance of {reactance * np.sqrt(_MATTERS / 2):.3g} {unit} would "
        f"raise Vbi by {_MATTERS:.0%}, and one three times that by {9 * _MATTERS:.0%}, with no misfit to show it."
    )
    seen = impedance(selection, frequency.value)
    if seen is not None or "Rs" in found:
        most = found["Rs"].ci95[1] if seen is None else float(np.quantile(seen.real, 0.1))
        if (shift := 2 * (most / reactance) ** 2) < _MATTERS:
            return
        source = "The I–V curve" if seen is None else "The measured loss"
        words += f" {source} allows {most:.3g} {unit}, which would raise it by about {shift:.0%}."
    yield f"{words} Measure at a second frequency, and fit both together."


def hertz(frequency: float) -> str:
    prefix, factor = next(pair for pair in (("M", 1e6), ("k", 1e3), ("", 0.0)) if frequency >= pair[1])
    return f"{frequency / (factor or 1):.4g} {prefix}Hz"
