"""The points of a curve that a fit uses, turned so that forward bias is positive."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.constants import Array
from bayesdiode.data.curve import Curve

UNDESCRIBED = "reverse bias, which no model describes"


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

    def without_reverse(self, reason: str) -> "Selection":
        reverse = self.voltage < -1e-9
        left_out = (*self.left_out, LeftOut(reason, np.sort(self.index[reverse])))
        return replace(self, index=self.index[~reverse], left_out=left_out)

    @property
    def signal(self) -> Array:
        return self.signal_sign * self.curve.signal[self.index]
