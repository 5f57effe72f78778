import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from bayesdiode.data.conditions import conditions_of
from bayesdiode.data.constants import thermal_voltage
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import read
from bayesdiode.extract.barrier import barrier_height
from bayesdiode.extract.exponent import exponent_curves
from bayesdiode.extract.methods import METHODS, estimates, extract_all, run_methods
from tests.extract.devices import LIT, run, simulate, values, whole

pytestmark = pytest.mark.filterwarnings("error")

DIODE = {"Is": 1e-11, "n": 1.3, "Rs": 40.0, "Rp": 1e8}
DEVICE = {"area": 0.01, "richardson": 112}
TRUTH = DIODE | {"Phi": float(barrier_height(1e-11, 300, **DEVICE))}
NOISY = {"n": 0.03, "Phi": 0.02, "Rs": 0.2}
IV_METHODS = [name for name, method in METHODS.items() if method.kind == "iv"]
DENSE = np.linspace(0, 1, 200)
GRIDS = {
    "even": DENSE,
    "coarse": np.linspace(0, 1, 41),
    "logarithmic": np.geomspace(1e-3, 1, 200),
    "random": np.random.default_rng(0).uniform(0, 1, 200),
    "there and back": np.concatenate([DENSE[::2], DENSE[::-2]]),
    "long": np.linspace(0, 1, 50_000),
}


def assert_close(extractions, tolerances, truth=TRUTH):
    for method, found in extractions.items():
        assert not found.skipped, (method, found.skipped)
        for name in tolerances.keys() & found.values.keys():
            assert found[name].value == approx(truth[name], rel=tolerances[name], abs=0), (method, name)


def assert_values_or_reasons(extractions):
    json.dumps(extractions.to_dict(), allow_nan=False)
    for found in extractions.values():
        assert bool(found.skipped) != bool(found.values)
        assert all(measured.sd >= 0 and (measured.value > 0 or name == "Vk") for name, measured in found.values.items())


@pytest.mark.parametrize("grid", GRIDS)
def test_an_exact_curve_is_read_within_one_percent(grid):
    found = run(simulate(voltage=GRIDS[grid], **DIODE), **DEVICE)
    assert list(found) == IV_METHODS
    assert_close(found, {"n": 0.01, "Rs": 0.01, "Phi": 0.01, "Rp": 0.01})


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("grid", ["even", "random", "long"])
def test_a_noisy_curve(grid, seed):
    assert_close(run(simulate(voltage=GRIDS[grid], noise=0.002, seed=seed, **DIODE), **DEVICE), NOISY)


def test_a_floor_with_negative_readings_and_a_spike():
    current = simulate(voltage=DENSE, noise=0.002, **DIODE).current + np.random.default_rng(1).normal(0, 1e-9, 200)
    current[90] *= 5
    assert current.min() < 0
    assert_close(run(Curve(DENSE, current, temperature=300), **DEVICE), NOISY)


def test_a_driven_current_with_noise_on_the_voltage():
    current = np.geomspace(1e-9, 1e-2, 150)
    voltage = 1.3 * thermal_voltage(300) * np.log1p(current / 1e-11) + 40 * current
    voltage += np.random.default_rng(0).normal(0, 1e-4, 150)
    assert_close(run(Curve(voltage, current, temperature=300), **DEVICE), NOISY)


def test_error_bars_match_the_misses_of_repeated_measurements():
    runs = [run(simulate(voltage=DENSE, noise=0.005, seed=seed, **DIODE)) for seed in range(40)]
    for method in ("cheung", "werner", "kaminski", "peak", "derivative", "integral"):
        found = np.array([(each[method]["n"].value, each[method]["n"].sd) for each in runs])
        assert 0.5 < np.sqrt(np.mean((found[:, 0] - DIODE["n"]) ** 2)) / found[:, 1].mean() < 2, method


def test_the_errors_of_the_conditions_reach_the_results():
    found = run(simulate(**DIODE), temperature="300+-3", area=0.01, richardson=112)["cheung"]
    assert found["n"].sd == approx(0.013, rel=0.2)
    found = run(simulate(**DIODE), area="0.01+-10%", richardson=112)["cheung"]
    assert found["Phi"].sd == approx(0.1 * thermal_voltage(300), rel=0.2)


def test_the_seed_moves_only_the_errors():
    curve = simulate(noise=0.01, **DIODE)
    first, other = run(curve, seed=1), run(curve, seed=2)
    assert first.to_dict() == run(curve, seed=1).to_dict()
    assert first["cheung"]["n"].sd != other["cheung"]["n"].sd
    for method, quick in estimates(whole(curve), conditions_of(curve)).items():
        assert list(quick) == list(other[method].values)
        assert list(quick.values()) == approx(values(other[method], *quick), rel=1e-6, abs=0)


def test_an_interfacial_layer_lowers_the_barrier():
    found = run(simulate(**DIODE), tunnel_barrier=0.25, layer_thickness=10, **DEVICE)["cheung"]
    assert found["Phi"].value == approx(TRUTH["Phi"] - 5 * thermal_voltage(300), abs=1e-3)


def test_n_is_given_for_one_of_several_cells():
    found = run(simulate(voltage=4 * DENSE, **DIODE | {"n": 5.2}), cells=4, **DEVICE)
    assert_close(found, {"n": 0.01, "Phi": 0.01, "Rs": 0.01})


def test_rhoderick_is_straight_at_low_bias():
    found = run(simulate("Thermionic(Is, n)", np.linspace(0, 0.25, 51), Is=1e-6, n=1.2))["rhoderick"]
    assert values(found, "n", "Is") == approx([1.2, 1e-6], rel=1e-3)
    assert found.ranges[0][0] < thermal_voltage(300)


def test_a_lit_cell():
    cell = {"Is": 1e-9, "n": 1.4, "Rs": 1.0, "Rp": 2000.0, "Iph": 0.03}
    found = run(simulate(LIT, np.linspace(-0.1, 0.8, 181), **cell), lit=True)["cheung"]
    assert values(found, "n", "Rs", "Rp", "Iph") == approx([1.4, 1, 2000, 0.03], rel=0.01)
    assert found["Is"].value == approx(1e-9, rel=0.05)


@pytest.mark.parametrize(
    ("curve", "method", "reason"),
    [
        (simulate(voltage=DENSE / 3, **DIODE), "peak", "no peak"),
        (simulate(voltage=DENSE / 3, **DIODE), "norde", "no minimum"),
        (simulate(voltage=DENSE / 3, **DIODE), "derivative", "no series part"),
        (simulate(Is=1e-6, n=1, Rs=2000), "semilog", "isn't straight"),
        (simulate(voltage=DENSE[::50], **DIODE), "cheung", "fewer than 6"),
        (simulate(**DIODE).replace(temperature=1000), "cheung", "no junction has"),
    ],
)
def test_a_method_says_why_it_does_not_apply(curve, method, reason):
    found = run(curve)[method]
    assert reason in found.skipped
    assert found.to_dict() == {"skipped": found.skipped}
    assert method not in estimates(whole(curve), conditions_of(curve))


@pytest.mark.parametrize("noise", [0, 1e-3, 0.03])
def test_a_resistor_is_no_diode(noise):
    assert all(found.skipped for found in run(simulate("Resistor(R)", noise=noise, R=1e3)).values())


SHAPES = (np.zeros_like, np.ones_like, np.negative, np.tanh, np.sinh, np.sin, np.square, np.expm1, np.floor)


@given(
    shape=st.sampled_from(SHAPES),
    size=st.integers(0, 300),
    span=st.tuples(st.floats(-5, 1), st.floats(0, 5)),
    steepness=st.floats(0.1, 40),
    decade=st.integers(-30, 6),
    noise=st.sampled_from([0, 1e-3, 0.1, 3]),
    kind=st.sampled_from(["current", "capacitance", "lit"]),
)
def test_any_curve_gets_values_or_reasons(shape, size, span, steepness, decade, noise, kind):
    voltage = np.linspace(*span, size)
    signal = 10.0**decade * shape(steepness * voltage) * (1 + noise * np.random.default_rng(size).normal(size=size))
    curve = Curve(voltage, **{"current" if kind == "lit" else kind: signal})
    assert_values_or_reasons(run(curve, lit=kind == "lit", area=0.01, material="Si"))


def test_every_measured_curve_gets_values_or_reasons(measured):
    paths = [path for path in measured.rglob("*.*") if path.parent.name != "licences"]
    assert paths
    for path in paths:
        for curve in read(path):
            assert_values_or_reasons(extract_all(curve))


def test_the_measured_100_ohm_resistor(measured):
    found = extract_all(read(measured / "diode-with-100-ohm.dat")[0], temperature=296)
    for method in ("cheung", "werner", "norde", "kaminski", "peak", "derivative"):
        assert 94 < found[method]["Rs"].value < 105, method


def test_extract_all_turns_the_curve_and_takes_a_choice_of_methods():
    curve = simulate(**DIODE)
    found = extract_all(Curve(-curve.voltage, -curve.current), temperature=300, methods=["cheung", "graded"])
    assert found["cheung"]["n"].value == approx(1.3, rel=0.01)
    assert found["graded"].skipped == "It needs a C–V curve."
    with pytest.raises(InputError, match="Did you mean cheung"):
        extract_all(curve, methods=["chueng"])


def test_exponent_curves_follow_their_definitions():
    curve = simulate(voltage=DENSE, **DIODE | {"Rp": np.inf})
    found = exponent_curves(whole(curve), conditions_of(curve))
    slope = 1.3 * thermal_voltage(300) * found.current / (found.current + 1e-11) + 40 * found.current
    inner = (found.voltage > 0.1) & (found.voltage < 0.95)
    assert found.alpha[inner] == approx((found.voltage / slope)[inner], rel=1e-3)
    assert found.ideality[inner] == approx(slope[inner] / thermal_voltage(300), rel=1e-3)
    log_voltage = np.log(found.voltage)
    assert found.gamma[inner] == approx(np.gradient(np.log(found.alpha), log_voltage)[inner], abs=0.02)
    assert (found.Lambda * found.gamma)[inner] == approx(np.gradient(found.gamma, log_voltage)[inner], abs=0.5)


def test_exponent_curves_show_the_plateau_and_remove_it():
    curve = simulate(noise=0.001, **DIODE | {"Rp": 1e5})
    raw, net = (exponent_curves(whole(curve), conditions_of(curve), remove_shunt) for remove_shunt in (False, True))
    assert np.interp(0.1, raw.voltage, raw.alpha) == approx(1, abs=0.03)
    assert np.interp(0.42, net.voltage, net.ideality) == approx(1.3, rel=0.03)
    short = simulate(voltage=DENSE[::50], **DIODE)
    assert exponent_curves(whole(short), conditions_of(short)) is None


def test_a_wobble_at_the_foot_of_the_spline_does_not_cost_the_peak():
    device = DIODE | {"Is": 7e-11, "Rs": 50}
    for seed in range(30):
        found = extract_all(simulate(voltage=DENSE, noise=0.002, seed=seed, **device), methods=["peak"])["peak"]
        assert values(found, "n") == approx([1.3], rel=0.03)


@pytest.mark.parametrize(("ratio", "exponential"), [(3, False), (1000, True)])
def test_a_two_sided_curve_is_read_on_its_forward_side(ratio, exponential):
    circuit = "series(Thermionic(Is1, n1), Thermionic(Is2, n2, reverse=True))"
    curve = simulate(circuit, np.linspace(-1, 1, 201), 0.002, Is1=1e-9, n1=1.1, Is2=ratio * 1e-9, n2=1.15)
    found = run_methods(whole(curve, two_sided=True), conditions_of(curve))
    assert_values_or_reasons(found)
    assert all(low > 0 for each in found.values() for low, _ in each.ranges)
    assert all("both polarities" in each.notes[-1] for each in found.values() if not each.skipped)
    # With like contacts the second one takes over before the first has grown by a decade.
    assert any(each.values for each in found.values()) == exponential
