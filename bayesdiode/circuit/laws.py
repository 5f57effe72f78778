"""How a junction's saturation current and ideality factor follow the temperature."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache
from typing import Any, ClassVar

import numpy as np

from bayesdiode.circuit.discovery import kinds_of, moved
from bayesdiode.circuit.distributions import Distribution, LogNormal, Normal, Range
from bayesdiode.circuit.node import Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array

IDEALITY = Slot("n", "", 1.0, usual=(0.8, 2.5), meaning="ideality factor")


class Law(ABC):
    """Is = B·exp(log_shape), so the first parameter is always the prefactor B."""

    name: ClassVar[str]
    title: ClassVar[str]
    meaning: ClassVar[str]
    SLOTS: ClassVar[tuple[Slot, ...]]
    richardson: ClassVar[bool] = False
    """B is the area times the Richardson constant."""
    devices: ClassVar[tuple[str, ...]] = ()
    """Those in which it holds; none named means all."""
    drifts: ClassVar[bool] = False
    """Its n may instead fall on warming, about the measured current."""
    order: ClassVar[int] = 99
    """Its place in lists."""

    @property
    def slots(self) -> dict[str, Slot]:
        return {slot.name: slot for slot in self.SLOTS}

    def prior(self, slot: Slot, gap: float | None, drifting: bool = False) -> Distribution:
        """Of a parameter other than B, given the material's band gap if it is known. No barrier lies above that."""
        low, high = slot.usual
        if slot.name == "Phi" and gap is not None:
            return Range(min(low / 2, gap / 8), gap)
        return LogNormal(low, high) if low > 0 else Normal((low + high) / 2, (high - low) / 4)

    def ideality(self, temperature: Array, values: Values) -> Any:
        return values["n"] + 0 * temperature

    @abstractmethod
    def log_shape(self, temperature: Array, values: Values) -> Array: ...

    def saturation(self, temperature: Array, values: Values) -> Array:
        return np.exp(np.log(values["B"]) + self.log_shape(temperature, values))


@cache
def temperature_laws() -> dict[str, Law]:
    """By name."""
    return {kind.name: kind() for kind in sorted(kinds_of(Law).values(), key=lambda kind: kind.order)}


def laws_for(device: str, laws: Sequence[Law]) -> list[Law]:
    """Those that hold in this device; all of them, where none is meant for it."""
    return [law for law in laws if not law.devices or device in law.devices] if _has_law(device, laws) else list(laws)


def _has_law(device: str, laws: Sequence[Law]) -> bool:
    return any(device in law.devices for law in laws)


def __getattr__(name: str) -> Any:
    return temperature_laws() if name == "LAWS" else moved(Law, name, __name__)
