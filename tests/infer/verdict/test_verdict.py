"""What the verdict claims, and when it holds back."""

import re
from dataclasses import replace

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.infer.verdict.judgement import doubts, judge, ranked

VOLTAGE = np.linspace(0, 0.6, 61)


def verdict_on(current, voltage=VOLTAGE):
    noisy = current * (1 + 0.005 * np.random.default_rng(0).standard_normal(voltage.size))
    return bd.fit(bd.Curve(voltage, noisy, temperature=300), ["single", "single-leaky"]).verdict


@pytest.mark.parametrize("voltage", [VOLTAGE, np.linspace(-1, 1, 81)])
def test_a_resistor_is_no_diode(voltage):
    verdict = verdict_on(voltage / 470, voltage)
    assert not verdict.adequate
    assert "resistor of 470 Ω" in verdict.text


def test_a_tunnel_diode_is_no_such_diode():
    verdict = verdict_on(1e-3 * VOLTAGE / 0.07 * np.exp(1 - VOLTAGE / 0.07) + 1e-12 * np.expm1(VOLTAGE / 0.028))
    assert not verdict.adequate
    assert "tunnel diode" in verdict.text


def test_a_curve_that_no_model_fits_names_the_failing_range():
    hump = 1 + 3 * np.exp(-(((VOLTAGE - 0.3) / 0.05) ** 2))
    verdict = verdict_on(1e-10 * np.expm1(VOLTAGE / 0.035) * hump)
    assert (verdict.adequate, verdict.strength) == (False, "undecided")
    low, high = map(float, verdict.text.split("most from ")[1].split(" V")[0].split(" to "))
    assert low < 0.3 < high


def duel(result, lead, **changes):
    """The plain diode against the leaky one, with the first ahead by this much in ln Z."""
    first = replace(result.models["single"], log_evidence=lead, **changes)
    second = replace(result.models["single-leaky"], log_evidence=0.0, converged=True)
    return ranked([first, second])


@pytest.mark.parametrize(
    ("lead", "model", "strength"),
    [
        (5, "single", "decisive"),
        (1, "single", "strong"),
        (0, "single", "weak"),
        (-2, "single", "undecided"),
        (-8, "single-leaky", "decisive"),
    ],
)
def test_the_simpler_model_wins_a_tie(result, lead, model, strength):
    verdict = judge(duel(result, lead), result.curves)
    assert (verdict.model, verdict.strength) == (model, strength)
    assert bool(verdict.rivals) == (strength != "decisive")
    assert ("predictions part most near" in verdict.text) == (strength in ("weak", "undecided"))


def test_a_verdict_that_rests_on_the_priors_says_so(result):
    assert any("rests on the priors" in doubt for doubt in doubts(duel(result, -2)))
    assert not list(doubts(duel(result, 30)))


def test_a_rival_that_trails_only_by_its_discount_is_said_to_fit_better(result):
    single, leaky = result.models["single"], result.models["single-leaky"]
    leaky = replace(leaky, log_evidence=5.0, log_prior_odds=single.log_prior_odds - 5.5, discount=3.0)
    verdict = judge(ranked([replace(single, log_evidence=0.0), leaky]), result.curves)
    assert (verdict.model, verdict.strength) == ("single", "undecided")
    assert "single-leaky fits better, but" in verdict.headline
    assert "fits better" not in judge(duel(result, -2), result.curves).text
    ahead = judge(ranked([replace(single, log_evidence=-1.0), leaky]), result.curves)
    assert (ahead.model, ahead.strength) == ("single-leaky", "undecided")
    assert "but a smooth error of the set-up" in ahead.headline


def test_reverse_bias_that_would_decide_is_pointed_to():
    leaky = {"Is": 1e-12, "n": 1.3, "Rs": 20, "Rp": 1e10, "Kp": 1e-7, "p": 3}
    curve = bd.simulate("single-leaky", leaky, np.linspace(-1.6, 0.8, 121), noise=0.005, floor=1e-12)
    result = bd.fit(curve, ["single-leaky", "two-parallel"], sample_all=True)
    level = ranked([replace(model, log_evidence=0.0) for model in result.models.values()])
    assert "Take in the curve's reverse bias" in judge(level, result.curves).text
    (fitted,) = result.curves
    broken = tuple(replace(part, reason="reverse breakdown") for part in fitted.selection.left_out)
    fitted = replace(fitted, selection=replace(fitted.selection, left_out=broken))
    assert "Measure there" in judge(level, [fitted]).text


def advice_on(result):
    level = ranked([replace(model, log_evidence=0.0, log_prior_odds=0.0) for model in result.models.values()])
    found = re.search(
        r"near (\S+) V of (\w+) bias, where \S+ gives (\S+) A and \S+ (\S+) A", judge(level, result.curves).text
    )
    return float(found[1]), found[2], float(found[3]), float(found[4])


def test_no_reading_is_advised_that_could_burn_the_device():
    values = {"Is1": 1e-14, "n1": 1.1, "Is2": 1e-5, "n2": 1.5, "Rs": 2, "Rp": 1e9}
    curve = bd.simulate("two-series", values, np.linspace(0, 0.8, 60), noise=0.005, floor=1e-12)
    *_, first, second = advice_on(bd.fit(curve, ["two-series", "single"]))
    assert max(abs(first), abs(second)) <= 10.1 * curve.signal.max()


def test_reverse_bias_is_called_so():
    leaky = {"Is": 1e-12, "n": 1.3, "Rs": 20, "Rp": 1e10, "Kp": 1e-7, "p": 3}
    curve = bd.simulate("single-leaky", leaky, np.linspace(0, 0.8, 61), noise=0.005, floor=1e-12)
    voltage, side, current, _ = advice_on(bd.fit(curve, ["single-leaky", "two-parallel"]))
    assert (voltage > 0, side, current < 0) == (True, "reverse", True)


@pytest.mark.parametrize("n2", [2, 40])
def test_a_second_junction_that_only_mimics_a_resistance_is_named(n2):
    values = {"Is1": 1e-12, "n1": 1.2, "Is2": 1e-5, "n2": n2, "Rs": 20, "Rp": 1e10}
    result = bd.fit(bd.simulate("two-series", values, np.linspace(0, 5, 200), noise=0.002, floor=1e-12), "two-series")
    assert any("too large for a junction" in warning for warning in result.warnings) == (n2 == 40)


def test_a_poor_or_unconverged_fit_is_never_decisive(result):
    part = result.best.parts[0]
    poor = (replace(part, misfit=replace(part.misfit, rms=0.08)),)
    assert judge(duel(result, 30, parts=poor), result.curves).strength == "weak"
    unconverged = duel(result, 30, converged=False)
    assert judge(unconverged, result.curves).strength == "weak"
    assert any("didn't converge" in doubt for doubt in doubts(unconverged))


def test_a_sweep_that_ends_before_the_diode_turns_on_is_doubted(diode, result):
    early = bd.fit(bd.simulate("single", diode, np.linspace(0, 0.03, 30), floor=1e-11), "single")
    assert any("no exponential part" in warning for warning in early.warnings)
    assert not result.warnings


@pytest.mark.parametrize(("miss", "strength"), [(0.02, "strong"), (0.07, "decisive")])
def test_an_addition_that_a_small_drift_could_mimic_isnt_decisive(result, miss, strength):
    part = result.best.parts[0]
    verdict = judge(duel(result, -20, parts=(replace(part, misfit=replace(part.misfit, rms=miss)),)), result.curves)
    assert (verdict.model, verdict.strength) == ("single-leaky", strength)
    assert ("in the set-up" in verdict.text) == (strength == "strong")
