import numpy as np
import pytest
from numpy.testing import assert_allclose

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue
from bayesdiode.circuit.compose import find_card, illuminated
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.notation import ELEMENTS, parse_circuit
from bayesdiode.report.export.netlist import subcircuit
from bayesdiode.report.export.spice import plain_model
from tests.report import ngspice
from tests.report.devices import diode_curve

VALUES = {"Is": 1e-12, "n": 1.3, "Is1": 1e-14, "n1": 1.1, "Is2": 1e-7, "n2": 1.8, "Rs": 20.0, "Rp": 1e9, "Iph": 1e-3}
VALUES |= {"A0": 5.0, "m": 2.6, "Kp": 1e-7, "p": 2.5, "T": 300.15}
VALUES |= {"C0": 1e-10, "Vbi": 0.7, "M": 0.4, "Vk": -2.0, "ratio": 30.0, "Cstray": 0.0}
VALUES |= {
    "C1": 1e-10,
    "IKF": 1e-4,
    "Rc": 300.0,
    "I_crowded": 1e-4,
    "Kr": 1e-8,
    "pr": 2.2,
    "Ig": 1e-9,
    "VJ": 0.6,
    "Vfd": 0.5,
    "Ut": 0.8,
}
VALUES |= {"a": 3.0, "b": 0.5, "It": 1e-9, "E1": 0.4, "U0": 0.8, "Kz": 1e3, "Bz": 30.0, "BV": 0.9, "nb": 4.0}
VALUES |= {"G": 1e-6, "Ise": 1e-10, "bse": 7.0, "Gpf": 1e-11, "bpf": 14.0, "Kfn": 1e-2, "Vfn": 6.0, "mirror": 0.5}
VALUES |= {"Idt": 1e-7, "Phi_dt": 0.9, "Adt": 14.0, "Ihop": 1e-8, "Vhop": 0.1, "Ksc": 1e-3, "bsc": 1.0, "Vb": 0.4}
VALUES |= {"Vtfl": 0.6, "steepness": 8.0, "theta": 1e-3, "Kl": 1e-4, "l": 3.5}
BIAS = {"iv": np.linspace(-0.99, 1.21, 45), "cv": np.linspace(-6, 0.6, 12)}
CHANGES = {
    "plain": {},
    "cold": {"T": 77.0, "Is": 1e-60, "Is1": 1e-65, "Is2": 1e-30, "M": 1.0},
    "hot module": {"T": 400.0, "cells": 3, "Cstray": 5e-12},
    "no resistors": {"Rs": 0.0, "Rp": np.inf, "M": 1.4, "BV": 1.01},
    "limits": {"Is": 1e-17, "Is1": 1e-17, "Rs": 1e-7, "Rp": 1e16, "A0": 1e-6, "Kp": 1e-20, "BV": 1.01},
}
SINGLE = find_card("single").circuit


def check(folder, circuit, values, voltage, **options):
    library = "\n".join(subcircuit("device", circuit, values, voltage)) + "\n"
    found = ngspice.run(folder, library, "X1 a 0 device", voltage, circuit.kind, **options)
    assert_allclose(found, evaluate(circuit, voltage, values), rtol=1e-3)


@pytest.mark.parametrize("case", CHANGES)
@pytest.mark.parametrize("name", [*catalogue(), "single-leaky+back-to-back", "two-parallel+single-nonlinear"])
def test_ngspice_gives_every_model(tmp_path, name, case):
    circuit = find_card(name).circuit
    check(tmp_path, circuit, VALUES | CHANGES[case], BIAS[circuit.kind])


@pytest.mark.parametrize("sweep", [True, False])
@pytest.mark.parametrize("lit", [True, False])
@pytest.mark.parametrize("name", [name for name, card in catalogue().items() if card.kind == "iv"])
def test_default_tolerances_are_enough_in_light_and_dark(tmp_path, name, lit, sweep):
    card = illuminated(find_card(name)) if lit else find_card(name)
    check(tmp_path, card.circuit, VALUES | {"Rp": 1e13}, BIAS["iv"], options="", sweep=sweep)


@pytest.mark.parametrize("element", [element for element in ELEMENTS if element.kind == "iv"])
def test_every_element_has_a_spice_form(tmp_path, element):
    circuit = parse_circuit(f"series(parallel({element()}, Resistor(Ra)), Resistor(Rb))")
    values = {name: slot.default or 1e-3 for name, slot in circuit.slots.items()} | {"T": 300}
    check(tmp_path, circuit, values, BIAS["iv"])


def test_names_that_differ_only_in_case_stay_apart(tmp_path):
    circuit = parse_circuit("parallel(series(Diode(Is, n), Resistor(r)), series(Diode(IS, N), Resistor(R)))")
    check(tmp_path, circuit, {"Is": 1e-12, "n": 1.1, "r": 5, "IS": 1e-8, "N": 2, "R": 5e3, "T": 280}, BIAS["iv"])


def test_the_simulators_temperature_and_ground_do_not_matter(tmp_path):
    values = VALUES | CHANGES["limits"]
    library = "\n".join(subcircuit("device", SINGLE, values, BIAS["iv"])) + "\n"
    pair = ".temp 85\nX1 a b device\nX2 b 0 device"
    forward = np.linspace(0.2, 2.0, 10)
    assert_allclose(ngspice.run(tmp_path, library, pair, forward), evaluate(SINGLE, forward / 2, values), rtol=1e-3)


@pytest.mark.parametrize("name", ["dark", "lit", "capacitance", "series", "joint"])
def test_a_saved_library_gives_the_fitted_curves(request, saved, tmp_path, name):
    result, library = request.getfixturevalue(name), (saved(name) / "model.lib").read_text("ascii")
    names = [line.split()[1] for line in library.splitlines() if line.startswith(".subckt")]
    assert len(set(names)) == len(result.curves)
    for k, (fitted, device) in enumerate(zip(result.curves, names, strict=True)):
        voltage = np.linspace(fitted.selection.voltage[1], fitted.selection.voltage[-1], 15)
        found = ngspice.run(tmp_path, library, f"X1 a 0 {device}", voltage, fitted.curve.kind)
        assert_allclose(found, evaluate(result.best.parts[k].card.circuit, voltage, result.best.best_values(k)), 1e-3)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("single", {"Rp": np.inf}),
        ("single", {"Rp": 1e20, "T": 350, "cells": 2}),
        ("cv-power", {"T": 250}),
        ("cv-graded", {}),
    ],
)
def test_the_plain_model_is_exact(tmp_path, name, changes):
    circuit, values = find_card(name).circuit, VALUES | changes
    voltage = BIAS["cv"] if circuit.kind == "cv" else np.linspace(0.02, 1, 50)
    device = f".temp {values['T'] - 273.15}\nD1 a 0 plain"
    found = ngspice.run(tmp_path, plain_model("plain", circuit, values, voltage) + "\n", device, voltage, circuit.kind)
    assert_allclose(found, evaluate(circuit, voltage, values), rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "changes", "lowest"),
    [
        ("single", {}, 0),
        ("single", {"Rp": np.inf}, -1),
        ("single", {"Rp": np.inf, "Is": 1e-35}, 0),
        ("two-parallel", {"Rp": np.inf}, 0),
        ("cv-abrupt", {"Cstray": 1e-12}, -5),
        ("cv-power", {"M": 1.2}, -5),
        ("cv-two-layer", {}, -5),
    ],
)
def test_no_plain_model_where_it_would_differ(name, changes, lowest):
    assert plain_model("plain", find_card(name).circuit, VALUES | changes, np.linspace(lowest, 0.5, 20)) is None


def test_a_fit_without_a_shunt_gets_a_plain_model(dark):
    library = bd.fit(diode_curve(Rp=np.inf), "single", fix={"Rp": np.inf}).to_spice()
    assert "\n.model diode_d D(IS=" in library
    assert library.count(".model") == 1
    assert "The same as a plain diode" in library
    assert "The same as a plain diode" not in dark.to_spice()


def test_a_model_that_does_not_fit_is_marked(inadequate, dark):
    assert "does not fit" in inadequate.to_spice()
    assert "does not fit" not in dark.to_spice()
