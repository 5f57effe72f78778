"""Curves that no circuit follows exactly."""

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.infer import rules
from bayesdiode.infer.noise.likelihood import Mimicry

VOLTAGE = np.linspace(0, 0.9, 91)


def wavy(diode, amplitude, periods, phase=0.0):
    curve = bd.simulate("single", diode, VOLTAGE, noise=0.002, floor=1e-12)
    wave = amplitude * np.sin(2 * np.pi * periods * VOLTAGE / VOLTAGE[-1] + phase)
    return bd.Curve(VOLTAGE, curve.signal * (1 + wave), temperature=300)


def test_the_part_of_a_misfit_that_shows_cant_move_the_parameters():
    rng = np.random.default_rng(0)
    slopes, basis = rng.standard_normal((3, 50)), rng.standard_normal((50, 10))
    response = np.linalg.pinv(slopes.T)
    split = Mimicry(slopes, response, 2.0).split(basis)
    assert np.abs(response @ split[:, :10]).max() < 1e-12
    before, after = (response @ x @ x.T @ response.T for x in (basis, split))
    assert after == pytest.approx(4 * before)


@pytest.mark.parametrize("periods", [1, 2, 3.5])
def test_the_fitted_curve_stays_on_the_data_and_the_bars_hold_the_truth(diode, holds, periods):
    curve = wavy(diode, 0.04, periods)
    result = bd.fit(curve, "single")
    miss = result.predict(VOLTAGE[5:]).median / curve.signal[5:] - 1
    # The true curve lies 0.04/√2 from the data, so a fit can do as well.
    assert np.sqrt(np.mean(miss**2)) < 1.1 * 0.04 / np.sqrt(2)
    holds(result.parameters, diode)


@pytest.mark.parametrize(("periods", "phase"), [(0.7, 0), (1.2, 1), (1.7, 2), (2.2, 3)])
def test_a_smooth_error_isnt_taken_for_a_mechanism(diode, periods, phase):
    result = bd.fit(wavy(diode, 0.03, periods, phase), ["single", "single-leaky", "two-parallel", "two-series"])
    assert result.verdict.model == "single"
    assert all(0 <= model.discount <= rules.MOST_DISCOUNT for model in result.models.values())


def test_a_joint_fit_keeps_the_discount():
    truth = {"Is": 1e-12, "n": 1.3, "Rs": 20, "Rp": 1e9, "Kp": 1e-9, "p": 3}
    faint = bd.simulate("single-leaky", truth, VOLTAGE, noise=0.002, floor=1e-12)
    curves = [faint, bd.simulate("cv-abrupt", {"C0": 1e-10, "Vbi": 0.8}, noise=0.002)]
    alone = bd.fit(faint, ["single", "single-leaky"]).models["single-leaky"]
    joint = bd.fit(curves, ["single", "single-leaky", "cv-abrupt"]).models["single-leaky & cv-abrupt"]
    assert joint.discount == alone.discount > 0


def test_a_plain_mechanism_loses_nothing(diode):
    curve = bd.simulate("single-leaky", diode | {"Kp": 1e-4, "p": 3}, VOLTAGE, noise=0.002, floor=1e-12)
    result = bd.fit(curve, ["single", "single-leaky"])
    assert (result.verdict.model, result.verdict.strength) == ("single-leaky", "decisive")
    assert result.best.discount < 0.1


def test_a_second_junction_may_take_many_volts(holds):
    truth = {"Is1": 1e-11, "n1": 1.4, "Is2": 1e-5, "n2": 60.0, "Rs": 100.0, "Rp": 1e9}
    voltage = np.r_[np.linspace(0, 1, 41), np.linspace(1.2, 12, 55)]
    result = bd.fit(bd.simulate("two-series", truth, voltage, noise=0.005, floor=1e-12), "two-series")
    holds(result.parameters, truth)
    assert not any("pressed" in warning for warning in result.warnings)


def test_where_no_circuit_is_exact_a_look_alike_stays_a_rival(monkeypatch):
    voltage = np.linspace(0.2, 1.0, 101)
    curve = bd.simulate("crowding", {"Is": 1e-14, "n": 1.0, "Rc": 300.0, "Rs": 5.0}, voltage, noise=3e-4, floor=1e-14)
    curve = curve.replace(current=curve.current * (1 + 0.002 * np.sin(45 * voltage)))
    models = ["crowding", "disc-crowding", "high-injection"]
    kept = bd.fit(curve, models)
    assert kept.verdict.model == "crowding"
    assert "look-alikes" in kept.methods
    monkeypatch.setattr(rules, "LOOK_ALIKE", np.inf)
    assert bd.fit(curve, models).best.probability > 0.99 > kept.best.probability
