"""C–V at several frequencies. The readings come from the textbook formulas, and not from the models."""

import json
import pickle

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.circuit.evaluate import evaluate
from bayesdiode.circuit.notation import parse_circuit
from bayesdiode.cli.app import main

BIAS = np.linspace(-5, 0, 41)
FREQUENCIES = (1e4, 3e5, 1e6)
C0, VBI = 2e-10, 0.6


def admittance(frequency, resistance, traps=0.0, leak=0.0):
    omega, junction = 2 * np.pi * frequency, C0 / np.sqrt(1 - BIAS / VBI)
    return 1 / (resistance + 1 / (leak + 1j * omega * junction * (1 + traps / (1 + 1j * omega * 1e-6))))


def readings(resistance, frequencies=FREQUENCIES, **device):
    """Frequency, Cp and G, each with a noise of 0.1 %."""
    rng = np.random.default_rng(0)
    for frequency in frequencies:
        y, noise = admittance(frequency, resistance, **device), 1 + 1e-3 * rng.standard_normal((2, BIAS.size))
        yield frequency, y.imag / (2 * np.pi * frequency) * noise[0], y.real * noise[1]


def curves(resistance, frequencies=FREQUENCIES, **device):
    return [
        bd.Curve(BIAS, capacitance=cp, frequency=f, temperature=300, mode="parallel", name=f"{f:g} Hz")
        for f, cp, _ in readings(resistance, frequencies, **device)
    ]


def table(path, layout, resistance):
    found = list(readings(resistance, leak=2e-5 * (layout == "long with G")))
    if layout == "wide":
        header, rows = "V (V),Cp 10kHz (pF),Cp 300kHz (pF),Cp 1MHz (pF)", np.c_[BIAS, *(1e12 * x[1] for x in found)]
    else:
        rows = np.vstack([np.c_[f + 0 * BIAS, BIAS, cp, 1e6 * g] for f, cp, g in found])[:, : 3 + ("G" in layout)]
        header = "Frequency (Hz),Bias (V),Cp (F)" + ",G (uS)" * ("G" in layout)
    np.savetxt(path, rows, "%.7g", ",", header=header, comments="")
    return path


@pytest.mark.parametrize(("layout", "resistance"), [("long", 300), ("long with G", 500), ("wide", 400)])
def test_a_table_gives_the_junction_behind_its_resistance(tmp_path, capsys, layout, resistance):
    with pytest.raises(SystemExit) as stop:
        main(["fit", str(table(tmp_path / "cv.csv", layout, resistance)), "-T", "300", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert stop.value.code == 0
    assert found["verdict"]["model"] == "cv-abrupt+Rs"
    assert found["warnings"] == []
    for name, truth, within in (("Vbi", VBI, 0.025), ("C0", C0, 0.015), ("Rs", resistance, 0.07)):
        assert found["averaged"][name]["median"] == pytest.approx(truth, rel=within, abs=0)


def test_traps_are_not_taken_for_a_resistance_and_the_result_is_saved(tmp_path):
    result = bd.fit(curves(0, (1e4, 1e5, 3e5, 1e6), traps=0.2), ["cv-abrupt", "cv-graded"], area=1e-2, material="Si")
    assert result.verdict.model == "cv-abrupt+Rs+traps"
    assert result.averaged["tau"].median == pytest.approx(1e-6, rel=0.05)
    assert result.averaged["Rs"].ci95[1] < 100
    profile = result.doping_profile(curve=3).median
    assert profile == pytest.approx(result.averaged["N"].median, rel=0.01)
    result.save(tmp_path / "out")
    assert bd.load(tmp_path / "out").to_dict() == result.to_dict() == pickle.loads(pickle.dumps(result)).to_dict()  # noqa: S301


@pytest.mark.parametrize(("series", "shared"), [(400, True), (40, False)])
def test_a_current_shares_its_resistance_unless_they_disagree(series, shared):
    current = bd.simulate("single", {"Is": 1e-9, "n": 1.1, "Rs": series}, np.linspace(0.02, 1.5, 60), noise=0.003)
    result = bd.fit([*curves(400, (1e4, 3e5)), current], ["single", "cv-abrupt"])
    found = result.averaged["Rs"]
    assert abs(found.median - 400) < 3 * found.sd
    assert (found.sd < 2) == shared
    assert any("isn't shared" in warning for warning in result.warnings) != shared
    assert result.predict(curve=2).median == pytest.approx(current.signal, rel=0.02)


def test_one_frequency_says_what_resistance_would_matter():
    (curve,) = curves(56.3, [1e6])
    result = bd.fit(curve.replace(frequency=None), "cv-abrupt", frequency="1MHz")
    assert any("At 1 MHz, a series resistance of 56" in warning for warning in result.warnings)
    exact = bd.model("cv-abrupt").fit(admittance(1e6, 56.3).imag / (2e6 * np.pi), x=BIAS, weights=1 / curve.signal)
    assert exact.params["Vbi"].value == pytest.approx(1.01 * VBI, rel=1e-3)


@pytest.mark.parametrize(
    ("header", "mode", "kind", "loss"),
    [("Cp (pF),G (uS)", "parallel", "G", 2e-6), ("Cs (pF),D", "series", "D", 2), ("C (pF),Rp (kOhm)", "", "Rp", 2e3)],
)
def test_the_mode_and_the_loss_are_read(tmp_path, header, mode, kind, loss):
    rows = np.c_[BIAS, 200 / np.sqrt(1 - BIAS / VBI), 2 + 1e-4 * np.sin(BIAS)]
    np.savetxt(tmp_path / "cv.csv", rows, "%.7g", ",", header=f"V (V),{header}", comments="")
    (curve,) = bd.read(tmp_path / "cv.csv")
    assert (curve.mode, curve.loss_kind) == (mode, kind)
    assert curve.loss == pytest.approx(loss, rel=1e-3)


def test_the_meter_meets_its_reference_values():
    meter = parse_circuit("MeteredAbruptJunction()")
    values = {name: slot.default for name, slot in meter.slots.items()} | {"T": 300, "C0": 1e-10}
    read = [evaluate(meter, 0.0, values | {"Gp": 1e-5, "Rs": 500, "series_mode": mode}) for mode in (0, 1)]
    assert read == pytest.approx([90.194e-12, 100.03e-12], rel=5e-5, abs=0)
    for continuum, share in ((0, 1 / (1 + 1.9803**2)), (1, np.arctan(1.9803) / 1.9803)):
        traps = {"Ctrap": 1e-10, "tau": 1.9803 / (2e6 * np.pi), "continuum": continuum}
        assert evaluate(meter, 0.0, values | traps) == pytest.approx(1e-10 * (1 + share), rel=1e-9, abs=0)


def test_full_depletion_gives_its_voltage_and_thickness():
    bias, permittivity = np.linspace(-120, 0, 61), 11.7 * 8.8541878e-14
    width = np.minimum(np.sqrt(2 * permittivity * (0.6 - bias) / (1.602177e-19 * 1e12)), 0.03)
    noise = 1 + 1e-3 * np.random.default_rng(0).standard_normal(bias.size)
    result = bd.fit(bd.Curve(bias, capacitance=permittivity / width * noise), area=1, permittivity=11.7)
    assert "fully depleted from 6" in result.verdict.text
    assert result.parameters["Vfd"].median == pytest.approx(68.997, rel=3e-3)
    assert result.parameters["d"].median == pytest.approx(0.03, rel=1e-3)


def test_frequencies_must_match_the_curves():
    with pytest.raises(bd.InputError, match="Give one for each"):
        bd.fit(curves(300), frequency=["1kHz", "1MHz"])
    with pytest.raises(bd.InputError, match="its own frequency"):
        bd.fit([curve.replace(frequency=None) for curve in curves(300)])
