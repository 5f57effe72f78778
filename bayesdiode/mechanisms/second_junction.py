"""A second junction in series that conducts forward, such as a poor contact (Ortiz-Conde et al., 2001)."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from bayesdiode.circuit.coordinate import Coordinate, above
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.junction import Diode, Junction
from bayesdiode.circuit.network import Network, Series
from bayesdiode.circuit.node import Element, Node, Place, Role
from bayesdiode.circuit.quantities import Derived, Summary
from bayesdiode.circuit.scene import Scene
from bayesdiode.circuit.solver import Values

_MANY_JUNCTIONS = 10.0


class SecondJunction(Role):
    """A second voltage n2·Vt·ln(1 + I/Is2) adds to the first, with Is1 < Is2.

    Any forward junction in series with the main one has this role.
    """

    MEANINGS = {
        "n_high": "apparent ideality at high bias",
        "Is_high": "apparent saturation current at high bias",
        "V_B": "border of the two regions",
    }

    @staticmethod
    def falls_to(element: Element, place: Place) -> bool:
        return isinstance(element, Junction) and not element.reverse and element != place.main and not place.across

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        assert place.main and isinstance(self.element, Junction)
        size, first, scales = self.element.names[0], place.main.names[0], scene.scales
        if (mean := scales.mean_rise / scene.thermal) > _MANY_JUNCTIONS:
            # The main junction makes the steepest part, but a stack behind it may rule a sweep of many volts.
            yield above(self.element.names[1], 1.0, (1.05, 2 * mean), "second series n")
        else:
            yield self.element.ideality_coordinate(scene, "second series n")
        yield Coordinate(
            size,
            LogNormal(scales.least_current, scales.top_current),
            f"{size} − {first}",
            lambda excess, known: known[first] + excess,
            lambda value, known: value - known[first],
            seed="second series Is",
        )

    def derived(self, values: Values, known: Mapping[str, Any], place: Place) -> Iterator[Derived]:
        yield from self.element.derived(values, known, place)
        if main := self._partner(place):
            (first, n1), (second, n2) = main.own(values), self.element.own(values)
            log_high = (n1 * np.log(first) + n2 * np.log(second)) / (n1 + n2)
            yield Derived("n_high", n1 + n2, "")
            yield Derived("Is_high", np.exp(log_high), "A")
            yield Derived("V_B", values["Vt"] * (log_high - np.log(first)) / (1 / n1 - 1 / (n1 + n2)), "V")

    def remark(self, found: Mapping[str, Summary], place: Place) -> str:
        (knee, second), main = self.element.names, self._partner(place)
        if not (main and 0.7 < found[second].median / found[first := main.names[1]].median < 1.4):
            return ""
        return (
            f"With {second} near {first} this is also the shape of high-level injection in one p–n junction, whose "
            f"knee current is then near {knee}."
        )

    def _partner(self, place: Place) -> Diode | None:
        pair = diodes_in_series(place.circuit)
        return pair[0] if pair and pair[1] == self.element else None


def diodes_in_series(node: Node) -> tuple[Diode, Diode] | None:
    """The main diode and the next one in series with it."""
    if not isinstance(node, Network):
        return None
    others = [part for part in node.others if isinstance(part, Diode)]
    if isinstance(node, Series) and isinstance(node.lead, Diode) and others:
        return node.lead, others[0]
    return diodes_in_series(node.lead)
