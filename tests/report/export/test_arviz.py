"""Leave-one-out and the diagnostics, in whichever ArviZ is installed."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx
from scipy.special import logsumexp
from scipy.stats import multivariate_t

import bayesdiode as bd
from bayesdiode.infer.noise.likelihood import Frame
from tests.report.devices import DIODE, diode_curve

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore:Estimated shape parameter")


@pytest.fixture(scope="module")
def arviz():
    return pytest.importorskip("arviz")


@pytest.fixture(scope="module")
def drifting():
    """A smooth error of 3 % beside a noise of 1 %, and a wild point."""
    curve = diode_curve(np.linspace(0.02, 0.8, 30))
    current = curve.current * (1 + 0.03 * np.sin(14 * curve.voltage)) * np.where(np.arange(30) == 11, 3, 1)
    return bd.fit(curve.replace(current=current), "single")


def test_the_densities_are_those_of_each_point_given_the_others(drifting, arviz):
    """Against dense covariances, with a row and a column struck out."""
    errors, data = drifting.best.parts[0].errors, drifting.to_arviz()
    frame, kept = Frame(errors.points, errors.smooth), errors.weighed
    draw = {name: drifting.best.draws[name][2, 5] for name in DIODE}
    misses = (frame.residuals(bd.model("single").eval(x=errors.points.voltage, **draw)) * frame.unit)[kept]
    terms = []
    for hypothesis, log_norms in zip(errors.hypotheses, errors.log_norms, strict=True):
        waves = errors.shape[:, None] * frame.misfit_basis(hypothesis.length)
        basis = (frame.unit[:, None] * errors.mimicry.split(waves))[kept]
        drift = (hypothesis.drift * frame.unit[:, None] * frame.drift_basis)[kept]
        for amplitude, log_norm in zip(errors.amplitudes, log_norms, strict=True):
            covariance = np.diag(hypothesis.sd[kept] ** 2) + hypothesis.offset_sd**2 + amplitude**2 * basis @ basis.T
            covariance += drift @ drift.T
            terms.append((log_norm + 0.5 * np.linalg.slogdet(covariance)[1], covariance))

    def log_density(rows):
        unit = frame.unit[kept][rows]
        shapes = [(weight, whole[np.ix_(rows, rows)] / np.outer(unit, unit)) for weight, whole in terms]
        found = [
            weight + multivariate_t(shape=x, df=errors.freedom).logpdf(misses[rows] / unit) for weight, x in shapes
        ]
        return logsumexp(found) - np.log(unit).sum()

    assert drifting.best.misfit > 0.005
    assert_array_equal(data.log_likelihood["point"], np.delete(np.arange(30), 11))
    rows, some = np.arange(misses.size), [0, 9, 17, 28]
    expected = [log_density(rows) - log_density(np.delete(rows, k)) for k in some]
    assert_allclose(data.log_likelihood["current"].values[2, 5, some], expected, atol=1e-6)


def elpd(found):
    return float(found.elpd if hasattr(found, "elpd") else found.elpd_loo)


def test_leave_one_out_comes_near_the_true_density(arviz):
    voltage = np.linspace(0.1, 0.8, 80)
    exact = bd.model("single").eval(x=voltage, **DIODE)
    noise = np.random.default_rng(0).standard_normal(80)
    data = bd.fit(bd.Curve(voltage, exact * (1 + 0.01 * noise)), "single").to_arviz()
    truth = np.sum(-0.5 * noise**2 - np.log(0.01 * exact * np.sqrt(2 * np.pi)))
    assert elpd(arviz.loo(data)) == approx(truth, abs=8)
    assert data.posterior_predictive["current"].shape == data.log_likelihood["current"].shape


def test_compare_ranks_the_models_of_a_result(arviz):
    values = DIODE | {"Kp": 3e-5, "p": 2.5}
    result = bd.fit(bd.simulate("single-leaky", values, np.linspace(0.02, 0.8, 50)), ["single", "single-leaky"])
    table = arviz.compare({name: result.to_arviz(name) for name in result.models})
    assert list(table.index) == ["single-leaky", "single"]


@pytest.mark.parametrize("name", ["dark", "lit", "capacitance", "series", "joint", "tied"])
def test_every_kind_has_loo_and_arvizs_diagnostics(request, arviz, name):
    result = request.getfixturevalue(name)
    data, sampled = result.to_arviz(), list(result.best.priors)
    found = arviz.loo(data, pointwise=True)
    assert np.isfinite(elpd(found))
    assert found.pareto_k.size == sum(c.selection.index.size - c.noise.wild.size for c in result.curves)
    ess, rhat = arviz.ess(data, var_names=sampled), arviz.rhat(data, var_names=sampled)
    assert result.best.ess == approx(min(float(ess[key]) for key in sampled), rel=1e-9)
    assert result.best.rhat == approx(max(float(rhat[key]) for key in sampled), rel=1e-9)


def test_a_long_curve_has_a_density_for_each_bin(arviz):
    result = bd.fit(diode_curve(np.linspace(0.02, 0.8, 600)), "single")
    bins = result.to_arviz().log_likelihood["point"].values
    assert (np.diff(bins) > 0).all()
    assert f"averaged in {bins.size} bins" in result.methods


def test_a_loaded_result_keeps_its_densities(dark, saved, arviz):
    for name in dark.models:
        found, expected = (x.to_arviz(name).log_likelihood["current"] for x in (bd.load(saved("dark")), dark))
        assert_allclose(found, expected)
    earlier = bd.load(Path(__file__).parents[2] / "released/samples/fit").to_arviz()
    assert hasattr(earlier, "posterior")
    assert not hasattr(earlier, "log_likelihood")
