"""What an element's priors and seeds may ask of the curve."""

from dataclasses import dataclass
from functools import cached_property

from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import thermal_voltage
from bayesdiode.data.points import Points
from bayesdiode.data.scales import Scales, scales_of


@dataclass(frozen=True, eq=False)
class Scene:
    points: Points
    conditions: Conditions

    @cached_property
    def scales(self) -> Scales:
        return scales_of(self.points)

    @property
    def thermal(self) -> float:
        """kT/q of all the cells together, in volts."""
        return thermal_voltage(self.conditions.temperature.value) * self.conditions.cells
