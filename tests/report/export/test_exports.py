import csv
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx

import bayesdiode as bd
from bayesdiode.infer.posterior.estimate import Estimate
from bayesdiode.report.curves import band_at
from bayesdiode.report.export.latex import escaped, latex_value
from bayesdiode.report.typography import interval_words, pretty
from tests.report.devices import DIODE, KINDS, diode_curve

pytestmark = pytest.mark.filterwarnings("ignore::FutureWarning:arviz")


def rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


def estimate(median, low, high, unit="", **more):
    return Estimate(median, (high - low) / 2, (low, high), (low, high), median, unit, **more)


def test_the_parameters_keep_every_digit(series, saved):
    found = {row["parameter"]: (float(row["median"]), row["unit"]) for row in rows(saved("series") / "parameters.csv")}
    assert found == {name: (x.median, x.unit) for name, x in series.parameters.items()}
    assert {row["adequate"] for row in rows(saved("inadequate") / "parameters.csv")} == {"false"}


def test_the_curve_comes_with_its_band_and_a_harmless_name(dark, saved):
    found, band = rows(saved("dark") / "curve.csv"), dark.predict()
    for column, expected in (("voltage", band.x), ("median", band.median), ("low", band.low), ("high", band.high)):
        assert_array_equal([float(row[column]) for row in found], expected)
    assert [row["wild"] for row in found].count("true") == 1
    assert found[0]["curve"].startswith("'=1+1 <img")


def test_the_band_of_a_long_curve_is_interpolated_closely(dark):
    voltage = np.linspace(0.01, 0.9, 5000)
    assert_allclose(
        band_at(dark.best, voltage, 0).high[::50], dark.predict(voltage[::50], model=dark.best.name).high, rtol=1e-4
    )


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (estimate(7.5, 7.1, 7.9, "Ω"), r"$7.5 \pm 0.4$ $\Omega$"),
        (estimate(8.31e-15, 8.19e-15, 8.43e-15, "A"), r"$(8.31 \pm 0.12) \times 10^{-15}$ A"),
        (estimate(3.1e17, 2.3e17, 4.6e17, "cm⁻³"), r"$(3.1^{+1.5}_{-0.8}) \times 10^{17}$ cm$^{-3}$"),
        (estimate(1e-8, 1e-9, 1e-7, "A"), r"$1 \times 10^{-8}$ A ($1 \times 10^{-9}$ A to $1 \times 10^{-7}$ A)"),
        (estimate(5e9, 1e9, 9e9, "Ω", bound="lower", limit=2e9), r"$> 2$ G$\Omega$ ($95$ \%)"),
        (estimate(0.5, 0.1, 0.9, "A/K^(XTI/n)"), r"$0.5 \pm 0.4$ A/K\textasciicircum{}(XTI/n)"),
    ],
)
def test_values_in_latex(value, expected):
    assert latex_value(value) == expected


def test_names_in_latex():
    assert escaped("\\input{x} 5% a_b & $\n#") == r"\textbackslash{}input\{x\} 5\% a\_b \& \$ \#"


@pytest.mark.parametrize("name", KINDS)
def test_the_latex_table_is_well_formed(request, saved, name):
    lines = [line for line in (saved(name) / "parameters.tex").read_text("utf-8").splitlines() if line[0] != "%"]
    bare = [re.sub(r"\\[&%$#_{}]", "", line) for line in lines]
    assert all(line.isascii() and line.count("$") % 2 == 0 and line.count("{") == line.count("}") for line in bare)
    assert [line.count("&") for line in bare].count(2) == len(request.getfixturevalue(name).parameters) + 1


def test_numbers_on_the_page():
    assert pretty("(-8.3 ± 0.1)e-15 A, 2e+07, e-beam") == "(−8.3 ± 0.1)×10⁻¹⁵ A, 2×10⁷, e-beam"
    assert interval_words(estimate(1.48, 1.452, 1.501)) == "1.45 to 1.50"
    assert interval_words(estimate(1e6, 8e5, 2e6, "Ω")) == "800 kΩ to 2 MΩ"


@pytest.mark.parametrize("source", ["file", "memory"])
def test_arviz_reads_the_posterior_and_the_predictions(dark, saved, source):
    import arviz

    data = arviz.from_netcdf(saved("dark") / "posterior.nc") if source == "file" else dark.to_arviz()
    assert_array_equal(data.posterior["n"].values, dark.best.draws["n"])
    assert float(arviz.ess(data, var_names=["Rs"])["Rs"]) > 0.8 * dark.best.ess
    assert {"n", "Phi"} <= set(arviz.summary(data).index)
    observed, predicted = data.observed_data["current"], data.posterior_predictive["current"]
    assert_array_equal(observed.values, dark.curves[0].selection.signal)
    surprise = (observed - predicted.mean(("chain", "draw"))) / predicted.std(("chain", "draw"))
    assert np.std(surprise.values[data.constant_data["wild"].values == 0]) == approx(1, abs=0.35)


def test_arviz_gets_each_curve_and_any_model(joint, dark):
    assert set(joint.to_arviz().observed_data.data_vars) == {"current_iv", "capacitance_cv"}
    assert "A0" in dark.to_arviz("single-nonlinear").posterior.data_vars


def test_a_parameter_may_be_named_like_an_arviz_dimension():
    result = bd.fit(diode_curve(Rp=np.inf), bd.series(bd.Diode(), bd.Resistor("chain")))
    assert_array_equal(result.to_arviz().posterior["chain_"].values, result.best.draws["chain"])


def test_lmfit_agrees_with_the_posterior(dark):
    fitted = dark.to_lmfit()
    assert np.count_nonzero(fitted.weights == 0) == 1
    assert fitted.redchi == approx(1, abs=0.5)
    for name in DIODE:
        assert fitted.params[name].value == approx(dark.parameters[name].median, abs=2 * dark.parameters[name].sd)
        # The chance of a drift, which lmfit doesn't know, is in the posterior's tails.
        assert 0.3 < fitted.params[name].stderr / (np.ptp(dark.parameters[name].ci68) / 2) < 2


def test_lmfit_holds_what_was_fixed(lit, joint):
    fitted = lit.to_lmfit()
    assert {name: x.value for name, x in fitted.params.items() if not x.vary} == {"Rs": 0.5, "T": 320}
    assert fitted.params["n"].value == approx(1.3, rel=0.02)
    assert joint.to_lmfit(curve=1).var_names == ["C0", "Vbi"]
