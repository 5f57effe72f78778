"""Both polarities: the mechanisms of reverse bias, the findings and the averages."""

from pathlib import Path

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.circuit.ideality import Ideality
from bayesdiode.data.choose import select
from bayesdiode.data.halves import joined_halves
from bayesdiode.data.jumps import jumps_of
from bayesdiode.data.scatter import Scatter

ANSWERS = Path(__file__).parent / "answers"
SWEEP = np.r_[np.linspace(-12, -0.2, 45), np.linspace(0, 0.95, 60)]
DIODE = {"Is": 1e-14, "n": 1.03, "Rs": 8.0, "Rp": 1e12}
LEAKING = DIODE | {"IKF": 2e-4, "Ig": 2e-10, "Ut": 4.0, "VJ": 0.7}


@pytest.fixture(scope="module")
def whole():
    return bd.simulate("high-injection+trap-assisted", LEAKING, SWEEP, noise=0.003, floor=1e-13)


@pytest.fixture(scope="module")
def found(whole):
    return bd.fit(whole, device="pn", area=1e-2, doping=1e16, material="Si")


def test_both_polarities_are_fitted_and_each_region_has_its_finding(found, holds):
    assert found.curves[0].selection.index.size == SWEEP.size
    low, high, reverse = (found.findings[region] for region in ("low", "high", "reverse"))
    assert low.described and high.described and reverse.described
    assert low.mechanisms["none"] > 0.9 and high.mechanisms["high-injection"] > 0.5
    assert reverse.mechanisms["trap-assisted"] > 0.5 and reverse.voltage == (-12, -0.2)
    assert not {"back-contact", "field-emission"} & {*high.mechanisms, *reverse.mechanisms}
    holds(found.averaged, {name: LEAKING[name] for name in ("Is", "n", "Rs", "IKF", "Ig", "Ut")})
    # q·ni·S·W/Ig, where the layer is 0.3 µm wide.
    assert found.averaged["lifetime"].median == pytest.approx(1.6e-19 * 1e10 * 1e-2 * 3e-5 / 2e-10, rel=0.5)


def test_a_p_n_junction_gets_no_barrier_height(found):
    assert "Phi" not in found.averaged
    assert not any("barrier" in warning for warning in found.warnings)


def test_the_budget_names_only_what_a_parameter_depends_on(found):
    assert "intrinsic" in found.averaged["lifetime"].budget
    assert all(set(found.averaged[name].budget) <= {"curve", "mechanism"} for name in LEAKING)


def test_an_unlikely_model_far_away_stays_out_of_the_error_budget():
    result = bd.fit(bd.read(Path(__file__).parents[2] / "examples" / "two-currents.csv")[0], temperature="300+-1")
    assert "temperature" in result.averaged["n"].budget
    for estimate in result.averaged.values():
        assert all(part < np.ptp(estimate.ci95) / 2 for part in estimate.budget.values())


def test_a_finding_is_the_sum_over_the_models(found):
    crowded = sum(model.probability for name, model in found.models.items() if "crowding" in name)
    assert found.to_dict()["findings"]["high"]["mechanisms"]["crowding"] == pytest.approx(crowded)
    assert sum(found.findings["high"].mechanisms.values()) == pytest.approx(1)


def test_the_text_leads_with_the_findings_and_the_report_keeps_them(found, tmp_path):
    text = str(found)
    assert text.index("Reverse bias, -12 to -0.2 V") < text.index(found.verdict.headline[:20])
    found.save(tmp_path)
    assert found.findings["reverse"].text[:12] in (tmp_path / "report.html").read_text("utf-8")
    loaded = bd.load(tmp_path).to_dict()
    assert (loaded["findings"], loaded["averaged"]) == (found.to_dict()["findings"], found.to_dict()["averaged"])


def test_the_average_carries_the_doubt_between_two_models():
    curve = bd.simulate("single", DIODE, np.linspace(0.3, 0.7, 30), noise=0.01)
    result = bd.fit(curve, ["single", "two-parallel"])
    one, two = (result.models[name] for name in ("single", "two-parallel"))
    even = {model.name: type(model)(**vars(model) | {"probability": 0.5}) for model in (one, two)}
    mixed = type(result)(**result.contents() | {"models": even})
    draws = np.r_[np.resize(one.draws["n"], 5000), np.resize(two.draws["n1"], 5000)]
    assert mixed.averaged["n"].sd == pytest.approx(draws.std(), rel=0.1)
    assert "n2" not in mixed.averaged and "n1" not in mixed.averaged
    assert np.ptp(mixed.averaged["n"].ci95) > np.ptp(one.parameters["n"].ci95)


def test_a_named_model_takes_reverse_bias_only_if_it_has_a_mechanism_there(whole):
    assert bd.fit(whole, "high-injection").curves[0].selection.voltage[0] == 0
    assert bd.fit(whole, "high-injection+trap-assisted").curves[0].selection.voltage[0] == -12
    with pytest.raises(bd.InputError, match="--bias reverse"):
        bd.fit(bd.simulate("single", DIODE), "generation")


@pytest.mark.parametrize("signs", [(1, 1, 1, 1), (-1, -1, -1, -1), (1, 1, -1, -1), (-1, 1, 1, -1)])
def test_a_forward_and_a_reverse_file_are_one_curve(whole, signs):
    halves = [whole.voltage >= 0, whole.voltage < 0]
    curves = [
        bd.Curve(signs[2 * k] * whole.voltage[x], signs[2 * k + 1] * whole.current[x]) for k, x in enumerate(halves)
    ]
    ((joined, place),) = joined_halves(curves[::-1])
    order = np.argsort(signs[0] * joined.voltage)
    assert place == 1 and "reverse half" in joined.warnings[0]
    np.testing.assert_array_equal(signs[1] * joined.current[order], whole.current)


def test_two_diodes_or_two_temperatures_are_not_joined(whole):
    first, second = (bd.simulate("single", DIODE | {"Is": size}, np.linspace(0, 0.6, 30)) for size in (1e-8, 1e-15))
    cold = bd.Curve(whole.voltage[:45], whole.current[:45], temperature=250)
    assert len(joined_halves([first, second])) == len(joined_halves([first, cold])) == 2


def test_reverse_bias_that_nothing_describes_is_said_and_spares_the_forward_fit(holds):
    curve = bd.simulate("single", DIODE | {"Rp": 1e9}, SWEEP, noise=0.003, floor=1e-13)
    hump = 1 + 4 * np.exp(-((curve.voltage + 6) ** 2))
    result = bd.fit(curve.replace(current=curve.current * hump), device="schottky")
    assert result.verdict.adequate and not result.findings["reverse"].described
    assert any("which no model describes" in warning for warning in result.warnings)
    holds(result.averaged, {"n": 1.03, "Rs": 8.0})


def test_a_zener_sweep():
    curve = bd.read(ANSWERS / "zener-sweep.csv")[0]
    assert bd.fit(curve, bias="reverse").findings["reverse"].mechanisms["tunnelling"] > 0.95
    verdict = bd.fit(curve).verdict
    assert verdict.strength == "undecided" and "--bias reverse" in verdict.text


@pytest.mark.parametrize("bias", ["reverse", None])
def test_an_avalanche_knee(bias, tmp_path):
    result = bd.fit(bd.read(ANSWERS / "avalanche-knee.csv")[0], bias=bias)
    assert result.findings["reverse"].mechanisms["avalanche"] > 0.95
    assert result.averaged["BV"].median == pytest.approx(8.3, abs=0.01)
    assert result.averaged["Rs"].median == pytest.approx(5, rel=0.05)
    assert bias or (result.verdict.strength == "undecided" and "--bias reverse" in result.verdict.text)
    if bias:
        result.save(tmp_path)
        assert bd.load(tmp_path).curves[0].selection.voltage[-1] == -7.9


def test_avalanche_and_generation_over_temperature():
    curves = []
    for seed, kelvin in enumerate((250.0, 280.0, 310.0)):
        size = 1e-9 * (kelvin / 300) ** 2 * np.exp(-0.6 / 8.617333e-5 * (1 / kelvin - 1 / 300))
        values = DIODE | {"Is": 1e-20, "Rp": 1e15, "Ig": size, "VJ": 0.7, "BV": 180 + 0.2 * (kelvin - 300), "nb": 4}
        sweep = np.linspace(-0.98 * values["BV"], -20, 40)
        curve = bd.simulate("generation+avalanche", values, sweep, temperature=kelvin, seed=seed)
        curves.append(bd.Curve(-curve.voltage, -curve.current, temperature=kelvin))
    result = bd.fit(curves, bias="reverse", device="pn")
    assert result.findings["reverse"].mechanisms["avalanche"] > 0.95
    assert result.averaged["dBV_dT"].median == pytest.approx(0.2, rel=0.05)
    assert result.averaged["Ea_generation"].median == pytest.approx(0.6, abs=0.03)
    assert "dBV_dT" in str(result)


def test_a_zener_diode_driven_by_current_breaks_down_earlier_when_warm(tmp_path):
    curves, current, rng = [], np.geomspace(1e-5, 3e-2, 25), np.random.default_rng(0)
    circuit = bd.model("tunnelling").circuit
    for kelvin in (150.0, 230.0, 310.0):
        values = DIODE | {"Kz": 1e5, "Bz": 34 - 0.01 * (kelvin - 300), "VJ": 1.0, "Vt": 8.617e-5 * kelvin}
        voltage = -circuit.voltage(-current, values)[0] + 1e-3 * rng.standard_normal(current.size)
        curves.append(bd.Curve(voltage, current, temperature=kelvin))
    result = bd.fit(curves, bias="reverse", device="pn")
    assert result.findings["reverse"].mechanisms["tunnelling"] > 0.95
    assert result.averaged["dBV_dT"].ci95[1] < 0
    result.save(tmp_path)


@pytest.mark.parametrize("n", [2.5, 9.0])
def test_a_poor_diode_still_fits(n, holds):
    truth = {"Is": 1e-9, "n": n, "Rs": 100.0}
    result = bd.fit(bd.simulate("single", truth, np.linspace(0, 0.5 * n, 60)), device="schottky")
    assert result.verdict.model == "single" and "--bias" not in result.verdict.text
    holds(result.averaged, truth)


def test_an_unknown_temperature_is_an_uncertain_one():
    curve = bd.simulate("single", DIODE | {"n": 1.4}, np.linspace(0.3, 0.95, 50), noise=0.002)
    known, unknown = (bd.fit(one, "single").parameters["n"] for one in (curve, curve.replace(temperature=None)))
    assert known.sd < 0.002 and unknown.sd == pytest.approx(1.4 * 5 / 300, rel=0.15)


def test_blurring_the_prior_of_n_leaves_the_priors_of_n_and_of_the_temperature_as_they_were():
    own, other = np.random.default_rng(0).standard_normal((2, 100_000))
    seen = Ideality(0.02)
    error, quantiles = seen.temperature_error(own, other), [0.01, 0.1, 0.5, 0.9]
    assert (error.mean(), error.std()) == pytest.approx((0, 0.02), abs=3e-4)
    n = seen.quantity(own) / np.exp(error)
    assert np.quantile(n, quantiles) == pytest.approx(np.quantile(Ideality().quantity(own), quantiles), rel=0.005)
    assert abs(np.corrcoef(np.log(n), error)[0, 1]) < 0.01


@pytest.mark.parametrize(("jump", "wild", "count"), [(0, 0, 0), (3e-9, 0, 1), (0, 3e-9, 0)])
def test_a_jump_of_the_zero_is_told_from_the_rise_and_from_a_wild_point(jump, wild, count):
    curve = bd.simulate("single", DIODE, np.linspace(-1, 0.9, 191), floor=2e-10)
    current = curve.current + jump * (curve.voltage > 0.1) + wild * (np.arange(191) == 40)
    assert len(jumps_of(curve.voltage, current, Scatter(2e-10, 0.01)).voltages) == count


@pytest.mark.parametrize(("option", "words"), [({"device": "shottky"}, "schottky"), ({"bias": "backward"}, "reverse")])
def test_a_slip_in_an_option_is_named(whole, option, words):
    with pytest.raises(bd.InputError, match=words):
        bd.fit(whole, **option)


@pytest.mark.parametrize("turn", [1, -1])
@pytest.mark.parametrize(
    ("model", "more"), [("generation", {"Ig": 1e-8, "VJ": 0.7}), ("tunnelling", {"Kz": 1e5, "Bz": 26, "VJ": 0.8})]
)
def test_forward_is_the_side_that_turns_on_though_reverse_leads_at_first(model, more, turn):
    curve = bd.simulate(model, DIODE | more, np.linspace(-3, 1, 161), floor=1e-13)
    assert select(bd.Curve(turn * curve.voltage, turn * curve.current)).voltage_sign == turn
