"""What an element needs to write itself as SPICE."""

from typing import NamedTuple

from bayesdiode.circuit.solver import Values


class Wiring(NamedTuple):
    label: int
    """Makes its lines' names unique."""
    high: str
    low: str
    values: Values
    highest: float
    """The largest terminal voltage at which it must be exact."""

    @property
    def ends(self) -> str:
        """What follows the letter of a line."""
        return f"{self.label} {self.high} {self.low}"

    @property
    def voltage(self) -> str:
        return f"V({self.high})" if self.low == "0" else f"V({self.high},{self.low})"


def number(value: float) -> str:
    return f"{value:.10g}" if value >= 0 else f"({value:.10g})"


def spice_odd_power(x: str, exponent: float) -> str:
    """sign(x)·|x|^exponent, with a slope at 0. Simulators disagree on pwr(), and on pow() of a negative number."""
    return f"{x}*pow({x}*{x}+1e-60,{number((exponent - 1) / 2)})"
