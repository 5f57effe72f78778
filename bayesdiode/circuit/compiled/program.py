"""A circuit made ready for the compiled solver, and the way of NumPy's arrays in and out."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.compiled import layout
from bayesdiode.circuit.maths import Pair
from bayesdiode.circuit.solver import TOLERANCE, Values
from bayesdiode.data.constants import Array


class Plan(NamedTuple):
    """What the solver needs to know of a node."""

    kind: int
    parts: tuple["Plan", ...] = ()
    """The lead first."""
    names: tuple[str, ...] = ()
    laws: tuple[Callable[..., Pair] | None, Callable[..., Pair] | None] = (None, None)
    """The current at a voltage, and the voltage at a current."""
    turned: bool = False
    source: bool = False


class Solved(NamedTuple):
    answer: Array
    slope: Array
    inner: Array


@dataclass(frozen=True, eq=False)
class Program:
    """It holds addresses, so it is good in this process alone."""

    table: Array
    names: Sequence[str]
    sources: Sequence[int]
    kernel: Callable[..., None]

    def current(self, voltage: ArrayLike, values: Values, tolerance: float = TOLERANCE) -> Solved:
        return self._run(voltage, values, layout.CURRENT_LAW, tolerance)

    def voltage(self, current: Array, values: Values) -> Solved:
        return self._run(current, values, layout.VOLTAGE_LAW, TOLERANCE)

    def _run(self, x: ArrayLike, values: Values, law: int, tolerance: float) -> Solved:
        # A sampler loosens the tolerance, and would sooner lose an absurd device than search it to the last digit.
        steps = _PATIENCE * (20 + np.size(x)) if tolerance > TOLERANCE else np.inf
        # Only a junction needs the thermal voltage.
        columns = [values.get("Vt", 0.0), 0.0, steps, *(values[name] for name in self.names)]
        x = np.asarray(x, dtype=float)
        shapes = [
            one.shape if hasattr(one, "shape") else () if type(one) is float else np.shape(one) for one in columns
        ]
        shape, of_devices, count = _shapes(x.shape, *shapes)
        devices = np.empty((*of_devices, len(columns)))
        for place, column in enumerate(columns):
            devices[..., place] = column
        for place in self.sources:
            devices[..., layout.LIGHT] += np.abs(devices[..., place])
        devices = devices.reshape(-1, len(columns))
        found = np.empty((3, len(devices), count))
        if found.size:
            whole = x.size in (count, found[0].size)
            rows = np.ascontiguousarray(x if whole else np.broadcast_to(x, shape)).reshape(-1, count)
            self.kernel(self.table, devices, rows, law, tolerance, found, np.zeros(count))
        found = found.reshape(3, *shape)
        return Solved(found[0], found[1], found[2])


Shape = tuple[int, ...]


@lru_cache(maxsize=4096)
def _shapes(x: Shape, *columns: Shape) -> tuple[Shape, Shape, int]:
    """Of the answer and of the devices, and the points for each device."""
    of_devices = np.broadcast_shapes(*set(columns))
    shape = np.broadcast_shapes(x, of_devices)
    # Along the last axis one device is swept, unless a parameter varies there too.
    return (shape, (*shape[:-1], 1), shape[-1]) if x and of_devices[-1:] in ((), (1,)) else (shape, shape, 1)


_PATIENCE = 30.0
"""Steps for each point."""


@lru_cache(maxsize=1024)
def program_of(plan: Plan) -> Program:
    from bayesdiode.circuit.compiled import kernel
    from bayesdiode.circuit.compiled.calls import compiled_law

    table, names, sources = [0] * layout.WIDTH, list[str](), list[int]()
    table[layout.SEARCH] = kernel.without_law.address

    def add(plan: Plan, parent: int) -> int:
        node, first_value = len(table), layout.FIRST_PARAMETER + len(names)
        row = {
            layout.KIND: plan.kind,
            layout.PARENT: parent,
            layout.FIRST_VALUE: first_value,
            layout.VALUE_COUNT: len(plan.names),
            layout.SIGN: -1 if plan.turned else 1,
        }
        for column, law in zip((layout.CURRENT_LAW, layout.VOLTAGE_LAW), plan.laws, strict=True):
            row[column] = compiled_law(law).address if law else 0
        table.extend(row.get(column, 0) for column in range(layout.WIDTH))
        names.extend(plan.names)
        sources.extend([first_value] * plan.source)
        link = node + layout.FIRST_PART
        for part in plan.parts:
            table[link] = child = add(part, node)
            link = child + layout.NEXT_PART
        return node

    add(plan, 0)
    return Program(np.array(table, dtype=np.int64), names, sources, kernel.solve)
