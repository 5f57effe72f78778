"""A circuit's tree as the lines of a SPICE subcircuit.

Junctions are behavioural sources. SPICE's own diode would add gmin, bend the reverse current, raise a tiny Is to its
least value and follow the simulator's temperature.
"""

import math
from collections.abc import Mapping
from itertools import count

import numpy as np

from bayesdiode.circuit.evaluate import evaluate, with_thermal_voltage
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.node import Conductor, Element, Node
from bayesdiode.circuit.wiring import Wiring
from bayesdiode.circuit.wiring import number as number
from bayesdiode.data.constants import Array

_LEAST_DROP = 1e-10
"""Of the terminal voltage. A smaller drop between two nodes is lost in their rounding."""


def subcircuit(name: str, circuit: Node, values: Mapping[str, float], voltage: Array) -> list[str]:
    """``voltage`` is the range that must be exact."""
    netlist = _Netlist(circuit, values, voltage)
    with np.errstate(all="ignore"):
        netlist.add(circuit, "anode", "cathode")
    return [f".subckt {name} anode cathode", *netlist.lines, f".ends {name}"]


class _Netlist:
    def __init__(self, circuit: Node, values: Mapping[str, float], voltage: Array) -> None:
        self.values, self.lines, self._numbers = with_thermal_voltage(values), list[str](), count(1)
        self.highest = float(voltage.max())
        signal = evaluate(circuit, voltage, values)
        biased = (np.abs(voltage) > 1e-6 * np.ptp(voltage)) & (signal != 0)
        self.voltage, self.signal = voltage[biased], signal[biased]
        if isinstance(circuit, Conductor):
            ceiling = number(math.log(1e4 * np.abs(signal[np.isfinite(signal)]).max(initial=1e-3)))
            self.lines += [
                "* exp(x), continued as a straight line far above the fitted currents so that it can't overflow",
                f".func grow(x) {{exp(min(x,{ceiling}))*(1+max(x-{ceiling},0))}}",
            ]

    def add(self, node: Node, high: str, low: str) -> None:
        if isinstance(node, Parallel):
            self._add_parallel(node, high, low)
        elif isinstance(node, Series):
            ends = [high, *(f"n{next(self._numbers)}" for _ in node.parts[1:]), low]
            for part, first, second in zip(node.parts, ends, ends[1:], strict=False):
                (self._add_mirrored if self._drops_little(part) else self.add)(part, first, second)
        else:
            assert isinstance(node, Element)
            self.lines += [self._told(node), *self._element(node, high, low)]

    def _drops_little(self, part: Conductor) -> bool:
        drop = np.abs(part.voltage(self.signal, self.values)[0]) if self.signal.size else np.zeros(0)
        return bool(((drop > 0) & (drop < _LEAST_DROP * np.abs(self.voltage))).any())

    def _add_mirrored(self, part: Conductor, high: str, low: str) -> None:
        k = next(self._numbers)
        self.lines += [
            "* The next part drops too little for floating nodes: it is solved against ground, and its drop copied",
            f"V{k} {high} s{k} 0",
            f"E{k} s{k} {low} m{k} 0 1",
            f"F{k} 0 m{k} V{k} 1",
        ]
        self.add(part, f"m{k}", "0")

    def _add_parallel(self, node: Parallel, high: str, low: str) -> None:
        """A multiplier senses the current of the parts before it."""
        ordered = [node.lead, *node.others]
        last = next((k for k in reversed(range(len(ordered))) if ordered[k].multiplies), None)
        if last is None:
            for part in node.parts:
                self.add(part, high, low)
            return
        multiplier, k = ordered[last], next(self._numbers)
        assert isinstance(multiplier, Element)
        self.lines.append(f"V{k} {high} s{k} 0")
        self.add(Parallel(*ordered[:last]), f"s{k}", low)
        self.lines += [self._told(multiplier), *multiplier.spice(Wiring(k, high, low, self.values, self.highest))]
        for part in ordered[last + 1 :]:
            self.add(part, high, low)

    def _told(self, element: Element) -> str:
        return f"* {type(element).__name__}: {', '.join(f'{name} = {self.values[name]:.6g}' for name in element.names)}"

    def _element(self, element: Element, high: str, low: str) -> list[str]:
        ends = (low, high) if element.reverse else (high, low)
        wiring, size = Wiring(next(self._numbers), *ends, self.values, self.highest), self.values[element.names[0]]
        if isinstance(element, Conductor) and size in (0, math.inf):
            return ["* (open)"] if size == element.OPEN else [f"V{wiring.ends} 0"]
        return element.spice(wiring)
