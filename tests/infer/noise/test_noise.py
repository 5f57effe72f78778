"""What the noise model finds, and what it does to the error bars."""

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.data.scatter import estimate_scatter

VOLTAGE = np.linspace(0, 0.9, 150)


def fitted(current, voltage=VOLTAGE, **fields):
    result = bd.fit(bd.Curve(voltage, current, temperature=300, **fields), "single")
    return result, result.curves[0].noise


@pytest.fixture
def exact(diode):
    return bd.model("single").eval(x=VOLTAGE, **diode)


@pytest.fixture
def normal():
    return np.random.default_rng(0).standard_normal((2, VOLTAGE.size))


def test_floor_relative_noise_and_offset(exact, normal, diode, holds):
    result, noise = fitted(exact * (1 + 0.004 * normal[0]) + 1e-8 * normal[1] + 1e-7)
    assert (noise.floor, noise.relative, noise.offset) == pytest.approx((1e-8, 0.004, 1e-7), rel=0.3)
    holds(result.parameters, diode)


def test_noise_on_the_voltage(diode, normal, holds):
    current = np.geomspace(1e-8, 3e-2, VOLTAGE.size)
    fine = np.linspace(0, 1.2, 20_001)[1:]
    voltage = np.interp(np.log(current), np.log(bd.model("single").eval(x=fine, **diode)), fine) + 5e-4 * normal[0]
    result, noise = fitted(current, voltage)
    assert noise.voltage == pytest.approx(5e-4, rel=0.3)
    holds(result.parameters, diode)


def test_rounding_to_a_last_digit(exact, diode, holds):
    result, noise = fitted(np.round(exact, 6))
    assert noise.rounding == pytest.approx(1e-6 / np.sqrt(12))
    assert result.parameters["Rp"].bound == "lower"
    assert result.parameters["n"].median == pytest.approx(diode["n"], rel=0.002)


def test_a_sources_round_settings_are_no_rounding(diode):
    current = np.arange(1, 61) * 5e-4
    voltage = diode["n"] * 0.025852 * np.log(current / diode["Is"]) + diode["Rs"] * current
    result, noise = fitted(current, voltage + 1e-5 * np.random.default_rng(0).standard_normal(60))
    assert noise.rounding == 0
    assert result.parameters["n"].sd < 0.002


def test_wild_points_are_flagged_and_do_no_harm(exact, normal, diode, holds):
    current = exact * (1 + 0.005 * normal[0])
    clean = fitted(current)[0]
    current[[20, 70, 71, 130]] *= [3, 0.5, 1.2, 1.1]
    result, noise = fitted(current)
    assert noise.wild.tolist() == [20, 70, 71, 130]
    assert any("4 wild points" in warning for warning in result.warnings)
    assert result.parameters["n"].sd < 1.3 * clean.parameters["n"].sd
    holds(result.parameters, diode)


def test_a_smooth_error_widens_the_bars(exact, normal, diode, holds):
    current = exact * (1 + 0.002 * normal[0])
    clean, bent = fitted(current)[0], fitted(current * (1 + 0.03 * np.sin(11 * VOLTAGE)))[0]
    assert bent.best.misfit > 0.005
    assert bent.parameters["n"].sd > 5 * clean.parameters["n"].sd
    holds(bent.parameters, diode)


@pytest.mark.parametrize(("stated", "warned", "widening"), [(0.005, False, 1), (0.0005, True, 1), (0.05, True, 10)])
def test_stated_error_bars_are_used_and_checked(exact, normal, stated, warned, widening):
    current = exact * (1 + 0.005 * normal[0])
    result, noise = fitted(current, error=stated * np.abs(exact))
    assert noise.stated_ratio == pytest.approx(0.005 / stated, rel=0.25)
    assert any("error bars don't match" in warning for warning in result.warnings) == warned
    assert result.parameters["n"].sd == pytest.approx(widening * fitted(current)[0].parameters["n"].sd, rel=0.4)


def test_a_step_of_gain_on_a_sweep_without_a_foot_is_no_noise_floor():
    voltage = np.linspace(0.09, 0.6, 26)
    current = 3e-8 * np.exp(voltage / 0.027) * (1 + 0.003 * np.random.default_rng(0).standard_normal(26))
    current *= np.where(current > 2e-5, 1.1, 1)
    assert estimate_scatter(voltage, current).floor < 0.1 * current[0]


def test_the_bars_allow_for_a_drift_that_the_parameters_absorb():
    truth, voltage, held = {"Is": 1e-11, "n": 1.3, "Rs": 30.0}, np.linspace(0, 1, 90), []
    for seed in range(8):
        curve = bd.simulate("single", truth, voltage, noise=0.01, floor=1e-12, seed=seed)
        found = bd.fit(curve.replace(current=curve.current * (1 + 0.03 * (voltage - 0.4))), "single").parameters
        held.append(found["Rs"].ci95[0] < truth["Rs"] < found["Rs"].ci95[1])
    assert sum(held) >= 6
