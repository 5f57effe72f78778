"""Series and parallel networks, to any depth.

Each network has a lead: the part that holds its first junction. The voltage of that junction fixes the lead's
operating point, and the other parts follow from the shared current or voltage. So a whole circuit costs one root
search, in that inner voltage. The compiled solver does it, unless an element is written in NumPy.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import Any, ClassVar, Self

import numpy as np

from bayesdiode.circuit.compiled import layout
from bayesdiode.circuit.compiled.program import Plan, Program, program_of
from bayesdiode.circuit.node import Conductor, Element, Node, Point
from bayesdiode.circuit.solver import CANCELLED, TOLERANCE, Root, Trace, Values, find_root, subset
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError


class Network(Conductor):
    WORD: ClassVar[str]
    KIND: ClassVar[int]

    def __init__(self, *parts: Node) -> None:
        if not parts:
            raise InputError(f"{self.WORD}() needs at least one element.")
        self.parts: tuple[Conductor, ...] = ()
        for part in parts:
            if not isinstance(part, Conductor):
                raise InputError(f"{part} can't stand in {self.WORD}(), which joins conducting elements only.")
            self.parts += part.parts if isinstance(part, type(self)) else (part,)
        self.has_source = any(part.has_source for part in self.parts)
        self.has_junction = any(part.has_junction for part in self.parts)
        self.lead, *self.others = sorted(self.parts, key=_claim_to_lead, reverse=True)
        if any(part.multiplies for part in self.others):
            # A multiplier acts on the sum so far, so it follows the junction's own currents.
            self.others.sort(key=lambda part: (not (part.has_junction or part.in_junction), not part.multiplies))
        plans = [part.plan() for part in (self.lead, *self.others)]
        self._plan = Plan(self.KIND, tuple(filter(None, plans))) if all(plans) else None

    def plan(self) -> Plan | None:
        return self._plan

    @property
    def program(self) -> Program | None:
        return self._plan and program_of(self._plan)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self.parts

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        Network.__init__(self, *state["parts"])

    def elements(self) -> Iterator[Element]:
        for part in self.parts:
            yield from part.elements()

    def renamed(self, names: Mapping[str, str]) -> Self:
        return type(self)(*(part.renamed(names) for part in self.parts))

    def __repr__(self) -> str:
        return f"{self.WORD}({', '.join(map(str, self.parts))})"


def _claim_to_lead(part: Conductor) -> tuple[bool, ...]:
    forward = any(getattr(element, "has_junction", False) and not element.reverse for element in part.elements())
    return forward, part.has_source and part.has_junction, part.has_junction, not part.multiplies


class Series(Network):
    """One current; the voltages add."""

    WORD, KIND = "series", layout.SERIES

    def __init__(self, *parts: Node) -> None:
        super().__init__(*parts)
        if any(all(element.has_source for element in part.elements()) for part in self.parts):
            raise InputError("A photocurrent can't stand in series. Put it in parallel with its junction.")
        if multipliers := [part for part in self.parts if part.multiplies]:
            raise InputError(f"{multipliers[0]} can't stand in series. Put it in parallel with its junction.")

    def voltage(self, current: Array, values: Values) -> tuple[Array, Any]:
        if program := self.program:
            return program.voltage(current, values)[:2]
        drops = [part.voltage(current, values) for part in self.parts]
        return sum(drop for drop, _ in drops), sum(slope for _, slope in drops)  # type: ignore[return-value]

    def point(self, inner: Array, values: Values) -> Point:
        return self._add_others(self.lead.point(inner, values), values)

    def _add_others(self, lead: Point, values: Values) -> Point:
        voltage, slope, current, current_slope = lead
        for part in self.others:
            drop, resistance = part.voltage(current, values)
            voltage, slope = voltage + drop, slope + resistance * current_slope
        return Point(voltage, slope, current, current_slope)

    def _point_at_lead(self, across_lead: Array, values: Values) -> Point:
        return self._add_others(Point(across_lead, 1.0, *self.lead.current(across_lead, values)), values)

    def most_current(self, voltage: Array, values: Values) -> Array:
        return reduce(np.fmin, (part.most_current(voltage, values) for part in self.parts))

    def most_voltage(self, current: Array, values: Values) -> Array:
        return reduce(np.add, (part.most_voltage(current, values) for part in self.parts))

    def most_inner(self, sign: Array, voltage: Array, current: Array, values: Values) -> Array:
        for part in self.others:
            current = np.fmin(current, part.most_current(sign * voltage, values))
        return self.lead.most_inner(sign, voltage, current, values)

    def current(self, voltage: Array, values: Values) -> tuple[Array, Any]:
        if program := self.program:
            return program.current(voltage, values)[:2]
        root = self._solve(voltage, values, None, TOLERANCE)
        return root.read, root.slope

    def respond(
        self, voltage: Array, values: Values, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> tuple[Array, Array | None]:
        if program := self.program:
            return program.current(voltage, values, tolerance)[::2]
        root = self._solve(voltage, values, start, tolerance)
        return root.read, root.inner

    def _solve(self, voltage: Array, values: Values, start: Array | None, tolerance: float) -> Root:
        root = self._search(self.point, voltage, values, start, tolerance)
        if isinstance(self.lead, Network) and not root.met.all():
            # A saturated element inside the lead takes any voltage at one current, so the inner voltage can't
            # fix the operating point. The lead's own terminal voltage can, at the price of a nested search.
            stuck = ~root.met
            rest = subset({**values, "x": voltage}, stuck)
            nested = self._search(self._point_at_lead, rest["x"], rest, None, tolerance)
            root.read[stuck], root.slope[stuck] = nested.read, nested.slope
        if self.has_source and tolerance <= TOLERANCE:
            light = sum(values[part.names[0]] for part in self.elements() if part.has_source)
            if (faint := np.abs(root.read) < CANCELLED * light).any():
                rest = subset({**values, "x": voltage, "found current": root.read}, faint)
                exact = self._search_current(rest["x"], rest, rest["found current"])
                root.read[faint], root.slope[faint] = exact.read, exact.slope
        if not root.met.all():
            root.slope[~root.met & ~np.isfinite(root.slope)] = 0.0
            overflowed = ~root.met & (np.abs(root.read) > 1e307)
            root.read[overflowed] *= np.inf
        return root

    def _search_current(self, voltage: Array, values: Values, near: Array) -> Root:
        """A search in the current itself, which keeps its digits near open circuit."""

        def trace(current: Array, values: Values) -> Trace:
            return Trace(*self.voltage(current, values), current, 1.0)

        open_circuit = self.voltage(np.zeros_like(voltage), values)[0]
        reach = np.sign(voltage - open_circuit) * 1e300
        start = np.sign(reach) * np.abs(near)
        bracket = np.minimum(reach, 0), np.maximum(reach, 0)
        root = find_root(trace, values, voltage, start, bracket, (open_circuit, 0.0))
        return root._replace(slope=np.where(np.isfinite(root.slope), root.slope, 0.0))

    def _search(self, point: Any, voltage: Array, values: Values, start: Array | None, tolerance: float) -> Root:
        origin: tuple[Any, Any] = (0.0, 0.0)
        reach = voltage
        if self.has_source:
            at_zero = point(np.zeros(1), values)
            origin = (np.where(np.isfinite(at_zero.voltage), at_zero.voltage, 0), at_zero.current)
            # The terminal voltage moves at least as far as the inner one.
            reach = np.clip(voltage - at_zero.voltage, -1e6, 1e6)
        low, high = np.minimum(reach, 0), np.maximum(reach, 0)
        if start is None:
            sign = np.copysign(1.0, reach)
            start = sign * self.most_inner(sign, np.abs(reach), np.array(np.inf), values)
        else:
            start = np.fmin(np.fmax(start, low), high)
        shape = np.broadcast_shapes(start.shape, *(np.shape(value) for value in values.values()))
        return find_root(point, values, voltage, np.broadcast_to(start, shape), (low, high), origin, tolerance)


class Parallel(Network):
    """One voltage; the currents add."""

    WORD, KIND = "parallel", layout.PARALLEL

    def current(self, voltage: Array, values: Values) -> tuple[Array, Any]:
        if program := self.program:
            return program.current(voltage, values)[:2]
        return self._add_others(Point(voltage, 1.0, *self.lead.current(voltage, values)), values)[2:]

    def point(self, inner: Array, values: Values) -> Point:
        return self._add_others(self.lead.point(inner, values), values)

    def _add_others(self, lead: Point, values: Values) -> Point:
        voltage, voltage_slope, current, slope = lead
        for part in self.others:
            flow, conductance = part.current(voltage, values)
            if part.multiplies:
                slope = slope * (1 + flow)
                flow, conductance = (np.where(flow == 0, 0, x * current) for x in (flow, conductance))
            current, slope = current + flow, slope + conductance * voltage_slope
        return Point(voltage, voltage_slope, current, slope)

    def most_current(self, voltage: Array, values: Values) -> Array:
        if any(part.multiplies for part in self.parts):
            return np.full(np.shape(voltage), np.inf)
        return reduce(np.add, (part.most_current(voltage, values) for part in self.parts))

    def most_voltage(self, current: Array, values: Values) -> Array:
        return reduce(np.fmin, (part.most_voltage(current, values) for part in self.parts if not part.multiplies))

    def most_inner(self, sign: Array, voltage: Array, current: Array, values: Values) -> Array:
        for part in self.others:
            if not part.multiplies:
                voltage = np.fmin(voltage, part.most_voltage(sign * current, values))
        return self.lead.most_inner(sign, voltage, current, values)

    def voltage(self, current: Array, values: Values) -> tuple[Array, Any]:
        if program := self.program:
            return program.voltage(current, values)[:2]
        at_zero = self.current(np.zeros(1), values)[0] if self.has_source else 0.0
        excess = current - at_zero
        limit = np.fmin(self.most_voltage(excess, values), 1e300)
        start = np.copysign(limit, excess)
        reach = np.copysign(1e300, start) if self.has_source else start * (1 + 1e-9)

        def trace(voltage: Array, values: Values) -> Trace:
            return Trace(*self.current(voltage, values), voltage, 1.0)

        # Near open circuit the wanted current is far below the source's, from which the miss is measured.
        tolerance = TOLERANCE / 100 if self.has_source else TOLERANCE
        bracket = np.minimum(reach, 0), np.maximum(reach, 0)
        root = find_root(trace, values, current, start, bracket, (at_zero, 0.0), tolerance)
        return np.where(np.abs(root.read) > 1e290, np.copysign(np.inf, excess), root.read), root.slope
