"""What an element's priors and seeds may ask of the curve."""

from dataclasses import dataclass
from functools import cached_property

from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import thermal_voltage
from bayesdiode.data.points import Points
from bayesdiode.data.reverse_scales import ReverseScales, reverse_scales_of
from bayesdiode.data.scales import Scales, scales_of

_LEAST_POINTS = 3


@dataclass(frozen=True, eq=False)
class Scene:
    points: Points
    conditions: Conditions

    @cached_property
    def scales(self) -> Scales:
        return scales_of(self.points)

    @cached_property
    def reverse(self) -> ReverseScales:
        return reverse_scales_of(self.points)

    @property
    def has_forward(self) -> bool:
        return int((self.points.voltage > 0).sum()) >= _LEAST_POINTS

    @property
    def has_reverse(self) -> bool:
        return int((self.points.voltage < -1e-9).sum()) >= _LEAST_POINTS

    @property
    def thermal(self) -> float:
        """kT/q of all the cells together, in volts."""
        return thermal_voltage(self.conditions.temperature.value) * self.conditions.cells
