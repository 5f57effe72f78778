"""From what is typed on the page to the fits that it makes."""

import inspect
import re
from dataclasses import replace
from typing import Annotated

import numpy as np
import pytest
from typer import Option

from bayesdiode.cli.fit import fit
from bayesdiode.cli.serve import fit_command
from bayesdiode.data.conditions import DEVICES, DeviceOptions
from bayesdiode.data.errors import InputError
from bayesdiode.data.meaning.options import ReadOptions
from bayesdiode.infer.analysis import analyse
from bayesdiode.web.app import create_app
from bayesdiode.web.bench import Bench
from bayesdiode.web.examples import EXAMPLES as OFFERED
from bayesdiode.web.form import fields_of
from bayesdiode.web.plan import tasks_of
from bayesdiode.web.preview import preview
from bayesdiode.web.process import Worker
from bayesdiode.web.uploads import Upload
from tests.web.serving import EXAMPLES

COMMAND = fit_command()
DIODE, CAPACITOR = EXAMPLES / "schottky.csv", EXAMPLES / "schottky-cv.csv"


def bench(*paths, **values):
    values = {name.replace("__", "."): text for name, text in values.items()}
    return Bench(COMMAND, tuple(Upload(path.name, path) for path in paths), (), values)


def page_of(command, folder):
    return create_app(command, folder, 80, Worker(), Worker()).test_client().get("/").text


def test_every_option_of_fit_has_one_field(tmp_path):
    page = page_of(COMMAND, tmp_path)
    options = set(inspect.signature(fit).parameters) - {"context", "files", "as_json", "output", "force"}
    assert {name: page.count(f' name="{name}"') for name in options} == dict.fromkeys(options, 1)
    assert all(f"<option>{device}</option>" in page for device in DEVICES)


def test_a_new_option_appears_by_itself(tmp_path):
    def command(
        thickness: Annotated[str | None, Option("--thickness", help="As 20nm.")] = None,
        wave_length: Annotated[float | None, Option(help="Of the lamp.")] = None,
    ): ...

    page = page_of(replace(COMMAND, fields=COMMAND.fields | fields_of(command)), tmp_path)
    main, more = page.split('id="more"')
    assert 'name="thickness.error"' in main
    assert re.search(r'data-flag="--wave-length".*Of the lamp', more, re.S)


def test_every_field_reaches_the_reader_or_the_fit():
    values = dict.fromkeys(COMMAND.fields, "1") | {"model": "single", "fix": "n=1", "prior": "Rs=1..2"}
    values |= dict.fromkeys(ReadOptions.__annotations__, "")
    keywords = tasks_of(bench(DIODE, CAPACITOR, **values))[0].order["keywords"]
    assert set(keywords) <= {*inspect.signature(analyse).parameters, *DeviceOptions.__annotations__}
    assert len(keywords) == len(COMMAND.fields) - len(ReadOptions.__annotations__) - len(["curve"])


def test_values_are_spelt_as_the_command_and_the_library_take_them():
    typed = bench(DIODE, area="1 mm2", area__error="5%", prior="Rs = 12 +- 1 n=1..2", vmin="−0.5", stray="on")
    order = tasks_of(typed)[0].order
    priors = {"Rs": "12 +- 1", "n": "1..2"}
    assert order["keywords"] == {"area": "1 mm2+-5%", "priors": priors, "vmin": -0.5, "stray": True}
    wanted = "bayesdiode fit schottky.csv --area '1 mm2+-5%' --prior 'Rs = 12 +- 1' --prior n=1..2 --stray --vmin=-0.5"
    assert order["recipe"]["command"] == wanted


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"cells": "two"}, "Give a whole number"),
        ({"vmax": "nan"}, "Give a number"),
        ({"vmin": "0.5", "vmax": "0.1"}, "is empty"),
        ({"temperature": "warm"}, "as a temperature"),
        ({"area__error": "5%"}, "has an error but no value"),
        ({"model": "singel"}, "Did you mean single"),
        ({"material": "cheese"}, "no material"),
    ],
)
def test_a_slip_shows_before_the_fit_and_the_plot_stays(values, words):
    shown = preview(bench(DIODE, **values))
    assert words in shown["problems"][0]
    assert len(shown["charts"][0]["data"][0]["x"]) == 101


def test_the_examples_are_simulated_and_get_the_right_mode():
    assert all(path.read_text("utf-8").startswith("# Simulated") for x in OFFERED.values() for path in x.files())
    modes = {name: preview(bench(*x.files(), **x.values))["mode"] for name, x in OFFERED.items()}
    assert modes == {"schottky": "", "pn": "", "cell": "", "joint": "joint", "series": "series", "wafer": "devices"}


def test_a_joint_fit_of_like_curves_asks_what_they_share():
    dies = sorted((EXAMPLES / "wafer").iterdir())[:2]
    with pytest.raises(InputError, match="needs --tie"):
        tasks_of(bench(*dies, mode="joint"))
    assert [task.order["keywords"] for task in tasks_of(bench(*dies, mode="joint", tie="n"))] == [{"tie": ["n"]}]
    assert [task.order["keywords"] for task in tasks_of(bench(*dies, mode="devices", tie="n"))] == [{}, {}]


def test_the_curves_of_one_file_are_devices_or_a_series(tmp_path):
    voltage = np.linspace(0.1, 0.5, 20)
    columns = np.c_[voltage, np.outer(np.exp(voltage / 0.04), [1e-9, 1e-8])]
    np.savetxt(path := tmp_path / "two.csv", columns, delimiter=",", header="V (V),I1 (A),I2 (A)", comments="")
    first, second = tasks_of(bench(path))
    assert second.order["recipe"]["command"].startswith("bayesdiode fit two.csv --curve ")
    assert "bd.read('two.csv')[1]" in second.order["recipe"]["python"]
    (series,) = tasks_of(bench(path, mode="series", temperature="280, 320"))
    assert series.order["keywords"] == {"temperature": ["280", "320"]}
    assert series.order["curves"] == first.order["curves"] + second.order["curves"]


def test_a_films_model_shows_the_points_of_a_film(tmp_path):
    voltage = np.linspace(-3, 3, 60)
    current = 1e-9 * voltage * np.exp(3 * np.sqrt(np.abs(voltage))) * np.where(voltage < 0, 0.01, 1)
    np.savetxt(path := tmp_path / "film.csv", np.c_[voltage, current], delimiter=",", header="V (V),I (A)")
    for values in ({"device": "film"}, {"model": "poole-frenkel"}):
        assert "60 of 60 points" in preview(bench(path, **values))["parts"]["account"]
