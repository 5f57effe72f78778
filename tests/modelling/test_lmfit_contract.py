"""What lmfit's manual shows for a Model, on a diode whose Is lmfit itself would round to 0."""

import subprocess
import sys

import lmfit
import numpy as np
import pytest
from lmfit.model import load_modelresult, save_modelresult
from lmfit.models import ConstantModel
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import least_squares

import bayesdiode as bd
from bayesdiode.modelling.minimise import RESTARTED

TRUTH = {"Is": 1e-22, "n": 1.5, "Rs": 8.0, "Rp": 1e9}
BOUNDS = {"Is": (1e-30, 1e-16), "n": (1, 3), "Rs": (0.1, 1e3), "Rp": (1e6, 1e12)}
NOISE = 0.005
# The diode's equation gives the voltage in closed form, so the data owe nothing to the solver.
_JUNCTION = np.linspace(0.3, 1.85, 60)
_EXACT = TRUTH["Is"] * np.expm1(_JUNCTION / (TRUTH["n"] * 0.025851999786)) + _JUNCTION / TRUTH["Rp"]
V = _JUNCTION + TRUTH["Rs"] * _EXACT
I = _EXACT * (1 + NOISE * np.random.default_rng(0).standard_normal(V.size))
WEIGHTS = 1 / (NOISE * I)


@pytest.fixture(scope="module")
def optimum():
    """By SciPy, from the truth: each value with its standard error."""
    model = bd.model("single")
    found = least_squares(
        lambda logs: (model.eval(x=V, **dict(zip(TRUTH, np.exp(logs), strict=True))) - I) * WEIGHTS,
        np.log(list(TRUTH.values())),
    )
    relative = np.sqrt(np.diag(np.linalg.inv(found.jac.T @ found.jac)) * 2 * found.cost / (V.size - 4))
    return {name: (x, x * error) for name, x, error in zip(TRUTH, np.exp(found.x), relative, strict=True)}


def assert_optimal(fitted, optimum, prefix=""):
    assert fitted.success
    assert RESTARTED not in fitted.message
    for name, (value, error) in optimum.items():
        assert fitted.params[prefix + name].value == approx(value, abs=0.05 * error)
        assert fitted.params[prefix + name].stderr == approx(error, rel=0.03, abs=0)


def bounded(**changes):
    model = bd.model("single")
    for name, (low, high) in (BOUNDS | changes).items():
        model.set_param_hint(name, min=low, max=high)
    return model


def hinted(**hints):
    model = bd.model("single")
    for name, hint in hints.items():
        model.set_param_hint(name, **hint)
    return model


def test_hints_hold_in_a_fit_without_parameters():
    model = hinted(n={"value": 1.5, "vary": False}, Rs={"value": 5, "max": 7.5}, Rp={"expr": "1e-13 / Is"})
    fitted = model.fit(I, x=V)
    found = fitted.params.valuesdict()
    assert fitted.var_names == ["Is", "Rs"]
    assert (found["n"], fitted.init_params["Rs"].value) == (1.5, 5)
    assert 7.4 < found["Rs"] <= 7.5
    assert found["Rp"] == approx(1e-13 / found["Is"])


def parts():
    diode, shunt, lead = bd.Diode(), bd.Resistor("Rp"), bd.Resistor("Rs")
    diode.set_param_hint("n", value=1.5, vary=False)
    diode.set_param_hint("Is", min=1e-30, max=1e-16)
    shunt.set_param_hint("Rp", expr="1.25e8 * Rs")
    return diode, shunt, lead


@pytest.mark.parametrize("more", [None, ConstantModel()])
def test_hints_survive_composing(more):
    diode, shunt, lead = parts()
    model = bd.series(diode + shunt, lead)
    found = (model + more if more else model).fit(I, x=V).params
    assert (found["n"].value, found["n"].vary, found["Is"].min, found["Is"].max) == (1.5, False, 1e-30, 1e-16)
    assert found["Rp"].value == 1.25e8 * found["Rs"].value == approx(1e9, rel=0.01)


def test_a_hint_on_a_sum_leaves_its_halves_alone():
    circuit = bd.model("single")
    total = circuit + ConstantModel()
    total.set_param_hint("n", value=1.45, vary=False)
    assert total.fit(I, x=V).params["n"].value == 1.45
    assert circuit.make_params()["n"].vary


def test_hints_reach_the_bayesian_fit(tmp_path):
    diode, shunt, lead = parts()
    diode.set_param_hint("T", value=301)
    lead.set_param_hint("Rs", min=2)
    result = bd.fit(bd.Curve(V, I), [bd.series(bd.parallel(diode, shunt), lead, name="mine"), "single"])
    mine = result.model("mine")
    assert result.curves[0].conditions.temperature.value == 301
    assert (mine.parameters["n"].fixed, mine.parameters["n"].median) == (True, 1.5)
    assert_allclose(mine.draws["Rp"], 1.25e8 * mine.draws["Rs"])
    assert mine.priors["Is"] == "log-uniform from 1e-30 to 1e-16"
    assert mine.priors["Rs"].startswith("log-uniform from 2 to")
    assert not result.model("single").parameters["n"].fixed
    assert_allclose(result.predict(model="mine").median, _EXACT, rtol=0.1)
    assert result.to_lmfit("mine").params["Rp"].expr == "1.25e8 * Rs"


def test_a_tie_gives_the_posterior_of_the_smaller_circuit():
    """Two junctions of one n are a single junction."""
    model = bd.series(bd.parallel(bd.Diode(), bd.Diode("Ib", "nb"), bd.Resistor("Rp")), bd.Resistor("Rs"))
    model.set_param_hint("share", value=0.25, vary=False)
    model.set_param_hint("nb", expr="n")
    model.set_param_hint("Ib", expr="share * Is")
    tied, plain = bd.fit(bd.Curve(V, I), model), bd.fit(bd.Curve(V, I), "single").parameters
    assert tied.parameters["n"].median == approx(plain["n"].median, abs=0.3 * plain["n"].sd)
    assert 1.25 * tied.parameters["Is"].median == approx(plain["Is"].median, abs=0.3 * plain["Is"].sd)


def test_a_bound_cuts_the_posterior_and_an_option_overrules_a_hint():
    model = hinted(Rs={"max": 7.9}, n={"value": 2, "vary": False})
    result = bd.fit(bd.Curve(V, I), model, fix={"n": 1.5})
    assert 7.8 < result.best.draws["Rs"].max() <= 7.9
    assert result.parameters["n"].median == 1.5


@pytest.mark.parametrize(
    ("hints", "words"),
    [
        ({"Rp": {"expr": "ratio * Rs"}, "ratio": {"value": 1e8}}, "Hold ratio"),
        ({"Rp": {"expr": "Rs"}, "Rs": {"expr": "Rp"}}, "circle"),
        ({"Rp": {"expr": "Rs.real"}}, "Can't read the constraint"),
        ({"Rp": {"expr": "2 * rs"}}, "no parameter 'rs'"),
        ({"T": {"vary": True}}, "Hold T"),
    ],
)
def test_a_hint_that_the_bayesian_fit_cannot_keep_is_refused(hints, words):
    with pytest.raises(bd.InputError, match=words):
        bd.fit(bd.Curve(V, I), hinted(**hints))


def test_the_prefix_can_be_changed(optimum):
    model = hinted(ratio={"expr": "Rp / Rs"})
    for prefix in ("a_", "led_"):
        model.prefix = prefix
        assert_allclose(model.eval(model.make_params(**{prefix + k: x for k, x in TRUTH.items()}), x=V), _EXACT, 1e-6)
        fitted = model.fit(I, weights=WEIGHTS, x=V, T=300)
        assert_optimal(fitted, optimum, prefix)
        assert fitted.params[prefix + "ratio"].value == approx(1.25e8, rel=0.02)


def test_prefixes_keep_two_diodes_apart():
    first, second = bd.Diode(), bd.Diode()
    first.prefix, second.prefix = "a_", "b_"
    second.set_param_hint("n", expr="2 * a_n")
    both = first + second
    found = both.eval(both.make_params(a_Is=1e-22, b_Is=1e-12, a_n=1.1), x=V)
    assert_allclose(found, bd.Diode().eval(x=V, Is=1e-22, n=1.1) + bd.Diode().eval(x=V, Is=1e-12, n=2.2))


@pytest.mark.parametrize(
    ("method", "options", "changes"),
    [
        ("differential_evolution", {"seed": 0}, {}),
        ("differential_evolution", {"seed": 0}, {"Is": (0, 1e-9), "Rs": (0, 100)}),
        ("dual_annealing", {"seed": 0, "maxfun": 2000}, {}),
        ("basinhopping", {"seed": 0, "niter": 2}, {}),
        ("ampgo", {"totaliter": 1}, {}),
        ("shgo", {}, {}),
        ("brute", {"Ns": 6}, {}),
    ],
)
def test_global_methods_find_the_optimum_themselves(optimum, method, options, changes):
    model = bounded(**changes)
    fitted = model.fit(I, model.make_params(), WEIGHTS, method, x=V, fit_kws=options)
    assert_optimal(fitted, optimum)
    assert fitted.method.startswith(method)
    assert set(fitted.params) == {*TRUTH, "T"}
    assert fitted.chisqr == approx(np.sum(((fitted.best_fit - I) * WEIGHTS) ** 2))
    if method == "brute":
        assert (fitted.brute_grid[0].min(), fitted.brute_grid[0].max()) == approx(BOUNDS["Is"], rel=1e-9, abs=0)


def test_a_global_method_keeps_to_bounds_that_exclude_the_truth():
    model = bounded(n=(1.6, 3))
    fitted = model.fit(I, model.make_params(), WEIGHTS, "differential_evolution", x=V, fit_kws={"seed": 0})
    assert 1.6 <= fitted.params["n"].value < 1.601


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("n", {"value": 1.4, "min": 1.4}),
        ("n", {"value": 1.6, "max": 1.6}),
        ("n", {"value": 1.4, "min": 1.4, "max": 2}),
        ("Is", {"value": 1e-21, "min": 1e-30, "max": 1e-21}),
        ("Rs", {"value": 0}),
        ("Rs", {"value": 0, "max": 100}),
    ],
)
def test_a_start_on_a_bound_moves_off_it(optimum, name, start):
    model = bd.model("single")
    assert_optimal(model.fit(I, model.make_params(**TRUTH | {name: start}), WEIGHTS, x=V), optimum)


@pytest.mark.parametrize("weights", [WEIGHTS, None])
@pytest.mark.parametrize("method", ["leastsq", "least_squares", "nelder", "lbfgsb"])
def test_a_fit_from_the_defaults_is_right_or_says_that_it_failed(method, weights):
    model = bd.model("single")
    fitted = model.fit(I, model.make_params(), weights, method, x=V)
    assert not fitted.success or np.abs(fitted.best_fit / _EXACT - 1).max() < 2 * NOISE
    assert fitted.success or method != "leastsq"


def test_a_fit_that_cannot_follow_the_data_is_no_success():
    model = bd.model("single")
    fitted = model.fit(-I, model.make_params(), x=V)
    assert not fitted.success
    assert "Change the sign" in fitted.message


def test_a_result_is_saved_and_loaded_with_tiny_bounds(tmp_path):
    fitted, path = bounded().fit(I, weights=WEIGHTS, x=V), tmp_path / "fit.sav"
    save_modelresult(fitted, path)
    loaded = load_modelresult(path)
    assert loaded.params.valuesdict() == fitted.params.valuesdict()
    assert_allclose(loaded.eval_uncertainty(), fitted.eval_uncertainty())
    script = "import sys, lmfit; p = lmfit.model.load_modelresult(sys.argv[1]).params['Is']; print(p.min, p.max)"
    assert subprocess.check_output([sys.executable, "-c", script, path], text=True).split() == ["1e-30", "1e-16"]


def test_equal_bounds_are_still_refused():
    with pytest.raises(ValueError, match="min == max"):
        lmfit.Parameter("Is", 1e-20, min=1e-20, max=1e-20)


@pytest.mark.parametrize("model", [bd.model("single"), bounded()])
def test_the_band_and_the_intervals_are_those_of_the_linear_problem(model, optimum):
    fitted = model.fit(I, weights=WEIGHTS, x=V)
    # The leverages of a linear fit sum to the number of its parameters.
    assert np.sum((fitted.eval_uncertainty() * WEIGHTS) ** 2) / fitted.redchi == approx(len(TRUTH), rel=0.05)
    for name, ((_, low), _, (_, high)) in fitted.conf_interval(sigmas=[1]).items():
        assert (high - low) / 2 == approx(optimum[name][1], rel=0.05, abs=0)


@pytest.mark.parametrize("own", [True, False])
def test_ours_on_the_right_of_a_sum(own):
    circuit = bd.model("single")
    model, shifted = ConstantModel() + circuit, I + 2e-10
    start = circuit.guess(shifted, x=V)
    start.add("c", 1e-10)
    fitted = model.fit(shifted, start if own else model.make_params(**start.valuesdict()), WEIGHTS, x=V)
    for name, value in (TRUTH | {"c": 2e-10}).items():
        assert fitted.params[name].value == approx(value, abs=4 * fitted.params[name].stderr)
        assert fitted.params[name].stderr < 0.05 * value


def test_a_result_fits_other_data(optimum):
    model = bd.model("single")
    fitted = model.fit(model.eval(x=V, **TRUTH | {"Is": 2e-22, "Rs": 9}), weights=WEIGHTS, x=V)
    fitted.fit(data=I)
    assert_optimal(fitted, optimum)
