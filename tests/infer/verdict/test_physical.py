"""Small files on which a fit without physics gives a confident and wrong answer."""

from pathlib import Path

import numpy as np
import pytest
from pytest import approx

import bayesdiode as bd

ANSWERS = Path(__file__).parents[1] / "answers"


def fitted(name, *models, **options):
    return bd.fit(bd.read(ANSWERS / name), *models, **options)


def test_an_led_with_an_offset():
    result = fitted("led-with-offset.csv")
    assert result.curves[0].noise.offset == approx(0.61e-6, rel=0.02)
    assert result.best.misfit < 0.01
    assert result.averaged["Rs"].median == approx(100, rel=0.07)
    assert result.averaged["Rs"].sd < 4


def test_an_offset_is_not_light():
    result = fitted("dark-with-amplifier-offset.csv", "back-to-back")
    assert not result.curves[0].selection.lit
    assert result.curves[0].selection.voltage_sign == -1
    assert result.curves[0].noise.offset == approx(13.5e-9, rel=0.02)
    assert "offset" in result.warnings[0]


def test_an_offset_does_not_hide_a_second_polarity():
    (found,) = fitted("two-contacts-eightfold.csv", "single").curves
    assert found.selection.two_sided
    assert found.selection.left_out == ()
    assert abs(found.noise.offset) == approx(60e-9, rel=0.1)


def test_a_step_in_reverse_bias_does_not_turn_the_curve(diode, holds):
    result = fitted("reverse-photocurrent-step.dat", temperature=300)
    assert result.curves[0].selection.voltage_sign == 1
    holds(result.averaged, diode)
    assert "switches on in reverse bias" in result.warnings[0]
    assert not result.findings["reverse"].described


def test_a_voltage_that_falls():
    result = fitted("current-driven-snapback.csv", "single")
    assert not result.verdict.adequate
    for text in (result.verdict.text, result.warnings[0]):
        assert "voltage falls as the current rises: from 0.8615 to 0.8334 V" in text
        assert "from 0.8473 to 0.829 V" in text
    assert fitted("current-driven-snapback.csv", "single", vmin=0.862).verdict.adequate


@pytest.mark.parametrize("material", [None, "Si"])
def test_a_silicon_junction_has_a_gap_and_no_barrier_above_it(material):
    result = fitted("silicon-pn-series.txt", "single", material=material)
    assert result.best.law == "band-gap"
    assert result.averaged["Eg"].median == approx(1.2, abs=0.04)
    barriers = [model.draws["Phi"].max() for model in result.models.values() if "Phi" in model.draws]
    assert (max(barriers) <= 1.12) == bool(material)


@pytest.mark.parametrize(
    ("device", "laws"), [("pn", {"band-gap"}), ("schottky", {"thermionic", "gaussian-barrier", "field-emission"})]
)
def test_the_laws_are_sorted_by_device(device, laws):
    result = bd.fit(bd.read(ANSWERS / "silicon-pn-series.txt")[::4], "single", device=device)
    assert {model.law for model in result.models.values()} == laws


def test_a_barrier_above_the_gap_is_doubted():
    curve = bd.simulate("single", {"Is": 1e-18, "n": 1.1, "Rs": 10, "Rp": 1e12})
    assert "above the band gap" in bd.fit(curve, "single", area=0.01, material="Si").warnings[0]


def test_a_flat_capacitance_gives_no_doping():
    result = fitted("cv-nearly-flat.csv", area=0.25, material="Si")
    assert result.verdict.adequate
    assert result.verdict.headline.startswith("Fully depleted")
    assert result.averaged["C0"].median == approx(63e-12, rel=0.01, abs=0)
    assert "N" not in result.averaged


def test_a_capacitance_that_is_flat_within_its_noise():
    capacitance = 2e-11 * (1 + 0.003 * np.random.default_rng(0).standard_normal(50))
    result = bd.fit(bd.Curve(np.linspace(20, 200, 50), capacitance=capacitance))
    assert (result.verdict.model, result.verdict.adequate) == ("cv-flat", True)
    assert result.curves[0].selection.index.size == 50


def test_one_straight_line_against_a_reference_electrode():
    result = fitted("mott-schottky-flatband-positive.csv", area=1, permittivity=80)
    assert result.verdict.model == "cv-flat-band"
    assert result.averaged["N"].median == approx(1.76e20, rel=0.01)
    assert result.curves[0].extractions["mott-schottky"]["N"].value == approx(1.76e20, rel=0.01)
    assert "meets zero at +0.2" in result.warnings[0]
