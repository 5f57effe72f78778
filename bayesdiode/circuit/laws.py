"""How a junction's saturation current and ideality factor follow the temperature."""

from abc import ABC, abstractmethod
from functools import cache
from typing import Any, ClassVar

import numpy as np

from bayesdiode.circuit.discovery import kinds_of, moved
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
    order: ClassVar[int] = 99
    """Its place in lists."""

    @property
    def slots(self) -> dict[str, Slot]:
        return {slot.name: slot for slot in self.SLOTS}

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


def __getattr__(name: str) -> Any:
    return temperature_laws() if name == "LAWS" else moved(Law, name, __name__)
