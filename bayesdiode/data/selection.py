"""The points of a curve that a fit uses, turned so that forward bias is positive."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.data.curve import Curve
from bayesdiode.data.sweep.foot import level_foot

ROUNDING = 1e-9
"""V. A sweep made by adding steps misses its round values by less."""
NO_READING = "no reading"
UNDESCRIBED = "reverse bias, which no model describes"
NOT_DEPLETED = "forward bias, where the depletion formula fails"
NOT_POSITIVE = "a capacitance that isn't positive"


@dataclass(frozen=True, eq=False)
class LeftOut:
    reason: str
    """Completes "12 points were left out: …", as in "reverse bias"."""
    index: NDArray[np.intp]
    """Positions in the curve."""


@dataclass(frozen=True, eq=False)
class Selection:
    """Every point of the curve is either in ``index`` or in exactly one of ``left_out``."""

    curve: Curve
    index: NDArray[np.intp]
    """Positions in the curve, by rising forward voltage, then rising signal."""
    voltage_sign: int = 1
    signal_sign: int = 1
    """After both signs the current rises with the voltage; a photocurrent is negative."""
    lit: bool = False
    """The curve has a photocurrent."""
    two_sided: bool = False
    """The curve barely rectifies, so both polarities are kept."""
    left_out: tuple[LeftOut, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def voltage(self) -> Array:
        return self.voltage_sign * self.curve.voltage[self.index]

    @property
    def signal(self) -> Array:
        return self.signal_sign * self.curve.signal[self.index]

    @property
    def zero(self) -> float:
        """The amplifier's offset, where a level foot shows it without a fit; else 0. `signal` still holds it."""
        return level_foot(self.voltage, self.signal) if self.curve.kind == "iv" and not self.lit else 0.0

    def without_reverse(self, reason: str) -> "Selection":
        reverse = self.voltage < -ROUNDING
        left_out = (*self.left_out, LeftOut(reason, np.sort(self.index[reverse])))
        return replace(self, index=self.index[~reverse], left_out=left_out)

    def unused(self) -> tuple[Array, Array]:
        """The voltages and signals of the readings that were left out, turned as the others are."""
        index = np.setdiff1d(np.flatnonzero(self.curve.has_reading), self.index)
        return self.voltage_sign * self.curve.voltage[index], self.signal_sign * self.curve.signal[index]


def out_of_range(voltage: Array, vmin: float | None, vmax: float | None) -> dict[str, NDArray[np.bool_]]:
    """The voltages that the user's range leaves out, by the reason."""
    return {
        "below --vmin": voltage < (-np.inf if vmin is None else vmin - ROUNDING),
        "above --vmax": voltage > (np.inf if vmax is None else vmax + ROUNDING),
    }
