"""Each law of a film against values worked out from the textbook formulas, at 300 K. Lengths are in cm."""

import numpy as np
import pytest
from scipy import constants as si

import bayesdiode as bd
from bayesdiode.circuit.compose import find_card
from bayesdiode.extract.card_rhoderick import interface_states
from bayesdiode.infer.posterior.derived import derive

VT = si.k * 300 / si.e


def current(model, voltage, **values):
    return float(bd.model(model).eval(x=voltage, Rs=0.0, **values))


def quantities(model, values, **known):
    circuit = find_card(model).circuit
    values = {name: slot.default for name, slot in circuit.slots.items()} | values | {"T": 300.0, "Vt": VT}
    return {x.name: float(x.values) for x in derive(circuit, values, {"area": 1.0} | known, 0.0)}


@pytest.mark.parametrize(
    ("model", "slope"), [("schottky-emission", {"bse": 7.3393}), ("poole-frenkel", {"bpf": 14.679})]
)
def test_the_slope_against_the_root_gives_the_dynamic_permittivity(model, slope):
    assert quantities(model, slope, thickness=1e-6)["dynamic_permittivity"] == pytest.approx(4, rel=1e-4)


def test_the_size_of_schottky_emission_gives_the_barrier():
    size = 120 * 300**2 * np.exp(-0.9 / VT)
    assert quantities("schottky-emission", {"Ise": size}, richardson=120)["Phi"] == pytest.approx(0.9)


def test_fowler_nordheim():
    scale = 4 * np.sqrt(si.e * si.m_e) * 3.1**1.5 / (3 * si.hbar) * 1e-8
    size = 3.5320e-4 / current("fowler-nordheim", 10.0, Kfn=1.0, Vfn=scale)
    found = quantities("fowler-nordheim", {"Kfn": size, "Vfn": scale}, thickness=1e-6, mass=0.5)
    assert found == pytest.approx({"Phi": 3.1, "emitting_share": 1}, rel=1e-4)


def test_direct_tunnelling():
    shape = {"Phi_dt": 2.0, "Adt": 3e-9 * np.sqrt(2 * si.e * si.m_e) / si.hbar}
    size = 0.64931 / current("direct-tunnelling", 0.5, Idt=1.0, **shape)
    found = quantities("direct-tunnelling", shape | {"Idt": size}, mass=1.0)
    assert found == pytest.approx({"Phi": 2, "tunnelling_length": 1.5e-7, "emitting_share": 1}, rel=1e-4)


def test_hopping():
    assert quantities("hopping", {"Vhop": 0.51704}, thickness=1e-6)["hop_distance"] == pytest.approx(1e-7, rel=1e-4)


def test_space_charge():
    filled = si.e * 1e23 * 1e-14 / (6 * si.epsilon_0)
    values = {"Ksc": 0.029883, "Vtfl": filled, "bsc": 0.891 * 0.003 / np.sqrt(1e-5)}
    found = quantities("space-charge-traps-field", values, thickness=1e-5, permittivity=3)
    assert found == pytest.approx({"mobility": 1e-4, "trap_density": 1e17, "field_factor": 0.003}, rel=1e-4)
    assert current("space-charge-built-in", 1.7, Ksc=0.029883, Vb=0.7, bsc=0) == pytest.approx(0.029883, rel=1e-6)


def test_mechanisms_add_and_are_odd():
    both = current("poole-frenkel+ohmic", -2.0, G=1e-9, Gpf=1e-12, bpf=5.0)
    assert both == pytest.approx(-2e-9 - 2e-12 * np.exp(5 * 2**0.5), rel=1e-12, abs=0)


@pytest.mark.parametrize("name", ["ohmic+single-leaky", "space-charge+space-charge-traps"])
def test_a_film_joins_neither_a_junction_nor_its_own_variant(name):
    with pytest.raises(bd.InputError, match="can't be combined"):
        find_card(name)


def test_interface_states():
    assert interface_states(1.2, 2e-7, 11.7, 3e-5) == pytest.approx(1.9397e12, rel=1e-4)
    curve = bd.simulate("single", {"Is": 1e-10, "n": 1.2, "Rs": 20}, np.linspace(0.02, 0.8, 80), noise=0.001)
    known = {"area": 0.01, "material": "Si", "thickness": "2+-0.2nm"}
    found = bd.extract_all(curve, doping=1e14, **known)["card-rhoderick"]["Nss"]
    # At so low a doping the depletion layer's share is 2 % or less.
    assert found.value == pytest.approx(interface_states(1.2, 2e-7, 11.7, 2e-4), rel=0.03)
    assert found.sd == pytest.approx(0.1 * found.value, rel=0.3)
    assert "--doping" in bd.extract_all(curve, **known)["card-rhoderick"].skipped
