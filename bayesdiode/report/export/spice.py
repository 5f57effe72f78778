"""A result as a SPICE library."""

import re
from collections.abc import Mapping

import numpy as np

from bayesdiode.circuit.compose import main_element
from bayesdiode.circuit.depletion import Depletion
from bayesdiode.circuit.elements import Diode, Resistor
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.network import Series
from bayesdiode.circuit.node import Node
from bayesdiode.data.constants import ZERO_CELSIUS, Array
from bayesdiode.infer.verdict.conclusions import Conclusions
from bayesdiode.report.curves import labels, one_line
from bayesdiode.report.export.netlist import subcircuit
from bayesdiode.report.export.plain_card import fitted_card, model_line
from bayesdiode.report.export.spice_diode import LEAST_IS, MOST_M, MOST_VJ
from bayesdiode.version import __version__

_EXACT = 1e-4
_FC = 0.9


def spice_library(result: Conclusions, model: str | None = None) -> str:
    fit = result.model(model)
    lines = [_comment(f"bayesdiode {__version__}: the model {fit.name}, at the mode of its posterior")]
    if not (result.verdict.adequate and fit.adequate):
        lines.append("* WARNING: this model does not fit the data. Don't rely on it.")
    sections: list[str] = []
    for k, (fitted, label) in enumerate(zip(result.curves, labels(result), strict=True)):
        name, circuit, values = f"diode{label}", fit.parts[k].card.circuit, fit.best_values(k)
        voltage = fitted.selection.voltage
        sections += [
            "",
            _comment(f"Curve: {fitted.curve.name}"),
            f"* Fitted from {voltage[0]:z.4g} to {voltage[-1]:z.4g} V at {values['T']:.6g} K. "
            "The subcircuit ignores the simulator's temperature.",
            *["* The values are for an area of 1 cm2."] * fitted.curve.density,
            *subcircuit(name, circuit, values, voltage),
        ]
        if card := plain_model(f"{name}_d", circuit, values, voltage):
            sections += [
                f"* The same as a plain diode, within {100 * _EXACT:g} % from {voltage[0]:z.4g} to {voltage[-1]:z.4g} "
                f"V, at {_celsius(values)} C and a negligible gmin",
                card,
            ]
    # A single curve that SPICE's diode gives exactly has its card already.
    if (len(result.curves) > 1 or not card) and fitted.conditions.device != "film":
        lines += ["", *["* The values are for an area of 1 cm2."] * fitted.curve.density]
        lines += fitted_card("diode_d", result, fit)
    return "\n".join(lines + sections) + "\n"


def plain_model(name: str, circuit: Node, values: Mapping[str, float], voltage: Array) -> str | None:
    """The ``.model`` line, if SPICE's own diode gives the circuit's curve at these voltages."""
    main = main_element(circuit)
    size, *shape = main.own(values)
    exact = evaluate(circuit, voltage, values)
    if isinstance(main, Depletion):
        built_in, exponent = shape[0], main.exponent(values)
        plain = size * np.maximum(1 - voltage / built_in, 1e-300) ** -exponent
        allowed = exponent <= MOST_M and built_in <= MOST_VJ and voltage.max() < _FC * built_in
        settings = {"IS": LEAST_IS, "CJO": size, "VJ": built_in, "M": exponent, "FC": _FC}
    elif isinstance(main, Diode):
        parts = circuit.parts if isinstance(circuit, Series) else ()
        resistance = sum(values[part.names[0]] for part in parts if isinstance(part, Resistor))
        n = shape[0] * values.get("cells", 1)
        plain = evaluate(Series(Diode(), Resistor()), voltage, {"Is": size, "n": n, "R": resistance, "T": values["T"]})
        # From 3·nVt of reverse bias on, SPICE approximates the exponential.
        allowed = size >= LEAST_IS and plain.min() > -0.95 * size
        settings = {"IS": size, "N": n, "RS": resistance}
    else:
        return None
    if not (allowed and np.allclose(plain, exact, rtol=_EXACT, atol=0)):
        return None
    return model_line(name, settings | {"TNOM": values["T"]}, 10)


def _celsius(values: Mapping[str, float]) -> str:
    return f"{values['T'] - ZERO_CELSIUS:.10g}"


def _comment(text: str) -> str:
    """Plain ASCII, without what a simulator might read as a continued line or an expression."""
    return "* " + re.sub(r"[^\w .,:+&/()=-]", "_", one_line(text), flags=re.ASCII)
