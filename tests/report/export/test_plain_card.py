"""The fitted ``.model`` line, in ngspice."""

import re
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import bayesdiode as bd
from bayesdiode.report.export import spice_diode
from bayesdiode.report.export.plain_card import model_line
from benchmarks import spice as measured_parts
from tests.report import ngspice
from tests.report.devices import DIODE, capacitance_curve

pytestmark = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice isn't installed")

CARD = {"IS": 1e-14, "N": 1.05, "RS": 3.0, "IKF": 2e-3, "ISR": 1e-10, "NR": 2.0, "CJO": 1e-11, "VJ": 0.75, "M": 0.4}
CARD |= {"EG": 1.15, "XTI": 3.5, "TRS1": 2e-3, "TRS2": 8e-6, "TNOM": 290.0}
FORWARD = np.linspace(0.05, 1.1, 36)


def simulated(folder, library, voltage, kelvin=300.0, kind="iv"):
    return ngspice.run(folder, library + "\n", f".temp {kelvin - 273.15}\nD1 a 0 diode_d", voltage, kind)


def values_of(library):
    return {name: float(x) for name, x in re.findall(r"(\w+)=([^ )]+)", measured_parts.card_of(library))}


def stated(library, what):
    """The rms, the largest miss and the range that the comment gives."""
    found = re.search(rf"\* {what}: (\S+) % rms.*?, at most (\S+) %, from (\S+) to (\S+) V", library)
    return np.array(found.groups(), dtype=float) / [100, 100, 1, 1]


@pytest.mark.parametrize("kelvin", [233.0, 290.0, 398.0])
@pytest.mark.parametrize("nominal", [290.0, 350.0])
def test_our_diode_is_ngspices(tmp_path, kelvin, nominal):
    line, bias = model_line("diode_d", spice_diode.restated(CARD, nominal)), np.linspace(-5, 0.45, 9)
    assert_allclose(
        simulated(tmp_path, line, FORWARD, kelvin), spice_diode.forward_current(CARD, FORWARD, kelvin), 5e-4
    )
    line = model_line("diode_d", spice_diode.restated(CARD | {"RS": 0.0}, nominal))
    assert_allclose(simulated(tmp_path, line, bias, kelvin, "cv"), spice_diode.capacitance(CARD, bias, kelvin), 5e-4)


def test_the_shunt_stays_out_and_is_named(tmp_path, dark):
    library = dark.to_spice()
    alone = bd.model("single").eval(x=FORWARD[:28], **DIODE | {"Rp": np.inf})
    assert set(values_of(library)) == {"IS", "N", "RS", "TNOM"}
    assert_allclose(simulated(tmp_path, library, FORWARD[:28]), alone, rtol=0.03)
    assert float(re.search(r"Left out.*Rp = (\S+)\.\n", library)[1]) == approx(DIODE["Rp"], rel=0.3)


def test_a_curve_of_ngspices_own_gives_its_card_back(tmp_path):
    current = simulated(tmp_path, model_line("diode_d", CARD), FORWARD, 290)
    noisy = current * (1 + 0.003 * np.random.default_rng(0).standard_normal(FORWARD.size))
    library = bd.fit(bd.Curve(FORWARD, noisy), "two-parallel+two-series", temperature=290).to_spice()
    found = values_of(library)
    assert (found["N"], found["NR"], found["RS"]) == approx((1.05, 2.0, 3.0), rel=0.08)
    assert np.std(simulated(tmp_path, library, FORWARD, 290) / current) < 0.02


def test_the_comment_states_the_error_of_a_shape_that_the_diode_lacks(tmp_path):
    values = {"Is1": 1e-11, "n1": 1.1, "Is2": 1e-5, "n2": 1.3, "Rs": 100.0, "Rp": np.inf}
    curve = bd.simulate("back-to-back", values, FORWARD, noise=0.003)
    library = bd.fit(curve, "back-to-back", fix={"Rp": np.inf}).to_spice()
    rms, most, low, high = stated(library, "Forward current")
    voltage = np.linspace(low, high, 24)
    misses = simulated(tmp_path, library, voltage) / bd.model("back-to-back").eval(x=voltage, **values) - 1
    assert (rms, most) == approx((np.sqrt(np.mean(misses**2)), np.abs(misses).max()), rel=0.15)
    assert rms > 0.1
    assert "WARNING: SPICE's diode" in library


def test_a_saturation_current_below_ngspices_least(tmp_path):
    values, voltage = {"Is": 1e-42, "n": 1.1, "Rs": 10.0, "Rp": np.inf}, np.linspace(2.2, 3, 30)
    library = bd.fit(bd.simulate("single", values, voltage, noise=0.003), "single").to_spice()
    assert_allclose(simulated(tmp_path, library, voltage), bd.model("single").eval(x=voltage, **values), rtol=0.02)


def test_a_joint_fit_gives_one_card_for_current_and_capacitance(tmp_path, joint, capacitance):
    bias = np.linspace(-5, 0, 6)
    for library in (joint.to_spice(), capacitance.to_spice()):
        assert_allclose(simulated(tmp_path, library, bias, kind="cv"), 120e-12 / np.sqrt(1 - bias / 0.62), rtol=0.003)
    assert values_of(joint.to_spice())["N"] == approx(DIODE["n"], rel=0.02)


def test_a_stray_capacitance_stays_out():
    curve = capacitance_curve()
    result = bd.fit(curve.replace(capacitance=curve.signal + 2e-11), "cv-abrupt", fix={"Cstray": 2e-11})
    assert values_of(result.to_spice())["CJO"] == approx(120e-12, rel=0.005)


def test_a_series_holds_between_its_temperatures(tmp_path, series):
    saturation, voltage = bd.saturation_current(0.75, 320, 0.01, 112), FORWARD[:24]
    truth = bd.model("single").eval(x=voltage, T=320, **DIODE | {"Is": saturation, "Rp": np.inf})
    assert_allclose(simulated(tmp_path, series.to_spice(), voltage, 320), truth, rtol=0.04)


def breaking(kelvin, knee):
    """In closed form, from the current: Miller's multiplication of a junction's own reverse current, behind Rs."""
    saturation, current = bd.saturation_current(0.75, kelvin, 0.01, 112), np.geomspace(1e-5, 5e-3, 15)
    junction = knee * np.linspace(0.05, 0.99, 20)
    current = np.r_[saturation / (1 - (junction / knee) ** 4), current]
    reverse = knee * (1 - saturation / current) ** 0.25 + DIODE["Rs"] * current
    forward = bd.model("single").eval(x=FORWARD[:26], T=kelvin, **DIODE | {"Is": saturation, "Rp": np.inf})
    noise = 1 + 0.003 * np.random.default_rng(kelvin).standard_normal(61)
    return bd.Curve(np.r_[-reverse[::-1], FORWARD[:26]], np.r_[-current[::-1], forward] * noise, temperature=kelvin)


@pytest.mark.parametrize("knees", [{300: 8.0}, {280: 7.9, 320: 8.1}])
def test_breakdown_is_found_from_the_curve(tmp_path, knees):
    curves = [breaking(*pair) for pair in knees.items()]
    library = bd.fit(curves, "avalanche", laws="thermionic" if len(curves) > 1 else None).to_spice()
    voltage = np.linspace(-8.1, -7.9, 41)
    current = -simulated(tmp_path, library, voltage)
    assert np.interp(np.log(1e-3), np.log(current[::-1]), -voltage[::-1]) == approx(8 + 1e-3 * DIODE["Rs"], rel=0.003)
    assert stated(library, "Breakdown")[0] < 0.005
    assert values_of(library).get("TCV", 0) == approx(-0.005 * (len(curves) - 1), rel=0.1)


def test_a_soft_breakdown_measured_in_reverse_alone(tmp_path):
    bias = np.linspace(1, 3.2, 40)
    current = (
        1e-9 * bias * np.exp(-40 / np.sqrt(1 + bias) + 34) * (1 + 0.005 * np.random.default_rng(0).normal(size=40))
    )
    library = bd.fit(bd.Curve(bias, current), "tunnelling", bias="reverse", temperature=300).to_spice()
    found = -simulated(tmp_path, library, -bias[::-1])[::-1]
    assert_allclose(np.interp(np.log(current[25:-2]), np.log(found), bias), bias[25:-2], rtol=0.03)
    assert "No forward current was measured" in library


def test_a_resistance_too_small_to_matter_is_left_out(tmp_path):
    values, voltage = {"Is": 1e-9, "n": 1.3, "Rs": 0.0, "Rp": 1e7}, FORWARD[:15]
    library = bd.fit(bd.simulate("single", values, voltage, noise=0.001), "single", fix={"Rs": 0}).to_spice()
    assert_allclose(simulated(tmp_path, library, voltage), bd.Diode().eval(x=voltage, Is=1e-9, n=1.3), rtol=0.01)


def test_a_leak_is_no_breakdown():
    voltage = np.linspace(-5, 0.8, 70)
    curve = bd.simulate("single-leaky", DIODE | {"Kp": 1e-6, "p": 3.0}, voltage)
    assert "BV" not in values_of(bd.fit(curve, "single-leaky", vmin=-5).to_spice())


def test_commercial_parts_are_followed_within_4_percent(measured):
    misses = {}
    for path in sorted(measured.glob("commercial/*.csv")):
        result, *points = measured_parts.part(path, measured_parts.MODELS)
        miss = measured_parts.rms_miss(measured_parts.card_of(result.to_spice()), *points, 296)
        # No smooth curve can come closer than the rounding of the voltages lets it, give or take its own scatter.
        misses[path.stem] = miss, max(0.04, 1.3 * measured_parts.rounding_floor(*points))
    assert len(misses) == 14
    assert {name: x for name, x in misses.items() if x[0] > x[1]} == {}
    assert sum(miss > 0.04 for miss, _ in misses.values()) <= 1


def test_three_measured_temperatures_give_a_fourth(measured):
    assert measured_parts.held_out(measured, 343, ("two-series",)) < 0.2
