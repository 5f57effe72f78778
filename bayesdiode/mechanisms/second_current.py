"""A second exponential current: recombination, or patches of a lower barrier (Shockley's law, twice)."""

from collections.abc import Iterator
from dataclasses import replace

from bayesdiode.circuit.coordinate import Coordinate
from bayesdiode.circuit.distributions import LogNormal
from bayesdiode.circuit.junction import Junction
from bayesdiode.circuit.node import Element, Place, Role
from bayesdiode.circuit.scene import Scene


class SecondCurrent(Role):
    """A second current Is2·(exp(V/n2·Vt) − 1) adds to the first, with n1 < n2.

    Any forward junction across the main one has this role.
    """

    @staticmethod
    def falls_to(element: Element, place: Place) -> bool:
        return isinstance(element, Junction) and not element.reverse and element != place.main and place.across

    def coordinates(self, scene: Scene, place: Place) -> Iterator[Coordinate]:
        assert place.main
        n, first, scales = self.element.names[1], place.main.names[1], scene.scales
        # Ordered, as swapping two like junctions gives the same curve. In a p–n diode it is recombination, n ≤ 2.
        most = 1.6 if scene.conditions.device == "pn" else 2.5
        yield Coordinate(
            n,
            LogNormal(0.25, most),
            f"{n}/{first} − 1",
            lambda excess, known: known[first] * (1 + excess),
            lambda value, known: value / known[first] - 1,
            seed="second parallel n",
        )
        root = scales.reach**0.5
        size = self.element.by_current(scene, place, LogNormal(0.1 / root, 3 * root))
        yield replace(size, seed="second parallel Is")
