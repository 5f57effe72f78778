"""Evaluating a circuit for users: any shapes in, no floating-point warnings out."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bayesdiode.circuit.compiled.program import program_of
from bayesdiode.circuit.network import Network, Parallel, Series
from bayesdiode.circuit.node import Conductor, Element, Node
from bayesdiode.circuit.solver import Values
from bayesdiode.data.constants import Array, thermal_voltage

BATCH_POINTS = 12_000
"""About as many points are solved at once: temporaries of this size stay in the processor's cache."""


def with_thermal_voltage(values: Values) -> dict[str, Any]:
    """Add ``Vt``, from the temperature ``T`` and the number of ``cells`` in series."""
    return {**values, "Vt": thermal_voltage(values["T"]) * values.get("cells", 1)}


def evaluate(node: Node, voltage: ArrayLike, values: Values) -> Array:
    """The current or capacitance. The parameters, ``T`` among them, broadcast against the voltages."""
    if plan := node.plan():
        return program_of(plan).current(voltage, with_thermal_voltage(values)).answer
    arrays = {name: np.asarray(value, dtype=float) for name, value in with_thermal_voltage(values).items()}
    arrays = {name: arrays[name] for name in (*node.slots, "Vt")} | {"x": np.asarray(voltage, dtype=float)}
    shape = np.broadcast_shapes(*(array.shape for array in arrays.values()))
    result = np.empty(shape or (1,))
    if result.size == 0:
        return result
    arrays["x"] = np.atleast_1d(arrays["x"])
    rows = math.ceil(len(result) / max(1, round(result.size / BATCH_POINTS)))
    with np.errstate(all="ignore"):
        for first in range(0, len(result), rows):
            batch = slice(first, first + rows)
            part = {name: x[batch] if x.ndim == result.ndim and len(x) > 1 else x for name, x in arrays.items()}
            result[batch] = node.respond(part.pop("x"), part)[0]
    for array in arrays.values():
        if np.isnan(array).any():
            result[np.broadcast_to(np.isnan(array), result.shape)] = np.nan
    return result.reshape(shape)


def operating_points(node: Conductor, voltage: Array, values: Values) -> dict[Element, tuple[Array, Array]]:
    """The voltage across each element and the current through it."""
    values = with_thermal_voltage(values)
    with np.errstate(all="ignore"):
        return _divide(node, voltage, node.current(voltage, values)[0], values)


def _divide(node: Conductor, voltage: Array, current: Array, values: Values) -> dict[Element, tuple[Array, Array]]:
    if not isinstance(node, Network):
        assert isinstance(node, Element)
        return {node: (voltage + np.zeros_like(current), current)}
    points: dict[Element, tuple[Array, Array]] = {}
    if isinstance(node, Parallel):
        for part in node.parts:
            flow = part.current(voltage, values)[0]
            if part.multiplies:
                # From what the others leave, since deep in breakdown the voltage hardly fixes its own current.
                rest = sum(other.current(voltage, values)[0] for other in node.parts if other is not part)
                flow = np.where(flow == 0, 0, current - rest)
            points |= _divide(part, voltage, flow, values)
        return points
    assert isinstance(node, Series)
    solved = [part.voltage(current, values) for part in node.parts]
    drops = np.array([drop + np.zeros_like(current) for drop, _ in solved])
    # A saturated part's voltage is ill-defined by its current, so the stiffest part takes what the others leave.
    stiffest = np.argmax([slope + np.zeros_like(current) for _, slope in solved], axis=0)
    chosen = np.equal.outer(np.arange(len(drops)), stiffest)
    drops = np.where(chosen | ~np.isfinite(drops), 0, drops)
    for part, drop in zip(node.parts, drops + chosen * (voltage - drops.sum(axis=0)), strict=True):
        points |= _divide(part, drop, current, values)
    return points
