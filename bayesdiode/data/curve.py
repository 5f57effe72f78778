"""One measured sweep, as it stood in its file."""

from dataclasses import KW_ONLY, dataclass, field, fields, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError

Kind = Literal["iv", "cv"]
OVERFLOW = 1e30
"""From here on a number is an instrument's code, and no reading."""


@dataclass(frozen=True, eq=False)
class Curve:
    """An I–V or C–V sweep in SI units, in its own order and signs. The arrays are read-only copies."""

    voltage: Array
    """V"""
    current: Array | None = None
    """A, or A/cm² for a density"""
    _: KW_ONLY
    capacitance: Array | None = None
    """F, or F/cm² for a density"""
    temperature: float | None = None
    """K"""
    area: float | None = None
    """cm²"""
    density: bool = False
    error: Array | None = None
    """Standard deviation of each current or capacitance."""
    voltage_error: Array | None = None
    name: str = "curve"
    source: str | None = None
    """The name of the file that it came from."""
    checksum: str | None = None
    """SHA-256 of that file."""
    warnings: tuple[str, ...] = ()
    """What had to be assumed in reading it."""
    frequency: float | None = None
    """Hz, of the test signal of a C–V sweep."""
    origins: dict[str, str] = field(default_factory=dict)
    """Where in the file each column, unit and condition came from, in words."""
    lines: dict[str, int] = field(default_factory=dict)
    """How many of the file's lines are "data", "header", "note" or "empty", or were left out for each reason."""
    mode: str = ""
    """Of a capacitance meter: "parallel" for Cp, "series" for Cs, or nothing where that isn't known."""
    loss: Array | None = None
    """The meter's second reading at each point."""
    loss_kind: str = "G"
    """What that is: "G" in S, "D", or "Rs" or "Rp" in Ω."""
    path: str | None = field(default=None, repr=False, metadata={"local": True})
    """Where that file is, so that no output replaces it. It is left out of JSON and of saved results."""

    def __post_init__(self) -> None:
        if (self.current is None) == (self.capacitance is None):
            raise InputError("A curve needs either current or capacitance, and not both.")
        size = self._store("voltage", self.voltage).size
        for name in ("current", "capacitance", "error", "voltage_error", "loss"):
            values = getattr(self, name)
            if values is None:
                continue
            if name.endswith("error") and np.ndim(values) == 0:
                values = np.full(size, values)
            if (found := self._store(name, values).size) != size:
                raise InputError(f"The curve has {size} voltages but {found} values of {name}. Give one a point.")
            if name.endswith("error") and np.any(getattr(self, name) < 0):
                raise InputError(f"The curve's {name} is negative somewhere. Give standard deviations.")
        for name, unit in (("temperature", "kelvin"), ("area", "cm²"), ("frequency", "Hz")):
            value = getattr(self, name)
            if value is None:
                continue
            if not (isinstance(value, int | float | np.number) and 0 < float(value) < np.inf):
                raise InputError(f"The curve's {name} is {value!r}. Give a positive number, in {unit}.")
            object.__setattr__(self, name, float(value))
        if self.mode not in ("", "parallel", "series") or self.loss_kind not in ("G", "D", "Rs", "Rp"):
            raise InputError("The curve's mode must be parallel or series, and its loss_kind G, D, Rs or Rp.")
        object.__setattr__(self, "warnings", tuple(self.warnings))

    def _store(self, name: str, values: ArrayLike) -> Array:
        try:
            array = np.array(values, dtype=float)
        except (TypeError, ValueError) as error:
            raise InputError(f"The curve's {name} isn't a list of numbers ({error}).") from None
        if array.ndim != 1:
            raise InputError(f"The curve's {name} has shape {array.shape}. Give one flat list of numbers.")
        array.flags.writeable = False
        object.__setattr__(self, name, array)
        return array

    def __len__(self) -> int:
        return self.voltage.size

    @property
    def kind(self) -> Kind:
        return "cv" if self.current is None else "iv"

    @property
    def signal(self) -> Array:
        """The current or the capacitance, whichever the curve has."""
        signal = self.capacitance if self.current is None else self.current
        assert signal is not None
        return signal

    @property
    def signal_unit(self) -> str:
        return ("A" if self.kind == "iv" else "F") + "/cm²" * self.density

    @property
    def has_reading(self) -> Array:
        """For each point, whether neither of its numbers is missing or an overflow code."""
        return (np.abs(self.voltage) < OVERFLOW) & (np.abs(self.signal) < OVERFLOW)

    def replace(self, **changes: Any) -> "Curve":
        """A copy with some fields changed."""
        return replace(self, **changes)

    def to_dict(self) -> dict[str, Any]:
        """Plain values for strict JSON; a reading that isn't finite becomes None."""
        plain: dict[str, Any] = {"kind": self.kind}
        for name in (key.name for key in fields(self) if not key.metadata.get("local")):
            value = getattr(self, name)
            if isinstance(value, np.ndarray):
                plain[name] = [x if abs(x) < np.inf else None for x in value.tolist()]
            elif name not in ("current", "capacitance"):
                plain[name] = list(value) if isinstance(value, tuple) else value
        return plain

    @classmethod
    def from_dict(cls, plain: dict[str, Any]) -> "Curve":
        return cls(**{name: value for name, value in plain.items() if name != "kind"})
