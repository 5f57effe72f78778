"""A curve made ready for fitting, once. The later steps are handed this, and work none of it out again."""

from dataclasses import dataclass
from functools import cached_property

from bayesdiode.circuit.scene import Scene
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.points import MOST_POINTS, Points, points_of
from bayesdiode.data.scales import Scales
from bayesdiode.data.selection import Selection
from bayesdiode.modelling.seeds import Seeds, classical_seeds


@dataclass(frozen=True, eq=False)
class PreparedCurve:
    selection: Selection
    conditions: Conditions
    most_points: int = MOST_POINTS

    @cached_property
    def points(self) -> Points:
        return points_of(self.selection, self.most_points)

    @cached_property
    def scene(self) -> Scene:
        return Scene(self.points, self.conditions)

    @property
    def scales(self) -> Scales:
        """Of an I–V curve."""
        return self.scene.scales

    @cached_property
    def seeds(self) -> Seeds:
        return classical_seeds(self.selection, self.points, self.conditions)
