import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from pytest import approx

from bayesdiode.cli.app import main
from bayesdiode.extract.methods import METHODS
from bayesdiode.report.classical_text import extractions_text
from bayesdiode.report.plots.classical_plots import plot_extraction
from tests.extract.devices import run, simulate

CURVE = simulate(noise=0.002, Is=1e-10, n=1.3, Rs=40, Rp=1e7)


@pytest.fixture
def extract(tmp_path, capsys):
    path = tmp_path / "diode.csv"
    np.savetxt(path, np.c_[CURVE.voltage, CURVE.current], delimiter=",", header="V (V),I (A)", comments="")

    def call(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["extract", str(path), *map(str, arguments)])
        return stop.value.code, *capsys.readouterr()

    return call


def test_json(extract):
    status, out, _ = extract("--json", "-T", "300", "--area", "1mm2", "--material", "si", "--metal", "Au")
    document = json.loads(out)
    assert status == 0
    assert list(document["methods"]) == [name for name, method in METHODS.items() if method.kind == "iv"]
    assert all(set(value) == {"value", "sd"} for found in document["methods"].values() for value in found.values())
    assert document["methods"]["cheung"]["Phi"]["value"] == approx(0.893, abs=0.002)
    assert document["schottky_mott"] == approx(1.05)


def test_text_and_files(extract, tmp_path):
    status, out, err = extract("--vmax", 0.4, "-o", tmp_path / "out")
    assert status == 0
    assert "Doesn't apply. α has no peak" in out
    assert "300 K is assumed" in err
    assert (tmp_path / "out" / "extract.txt").read_text(encoding="utf-8") == out
    for name in json.loads((tmp_path / "out" / "extract.json").read_text())["methods"]:
        assert (tmp_path / "out" / f"{name}.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("option", "value", "remedy"),
    [("--material", "CdTe", "--richardson"), ("--curve", 7, "--curve"), ("-T", "hot", "27C")],
)
def test_bad_input(extract, option, value, remedy):
    status, out, err = extract(option, value)
    assert (status, out) == (2, "")
    assert remedy in err


def test_a_plot_draws_the_methods_points():
    found = run(CURVE)["werner"]
    ax = plot_extraction(found, Figure().subplots())
    used = next(trace for trace in found.plots[0].traces if trace.role == "used")
    assert next(line for line in ax.lines if line.get_label() == "used").get_ydata() == approx(used.y)


def test_a_density_has_units_per_area():
    found = run(CURVE.replace(density=True))
    assert "Ω cm²" in extractions_text(found, density=True)
    assert found["cheung"].plots[0].x_label == "I (A/cm²)"
