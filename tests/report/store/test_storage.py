import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import bayesdiode as bd
from bayesdiode.report.store.storage import FORMAT
from tests.report.devices import KINDS

SAMPLES = sorted((Path(__file__).parent / "samples").iterdir())


def refuse(constant):
    raise AssertionError(f"{constant} isn't strict JSON")


def edited(source, folder, change):
    shutil.copytree(source, folder, dirs_exist_ok=True)
    document = json.loads((folder / "result.json").read_text())
    change(document)
    (folder / "result.json").write_text(json.dumps(document))
    return folder


@pytest.mark.parametrize("name", KINDS)
def test_a_loaded_result_is_the_same(request, saved, name):
    result, loaded = request.getfixturevalue(name), bd.load(saved(name))
    assert isinstance(loaded, bd.Result)
    assert loaded.to_dict() == result.to_dict()
    assert (str(loaded), loaded.methods, loaded.to_spice()) == (str(result), result.methods, result.to_spice())
    for model in result.models:
        for k in range(len(result.curves)):
            assert_array_equal(loaded.predict(curve=k, model=model).high, result.predict(curve=k, model=model).high)
    document = json.loads((saved(name) / "result.json").read_text(), parse_constant=refuse)
    assert document.items() >= result.to_dict().items()


def test_a_loaded_result_writes_the_same_files_without_any_fitting(saved, tmp_path, monkeypatch):
    source = saved("dark")
    monkeypatch.delattr("bayesdiode.infer.posterior.analysed_curve.run_methods")
    for name in ("result.json", "posterior.nc"):
        shutil.copy(source / name, tmp_path)
    bd.load(tmp_path / "result.json").save(tmp_path)
    for path in source.rglob("*.*"):
        if path.suffix != ".nc":
            assert (tmp_path / path.relative_to(source)).read_bytes() == path.read_bytes(), path.name


def test_functions_of_the_parameters_survive(dark, saved):
    def ratio(Rs, Rp):
        return Rp / Rs

    assert bd.load(saved("dark")).posterior(ratio) == dark.posterior(ratio)


@pytest.mark.parametrize("sample", SAMPLES, ids=lambda path: path.name)
def test_results_of_earlier_releases_open_whole(sample, tmp_path):
    def holds(found, shown):
        if isinstance(shown, dict):
            return all(holds(found[key], value) for key, value in shown.items())
        if isinstance(shown, list):
            return len(found) == len(shown) and all(map(holds, found, shown))
        return found == shown

    document, loaded = json.loads((sample / "result.json").read_text()), bd.load(sample)
    assert holds(loaded.to_dict(), {key: document[key] for key in ("data", "verdict", "models", "warnings", "seed")})
    assert loaded.versions == document["versions"]
    for k, fitted in enumerate(loaded.curves):
        assert np.median(np.abs(loaded.predict(curve=k).median / fitted.selection.signal - 1)) < 0.02
    loaded.save(tmp_path)
    assert loaded.verdict.headline in (tmp_path / "report.html").read_text("utf-8")


def test_added_fields_are_passed_over_and_absent_ones_take_their_default(dark, saved, tmp_path):
    def change(document):
        result = document["saved"]["result"]
        best = result["models"][dark.verdict.model]
        for part in (document, document["saved"], result, result["curves"][0]["noise"], best, best["parts"][0]["card"]):
            part["later"] = {"anything": [1]}
        del best["barriers_differ"]

    assert bd.load(edited(saved("dark"), tmp_path, change)).to_dict() == dark.to_dict()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda document: document.update(format=FORMAT + 1, saved=None), "newer.*Upgrade"),
        (lambda document: document.pop("format"), "damaged.*format"),
        (lambda document: document.pop("saved"), "damaged"),
        (lambda document: document["saved"]["result"].pop("verdict"), "damaged"),
        (lambda document: document["saved"]["result"]["models"].clear(), "damaged"),
        (lambda document: document["saved"]["result"]["curves"][0]["noise"].update(floor="low"), "damaged"),
        (lambda document: document["saved"]["result"]["curves"][0]["noise"]["sd"].update(start=10**9), "damaged"),
        (lambda d: d["saved"]["result"]["models"]["single"]["parts"][0]["card"].update(circuit="open('x')"), "damaged"),
    ],
)
def test_a_changed_document_is_refused(saved, tmp_path, change, message):
    with pytest.raises(bd.InputError, match=message):
        bd.load(edited(saved("dark"), tmp_path, change))


@pytest.mark.parametrize("name", ["result.json", "posterior.nc"])
def test_a_cut_foreign_or_missing_file_is_refused(saved, tmp_path, name):
    shutil.copytree(saved("dark"), tmp_path, dirs_exist_ok=True)
    path = tmp_path / name
    for content in (path.read_bytes()[:5000], b"", b"[]", (saved("capacitance") / name).read_bytes()):
        path.write_bytes(content)
        with pytest.raises(bd.InputError, match="damaged"):
            bd.load(tmp_path)
    path.unlink()
    with pytest.raises(bd.InputError, match=f"holds no {name}"):
        bd.load(tmp_path)
