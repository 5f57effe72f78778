"""A circuit's tree as the lines of a SPICE subcircuit.

Junctions are behavioural sources. SPICE's own diode would add gmin, bend the reverse current, raise a tiny Is to its
least value and follow the simulator's temperature.
"""

import math
from collections.abc import Mapping
from itertools import count

import numpy as np

from bayesdiode.circuit.depletion import Depletion, TwoLayerJunction
from bayesdiode.circuit.elements import Diode, Injection, Photocurrent, PowerLaw, Resistor, Thermionic
from bayesdiode.circuit.evaluate import evaluate, with_thermal_voltage
from bayesdiode.circuit.network import Parallel, Series
from bayesdiode.circuit.node import Conductor, Element, Node
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError

_LEAST_DROP = 1e-10
"""Of the terminal voltage. A smaller drop between two nodes is lost in their rounding."""
_LEAST_BENDING = 0.05


def number(value: float) -> str:
    return f"{value:.10g}" if value >= 0 else f"({value:.10g})"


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
        if isinstance(circuit, Conductor) and circuit.has_junction:
            ceiling = number(math.log(1e4 * np.abs(signal).max(initial=1e-3)))
            self.lines += [
                "* exp(x), continued as a straight line far above the fitted currents so that it can't overflow",
                f".func grow(x) {{exp(min(x,{ceiling}))*(1+max(x-{ceiling},0))}}",
            ]

    def add(self, node: Node, high: str, low: str) -> None:
        if isinstance(node, Parallel):
            for part in node.parts:
                self.add(part, high, low)
        elif isinstance(node, Series):
            ends = [high, *(f"n{next(self._numbers)}" for _ in node.parts[1:]), low]
            for part, first, second in zip(node.parts, ends, ends[1:], strict=False):
                (self._add_mirrored if self._drops_little(part) else self.add)(part, first, second)
        else:
            assert isinstance(node, Element)
            told = ", ".join(f"{name} = {self.values[name]:.6g}" for name in node.names)
            self.lines += [f"* {type(node).__name__}: {told}", *self._element(node, high, low)]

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

    def _element(self, element: Element, high: str, low: str) -> list[str]:
        k, (size, *shape) = next(self._numbers), element.own(self.values)
        if getattr(element, "reverse", False):
            high, low = low, high
        ends, v = f"{k} {high} {low}", f"V({high})" if low == "0" else f"V({high},{low})"
        if isinstance(element, Depletion):
            return [
                f"E{k} d{k} 0 {high} {low} 1",
                f"C{k} d{k} s{k} {number(size)}",
                f"V{k} s{k} 0 0",
                f"B{ends} I=I(V{k})*{self._relative_capacitance(element, v)}",
                *[f"Cstray{ends} {number(shape[-1])}"] * (shape[-1] > 0),
            ]
        if size == (math.inf if isinstance(element, Resistor | Injection) else 0):
            return ["* (open)"]
        if size == 0:
            return [f"V{ends} 0"]
        if isinstance(element, Resistor):
            return [f"R{ends} {number(size)}"]
        if isinstance(element, Photocurrent):
            return [f"I{k} {low} {high} {number(size)}"]
        lines = [f"B{ends} I={self._current(element, v)}"]
        # SPICE stops iterating once currents agree to abstol, 1 pA, unless a node's voltage still moves.
        # This node moves as the logarithm of the current does, and stays between -1 and 1.
        if isinstance(element, Diode | Thermionic):
            phase = f"{v}*{number(3 / (shape[0] * self.values['Vt']))}"
        else:
            phase = f"ln({v}*{v}+1e-8)*{number(shape[0])}"
        return [*lines, "* A node that only keeps the solver going below abstol", f"Bw{k} w{k} 0 V=sin({phase})"]

    def _current(self, element: Element, v: str) -> str:
        size, shape = element.own(self.values)[:2]
        if isinstance(element, Diode | Thermionic):
            # Is goes inside the exponential, where 1e-200 is no smaller than any other number.
            level, rate = number(math.log(size)), 1 / (shape * self.values["Vt"])
            back = f"grow({level}-{v}*{number(rate * (shape - 1))})" if isinstance(element, Thermionic) else None
            return f"grow({level}+{v}*{number(rate)})-{back or f'exp({level})'}"
        if isinstance(element, PowerLaw):
            return f"{number(size)}*{_odd_power(v, shape)}"
        if isinstance(element, Injection):
            return _odd_power(f"({v}*{number(1 / size)})", shape)
        raise InputError(f"{element} has no SPICE form. Leave it out of the circuit.")

    def _relative_capacitance(self, junction: Depletion, v: str) -> str:
        """C/C0. Near flat band, beyond the fitted range, it stays constant where the formula would diverge."""
        _, built_in, *others = junction.own(self.values)
        least = number(min(_LEAST_BENDING, max(1 - self.highest / built_in, 1e-9) / 2))
        slope, exponent = number(1 / built_in), number(-junction.exponent(self.values))
        if not isinstance(junction, TwoLayerJunction):
            return f"pow(max(1-{v}*{slope},{least}),{exponent})"
        knee, deeper = number(others[0]), number(1 / (built_in * others[1]))
        return f"pow(max(1-max({v},{knee})*{slope},{least})+max({knee}-{v},0)*{deeper},{exponent})"


def _odd_power(x: str, exponent: float) -> str:
    """sign(x)·|x|^exponent, with a slope at 0. Simulators disagree on pwr(), and on pow() of a negative number."""
    return f"{x}*pow({x}*{x}+1e-60,{number((exponent - 1) / 2)})"
