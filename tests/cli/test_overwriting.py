"""No command or call replaces an input, or without force a file of the user's."""

import csv
import io
import json
import os
import shutil
from pathlib import Path

import pytest

import bayesdiode as bd
from bayesdiode.cli.app import main
from bayesdiode.report.export.cells import text_cell
from bayesdiode.report.plots.plans import possible_figures

SAMPLES = Path(__file__).parents[1] / "released" / "samples"
DIE = "die_x0_y0.csv"
CARD = 'circuit = "series(Diode(Is, n), Resistor(Rs))"\n'
COMMANDS = {
    "fit": ["fit", DIE, "--model", "single", "-o", "fit"],
    "extract": ["extract", DIE, "-o", "extract"],
    "batch": ["batch", DIE, "die_x0_y1.csv", "--model", "single", "--jobs", "1", "-o", "batch"],
    "simulate": ["simulate", "single", "Is=1e-12", "n=1.3", "-o", "simulated.csv"],
}


@pytest.fixture(autouse=True)
def earlier_outputs(tmp_path, monkeypatch):
    """As release 0.2.0 wrote them."""
    monkeypatch.chdir(shutil.copytree(SAMPLES, tmp_path / "work"))


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(arguments))
    return stop.value.code


def assert_refused(capsys, name, *arguments):
    before = contents()
    capsys.readouterr()
    assert run(*arguments) == 2
    (message,) = capsys.readouterr().err.splitlines()  # a fit would have printed its progress
    assert name in message
    assert contents() == before


@pytest.mark.parametrize(
    ("command", "name"),
    [
        *(("fit", f"new/{name}") for name in ("report.html", "model.lib", "result.json", "posterior.nc")),
        *(("fit", f"new/figures/{name}.svg") for name in ("fit", "classical-cheung-2")),
        *(("extract", f"new/{name}") for name in ("extract.json", "extract.txt", "norde.png")),
        *(("batch", f"new/{name}") for name in ("summary.csv", "population.csv", "summary.html")),
        ("simulate", "new"),
    ],
)
def test_a_file_of_the_users_is_named_before_any_work(capsys, command, name):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text("mine")
    assert_refused(capsys, str(Path(name)), *COMMANDS[command][:-1], "new")


@pytest.mark.parametrize(
    ("command", "names"),
    [
        ("fit", ["fit/parameters.csv", "fit/posterior.nc"]),
        ("extract", ["extract/extract.txt", "extract/norde.png"]),
        ("batch", ["batch/summary.csv", "batch/summary.html"]),
        ("simulate", ["simulated.csv"]),
    ],
)
def test_earlier_outputs_are_replaced_until_they_are_edited(capsys, command, names):
    assert [run(*COMMANDS[command]) for _ in range(2)] == [0, 0]
    for path in map(Path, names):
        path.write_bytes(edited := path.read_bytes() + b"1,2\n")
        assert_refused(capsys, path.name, *COMMANDS[command])
    assert run(*COMMANDS[command], "--force") == 0
    assert path.read_bytes() != edited


def test_an_edited_document_is_the_users():
    result = bd.load("fit")
    result.save("fit")
    document = json.loads(Path("fit/result.json").read_text())
    document["verdict"]["text"] = "My own words."
    Path("fit/result.json").write_text(json.dumps(document))
    with pytest.raises(bd.InputError, match=r"result\.json.*force=True"):
        result.save("fit")


def test_simulated_json_is_known_again(capsys):
    assert [run(*COMMANDS["simulate"], "--json") for _ in range(2)] == [0, 0]
    path = Path("simulated.csv")
    assert len(json.loads(path.read_text())["curves"]) == 1
    path.write_text(path.read_text().replace("300.0", "301.0"))
    assert_refused(capsys, path.name, *COMMANDS["simulate"])


@pytest.mark.parametrize(
    ("command", "name"), [("fit", "curve.csv"), ("extract", "extract.txt"), ("batch", "summary.csv")]
)
@pytest.mark.parametrize("link", [None, os.symlink, os.link])
def test_a_measurement_stays_even_with_force(capsys, command, name, link):
    target = Path(command, name)
    shutil.copy(DIE, target)
    if link:
        link(target, "link.csv")
    assert_refused(capsys, name, command, "link.csv" if link else f"fit/../{target}", "-o", command, "--force")


def test_cards_and_maps_are_inputs(capsys):
    for name in ("mine.toml", "fit/model.lib", "batch/summary.html"):
        Path(name).write_text(CARD)
    assert_refused(capsys, "mine.toml", "simulate", "mine.toml", "Is=1e-12", "n=1", "-o", "./mine.toml", "--force")
    assert_refused(capsys, "model.lib", *COMMANDS["fit"], "--model", "fit/model.lib", "--force")
    assert_refused(capsys, "summary.html", *COMMANDS["batch"], "--model", "batch/summary.html", "--force")
    Path("batch/summary.csv").write_text(f"file,x,y\n{DIE},0,0\n")
    assert_refused(capsys, "summary.csv", *COMMANDS["batch"], "--map", "batch/summary.csv", "--force")


def test_a_result_keeps_its_measurement_also_when_loaded():
    shutil.copy(DIE, "curve.csv")
    result = bd.fit(bd.read("curve.csv"), "single")
    result.save("out")
    assert Path.cwd().name + "/curve.csv" not in Path("out/result.json").read_text()
    patterns = possible_figures([result.curves[0].curve])
    assert all(any(path.match(f"{name}.svg") for name in patterns) for path in Path("out/figures").iterdir())
    with pytest.raises(bd.InputError, match=r"curve\.csv, which is an input"):
        bd.load("out").save(".", force=True)
    Path("curve.csv").write_text("measured again")
    with pytest.raises(bd.InputError, match=r"curve\.csv, which is an input"):
        result.save(".", force=True)


@pytest.mark.parametrize("separator", ",;")
@pytest.mark.parametrize("text", ["b;=2+2;.csv", "=1", " @a", 'a;"=1+1";', "a,b; -1", "a\n=1", "a;\t+1", "a,=1"])
def test_text_is_no_formula_under_either_separator(text, separator):
    table = io.StringIO()
    csv.writer(table).writerows([[text_cell(text), 1], [1, text_cell(text)]])
    rows = list(csv.reader(table.getvalue().splitlines(), delimiter=separator))
    assert len(rows) == 2
    assert [cell for row in rows for cell in row if cell.lstrip().startswith(tuple("=+-@"))] == []
