"""The manual's mechanism, added from a folder outside the package."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.batch.wafers import rows_of
from tests.report import ngspice

MANUAL = (Path(__file__).resolve().parents[2] / "docs" / "architecture.md").read_text("utf-8")
TRUTH = {"Is": 1e-14, "n": 1.2, "Ih": 1e-9, "Vh": 0.15, "Rs": 20, "Rp": 1e12}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("outside")
    (folder / "own").mkdir()
    (folder / "own/sinh_leak.py").write_text(re.search(r"```python\n(from math .*?)```", MANUAL, re.S)[1], "utf-8")
    (folder / "own/sinh-leak.toml").write_text(re.search(r'circuit = ".*SinhLeak.*"', MANUAL)[0] + '\nadds = "low"')
    run(folder, "-m", "bayesdiode", "simulate", "sinh-leak", *(f"{k}={x}" for k, x in TRUTH.items()), "-o", "a.csv")
    run(folder, "-m", "bayesdiode", "fit", "a.csv", "-o", "out")
    return folder


def run(folder, *words, own="own", status=0):
    environment = os.environ | {"BAYESDIODE_MECHANISMS": own}
    done = subprocess.run([sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def test_a_default_fit_tries_it_and_finds_its_values(folder):
    found = json.loads((folder / "out/result.json").read_bytes())
    assert found["verdict"]["model"] == "sinh-leak"
    assert "single-leaky" in found["models"]
    parameters = found["models"]["sinh-leak"]["parameters"]
    for name, value in {"Ih": 1e-9, "Vh": 0.15, "hops": 0.15 / (2 * 0.025852)}.items():
        assert abs(parameters[name]["median"] - value) < 4 * parameters[name]["sd"] < 0.5 * value


def test_it_is_reported_in_its_own_words(folder):
    for name in ("report.html", "parameters.tex"):
        text = (folder / "out" / name).read_text("utf-8")
        assert "voltage scale of the hops" in text and "hops across the layer" in text


def test_ngspice_gives_its_curve(folder, tmp_path):
    rows = rows_of(folder / "out/curve.csv")[1::10]
    voltage, best = (np.array([float(row[key]) for row in rows]) for key in ("voltage", "best"))
    library = (folder / "out/model.lib").read_text("utf-8")
    assert_allclose(ngspice.run(tmp_path, library, "X1 a 0 diode", voltage), best, rtol=1e-3)


def test_it_is_loaded_composed_and_seeded(folder):
    script = """
import bayesdiode as bd
from bayesdiode.modelling.knowledge import Knowledge
from bayesdiode.modelling.prepared import PreparedCurve
from bayesdiode.modelling.priors import space_in
from bayesdiode.modelling.seeds import starts_from
import numpy as np

fitted = bd.load("out").curves[0]
card = bd.series(bd.parallel(bd.Diode(), bd.SinhLeak()), bd.Resistor("Rs")).card
prepared = PreparedCurve(fitted.selection, fitted.conditions)
space = space_in(prepared.scene, card, Knowledge())
start = starts_from(prepared.seeds, card, space, np.random.default_rng(0), prepared.scene)[0][:1]
print(space.values(start)["Ih"].item() / prepared.scales.least_current)
"""
    assert float(run(folder, "-c", script)) == pytest.approx(1)


def test_the_workers_of_a_batch_find_it(folder):
    run(folder, "-m", "bayesdiode", "batch", "a.csv", "-o", "batch", "--model", "sinh-leak", "--jobs", "1")
    assert float(rows_of(folder / "batch/summary.csv")[0]["Vh"]) == pytest.approx(0.15, rel=0.03)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("bad.py", "import nothing_of_the_kind", "bad.py can't be loaded"),
        ("twin.py", "from bayesdiode.circuit import junction\nclass Diode(junction.Diode): pass", "name that is taken"),
        ("single.toml", 'circuit = "Diode()"', "name that is taken"),
    ],
)
def test_a_faulty_folder_is_named(tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    assert words in run(tmp_path, "-m", "bayesdiode", "models", own=".", status=2)
