"""The last check: could this be a measurement? A misreading that got this far is named by its likely cause."""

import numpy as np

from bayesdiode.data.constants import Array
from bayesdiode.data.curve import Curve
from bayesdiode.data.units import SYMBOLS, Quantity

# The largest value of a sweep is expected within these; a density may be ten thousand times more.
_USUAL: dict[Quantity, tuple[float, float]] = {
    "voltage": (0.01, 150.0),
    "current": (1e-15, 50.0),
    "capacitance": (1e-16, 1e-3),
}
_HOTTEST = 550.0
_AREAS = (1e-10, 500.0)


def doubts(curve: Curve, assumed: set[str]) -> list[str]:
    """``assumed`` are the quantities whose unit the file didn't give."""
    signal: Quantity = "current" if curve.kind == "iv" else "capacitance"
    found = [
        _size(curve.voltage, "voltage", False, "voltage" in assumed),
        _size(curve.signal, signal, curve.density, signal in assumed),
        _jump(curve.voltage, curve.voltage, "voltage"),
        _jump(curve.signal, curve.voltage, signal),
    ]
    low, high = curve.signal.min(), curve.signal.max()
    if signal in assumed and high < -1 and -40 < low < 1.5 * high:
        found.append(
            f"The {signal} stays between {low:.3g} and {high:.3g}, as its logarithm would. "
            "If it is one, give its column a title such as log10(I/A) or ln(I/A)."
        )
    return list(filter(None, found))


def doubts_of_conditions(kelvin: float | None, area: float | None) -> list[str]:
    found = []
    if kelvin and kelvin > _HOTTEST:
        found.append(
            f"{kelvin:g} K is unusually hot for a measurement. It may be the temperature of annealing or "
            "growth, or kelvin taken for °C. If so, give -T."
        )
    if area and not _AREAS[0] <= area <= _AREAS[1]:
        found.append(f"An area of {area:g} cm² is unusual, so its unit may be another. If so, give --area.")
    return found


def _size(values: Array, quantity: Quantity, density: bool, assumed: bool) -> str:
    low, high = _USUAL[quantity]
    largest = float(np.abs(values).max())
    if largest == 0 or low <= largest <= high * (1e4 if density else 1):
        return ""
    symbol = SYMBOLS[quantity] + ("/cm²" if density else "")
    cause = "Its stated unit may be wrong"
    if assumed:
        cause = f"It may be in m{symbol} or µ{symbol}" if largest > high else "It may be in another unit"
    return (
        f"The {quantity} reaches {largest:.3g} {symbol}, which is unusually {'large' if largest > high else 'small'}. "
        f"{cause}. If so, give --{quantity}-unit; if it is the wrong column, --{quantity}-column."
    )


def _jump(values: Array, voltage: Array, quantity: Quantity) -> str:
    """A step that leaves the trend on both its sides by just a thousand, or a million."""
    sizes = np.log10(np.abs(values))
    steps = sizes[1:] - sizes[:-1]
    large = np.abs(steps) > 2
    if steps.size < 4 or not large.any():
        return ""
    for at in np.flatnonzero(large & (values[1:] * values[:-1] > 0))[:1000]:
        beside = steps[[k for k in (at - 1, at + 1) if 0 <= k < steps.size]]
        excess = steps[at] - beside.mean()
        steady = np.ptp(beside) < 0.25 and np.abs(beside).max() < 1
        # At an end, a first point near 0 V lies far below the next, but in the direction of the trend.
        if (
            steady
            and min(abs(abs(excess) - 3), abs(abs(excess) - 6)) < 0.15
            and (beside.size > 1 or excess * beside[0] < 0)
        ):
            restarts = values is not voltage and abs(voltage[at + 1] - voltage[at]) > 0.5 * np.ptp(voltage)
            if not restarts:
                return (
                    f"The {quantity} jumps by a factor of {10 ** round(abs(excess)):,} after {voltage[at]:.4g} V. "
                    "The unit may change there, or a thousands mark pass for a decimal one. If so, mend the file."
                )
    return ""
