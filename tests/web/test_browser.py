"""The page in Chromium, used as a person would use it."""

import csv
import json
import shlex
import shutil
import zipfile

import numpy as np
import psutil
import pytest
from playwright.sync_api import expect

import bayesdiode as bd
from bayesdiode.cli.app import main
from bayesdiode.data.limits import MAX_BYTES
from bayesdiode.report.typography import estimate_words
from tests.infer.test_frequencies import table
from tests.web.serving import EXAMPLES


def choose(page, *files):
    page.get_by_label("Choose files").set_input_files(list(files))
    expect(page.locator(".chips li")).to_have_count(len(files))


def name_model(page, model="single"):
    page.locator("#more > summary").click()
    page.get_by_label("Model", exact=True).fill(model)


def fit(page):
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator(".headline")).to_be_visible()


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name, exact=True).click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def plotted(page, box):
    return page.locator(f"#{box} > div").first.evaluate("plot => ({data: plot.data, layout: plot.layout})")


def parameter(page, name):
    return page.locator("#averaged tr").filter(has=page.locator(f"xpath=th[text()='{name}']")).locator("span")


def tab_to(page, selector):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.evaluate("selector => document.activeElement.matches(selector)", selector):
            return
    pytest.fail(f"The keyboard doesn't reach {selector}")


def command_line(page, capsys):
    """The JSON of the command that the page shows."""
    with pytest.raises(SystemExit) as stop:
        main([*shlex.split(page.locator("#recipe-command").text_content())[1:], "--json"])
    assert stop.value.code == 0
    return json.loads(capsys.readouterr().out)


def test_a_first_fit_by_keyboard_from_the_example_to_the_saved_result(page, tmp_path, monkeypatch, capsys):
    tab_to(page, "[data-example=schottky]")
    page.keyboard.press("Enter")
    expect(page.locator("#account")).to_contain_text("300 K, from the notes")
    tab_to(page, "[name='temperature.error']")
    page.keyboard.type("1")
    tab_to(page, "#more > summary")
    page.keyboard.press("Enter")
    tab_to(page, "#model")
    page.keyboard.type("single, single-leaky\n")
    expect(page.locator(".headline")).to_contain_text("One junction")
    expect(page.locator("#results")).to_be_focused()
    expect(page.locator("#findings")).to_contain_text("Low bias")

    def names():
        return {trace["name"] for trace in plotted(page, "answer-plots")["data"]}

    assert {"data", "model", "95 % band", "data − model", "Resistor(Rs)"} <= names()
    assert "single-leaky" not in names()
    assert plotted(page, "answer-plots")["layout"]["yaxis"]["type"] == "log"
    tab_to(page, "[name='view.y']")
    page.keyboard.type("li")
    tab_to(page, "[name='view.rival.single-leaky']")
    page.keyboard.press("Space")
    tab_to(page, "[data-keep=corner] summary")
    page.keyboard.press("Enter")
    page.wait_for_function("() => document.querySelector('[data-group=posterior] img')?.naturalWidth > 0")

    page.reload()
    expect(page.locator("[data-group=posterior] img")).to_be_visible()
    expect(page.get_by_label("Error of the temperature")).to_have_value("1")
    expect(page.locator("#stale")).to_be_hidden()
    assert "single-leaky" in names()
    assert plotted(page, "answer-plots")["layout"]["yaxis"]["type"] == "linear"

    monkeypatch.chdir(tmp_path)
    assert download(page, "schottky.csv", tmp_path).read_bytes() == (EXAMPLES / "schottky.csv").read_bytes()
    saved, printed = json.loads(download(page, "JSON", tmp_path).read_bytes()), command_line(page, capsys)
    assert {key: saved[key] for key in printed} == printed
    exec(page.locator("#recipe-python").text_content(), script := {})  # noqa: S102
    assert script["result"].to_dict() == printed
    assert printed["averaged"]["n"]["median"] == pytest.approx(1.05, abs=0.005)
    shown = {name: estimate_words(script["result"].averaged[name]) for name in ("n", "Rs", "Phi")}
    assert {name: parameter(page, name).text_content() for name in shown} == shown

    assert ".subckt" in download(page, "SPICE card", tmp_path).read_text("utf-8").lower()
    assert shown["n"] in download(page, "Report", tmp_path).read_text("utf-8")
    with zipfile.ZipFile(download(page, "Figures (SVG)", tmp_path)) as figures:
        assert {"fit.svg", "corner.svg", "classical-norde.svg"} <= set(figures.namelist())
    shutil.unpack_archive(archive := download(page, "Saved result", tmp_path), tmp_path / "unpacked")
    assert bd.load(tmp_path / "unpacked" / "result").to_dict() == printed

    page.get_by_label("Area", exact=True).fill("0.02")
    expect(page.locator("#stale")).to_be_visible()
    page.get_by_role("button", name="Start again").click()
    expect(page.locator(".headline")).to_have_count(0)
    page.get_by_label("Choose files").set_input_files(archive)
    expect(parameter(page, "n")).to_have_text(shown["n"])
    expect(page.locator("#recipe-command")).to_contain_text("--temperature 300.0+-1")


def test_pasted_columns_get_a_corrected_unit_and_a_dragged_range(page):
    curve = bd.read(EXAMPLES / "schottky.csv")[0]
    page.get_by_role("button", name="Paste columns").click()
    page.locator("#pasted").fill("\n".join(f"{v}\t{1e3 * i}" for v, i in zip(curve.voltage, curve.signal, strict=True)))
    page.get_by_role("button", name="Read these columns").click()
    page.locator("#account .warnings").get_by_role("button", name="Current unit").click()
    assert max(filter(None, plotted(page, "reading-plots")["data"][0]["y"])) > 100 * curve.signal.max()
    page.keyboard.type("mA")
    expect(page.locator("#account dl")).to_contain_text("in mA")
    assert plotted(page, "reading-plots")["data"][0]["y"][-1] == pytest.approx(curve.signal[-1])

    area = page.locator("#reading-plots .nsewdrag")
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    page.mouse.move(box["x"] + 0.25 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + 0.85 * box["width"], box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()
    expect(page.locator("#account")).to_contain_text("above the range")
    low, high = (float(page.locator(f"#{end}").input_value()) for end in ("vmin", "vmax"))
    assert 0.1 < low < 0.25 < 0.6 < high < 0.8
    name_model(page)
    fit(page)
    assert float(parameter(page, "Rs").text_content().split()[0]) == pytest.approx(12, abs=0.2)
    voltages = plotted(page, "answer-plots")["data"][0]["x"]
    assert low <= min(voltages) < max(voltages) <= high
    expect(page.locator("#recipe-command")).to_contain_text(f"--vmin {low} --vmax {high} --current-unit mA")

    point = page.locator("#answer-plots .subplot.xy .point").nth(20)
    point.hover(force=True)
    expect(page.locator("#answer-plots .hovertext")).to_contain_text(f"{voltages[20]:g} V")
    box = point.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 100, box["y"] + 60, steps=3)
    page.mouse.up()
    page.wait_for_function("low => document.querySelector('#answer-plots > div').layout.xaxis.range[0] > low", arg=low)


def test_a_series_asks_for_a_missing_temperature(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("240K.csv", "280K.csv"):
        shutil.copy(EXAMPLES / "series" / name, name)
    warm = bd.read(EXAMPLES / "series" / "360K.csv")[0]
    np.savetxt("warm.csv", np.c_[warm.voltage, warm.signal], delimiter=",", header="V (V),I (A)")
    choose(page, *tmp_path.glob("*.csv"))
    page.get_by_label("One device at several temperatures").check()
    name_model(page)
    page.get_by_label("Law", exact=True).fill("thermionic")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("#refused")).to_contain_text("warm has no temperature")
    page.locator("#each").get_by_label("warm").fill("86.85C")
    fit(page)
    assert float(parameter(page, "Phi").text_content().split()[0]) == pytest.approx(0.8, abs=0.005)
    assert {"240 K", "280 K", "360 K"} <= {trace["name"] for trace in plotted(page, "answer-plots")["data"]}
    assert json.loads(download(page, "JSON", tmp_path).read_bytes())["models"] == command_line(page, capsys)["models"]


def test_devices_make_a_sortable_table_in_which_names_stay_text(page, tmp_path):
    marked = "=<img src=x onerror=alert(1)>"
    poor = shutil.copy(EXAMPLES / "wafer" / "die_x2_y1.csv", tmp_path / f"{marked}.csv")
    (notes := tmp_path / "notes.txt").write_text("The probe was replaced.\n")
    choose(page, poor, EXAMPLES / "wafer" / "die_x0_y0.csv", notes)
    expect(page.get_by_label("Separate devices")).to_be_checked()
    name_model(page)
    fit(page)
    expect(page.locator("#status")).to_have_text("Done.")
    devices = page.locator("#devices tbody th")
    for order in (["die_x0_y0", marked], [marked, "die_x0_y0"]):
        page.locator("[data-sort=Rs]").click()
        expect(devices).to_have_text([*order, "notes.txt"])
    page.locator("#devices").get_by_role("button", name="die_x0_y0").click()
    expect(page.locator("#recipe-command")).to_have_text("bayesdiode fit die_x0_y0.csv --model single")
    expect(page.locator("#reading-plots .legendtext").first).to_have_text(marked)
    assert page.locator("img").count() == 0
    with download(page, "Download the table", tmp_path).open(encoding="utf-8-sig") as file:
        rows = {row["device"]: row for row in csv.DictReader(file)}
    assert float(rows[f"'{marked}"]["Rs"]) == pytest.approx(45, rel=0.02)
    assert "no table" in rows["notes.txt"]["remark"]


def test_a_refusal_stands_beside_the_first_lines(page, tmp_path):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], "log.txt"));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, "<b>Sample 7</b>\nThe sweep was aborted.\n")
    expect(page.locator(".refused .refusal")).to_contain_text("log.txt: it holds no table of numbers")
    expect(page.locator(".refused pre")).to_contain_text("<b>Sample 7</b>")

    with (huge := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    page.get_by_label("Choose files").set_input_files(huge)
    expect(page.locator("#notice")).to_contain_text("huge.csv: it holds more than 100,000,000 bytes")


def test_a_fit_can_be_cancelled_or_crash_and_the_next_one_works(page, server):
    def workers():
        return set(psutil.Process(server.process.pid).children())

    page.get_by_role("button", name="Six devices").click()
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("#status")).to_contain_text("of 6")
    before = workers()
    page.get_by_label("Area", exact=True).fill("2mm2")
    expect(page.locator("#account")).to_contain_text("0.02 cm², as you gave it")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#status")).to_contain_text("Cancelled after")
    assert len(before - workers()) == 1

    before = workers()
    page.get_by_role("button", name="p–n diode").click()
    expect(page.locator(".chips")).to_contain_text("two-currents.csv")
    page.get_by_role("button", name="Fit", exact=True).click()
    expect(page.locator("#status")).to_contain_text("Working")
    (worker,) = workers() - before
    worker.kill()
    expect(page.locator("#job")).to_contain_text("ended unexpectedly")
    name_model(page, "two-parallel")
    fit(page)
    expect(page.locator(".headline")).to_contain_text("Two junctions in parallel")


def test_a_film_at_two_temperatures(page, tmp_path):
    voltage = np.linspace(0.1, 3, 30)
    for kelvin in (260, 340):
        vt = 8.617333e-5 * kelvin
        values = {"Gpf": 0.1 * np.exp(-0.8 / vt), "bpf": 0.26833 / vt}
        current = bd.simulate("poole-frenkel", values, voltage, temperature=kelvin).signal
        np.savetxt(tmp_path / f"{kelvin}K.csv", np.c_[voltage, current], delimiter=",", header="V (V),I (A)")
    choose(page, *tmp_path.glob("*.csv"))
    page.get_by_label("One device at several temperatures").check()
    page.locator("[name=device]").select_option("film")
    name_model(page, "poole-frenkel")
    fit(page)
    assert float(parameter(page, "trap_depth").text_content().split()[0]) == pytest.approx(0.8, abs=0.01)
    assert {"260K", "340K"} <= {trace["name"] for trace in plotted(page, "answer-plots")["data"]}


def test_a_table_of_frequencies_is_one_junction(page, tmp_path):
    choose(page, table(tmp_path / "frequencies.csv", "wide", 400))
    fit(page)
    assert float(parameter(page, "Vbi").text_content().split()[0]) == pytest.approx(0.6, rel=0.025)
