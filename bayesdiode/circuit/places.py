"""Each element of a circuit in its place, from the main junction outwards."""

from collections.abc import Iterator
from typing import cast

from bayesdiode.circuit.discovery import kinds_of
from bayesdiode.circuit.junction import Junction
from bayesdiode.circuit.network import Network, Parallel
from bayesdiode.circuit.node import Element, Node, Place, Role


def main_element(node: Node) -> Element:
    """The element that leads the circuit: its first forward junction, if it has one."""
    return main_element(node.lead) if isinstance(node, Network) else next(node.elements())


def placed(circuit: Node) -> Iterator[tuple[Element, Place]]:
    """An element to which a `Role` falls comes as that role."""
    first = main_element(circuit)
    main = first if isinstance(first, Junction) and not first.reverse else None
    for element, place in _walk(circuit, Place(circuit, main, False, False)):
        role = next((role for role in kinds_of(Role).values() if main and role.falls_to(element, place)), None)
        yield cast(Element, role(element)) if role else element, place


def _walk(node: Node, place: Place) -> Iterator[tuple[Element, Place]]:
    if isinstance(node, Element):
        yield node, place
        return
    assert isinstance(node, Network)
    place = place._replace(aside=place.aside or place.across)
    yield from _walk(node.lead, place)
    for part in node.others:
        yield from _walk(part, place._replace(across=isinstance(node, Parallel)))
