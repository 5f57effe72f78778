"""Each law and its physical quantities against values worked out from the textbook formulas, at 300 K."""

import numpy as np
import pytest
from scipy import constants as si

import bayesdiode as bd
from bayesdiode.circuit.compose import find_card
from bayesdiode.infer.posterior.derived import derive
from bayesdiode.infer.posterior.estimate import Estimate

VT = si.k * 300 / si.e
SILICON = 11.7 * si.epsilon_0


def current(model, voltage, **values):
    return float(bd.model(model).eval(x=voltage, **{"Is": 0.0, "n": 1.0, "Rs": 0.0, "Rp": np.inf} | values))


def quantities(model, values, **known):
    circuit = find_card(model).circuit
    values = {name: slot.default for name, slot in circuit.slots.items()} | values | {"T": 300.0, "Vt": VT}
    return {x.name: float(x.values) for x in derive(circuit, values, {"permittivity": 11.7} | known, 0.0)}


def field(doping, built_in):
    """At zero bias in V/m, for a doping in cm⁻³."""
    return np.sqrt(2 * si.e * doping * 1e6 * built_in / SILICON)


def test_high_injection_is_the_knee_of_pspice():
    plain = 1e-14 * np.expm1(0.7 / VT)
    assert current("high-injection", 0.7, Is=1e-14, IKF=0.01) == pytest.approx(plain / np.sqrt(1 + plain / 0.01), 1e-9)


def test_crowding_in_a_stripe_and_in_a_disc():
    assert current("crowding", 0.672, Is=1e-12, Rc=100) == pytest.approx(0.01, rel=2e-4)
    pair = bd.model("two-series").eval(x=0.8, Is1=1e-14, n1=1.1, Is2=1e-4, n2=1.1, Rs=0, Rp=np.inf)
    assert current("disc-crowding", 0.8, Is=1e-14, n=1.1, I_crowded=1e-4) == pytest.approx(pair, rel=1e-9)


def test_a_leak_that_differs_between_the_polarities():
    values = {"Kp": 1e-6, "p": 2.0, "Kr": 3e-9, "pr": 2.5}
    assert current("forward-leak+reverse-leak", -2.0, **values) == pytest.approx(-1.6971e-8, rel=1e-4, abs=0)
    assert current("forward-leak+reverse-leak", 0.5, **values) == pytest.approx(0.25e-6, abs=0, rel=1e-9)


@pytest.mark.parametrize(
    ("model", "more"), [("generation", {}), ("depleted-generation", {"Vfd": 60}), ("trap-assisted", {"Ut": 1e9})]
)
def test_generation_and_its_lifetime(model, more):
    width = 100 * SILICON * field(1e12, 0.6) / (si.e * 1e18)
    values = {"Ig": si.e * 1e10 * width / 1e-3, "VJ": 0.6} | more
    assert current(model, -50.0, **values) == pytest.approx(-4.0984e-8, rel=1e-4, abs=0)
    found = quantities(model, values, area=1.0, doping=1e12, intrinsic=1e10, band_gap=1.12)
    assert found["lifetime"] == pytest.approx(1e-3, rel=1e-6)


def test_barrier_lowering_with_its_permittivity_and_dipole():
    at_zero = field(1e16, 0.6)
    values = {"a": np.sqrt(si.e * at_zero / (4 * np.pi * SILICON)) / VT, "b": 1.5e-9 * at_zero / VT, "VJ": 0.6}
    lowering = VT * (np.log(-current("barrier-lowering", -10.0, Is=1.0, **values)) + values["a"] + values["b"])
    assert lowering == pytest.approx(0.074369, rel=1e-4)
    found = quantities("barrier-lowering", values, doping=1e16)
    assert (found["dynamic_permittivity"], found["alpha"]) == pytest.approx((11.7, 1.5e-7), rel=1e-6)


def test_field_emission_and_its_doping():
    energy = si.hbar / 2 * np.sqrt(1e24 / (0.3 * si.m_e * SILICON))
    y = energy / VT
    values = {"E1": energy / (y - np.tanh(y)), "U0": 0.8 / np.cosh(y) ** 2}
    values["It"] = 112 * 300**2 / VT * np.sqrt(np.pi * energy * values["U0"]) * np.exp(-0.8 / energy * np.tanh(y))
    assert current("field-emission", -3.0, **values) == pytest.approx(-4.3179e-3, rel=1e-4)
    assert quantities("field-emission", values, mass=0.3)["N_emission"] == pytest.approx(1e18, rel=1e-3)


def test_tunnelling_and_its_doping():
    mass, gap, at_zero = 0.2 * si.m_e, 1.12, 0.75e8
    values = {"VJ": 1.0, "Bz": 4 * np.sqrt(2 * si.e * mass) * gap**1.5 / (3 * si.hbar) / at_zero}
    values["Kz"] = 1e-4 * si.e**3 * at_zero / si.h**2 * np.sqrt(2 * mass / (si.e * gap))
    assert current("tunnelling", -3.0, **values) == pytest.approx(-0.019724, rel=1e-4)
    doping = quantities("tunnelling", values, mass=0.2, band_gap=gap)["N_tunnelling"]
    assert field(doping, 1.0) == pytest.approx(at_zero, rel=1e-6)


def test_avalanche_multiplies_the_junction_and_not_its_shunt():
    assert current("avalanche", -9.0, Is=1.0, BV=10, nb=4, Rp=9.0) == pytest.approx(-2.9078 - 1, rel=1e-4)
    assert quantities("avalanche", {"BV": 60.0}, band_gap=1.1)["N_avalanche"] == pytest.approx(1e16)


def test_avalanche_cannot_stand_in_series():
    with pytest.raises(bd.InputError, match="in parallel with its junction"):
        bd.series(bd.Diode(), bd.Avalanche())


@pytest.mark.parametrize(("lifetime", "doubts"), [(1e-6, 0), (30.0, 1), (1e-13, 1)])
def test_an_implausible_quantity_is_doubted(lifetime, doubts):
    said = list(bd.Generation().circuit.doubts({"lifetime": Estimate.exact(lifetime, "s")}, None))
    assert len(said) == doubts and all("implausible" in sentence for sentence in said)


def test_a_mechanism_composes_with_the_junction_whose_parameters_it_shares():
    model = bd.series(bd.parallel(bd.series(bd.Diode(), bd.HighInjection()), bd.Generation()), bd.Resistor("Rs"))
    truth = {"Is": 1e-14, "n": 1.05, "IKF": 1e-4, "Ig": 1e-10, "VJ": 0.7, "Rs": 5.0}
    curve = bd.simulate(model, truth, np.r_[np.linspace(-10, -0.2, 40), np.linspace(0.02, 1, 60)], noise=0.003)
    fitted = model.fit(curve.current, x=curve.voltage)
    assert {name: fitted.params[name].value for name in truth} == pytest.approx(truth, rel=0.05, abs=0)
