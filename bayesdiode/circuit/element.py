"""Conducting elements whose law is a plain function of numbers, which the solver compiles."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from bayesdiode.circuit.compiled import layout
from bayesdiode.circuit.compiled.program import Plan, program_of
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.node import Conductor, Element
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array


class Compiled(Element, Conductor):
    """Give `current_at`, `voltage_at` or both, as static methods; a missing one is found by a search.

    Each takes the voltage or the current, kT/q and the parameters, and returns its answer and that answer's slope.
    It may use `math`, and functions marked with `maths.helper`.
    """

    current_at: ClassVar[Callable[..., Pair] | None] = None
    voltage_at: ClassVar[Callable[..., Pair] | None] = None

    def plan(self) -> Plan | None:
        kind = type(self)
        overridden = kind.current is not Compiled.current or kind.voltage is not Compiled.voltage
        return None if overridden else self._plan()

    def _plan(self) -> Plan:
        kind = layout.MULTIPLIER if self.multiplies else layout.ELEMENT
        return Plan(kind, (), self.names, (self.current_at, self.voltage_at), self.reverse, self.has_source)

    def current(self, voltage: Array, values: Values) -> tuple[Array, Any]:
        return program_of(self._plan()).current(voltage, values)[:2]

    def voltage(self, current: Array, values: Values) -> tuple[Array, Any]:
        return program_of(self._plan()).voltage(current, values)[:2]

    def through(self, voltage: Any, signal: Any, values: Values) -> Any:
        """For a current in proportion to the first parameter."""
        return signal / self.current(np.atleast_1d(voltage), {**values, self.names[0]: 1.0})[0]
