"""The marks of the set-up, and the few warnings that are printed."""

import re
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import bayesdiode as bd
from bayesdiode.data.choose import select
from bayesdiode.data.snapback import falls
from bayesdiode.infer.verdict.ranking import TIERS, by_weight, weightiest
from tests.data.sweeps import VT, back_to_back, diode, noisy, random_dark

V = np.linspace(0, 0.9, 121)


def fitted(voltage, current):
    return bd.fit(bd.Curve(voltage, current, temperature=300), "single")


def measured(current, relative=3e-4, **noise):
    return noisy(current, np.random.default_rng(0), relative, **noise)


def said(result, words):
    (warning,) = (warning for warning in result.warnings if words in warning)
    return warning


def span(warning):
    return [float(x) for x in re.search(r"from (\S+) to (\S+) V", warning).groups()]


def test_a_clean_curve_has_no_marks():
    assert fitted(V, measured(diode(V), floor=1e-11)).warnings == ()


@pytest.mark.parametrize("offset", [2e-7, -2e-7])
def test_an_offset_is_found_where_the_sweep_starts_far_from_zero(offset):
    voltage = np.linspace(0.5, 2.6, 100)
    result = fitted(voltage, measured(diode(voltage, 1e-24, 1.6, Rp=1e14), floor=2e-9, offset=offset))
    assert not result.curves[0].selection.lit
    assert result.curves[0].noise.offset == approx(offset, rel=0.02)
    assert span(said(result, "offset")) == approx([0.5, 1.74], abs=0.03)
    assert result.parameters["n"].median == approx(1.6, rel=0.005)


def test_a_saturated_contact_is_no_offset():
    voltage = np.linspace(0.3, 2, 50)
    assert (
        select(bd.Curve(voltage, measured(back_to_back(voltage) + 1e-7 * np.exp((voltage - 2) / 0.1), 0.003))).zero == 0
    )


def test_a_meters_shunt():
    assert span(said(fitted(V, measured(diode(V, Rp=1e7))), "10 MΩ"))[1] == approx(0.29, abs=0.02)
    assert fitted(V, measured(diode(V, Rp=3e6))).warnings == ()


def test_periodic_pick_up():
    hum = 1e-9 * np.sin(2 * np.pi * np.arange(V.size) / 5)
    warning = said(fitted(V, measured(diode(V, 1e-15, 1.1, Rp=1e13), floor=1e-10) + hum), "Periodic pick-up")
    assert float(re.search(r"every (\S+) readings", warning)[1]) == approx(5, rel=0.05)
    assert span(warning)[0] == 0


def test_a_change_of_range():
    current = diode(V)
    warning = said(fitted(V, measured(current * np.where(current > 1e-5, 1.02, 1))), "steps by 2")
    assert span(warning) == approx([V[current <= 1e-5][-1], V[current > 1e-5][0]], abs=1e-3)


def test_pick_up_whose_period_wanders():
    rng = np.random.default_rng(1)
    voltage = np.linspace(-3, 0.9, 391)
    hum = 1e-9 * np.sin(2 * np.pi * np.cumsum(1 + 0.15 * rng.standard_normal(voltage.size)) / 4.5)
    curve = bd.Curve(voltage, measured(diode(voltage, 1e-15, 1.1, Rp=1e13), floor=3e-10) + hum, temperature=300)
    warning = said(bd.fit(curve, "single", vmin=-3), "Periodic pick-up")
    assert float(re.search(r"every (\S+) readings", warning)[1]) == approx(4.5, rel=0.1)


def test_a_change_of_range_where_the_current_is_driven():
    current = np.linspace(1e-4, 2e-2, 200)
    voltage = 1.5 * VT * np.log(current / 1e-12) + 2 * current + 3e-3 * (current > 5e-3)
    voltage += 2e-5 * np.random.default_rng(0).standard_normal(current.size)
    assert "near 0.005 A" in said(fitted(voltage, current), "change of range")


def test_compliance_and_turning_are_told():
    current = measured(diode(V))
    result = fitted(-V, -np.minimum(current, 0.005))
    assert span(said(result, "compliance")) == approx([V[current > 0.005][0], 0.9], abs=1e-3)
    assert "negative voltages are taken as forward" in said(result, "turned")
    assert "forward bias is negative" in str(result)


def test_noise_is_no_falling_voltage():
    current = np.linspace(1e-5, 1e-2, 300)
    for seed in range(30):
        rng = np.random.default_rng(seed)
        voltage = VT * np.log(current / 1e-12) + 2e-3 * rng.standard_normal(300)
        assert falls(select(bd.Curve(voltage, current))) == []
        assert falls(select(bd.Curve(*random_dark(rng)))) == []


def test_three_warnings_are_printed_and_all_are_kept():
    current = np.minimum(measured(diode(V, n=0.7, Rp=1e6)), 0.005)
    result = bd.fit(bd.Curve(-V, -current), "single", material="Si")
    printed = [line for line in str(result).splitlines() if line.startswith("Warning")]
    assert printed == [f"Warning: {warning}" for warning in result.warnings[:3]]
    assert "below 1" in printed[0]
    assert len(result.to_dict()["warnings"]) == len(result.warnings) > 3
    assert f"{len(result.warnings) - 3} more are in the report" in str(result)


def test_one_kind_of_warning_does_not_crowd_out_the_others():
    series = [f"{kelvin} K: n is pressed against its prior." for kelvin in (200, 250, 300)]
    others = ["3 points were left out: above --vmax.", "Something new."]
    assert by_weight([*others, *series]) == (*series, *others[::-1])
    assert weightiest([*others, *series]) == [series[0], *others[::-1]]


def test_the_ranking_knows_warnings_by_words_that_they_still_have():
    files = [path for path in Path(bd.__file__).parent.rglob("*.py") if path.name != "ranking.py"]
    source = re.sub(r'"\s+f?"', "", "".join(path.read_text("utf-8") for path in files))
    for words in (words for tier in TIERS for words in tier):
        assert all(part in source for part in words.split(": ")), words
