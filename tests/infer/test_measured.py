"""Other people's measurements, against what their authors and a separate fit found."""

import numpy as np
import pytest

import bayesdiode as bd

# The main junction's parameters are named here without a number.
DARK = {
    "ihp-nplus/iv-300K.mdm": ("crowding", {"n": (0.99, 1.02), "Is": (8e-15, 8.6e-15)}),
    "sky130-p-diode.mdm": ("", {"n": (0.97, 1.06), "Rs": (2e3, 1e4)}),
    "diode-with-100-ohm.dat": ("two-parallel", {"Rs": (94, 105)}),
    "thin-film-cell-dark.txt": ("", {"n": (1.65, 1.95), "Rp": (25e3, 37e3)}),
    "organic-cell-dark.csv": ("+", {"n": (1.6, 1.8)}),
}


@pytest.mark.parametrize("name", DARK)
def test_dark_curves(measured, name):
    curve = bd.read(measured / name)[0]
    result = bd.fit(curve, temperature=curve.temperature or 296)
    if name == "organic-cell-dark.csv":
        # Its leak differs between the polarities, and three look-alikes share the high range: no one circuit leads.
        assert all(result.findings[region].mechanisms["none"] < 0.5 for region in ("low", "high", "reverse"))
        assert 1.6 < result.averaged["n"].median < 1.8
        result = bd.fit(curve, temperature=296, vmin=0)
    model, ranges = DARK[name]
    assert model in result.verdict.model
    assert result.verdict.adequate
    assert result.best.converged
    for key, (low, high) in ranges.items():
        assert low < result.averaged[key].median < high
        own = result.parameters.get(key) or result.parameters[f"{key}1"]
        # Alone, one junction takes up the onset of high injection, which SkyWater's diodes show: so n may reach 1.1.
        assert low < own.median < (1.1 if "sky130" in name and key == "n" else high)
    if name == "diode-with-100-ohm.dat":
        assert 0.8 < result.predict([-1.0]).median[0] / -1.8e-9 < 1.25
    if name == "thin-film-cell-dark.txt":
        # The authors' shunt is the slope at zero bias, to which a second junction adds.
        assert 25e3 < 2e-3 / np.ptp(result.predict([-1e-3, 1e-3]).median) < 37e3


def test_a_foundry_diode_in_both_polarities(measured):
    result = bd.fit(
        [bd.read(measured / "ihp-nplus" / f"{half}-300K.mdm")[0] for half in ("iv", "reverse")], device="pn"
    )
    assert all(result.findings[region].described for region in ("low", "high", "reverse"))
    assert 0.98 < result.averaged["n"].median < 1.06
    assert 1.05 < next(x for name, x in result.models.items() if name == "two-series").parameters["n2"].median < 1.25
    assert result.findings["reverse"].mechanisms["none"] < 0.05


def test_silicon_gives_its_band_gap(measured):
    result = bd.fit([bd.read(path)[0] for path in sorted((measured / "ihp-nplus").iterdir())])
    assert result.best.law == "band-gap"
    assert result.verdict.adequate
    assert 1.12 < result.parameters["Eg"].median < 1.17


def test_no_law_fits_the_cold_thin_film(measured):
    curves = [bd.read(path)[0] for path in sorted((measured / "thin-film-series").iterdir())]
    result = bd.fit(curves, "single-leaky+back-to-back")
    verdict = result.verdict
    # The warm curves need a back contact beyond its usual n2, and a hard edge there would raise n1 to 1.8.
    assert 1.45 < result.parameters["n1_9"].median < 1.65
    assert "unsafe" not in result.findings["low"].text
    assert not verdict.adequate
    failing = verdict.text.split("junction's current at ")[1].split(" K")[0].split(", ")
    assert max(map(float, failing)) < 240


def test_a_diffused_junction_and_its_possible_stray(measured):
    result = bd.fit(bd.read(measured / "ihp-nplus-cv.mdm"))
    assert "cv-power" in (result.verdict.model, *result.verdict.rivals)
    assert result.models["cv-power"].parameters["M"].median == pytest.approx(0.32, abs=0.015)
    assert any("stray capacitance of 7" in warning for warning in result.warnings)


def test_the_standard_solar_cell(measured, holds):
    result = bd.fit(bd.read(measured / "rtc-france.csv"), "single", temperature="33C")
    holds(result.parameters, {"Iph": 0.76079, "Is": 3.107e-7, "n": 1.4773, "Rs": 0.03655, "Rp": 52.89})


def test_periodic_pick_up_counts_as_floor_and_not_as_misfit(measured):
    result = bd.fit(bd.read(measured / "sky130-p-diode.mdm"), "back-to-back", temperature=296)
    assert result.curves[0].noise.floor == pytest.approx(2e-9, rel=0.2)
    assert result.best.misfit < result.curves[0].noise.relative


def test_the_marks_of_real_instruments_are_named(measured):
    well = bd.fit(bd.read(measured / "sky130" / "deep_n_well_p_sub_diode_3_by_100_m6.mdm"), "high-injection", vmin=-3)
    assert any("Periodic pick-up" in warning for warning in well.warnings)
    laser = bd.fit(bd.read(measured / "laser-20C.csv"), "high-injection")
    assert any("change of range" in warning and "1.47" in warning for warning in laser.warnings)


def test_a_rectifier_needs_an_addition_at_both_ends(measured):
    result = bd.fit(bd.read(measured / "commercial" / "1N4001.csv"))
    assert result.best.misfit < 0.02
    assert all(result.findings[region].mechanisms["none"] < 0.1 for region in ("low", "high"))
    assert max(result.findings["high"].mechanisms.values()) < 0.95


def test_a_look_alike_that_enters_late_does_not_overtake_a_closer_circuit(measured):
    result = bd.fit(bd.read(measured / "thin-film-series" / "dark-283K.txt"))
    assert result.best.parts[0].misfit.sides[-1] < 0.005
    assert 1.5 < result.averaged["n"].median < 1.6
