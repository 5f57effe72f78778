"""Quantities that follow from a circuit's parameters. Which ones apply follows from its shape."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from bayesdiode.circuit.compose import main_element
from bayesdiode.circuit.depletion import Depletion, GradedJunction, TwoLayerJunction
from bayesdiode.circuit.elements import Diode, Junction, Thermionic
from bayesdiode.circuit.network import Network, Series
from bayesdiode.circuit.node import Conductor, Node
from bayesdiode.circuit.solver import Values
from bayesdiode.data.conditions import Conditions
from bayesdiode.data.constants import Array
from bayesdiode.extract import doping
from bayesdiode.extract.barrier import barrier_height

_PER_AREA = {"A": "A/cm²", "Ω": "Ω cm²", "F": "F/cm²", "W": "W/cm²", "A/V^p": "A/(cm² V^p)"}
_PER_AREA |= {"V/A^(1/m)": "V/(A/cm²)^(1/m)", "A/K²": "A/(cm² K²)", "A/K": "A/(cm² K)"}


class Derived(NamedTuple):
    name: str
    values: Array
    unit: str
    against: str = ""
    """The parameter that it falls with, whose limits it mirrors."""


def unit_for(unit: str, density: bool) -> str:
    return _PER_AREA.get(unit, unit) if density else unit


def draw_conditions(conditions: Conditions, rng: np.random.Generator, count: int) -> dict[str, Array]:
    """The known constants as columns. The first row holds their nominal values."""
    drawn = {}
    for name in ("area", "richardson", "permittivity", "states"):
        if (measured := getattr(conditions, name)) is not None:
            drawn[name] = np.r_[measured.value, measured.draw(rng, count - 1)][:, None]
    return drawn


def derive(circuit: Node, values: Values, known: Mapping[str, Any], tunnelling: float) -> Iterator[Derived]:
    """``known`` holds the area and the material's constants, as far as they are known."""
    if isinstance(circuit, Depletion):
        yield from _depletion(circuit, values, known)
        return
    assert isinstance(circuit, Conductor)
    main = main_element(circuit)
    if isinstance(main, Junction) and {"area", "richardson"} <= set(known):
        contacts = [element for element in circuit.elements() if isinstance(element, Thermionic)]
        numbered = [(f"Phi{number}", contact) for number, contact in enumerate(contacts, 1) if len(contacts) > 1]
        for name, contact in [("Phi", main), *numbered]:
            size = contact.names[0]
            barrier = barrier_height(values[size], values["T"], known["area"], known["richardson"], tunnelling)
            yield Derived(name, barrier, "eV", size)
    if pair := diodes_in_series(circuit):
        (first, n1), (second, n2) = (diode.own(values) for diode in pair)
        log_high = (n1 * np.log(first) + n2 * np.log(second)) / (n1 + n2)
        yield Derived("n_high", n1 + n2, "")
        yield Derived("Is_high", np.exp(log_high), "A")
        yield Derived("V_B", values["Vt"] * (log_high - np.log(first)) / (1 / n1 - 1 / (n1 + n2)), "V")
    if circuit.has_source:
        yield from _cell(circuit, values)


def diodes_in_series(node: Node) -> tuple[Diode, Diode] | None:
    """The main diode and the next one in series with it."""
    if not isinstance(node, Network):
        return None
    others = [part for part in node.others if isinstance(part, Diode)]
    if isinstance(node, Series) and isinstance(node.lead, Diode) and others:
        return node.lead, others[0]
    return diodes_in_series(node.lead)


def _cell(circuit: Conductor, values: Values) -> Iterator[Derived]:
    zero = np.zeros(np.broadcast_shapes((1, 1), *(np.shape(value) for value in values.values())))
    open_circuit, short_circuit = circuit.voltage(zero, values)[0], -circuit.current(zero, values)[0]
    low, high = zero, open_circuit
    # The power is flat at its peak, so these few halvings give it to a part in 10⁷.
    for _ in range(14):
        voltage = (low + high) / 2
        current, slope = circuit.current(voltage, values)
        beyond = current + voltage * slope > 0
        low, high = np.where(beyond, low, voltage), np.where(beyond, voltage, high)
    yield Derived("Voc", open_circuit, "V")
    yield Derived("Isc", short_circuit, "A")
    yield Derived("FF", -voltage * current / (open_circuit * short_circuit), "")
    yield Derived("Pmax", -voltage * current, "W")


def _depletion(junction: Depletion, values: Values, known: Mapping[str, Any]) -> Iterator[Derived]:
    if not {"area", "permittivity"} <= set(known):
        return
    zero_bias, built_in = junction.own(values)[:2]
    geometry = known["area"], known["permittivity"]
    density = doping.doping(zero_bias, built_in, *geometry) / (2 * junction.exponent(values))
    yield Derived("N", density, "cm⁻³")
    if isinstance(junction, TwoLayerJunction):
        yield Derived("N2", density * values[junction.names[3]], "cm⁻³")
    if isinstance(junction, GradedJunction):
        yield Derived("gradient", doping.doping_gradient(zero_bias, built_in, *geometry), "cm⁻⁴")
    yield Derived("W", doping.depletion_width(zero_bias, *geometry), "cm")
    if "states" in known:
        yield Derived("Phi", doping.capacitance_barrier(built_in, density, values["T"], known["states"]), "eV")
