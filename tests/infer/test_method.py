"""The route through lmfit and emcee as they come, against our own; and what the methods paragraph says of each."""

import json
from collections import Counter

import emcee
import lmfit
import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.cli.app import main
from bayesdiode.infer.sampler.sampling import IndependenceMove

DIODE = {"Is": 2e-9, "n": 1.35, "Rs": 12.0, "Rp": 2e7}


def watched(curve, models, **options):
    """The result, and how often each move and each of lmfit's methods ran."""
    calls = Counter()

    def count(patch, owner, name, label):
        original = getattr(owner, name)

        def counted(*arguments, **keywords):
            calls[label] += 1
            return original(*arguments, **keywords)

        patch.setattr(owner, name, counted)

    with pytest.MonkeyPatch.context() as patch:
        for move in (IndependenceMove, emcee.moves.DEMove, emcee.moves.StretchMove):
            count(patch, move, "propose", move.__name__)
        count(patch, lmfit.minimizer, "differential_evolution", "evolution")
        count(patch, lmfit.Minimizer, "minimize", "lmfit")
        return bd.fit(curve, models, **options), calls


@pytest.fixture(scope="module", params=["clean", "drifting"])
def routes(request):
    """With the drift, some percent of the posterior lie where the shunt can't be seen."""
    shunt = {"clean": 2e5, "drifting": 2e7}[request.param]
    curve = bd.simulate("single", DIODE | {"Rp": shunt}, np.linspace(0.02, 0.8, 40), floor=1e-11)
    if request.param == "drifting":
        curve = curve.replace(current=curve.current * (1 + 0.03 * np.sin(14 * curve.voltage)))
    return watched(curve, "single"), watched(curve, "single", method="emcee")


def test_both_routes_agree_within_monte_carlo_error(routes):
    own, stock = (result.best for result, _ in routes)
    assert own.converged and stock.converged
    error = np.sqrt(1 / own.ess + 1 / stock.ess)
    for name in DIODE:
        for share in (0.05, 0.16, 0.5, 0.84, 0.95):
            below = np.mean(own.draws[name] < np.quantile(stock.draws[name], share))
            assert abs(below - share) < 4 * error * np.sqrt(share * (1 - share)), name
    assert abs(own.log_evidence - stock.log_evidence) < 4 * np.hypot(own.log_evidence_error, stock.log_evidence_error)


def test_the_paragraph_says_what_ran(routes):
    (own, own_calls), (stock, stock_calls) = routes
    assert set(own_calls) == {"IndependenceMove", "DEMove"}
    assert own_calls["DEMove"] < 0.06 * own_calls.total()
    assert "own Metropolis–Hastings independence moves" in own.methods
    assert "lmfit" not in own.methods and "stock" not in own.methods
    assert set(stock_calls) == {"DEMove", "StretchMove", "evolution", "lmfit"}
    assert stock_calls["DEMove"] / stock_calls.total() == pytest.approx(0.8, abs=0.05)
    for words in (f"lmfit {lmfit.__version__}", "found none clearly lower", "stock moves (80 % differential"):
        assert words in stock.methods
    assert "independence" not in stock.methods
    assert "were searched" not in own.methods


def test_tied_curves_use_the_stock_moves_throughout():
    curves = [
        bd.simulate("cv-abrupt", {"C0": c, "Vbi": 0.6}, np.linspace(-5, 0, 25), noise=0.002) for c in (1e-10, 2e-10)
    ]
    result, calls = watched(curves, "cv-abrupt", tie="Vbi", method="emcee")
    assert "IndependenceMove" not in calls
    assert result.parameters["Vbi"].median == pytest.approx(0.6, abs=4 * result.parameters["Vbi"].sd)


def test_the_option_reaches_the_command_and_a_batch(tmp_path, capsys):
    voltage = np.linspace(-5, 0, 25)
    curve = bd.simulate("cv-abrupt", {"C0": 1e-10, "Vbi": 0.6}, voltage, noise=0.002)
    np.savetxt(
        path := tmp_path / "cv.csv", np.c_[voltage, curve.signal], delimiter=",", header="V (V),C (F)", comments=""
    )
    with pytest.raises(SystemExit, match="0"):
        main(["fit", str(path), "--model", "cv-abrupt", "--method", "emcee", "--json"])
    found = json.loads(capsys.readouterr().out)["models"]["cv-abrupt"]
    assert found["seeded_by"] == "lmfit's differential evolution"
    table = bd.fit_batch(path, tmp_path / "out", "cv-abrupt", method="emcee", jobs=1).table.read_text()
    assert f"{found['parameters']['Vbi']['median']:.9g}" in table
    for call in (lambda: bd.fit(curve, method="emce"), lambda: bd.fit_batch(path, tmp_path / "out", method="emce")):
        with pytest.raises(bd.InputError, match="Did you mean emcee"):
            call()
