"""A depletion capacitance as a meter reads it: behind a series resistance, with a leak and with traps."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

import numpy as np

from bayesdiode.circuit.depletion import STRAY, Depletion
from bayesdiode.circuit.discovery import kinds_of
from bayesdiode.circuit.node import Element, Slot
from bayesdiode.circuit.solver import TOLERANCE, Values
from bayesdiode.circuit.wiring import Wiring, number
from bayesdiode.data.constants import Array

METER = (
    Slot("Rs", "Ω", 0.0, optional=True, meaning="series resistance"),
    Slot("Gp", "A/V", 0.0, optional=True, meaning="conductance of the junction"),
    Slot("Ctrap", "F", 0.0, optional=True, meaning="capacitance of the traps at zero bias and frequency"),
    Slot("tau", "s", 1e-6, optional=True, meaning="time constant of the traps"),
    Slot("trap_power", "", 1.0, -np.inf, True, meaning="power of C that the traps follow with bias"),
    Slot("continuum", "", 0.0, optional=True, meaning="1 for a continuum of traps, 0 for one level"),
    Slot("frequency", "Hz", 1e6, optional=True, meaning="frequency of the test signal"),
    Slot("series_mode", "", 0.0, optional=True, meaning="1 if the meter gives Cs, 0 for Cp"),
)
_PLACES = slice(-len(METER) - 1, -1)
_PREFIX = "Metered"
_LADDER = 12
"""Levels that stand for a continuum in SPICE."""


class Metered(Depletion):
    """Z = Rs + 1/(Gp + jω(C + Ctraps)). It stands before the class of a junction, whose C that is."""

    def own(self, values: Values) -> list[Any]:
        """The junction's alone, as its class expects them."""
        return [values[name] for name in self.names if name not in self.names[_PLACES]]

    def _meter(self, values: Values) -> list[Any]:
        return [values[name] for name in self.names[_PLACES]]

    def respond(
        self, voltage: Array, values: Values, start: Array | None = None, tolerance: float = TOLERANCE
    ) -> tuple[Array, Array | None]:
        zero_bias, *_, stray = self.own(values)
        resistance, leak, traps, tau, power, continuum, frequency, series = self._meter(values)
        width, omega = self.relative_width(voltage, values), 2 * np.pi * frequency
        capacitance = zero_bias / width
        if np.any(traps):
            lag = 1j * omega * tau
            capacitance = capacitance + traps * width**-power * np.where(continuum, np.log1p(lag) / lag, 1 / (1 + lag))
        impedance = resistance + 1 / (leak + 1j * omega * capacitance)
        return np.where(series, -1 / impedance.imag, (1 / impedance).imag) / omega + stray, None

    def bare(self, values: Values) -> dict[str, Any]:
        return {**super().bare(values), **dict.fromkeys(self.names[_PLACES][:3], 0.0)}

    def spice(self, wiring: Wiring) -> list[str]:
        """The traps are those of zero bias."""
        k, low = wiring.label, wiring.low
        resistance, leak, traps, tau, _, continuum = self._meter(wiring.values)[:6]
        inner = f"j{k}" if resistance else wiring.high
        lines = [f"Rs{k} {wiring.high} {inner} {number(resistance)}"] if resistance else []
        lines += [f"Rp{k} {inner} {low} {number(1 / leak)}"] if leak else []
        # ln(1 + jωτ)/jωτ is the mean of single levels whose time constants are spread evenly from 0 to τ.
        edges = np.r_[0, np.geomspace(1e-3, 1, _LADDER)] if continuum else np.array([0.0, 1.0])
        times = tau * ((edges[1:] + edges[:-1]) / 2 if continuum else edges[1:])
        for n, (time, size) in enumerate(zip(times, traps * np.diff(edges), strict=True) if traps else ()):
            lines += [f"Rt{k}_{n} {inner} t{k}_{n} {number(time / size)}", f"Ct{k}_{n} t{k}_{n} {low} {number(size)}"]
        return lines + super().spice(wiring._replace(high=inner))


@cache
def _metered_kind(kind: type[Depletion]) -> type[Metered]:
    own = {"SLOTS": (*kind.SLOTS[:-1], *METER, STRAY), "__module__": __name__, "__doc__": Metered.__doc__}
    return type(_PREFIX + kind.__name__, (Metered, kind), own)


def metered(junction: Depletion) -> Metered:
    return _metered_kind(type(junction))(*junction.names[:-1], *(slot.name for slot in METER), junction.names[-1])


def _junction_kinds() -> Iterator[type[Depletion]]:
    return (kind for kind in kinds_of(Element).values() if issubclass(kind, Depletion))


def metered_kinds() -> Mapping[str, type[Metered]]:
    """By name, one for each kind of junction."""
    return {kind.__name__: kind for kind in map(_metered_kind, _junction_kinds())}


def __getattr__(name: str) -> Any:
    """So that they can be sent between processes."""
    if name.startswith(_PREFIX) and name in metered_kinds():
        return metered_kinds()[name]
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
