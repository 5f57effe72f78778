"""One curve, from its points to a verdict."""

import json
import tracemalloc

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.extract.methods import METHODS

# From Mikhelashvili et al. (1999) and Ortiz-Conde et al., and one for each other model.
DEVICES = {
    "InGaP": ("single-nonlinear", {"Is": 5.92e-12, "n": 1.285, "Rs": 100, "A0": 10.5, "m": 2, "Rp": 1 / 8.6e-7}),
    "a-Si:H": ("two-series", {"Is1": 3e-14, "n1": 1.3, "Is2": 1e-7, "n2": 1.5, "Rs": 14e3, "Rp": 230e6}),
    "figure 2": ("two-parallel", {"Is1": 1e-15, "n1": 1, "Is2": 1e-10, "n2": 2, "Rs": 0, "Rp": 1e6}),
    "leaky": ("single-leaky", {"Is": 1e-13, "n": 1.2, "Kp": 1e-6, "p": 3, "Rs": 30, "Rp": 1e8}),
    "blocked": ("back-to-back", {"Is1": 1e-11, "n1": 1.1, "Is2": 1e-5, "n2": 1.1, "Rs": 100, "Rp": 1e9}),
    "barely blocked": ("back-to-back", {"Is1": 1e-8, "n1": 1.1, "Is2": 1e-7, "n2": 1.2, "Rs": 10, "Rp": 1e10}),
    "both": (
        "single-leaky+single-nonlinear",
        {"Is": 1e-13, "n": 1.2, "Kp": 1e-6, "p": 3, "Rs": 5, "Rp": 1e8, "A0": 8, "m": 2},
    ),
}


@pytest.mark.parametrize("device", DEVICES)
def test_devices_are_recovered_without_hints(device, holds):
    model, truth = DEVICES[device]
    voltage = np.linspace(0, 2 if device == "both" else 1, 101)
    result = bd.fit(bd.simulate(model, truth, voltage, floor=1e-13))
    assert result.verdict.model == model
    assert result.verdict.adequate
    assert result.best.converged
    holds(result.parameters, truth)


def test_a_plain_diode_is_called_one_with_tight_errors(result, diode, holds):
    assert result.verdict.model == "single"
    holds(result.parameters, diode)
    assert result.parameters["n"].sd < 0.003
    assert result.best.ess >= 1000
    assert result.best.rhat < 1.01
    assert sum(model.probability for model in result.models.values()) == pytest.approx(1)
    assert result.best.parts[0].seeded_by in METHODS


def test_json_is_strict_and_whole(result):
    plain = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert plain["data"][0].items() >= {"kind": "iv", "points": 61, "used": 61, "temperature": 300}.items()
    assert "cheung" in plain["data"][0]["methods"]
    assert set(plain["verdict"]["rivals"]) < set(plain["models"])
    for model in plain["models"].values():
        assert model["log_evidence_error"] > 0
        for found in model["parameters"].values():
            assert found["ci95"][0] <= found["ci68"][0] <= found["median"] <= found["ci68"][1] <= found["ci95"][1]


def test_the_seed_decides_the_numbers(curve):
    first, again, other = (bd.fit(curve, "single", seed=seed).to_dict()["models"] for seed in (3, 3, 4))
    assert first == again != other


def test_scale_order_and_signs_change_nothing(curve, result):
    order = np.random.default_rng(0).permutation(len(curve))
    turned = bd.fit(bd.Curve(-curve.voltage[order], -1e3 * curve.current[order], temperature=300))
    assert turned.verdict.model == result.verdict.model
    assert turned.best.probability == pytest.approx(result.best.probability, abs=0.02)
    assert turned.parameters["Rs"].median * 1e3 == pytest.approx(result.parameters["Rs"].median, rel=1e-3)


def test_a_composed_circuit_competes_without_start_values(holds):
    def branch(k):
        return bd.series(bd.Diode(f"Is{k}", f"n{k}"), bd.Resistor(f"R{k}"))

    mine = bd.parallel(branch(1), branch(2), name="patch")
    truth = {"Is1": 1e-14, "n1": 1.1, "R1": 10, "Is2": 1e-10, "n2": 1.5, "R2": 2e4}
    result = bd.fit(bd.simulate(mine, truth, floor=1e-13), ["single", "two-parallel", mine])
    assert (result.verdict.model, result.verdict.strength) == ("patch", "decisive")
    holds(result.parameters, truth)


def test_an_exact_curve_is_fitted(diode):
    result = bd.fit(bd.simulate("single", diode, noise=0))
    assert result.verdict.model == "single"
    assert {name: result.parameters[name].median for name in diode} == pytest.approx(diode, rel=1e-3)


def test_a_cold_light_emitting_diode_is_fitted(holds):
    truth = {"Is": 1e-42, "n": 2.1, "Rs": 25}
    curve = bd.simulate("single", truth, np.linspace(0, 3.8, 120), temperature=200, floor=1e-12)
    holds(bd.fit(curve, "single").parameters, truth)


def test_a_long_curve_gains_from_every_point(diode, result, holds):
    curve = bd.simulate("single", diode, np.linspace(0, 0.9, 24_400), noise=0.005, floor=2e-11)
    long = bd.fit(curve, "single")
    holds(long.parameters, diode)
    # A short curve's noise now and then looks like a drift, so the typical one is the measure.
    shorts = [
        bd.simulate("single", diode, result.curves[0].curve.voltage, noise=0.005, floor=2e-11, seed=k) for k in range(5)
    ]
    typical = np.median([bd.fit(short, "single").parameters["n"].sd for short in shorts])
    assert long.parameters["n"].sd == pytest.approx(typical / 20, rel=0.5)
    assert long.curves[0].noise.relative == pytest.approx(0.005, rel=0.25)


def test_unseen_elements_are_limits():
    found = bd.fit(bd.simulate("single", {"Is": 1e-12, "n": 1.2}, np.linspace(0, 0.5, 60), floor=1e-13), "single")
    series, shunt = found.parameters["Rs"], found.parameters["Rp"]
    assert (series.bound, shunt.bound, found.parameters["n"].bound) == ("upper", "lower", None)
    assert series.ci95[0] == 0
    assert "Rp  > " in str(found)


def test_what_the_user_knows_is_used(curve):
    result = bd.fit(curve, "single", fix={"n": 1.35}, priors={"Rs": "12.0+-0.001", "Rp": "1M..1G"})
    assert result.parameters["n"].fixed
    assert result.parameters["Rs"].sd == pytest.approx(0.001, rel=0.15)
    assert result.parameters["Rp"].median == pytest.approx(2e7, rel=0.1)


def test_a_prior_that_fights_the_data_is_named(curve):
    warnings = bd.fit(curve, "single", priors={"Rs": "13..20"}).warnings
    assert any("Rs is pressed" in warning for warning in warnings)


def test_errors_of_the_conditions_flow_into_n_and_the_barrier(curve):
    found = bd.fit(curve, "single", temperature="300+-3", area="0.01+-10%", richardson=112).parameters
    vt = 0.025852
    assert found["n"].budget["temperature"] == pytest.approx(1.35 * 0.01, rel=0.1)
    assert found["Phi"].median == pytest.approx(vt * np.log(0.01 * 112 * 300**2 / 2e-9), abs=0.002)
    assert found["Phi"].budget["area"] == pytest.approx(0.1 * vt, rel=0.15)
    assert np.linalg.norm(list(found["Phi"].budget.values())) == pytest.approx(found["Phi"].sd, rel=0.05)


def test_a_wrong_temperature_shows_as_n_below_one(diode):
    cold = bd.simulate("single", diode, temperature=150)
    assert any("below 1" in warning for warning in bd.fit(cold, "single", temperature=300).warnings)


def test_predictions_hold_the_truth_and_shares_add_up(result, diode):
    voltage = np.array([-0.5, 0.05, 0.4, 1.5])
    band, exact = result.predict(voltage, model="single"), bd.model("single").eval(x=voltage, **diode)
    assert (np.abs(band.median - exact) < 1.5 * (band.high - band.low)).all()
    # In reverse, the laws' own error of 2 % takes 0.08 of the width.
    assert ((band.high - band.low) < np.hypot(0.1, 0.08 * (voltage < 0)) * np.abs(exact)).all()
    assert ((result.predict(voltage).low < exact) & (exact < result.predict(voltage).high)).all()
    shares = result.shares(voltage)
    assert shares["Diode(Is, n)"].current.median + shares["Resistor(Rp)"].current.median == pytest.approx(1, abs=1e-3)
    assert shares["Resistor(Rs)"].voltage.median == pytest.approx(12 * exact / voltage, rel=0.05)
    assert result.posterior(lambda Rs, Rp: Rp / Rs).median == pytest.approx(2e7 / 12, rel=0.05)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"models": "singel"}, "Did you mean single"),
        ({"models": "cv-abrupt"}, "model for C–V"),
        ({"models": [3]}, "no model of a circuit"),
        ({"fix": {"RS": 1}}, "no parameter 'RS'"),
        ({"fix": {"n": -1}}, "can't be -1"),
        ({"fix": {"T": 300}}, "-T 300"),
        ({"fix": {"n": 1}, "priors": {"n": "1..2"}}, "both fixed"),
        ({"priors": {"Rs": 50}}, "no prior"),
        ({"priors": {"Rs": "9..2"}}, "low end first"),
        ({"models": "single", "fix": {"Is": 1e-9, "n": 1, "Rs": 1, "Rp": 1e6}}, "nothing is left"),
        ({"laws": "thermionic"}, "several I–V curves"),
        ({"tie": "Rs"}, "several curves"),
        ({"seed": -1}, "seed"),
        ({"temprature": 300}, "Did you mean temperature"),
    ],
)
def test_bad_requests_name_their_remedy(curve, options, message):
    with pytest.raises(bd.InputError, match=message):
        bd.fit(curve, **options)


def test_the_corner_package_draws_the_posterior(result):
    labels = {ax.get_xlabel() for ax in result.corner().axes}
    assert labels >= {"Is", "n", "Rs", "Rp"}


def test_no_step_takes_memory_that_grows_faster_than_the_curve(diode):
    peaks = []
    for points in (10_000, 40_000):
        long = bd.simulate("single", diode, np.linspace(0, 0.9, points))
        tracemalloc.start()
        bd.fit(long, "single").to_dict()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 4.5 * peaks[0]
