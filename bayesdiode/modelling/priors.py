"""Default priors. They follow from an element's place in its circuit, and scale with the data.

An added element's prior makes it matter inside the measured range: one that could hide would cost no evidence.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from bayesdiode.circuit.cards import Card
from bayesdiode.circuit.depletion import Depletion
from bayesdiode.circuit.elements import Diode, Junction, Photocurrent, Resistor
from bayesdiode.circuit.network import Network, Parallel
from bayesdiode.circuit.node import Conductor, Element, Node, Slot
from bayesdiode.circuit.solver import Values
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import thermal_voltage
from bayesdiode.modelling.distributions import LogNormal, Normal, Range
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.points import Points
from bayesdiode.modelling.scales import scales_of
from bayesdiode.modelling.space import Coordinate, Space


def space_of(card: Card, points: Points, conditions: Conditions, knowledge: Knowledge) -> Space:
    circuit, temperature = card.circuit, conditions.temperature
    constants = {name: slot.default for name, slot in circuit.slots.items() if slot.optional}
    constants |= {"T": temperature.value, "cells": conditions.cells}
    if isinstance(circuit, Depletion):
        coordinates = list(_depletion(circuit, points))
    else:
        coordinates = list(_ConductorPriors(points, conditions).coordinates(circuit))
        if temperature.sd:
            del constants["T"]
            coordinates.insert(0, Coordinate("T", Normal(temperature.value, temperature.sd, 0.0)))
    space = Space(tuple(coordinates), constants).knowing(Knowledge(priors=card.priors), circuit.slots)
    return space.knowing(knowledge, circuit.slots)


def _shape(name: str, slot: Slot) -> Coordinate:
    low, high = (edge - slot.minimum for edge in slot.usual)
    if not slot.minimum:
        return Coordinate(name, LogNormal(low, high), seed=slot.name)
    return Coordinate(
        name,
        LogNormal(low, high),
        f"{name} − {slot.minimum:g}",
        lambda excess, known: excess + slot.minimum,
        lambda value, known: value - slot.minimum,
        amount=True,
        seed=slot.name,
    )


def _depletion(junction: Depletion, points: Points) -> Iterator[Coordinate]:
    top, middle = max(float(points.voltage[-1]), 0.0), len(points) // 2
    size, built_in, *others = junction.names
    yield Coordinate(
        built_in,
        LogNormal(*junction.SLOTS[1].usual),
        f"{built_in} − {top:.3g} V" if top else "",
        lambda margin, known: top + margin,
        lambda value, known: value - top,
        seed="Vbi",
    )
    for name, slot in zip(others, junction.SLOTS[2:], strict=True):
        if slot.unit == "V":
            yield Coordinate(name, Range(float(points.voltage[0]), float(points.voltage[-1])), seed=slot.name)
        elif not slot.optional:
            yield _shape(name, slot)
    voltage, capacitance = points.voltage[middle], float(np.median(np.abs(points.signal)))
    yield Coordinate(
        size,
        LogNormal(0.3 * capacitance, 2 * capacitance),
        f"the junction's capacitance at {voltage:.3g} V",
        lambda seen, known: junction.through(voltage, seen, known),
        lambda value, known: value / junction.through(voltage, 1.0, known),
        seed="C0",
    )


def stray_prior(points: Points) -> LogNormal:
    least = float(np.quantile(np.abs(points.signal), 0.05))
    return LogNormal(0.002 * least, least)


class _ConductorPriors:
    def __init__(self, points: Points, conditions: Conditions) -> None:
        self.points, self.scales = points, scales_of(points)
        self.temperature = conditions.temperature.value
        thermal = thermal_voltage(self.temperature) * conditions.cells
        self.apparent_n = self.scales.steepest / thermal
        # The main junction makes the steepest part, but a second one may rule a sweep of many volts.
        self.mean_n = self.scales.mean_rise / thermal
        self.main: Junction | None = None

    def coordinates(self, node: Node, across: bool = False, aside: bool = False) -> Iterator[Coordinate]:
        """``across``: the node is in parallel with what it was added to. ``aside``: it lies within such a path."""
        if isinstance(node, Network):
            yield from self.coordinates(node.lead, across, aside or across)
            for part in node.others:
                yield from self.coordinates(part, isinstance(node, Parallel), aside or across)
        elif isinstance(node, Photocurrent):
            seen = self.points.photocurrent
            span = (0.5 * seen, 2 * seen) if seen else (0.01 * self.scales.least_current, self.scales.middle_current)
            yield Coordinate(node.names[0], LogNormal(*span), amount=True, seed="Iph")
        elif isinstance(node, Resistor):
            yield self._resistor(node, across, aside)
        elif isinstance(node, Junction):
            yield from self._junction(node, across)
        else:
            assert isinstance(node, Element)
            yield from map(_shape, node.names[1:], node.SLOTS[1:])
            scales = self.scales
            if across:
                yield self._by_current(node, LogNormal(1 / scales.reach, 10))
            else:
                drop = LogNormal(0.02 * scales.top_voltage, scales.top_voltage)
                yield replace(_by_voltage(node, scales.top_current, drop), amount=True)

    def _resistor(self, resistor: Resistor, across: bool, aside: bool) -> Coordinate:
        scales, name = self.scales, resistor.names[0]
        chord = scales.top_voltage / scales.top_current
        if not across:
            prior = LogNormal(1e-5 * chord, 10 * chord * (scales.reach**2 if aside else 1))
            return Coordinate(name, prior, amount=True, seed="" if aside else "Rs")
        prior = LogNormal(1e-3 * scales.least_current / scales.top_voltage, 1 / chord)
        return Coordinate(name, prior, f"1/{name}", _inverse, _inverse, amount=True, seed="Rp")

    def _junction(self, junction: Junction, across: bool) -> Iterator[Coordinate]:
        scales, (size, n), main = self.scales, junction.names, self.main
        if main is None and not junction.reverse and not (self.points.two_sided and not isinstance(junction, Diode)):
            self.main = junction
            yield self._ideality(junction, "n")
            lowest = min(scales.middle_voltage, 0.3) / 2
            yield _by_voltage(junction, scales.middle_current, LogNormal(lowest, scales.top_voltage))
        elif across and main is not None and not junction.reverse:
            # Ordered, as swapping two like junctions gives the same curve.
            first = main.names[1]
            yield Coordinate(
                n,
                LogNormal(0.25, max(4.0, self.mean_n)),
                f"{n}/{first} − 1",
                lambda excess, known: known[first] * (1 + excess),
                lambda value, known: value / known[first] - 1,
                seed="second parallel n",
            )
            root = scales.reach**0.5
            yield replace(self._by_current(junction, LogNormal(0.1 / root, 3 * root)), seed="second parallel Is")
        elif main is not None and not junction.reverse:
            first = main.names[0]
            yield self._ideality(junction, "second series n", self.mean_n)
            yield Coordinate(
                size,
                LogNormal(scales.least_current, scales.top_current),
                f"{size} − {first}",
                lambda excess, known: known[first] + excess,
                lambda value, known: value - known[first],
                seed="second series Is",
            )
        else:
            role = "second reverse " if junction.reverse else ""
            yield replace(_shape(n, junction.SLOTS[1]), seed=f"{role}n")
            lowest = scales.least_current * (0.01 if self.points.two_sided else 1)
            yield Coordinate(size, LogNormal(lowest, scales.top_current), seed=f"{role}Is")

    def _ideality(self, junction: Junction, seed: str, most: float = 0.0) -> Coordinate:
        name, slot = junction.names[1], junction.SLOTS[1]
        low, high = slot.usual[0], max(slot.usual[1], 2 * self.apparent_n, 2 * most)
        if slot.minimum:
            return replace(_shape(name, replace(slot, usual=(low, high))), seed=seed)
        # The curve shows n·T, so an uncertain temperature moves n and leaves the fit alone.
        nominal = self.temperature
        return Coordinate(
            name,
            LogNormal(min(low, 0.6 * self.apparent_n), high),
            "",
            lambda seen, known: seen * (nominal / known["T"]),
            lambda value, known: value * known["T"] / nominal,
            seed=seed,
        )

    def _by_current(self, element: Element, share: LogNormal) -> Coordinate:
        """A path across the junction, by its current where the junction carries the curve's middle current."""
        main, middle, fallback = self.main, self.scales.middle_current, self.scales.middle_voltage

        def voltage(known: Values) -> Any:
            return np.full(1, fallback) if main is None else main.voltage(np.full(1, middle), known)[0]

        name = element.names[0]
        assert isinstance(element, Conductor)
        return Coordinate(
            name,
            LogNormal(share.low * middle, share.high * middle),
            f"its current where the junction carries {middle:.3g}",
            lambda current, known: element.through(voltage(known), current, known),
            lambda value, known: element.current(voltage(known), {**known, name: value})[0],
            seed=element.SLOTS[0].name,
        )


def _by_voltage(element: Element, current: float, prior: LogNormal) -> Coordinate:
    """An element by its voltage at a measured current, which the data fix nearly apart from its shape."""
    name = element.names[0]
    assert isinstance(element, Conductor)
    return Coordinate(
        name,
        prior,
        f"its voltage at a current of {current:.3g}",
        lambda voltage, known: element.through(voltage, current, known),
        lambda value, known: element.voltage(np.full(1, current), {**known, name: value})[0],
        seed=element.SLOTS[0].name,
    )


def _inverse(value: Any, known: Values) -> Any:
    return 1 / value
