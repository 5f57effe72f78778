import copy
import pickle

import lmfit
import numpy as np
import pytest
from lmfit.models import ConstantModel, LinearModel

import bayesdiode as bd
from bayesdiode.circuit.cards import catalogue

V = np.linspace(0.01, 1.2, 80)
REVERSE = np.linspace(-6, 0.2, 60)
SINGLE = {"Is": 1e-12, "n": 1.3, "Rs": 100.0, "Rp": 1e7}
DEPLETION = {"C0": 1.2e-10, "Vbi": 0.62}
DEVICES = {
    "single": SINGLE,
    "single-nonlinear": SINGLE | {"A0": 10.0, "m": 2.0},
    "single-leaky": SINGLE | {"Kp": 1e-5, "p": 3.0},
    "two-parallel": {"Is1": 1e-15, "n1": 1.0, "Is2": 1e-10, "n2": 2.0, "Rs": 5.0, "Rp": 1e8},
    "two-series": {"Is1": 3e-14, "n1": 1.3, "Is2": 1e-7, "n2": 1.5, "Rs": 14e3, "Rp": 230e6},
    "back-to-back": {"Is1": 1e-11, "n1": 1.1, "Is2": 1e-5, "n2": 1.3, "Rs": 100.0, "Rp": 1e8},
    "high-injection": SINGLE | {"IKF": 1e-5},
    "crowding": SINGLE | {"Rc": 3e3},
    "disc-crowding": SINGLE | {"I_crowded": 1e-5},
    "forward-leak": SINGLE | {"Kp": 1e-5, "p": 3.0},
    "reverse-leak": SINGLE | {"Kr": 1e-8, "pr": 2.5},
    "generation": SINGLE | {"Ig": 1e-6, "VJ": 0.7},
    "depleted-generation": SINGLE | {"Ig": 1e-6, "VJ": 0.7, "Vfd": 4.0},
    "trap-assisted": SINGLE | {"Ig": 1e-6, "Ut": 3.0, "VJ": 0.7},
    "barrier-lowering": SINGLE | {"Is": 1e-8, "a": 1.5, "b": 0.5, "VJ": 0.6},
    "field-emission": SINGLE | {"It": 1e-6, "E1": 2.0, "U0": 0.8},
    "tunnelling": SINGLE | {"Kz": 10.0, "Bz": 32.0, "VJ": 1.0},
    "avalanche": SINGLE | {"Is": 1e-7, "BV": 7.5, "nb": 4.0},
    "ohmic": {"G": 1e-6},
    "schottky-emission": {"Ise": 1e-9, "bse": 7.0, "Rs": 2e4},
    "poole-frenkel": {"Gpf": 1e-11, "bpf": 12.0, "Rs": 2e4},
    "fowler-nordheim": {"Kfn": 1e-2, "Vfn": 4.0, "Rs": 300.0},
    "direct-tunnelling": {"Idt": 1e-7, "Phi_dt": 1.3, "Adt": 22.0, "Rs": 2e3},
    "hopping": {"Ihop": 1e-8, "Vhop": 0.15, "Rs": 2e4},
    "space-charge": {"Ksc": 1e-3, "Rs": 100.0},
    "space-charge-field": {"Ksc": 1e-4, "bsc": 3.0, "Rs": 100.0},
    "space-charge-traps": {"Ksc": 1e-3, "Vtfl": 0.5, "steepness": 6.0, "theta": 0.01, "Rs": 100.0},
    "space-charge-traps-field": {"Ksc": 1e-4, "Vtfl": 0.4, "steepness": 8.0, "theta": 0.01, "bsc": 3.0, "Rs": 100.0},
    "space-charge-tail": {"Kl": 1e-3, "l": 3.0, "Rs": 100.0},
    "space-charge-built-in": {"Ksc": 1e-4, "Vb": 0.3, "bsc": 3.0, "Rs": 100.0},
    "cv-abrupt": DEPLETION,
    "cv-flat": {"C0": 6e-11},
    "cv-flat-band": {"C1": 1e-10, "Vbi": 0.9},
    "cv-graded": DEPLETION,
    "cv-power": DEPLETION | {"M": 0.4},
    "cv-two-layer": DEPLETION | {"Vk": -2.5, "ratio": 6.0},
}


def noisy(model, truth, x=V, noise=0.005):
    return model.eval(x=x, **truth) * (1 + noise * np.random.default_rng(0).standard_normal(x.size))


def assert_recovered(fitted, truth):
    assert fitted.success
    for name, value in truth.items():
        found = fitted.params[name]
        if found.vary:
            assert abs(found.value - value) < 4 * found.stderr, found
            assert found.stderr < 0.5 * abs(value), found
        else:
            assert found.value == pytest.approx(value, rel=0.02, abs=0)


@pytest.fixture(scope="module")
def single():
    model = bd.model("single")
    current = noisy(model, SINGLE)
    return model, current, model.guess(current, x=V)


@pytest.mark.parametrize("name", catalogue())
def test_every_model_guesses_and_fits(name):
    model, x = bd.model(name), REVERSE if name.startswith("cv") else V
    x = np.r_[np.linspace(-8, -0.05, 120), x] if model.card.needs_reverse else x
    data = noisy(model, DEVICES[name], x)
    fitted = model.fit(data, model.guess(data, x=x), x=x)
    assert isinstance(model, lmfit.Model)
    assert isinstance(fitted, lmfit.model.ModelResult)
    assert set(fitted.var_names) == set(DEVICES[name])
    assert_recovered(fitted, DEVICES[name] | {"T": 300})


@pytest.mark.parametrize("method", ["leastsq", "least_squares"])
def test_a_saturation_current_of_1e_minus_40(method):
    model, x = bd.model("single"), np.linspace(1.8, 3.2, 80)
    truth = {"Is": 1e-40, "n": 1.2, "Rs": 10.0, "Rp": 1e11}
    assert_recovered(model.fit(noisy(model, truth, x), x=x, method=method), truth)


def test_errors_are_those_of_the_linearised_problem(single):
    model, current, start = single
    fitted = model.fit(current, start, x=V)
    best = fitted.params.valuesdict()
    slopes = [model.eval(x=V, **best | {name: best[name] * (1 + 1e-6)}) - fitted.best_fit for name in SINGLE]
    design = np.array(slopes) * fitted.weights / 1e-6
    relative = np.sqrt(np.diag(np.linalg.inv(design @ design.T)) * fitted.redchi)
    np.testing.assert_allclose([fitted.params[name].stderr / best[name] for name in SINGLE], relative, rtol=0.01)
    assert "Rs:" in fitted.fit_report()


def test_the_band_of_a_fit_is_narrower_than_the_noise(single):
    model, current, start = single
    fitted = model.fit(current, start, x=V)
    band = fitted.eval_uncertainty() / fitted.best_fit
    assert ((band > 1e-4) & (band < 0.005)).all()


@pytest.mark.parametrize("method", ["least_squares", "nelder", "powell", "lbfgsb", "bfgs"])
def test_other_methods_find_the_same_optimum(single, method):
    model, current, start = single
    usual = model.fit(current, start, x=V)
    start = start.copy()
    start["Is"].value *= 1.1
    start["Rs"].value *= 0.9
    fitted = model.fit(current, start, x=V, method=method)
    for name in SINGLE:
        assert abs(fitted.params[name].value - usual.params[name].value) < usual.params[name].stderr
        if method == "least_squares":
            assert fitted.params[name].stderr == pytest.approx(usual.params[name].stderr, rel=0.02, abs=0)
    assert fitted.var_names == usual.var_names
    assert list(fitted.params) == list(usual.params)
    assert "_log" not in fitted.fit_report()


@pytest.mark.parametrize("method", ["leastsq", "least_squares"])
def test_fixed_tied_and_bounded_parameters(single, method):
    model, current, start = single
    params = start.copy()
    params["n"].set(value=1.3, vary=False)
    params["Is"].set(min=1e-14, max=1e-10)
    params.add("ratio", value=2e5, min=0)
    params["Rp"].set(expr="ratio * Rs")
    fitted = model.fit(current, params, x=V, method=method)
    assert fitted.var_names == ["Is", "Rs", "ratio"]
    assert_recovered(fitted, SINGLE | {"ratio": 1e5})
    assert fitted.params["Rp"].stderr > 0
    assert params["ratio"].value == 2e5


def test_narrow_bounds_on_a_tiny_value(single):
    model, _, start = single
    truth, params = SINGLE | {"Is": 1e-16}, start.copy()
    params["Is"].set(value=3e-16, min=1e-18, max=1e-14)
    assert_recovered(model.fit(noisy(model, truth), params, x=V), truth)


def test_plain_lmfit_parameters_without_bounds():
    model, truth = bd.model("single"), SINGLE | {"Is": 1e-17}
    params = lmfit.create_params(Is=3e-17, n=1.35, Rs=80, Rp=2e7, T={"value": 300, "vary": False})
    assert_recovered(model.fit(noisy(model, truth), params, x=V), truth)


def test_absent_resistors_stay_absent():
    model, x = bd.model("single"), V / 2
    truth = SINGLE | {"Rs": 0.0, "Rp": np.inf}
    fitted = model.fit(noisy(model, truth, x), x=x, Rs=0, Rp=np.inf)
    assert fitted.var_names == ["Is", "n"]
    assert_recovered(fitted, truth)


def test_the_temperature_reaches_guess_and_fit():
    model, truth = bd.model("single"), SINGLE | {"T": 200.0}
    current = noisy(model, truth)
    assert_recovered(model.fit(current, model.guess(current, x=V, T=200), x=V), truth)
    assert_recovered(model.fit(current, model.guess(current, x=V), x=V, T=200), truth)


def test_hints_are_kept_by_guess(single):
    model, current = bd.model("single"), single[1]
    model.set_param_hint("n", value=1.3, vary=False)
    model.set_param_hint("Rs", max=90)
    start = model.guess(current, x=V)
    assert (start["n"].value, start["n"].vary, start["Rs"].max) == (1.3, False, 90)
    assert start["Rs"].value <= 90


def test_lists_in_any_order_with_gaps(single):
    model, current, _ = single
    data = np.where(np.arange(V.size) == 7, np.nan, current)
    assert_recovered(model.fit(list(data[::-1]), x=list(V[::-1]), nan_policy="omit"), SINGLE)


def pickled(thing):
    return pickle.loads(pickle.dumps(thing))  # noqa: S301


def composed():
    return bd.series(bd.parallel(bd.Diode(), bd.Resistor("Rp")), bd.Resistor("Rs"))


@pytest.mark.parametrize("clone", [copy.deepcopy, pickled])
def test_models_and_fits_can_be_copied(single, clone):
    model, current, start = single
    for original in (model, composed(), bd.Diode(), bd.model("single", lit=True, cells=3), model + ConstantModel()):
        params = original.make_params()
        np.testing.assert_array_equal(clone(original).eval(clone(params), x=V), original.eval(params, x=V))
    fitted = model.fit(current, start, x=V)
    again = clone(fitted)
    np.testing.assert_array_equal(again.eval(x=V), fitted.best_fit)
    assert again.params["Is"].stderr == fitted.params["Is"].stderr
    assert_recovered(clone(model).fit(current, clone(fitted.params), x=V), SINGLE)


def test_a_composed_circuit_is_a_model_like_any(single):
    model, current, _ = single
    np.testing.assert_array_equal(composed().eval(x=V, **SINGLE), model.eval(x=V, **SINGLE))
    mine = bd.series(bd.Resistor("lead"), bd.parallel(bd.Resistor("shunt"), bd.Diode("I0", "eta")))
    assert_recovered(mine.fit(current, x=V), {"I0": 1e-12, "eta": 1.3, "lead": 100, "shunt": 1e7})


def test_plus_adds_currents():
    model, truth = bd.model("single") + ConstantModel(), SINGLE | {"c": 4e-9}
    np.testing.assert_allclose(model.eval(x=V, **truth), bd.model("single").eval(x=V, **SINGLE) + 4e-9)
    current = noisy(model, truth)
    assert_recovered(model.fit(current, model.guess(current, x=V), x=V), truth)
    both = bd.Diode() + bd.Resistor("Rp")
    np.testing.assert_allclose(both.eval(x=V, Rp=50), bd.Diode().eval(x=V) + V / 50)


def test_plus_in_either_order_and_twice():
    diode = bd.model("single")
    exact = diode.eval(x=V, **SINGLE)
    turned = ConstantModel() + diode
    np.testing.assert_allclose(turned.eval(x=V, c=1e-9, **SINGLE), exact + 1e-9)
    thrice = diode + ConstantModel() + LinearModel()
    np.testing.assert_allclose(thrice.eval(x=V, c=1, slope=2, intercept=3, **SINGLE), exact + 4 + 2 * V)


def test_a_constant_beside_a_capacitance():
    model, truth = bd.model("cv-abrupt") + ConstantModel(), DEPLETION | {"c": 2e-11}
    assert_recovered(model.fit(noisy(model, truth, REVERSE), x=REVERSE), truth)


def test_cells_in_series_multiply_the_voltage():
    module = bd.model("single", cells=36)
    np.testing.assert_allclose(module.eval(x=36 * V, n=1.3), bd.model("single").eval(x=36 * V, n=36 * 1.3))
    np.testing.assert_allclose(bd.series(module, bd.Resistor()).eval(x=36 * V, R=0), module.eval(x=36 * V))


@pytest.mark.parametrize("slip", ["rs", "Rsh", "temperature"])
def test_misspelt_names_are_refused(single, slip):
    model, current, start = single
    for call in (
        lambda: model.make_params(**{slip: 1}),
        lambda: model.eval(x=V, **{slip: 1}),
        lambda: model.eval(start, x=V, **{slip: 1}),
        lambda: model.guess(current, x=V, **{slip: 1}),
        lambda: model.fit(current, start, x=V, **{slip: 1}),
        lambda: (model + ConstantModel()).eval(x=V, **{slip: 1}),
    ):
        with pytest.raises(bd.InputError, match=f"no parameter '{slip}'"):
            call()


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: bd.model("singel"), "Did you mean single"),
        (lambda: bd.model("single", cells=0), "number of cells"),
        (lambda: bd.series(bd.Diode(), bd.Diode()), "two parameters called Is"),
        (lambda: bd.series(bd.Diode(), 5), "joins elements"),
        (lambda: bd.series(), "at least one"),
        (lambda: bd.series(bd.model("single", cells=2), bd.Diode("I2", "n2")), "cells"),
        (lambda: bd.model("single").eval(), "voltages are missing"),
        (lambda: bd.model("single").fit(V), "voltages are missing"),
        (lambda: bd.model("single").fit(V[1:], x=V), "80 voltages but 79"),
        (lambda: bd.model("single").guess(-noisy(bd.model("single"), SINGLE), x=V), "Change the sign"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(bd.InputError, match=words):
        call()


def test_the_rtc_france_optimum(measured):
    curve = bd.read(measured / "rtc-france.csv")[0]
    fitted = bd.model("single", lit=True).fit(-curve.current, x=curve.voltage, weights=1, T=306.15)
    assert np.sqrt(np.mean(fitted.residual**2)) == pytest.approx(7.7301e-4, rel=1e-5)
    for name, value in {"Iph": 0.76079, "Is": 3.107e-7, "n": 1.4773, "Rs": 0.03655, "Rp": 52.89}.items():
        assert fitted.params[name].value == pytest.approx(value, rel=3e-4)
