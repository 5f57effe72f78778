"""All that release 0.2.0 offered is still there, and what it stored opens. Additions pass."""

import csv
import json
import pickle
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import bayesdiode as bd
from tests.released import surface

PINS = json.loads((Path(__file__).parent / "0.2.0.json").read_text("utf-8"))


def lost(pinned, found):
    return [(title, name) for title, names in pinned.items() for name in names if name not in found.get(title, ())]


def test_public_names_and_options():
    assert lost(PINS["names"], {"bayesdiode": bd.__all__, "options": surface.options()}) == []


def test_calls_take_the_same_arguments_and_need_no_more():
    found = surface.signatures()
    for name, pinned in PINS["signatures"].items():
        now = found[name]
        assert now["places"][: len(pinned["places"])] == pinned["places"], name
        assert set(pinned["keywords"]) <= {*now["places"], *now["keywords"]}, name
        assert set(now["required"]) <= set(pinned["required"]), name


def test_attributes():
    assert lost(PINS["attributes"], {title: surface.attributes(x) for title, x in surface.classes().items()}) == []


def test_flags():
    assert lost(PINS["flags"], surface.flags()) == []


@pytest.mark.parametrize("command", PINS["json"])
def test_json_keys(command):
    assert set(PINS["json"][command]) - set(surface.json_keys(command)) == set()


@pytest.mark.parametrize("line", PINS["manual"]["imports"])
def test_the_imports_of_the_manual(line):
    module, names = line.removeprefix("from ").split(" import ")
    assert [name for name in names.split(", ") if not hasattr(import_module(module), name)] == []


def test_every_module_with_its_names():
    modules = {module: import_module(module) for module in PINS["modules"]}
    assert [(key, x) for key, names in PINS["modules"].items() for x in names if not hasattr(modules[key], x)] == []


def test_a_saved_result_opens_whole():
    document, loaded = json.loads((surface.SAMPLES / "fit/result.json").read_bytes()), bd.load(surface.SAMPLES / "fit")
    shown = {key: document[key] for key in ("data", "verdict", "models", "warnings", "seed")}
    assert surface.keys(shown) <= surface.keys(loaded.to_dict())
    assert (loaded.verdict.text, loaded.versions["bayesdiode"]) == (document["verdict"]["text"], "0.2.0")
    rows = list(csv.DictReader((surface.SAMPLES / "fit/curve.csv").read_text("utf-8").splitlines()))
    assert loaded.predict().median == pytest.approx([float(row["median"]) for row in rows], rel=1e-6, abs=1e-20)


def test_the_fits_of_a_batch_store_are_reused(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(surface.SAMPLES, tmp_path / "work"))
    before = list(csv.DictReader(Path("batch/summary.csv").read_text("utf-8").splitlines()))
    result = bd.fit_batch("die_*.csv", "batch", "single", jobs=1)
    assert (result.fitted, result.reused) == (0, 2)
    assert any("release 0.2.0" in warning for warning in result.warnings)
    after = csv.DictReader(result.table.read_text("utf-8").splitlines())
    assert all(old.items() <= new.items() for old, new in zip(before, after, strict=True))


def test_a_pickle_finds_its_classes_where_they_were():
    result = bd.load(surface.SAMPLES / "fit")
    earlier = {
        "infer.model_fit\nModelFit": type(result.best),
        "infer.fitted_curve\nFittedCurve": type(result.curves[0]),
        "infer.verdict\nVerdict": type(result.verdict),
        "infer.noise\nNoise": type(result.curves[0].noise),
        "fitting.model\nCircuitModel": bd.CircuitModel,
        "report.storage\nload": bd.load,
        "report.result\nfit": bd.fit,
    }
    for name, now in earlier.items():
        assert pickle.loads(f"cbayesdiode.{name}\n.".encode()) is now  # noqa: S301


def test_a_module_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError):
        import_module("bayesdiode.fitting.nothing")
