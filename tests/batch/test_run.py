"""Whole batches, and what a second run fits again."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import bayesdiode as bd
from bayesdiode.batch.settings import Settings
from bayesdiode.batch.store import open_store
from bayesdiode.cli.app import main
from bayesdiode.infer.analysis import analyse
from tests.batch.wafers import QUICK, QUICK_FLAGS, VOLTAGE, good_current, rows_of, write_curves, write_die

CARD = 'circuit = "series(Diode(Is, n), Resistor(Rs))"\n'


def test_a_row_holds_the_numbers_of_fit(undisturbed):
    row = rows_of(undisturbed.table)[3]
    alone = analyse(bd.read(row["file"]), **QUICK)
    assert list(row)[:4] == ["file", "curve", "status", "model"]
    assert (row["status"], row["model"], row["x"], row["y"]) == ("ok", "single", "1", "1")
    for name, estimate in alone.parameters.items():
        assert float(row[name]) == pytest.approx(estimate.median, rel=1e-7, abs=0)
        assert float(row[f"{name}_sd"]) == pytest.approx(estimate.sd, rel=1e-7, abs=0)


def test_each_bad_die_costs_its_own_row(tmp_path):
    source, noise = tmp_path / "in", np.random.default_rng(0).normal(0, 1, VOLTAGE.size)
    write_curves(source / "pair.csv", "I1 (A),I2 (A)", good_current(1), good_current(2, n=1.5))
    write_curves(source / "short.csv", "I (A)", VOLTAGE / 10 * (1 + 0.01 * noise))
    write_curves(source / "open.csv", "I (A)", 1e-12 * noise)
    two = bd.simulate("two-parallel", {"Is1": 1e-13, "n1": 1, "Is2": 1e-8, "n2": 2, "Rs": 1, "Rp": 1e8}, VOLTAGE)
    write_curves(source / "two.csv", "I (A)", two.current)
    (source / "empty.csv").touch()
    (source / "junk.xlsx").write_bytes(b"PK\x03\x04" + bytes(range(256)))
    result = bd.fit_batch(source, source / "out", ["single", "two-parallel"], specs="n<1.2", jobs=2)

    rows = rows_of(result.table)
    assert [(Path(row["file"]).stem, row["status"], row["screen"]) for row in rows] == [
        ("empty", "error", "undetermined"),
        ("junk", "error", "undetermined"),
        ("open", "error", "undetermined"),
        ("pair", "ok", "pass"),
        ("pair", "ok", "fail"),
        ("short", "no-fit", "fail"),
        ("two", "ok", "pass"),
    ]
    empty, *_, short, double = rows
    assert "empty" in empty["reason"] and "shorted" in short["reason"]
    assert (short["n"], short["p_pass"]) == ("", "0")
    assert (double["model"], double["n"]) == ("two-parallel", double["n1"])
    assert result.pass_fraction == 2 / 7

    again = bd.fit_batch(source, source / "out", ["single", "two-parallel"], specs="n<1.2")
    assert (again.fitted, rows_of(again.table)) == (0, rows)


def test_only_a_changed_file_is_fitted_again(wafer, undisturbed, tmp_path):
    source, output = shutil.copytree(wafer, tmp_path / "moved"), shutil.copytree(undisturbed.folder, tmp_path / "out")
    write_die(source / "die_x0_y0.csv", Rs=40)
    (source / "die_x1_y0.csv").touch()
    (source / "die_x3_y1.csv").unlink()
    result = bd.fit_batch(source, output, **QUICK)
    assert (result.fitted, result.reused, result.dies) == (1, 6, 7)
    assert float(rows_of(result.table)[0]["Rs"]) == pytest.approx(40, rel=0.05)


def test_the_command_screens_and_maps_without_refitting(wafer, undisturbed, tmp_path, capsys):
    output = shutil.copytree(undisturbed.folder, tmp_path / "out")
    with pytest.raises(SystemExit, match="0"):
        main(["batch", f"{wafer}/*.csv", "-o", str(output), *QUICK_FLAGS, "--spec", "Rs<15.5", "--map", "x{y}_y{x}"])
    printed = capsys.readouterr().out
    assert "8 kept from an earlier run" in printed and "Yield: 75.0 %" in printed
    assert [row["y"] for row in rows_of(output / "summary.csv")] == list("00112233")


def test_a_card_counts_by_its_content(tmp_path):
    die, card = write_die(tmp_path / "die.csv", Rp=np.inf), tmp_path / "mine.toml"
    card.write_text(CARD)
    assert rows_of(bd.fit_batch(die, tmp_path / "out", card).table)[0]["model"] == "mine"
    card.write_text(CARD.replace("Rs", "Rc"))
    result = bd.fit_batch(die, tmp_path / "out", card, specs="Rc<20")
    assert (result.fitted, result.pass_fraction) == (1, 1)


def test_curve_picks_from_each_file_that_holds_several(tmp_path):
    write_curves(tmp_path / "pair.csv", "I1 (A),I2 (A)", good_current(), good_current(Rs=30))
    write_die(tmp_path / "single.csv")
    rows = rows_of(bd.fit_batch(tmp_path, tmp_path / "out", curve=2, jobs=1, **QUICK).table)
    assert [float(row["Rs"]) for row in rows] == pytest.approx([30, 10], rel=0.05)


def test_each_option_of_the_fit_changes_the_fingerprint():
    options = [{}, {"seed": 1}, {"temperature": 301}, {"temperature": (301, 1)}, {"fix": {"Rp": np.inf}}]
    options += [{"priors": {"n": "1..2"}}, {"vmin": 0.0}, {"stray": True}, {"current_unit": "mA"}, {"curve": 2}]
    assert len({Settings.checked(None, one).fingerprint() for one in options}) == len(options)
    assert Settings.checked(None, {"seed": 0, "fix": {}}).fingerprint() == Settings.checked(None, {}).fingerprint()


def test_options_for_one_kind_of_curve_spare_the_other(tmp_path):
    bias = np.linspace(-5, 0, 40)
    curve = bd.simulate("cv-abrupt", {"C0": 1e-10, "Vbi": 0.7}, bias, noise=0.002)
    np.savetxt(tmp_path / "cv.csv", np.c_[bias, curve.signal], delimiter=",", header="V (V),C (F)", comments="")
    write_die(tmp_path / "iv.csv", Rp=np.inf)
    result = bd.fit_batch(tmp_path, tmp_path, ["single", "cv-abrupt"], fix={"Rp": np.inf}, specs="Rp>1G", jobs=1)
    found = [(row["model"], row["screen"]) for row in rows_of(result.table)]
    assert found == [("cv-abrupt", "undetermined"), ("single", "pass")]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--spec", "RS<20"], "no parameter 'RS'"),
        (["--spec", "n"], "in quotes"),
        (["--model", "singel"], "Did you mean single"),
        (["--fix", "Rq=1"], "no parameter 'Rq'"),
        (["--prior", "n=2..1"], "no range"),
        (["-T", "hot"], "temperature"),
        (["--device", "film", "--state", "hihg"], "Did you mean high"),
        (["--current-unit", "V"], "no unit of current"),
        (["--vmin", "1", "--vmax", "0"], "below --vmax"),
        (["--jobs", "0"], "1 or more"),
        (["--jobs", "2", "--scheduler", ""], "one of them"),
        (["--scheduler", ""], "no scheduler's address"),
        (["--confidence", "95"], "probability"),
        (["--map", "nowhere.csv"], "no map"),
        (["nowhere"], "No file or folder matches"),
    ],
)
def test_bad_options_are_refused_before_any_work(wafer, tmp_path, capsys, flags, words):
    with pytest.raises(SystemExit, match="2"):
        main(["batch", str(wafer), "-o", str(tmp_path / "out"), *flags])
    assert words in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_batch_of_nothing_but_errors_has_status_2_and_its_table(tmp_path):
    (tmp_path / "empty.csv").touch()
    with pytest.raises(SystemExit, match="2"):
        main(["batch", str(tmp_path), "-o", str(tmp_path / "out")])
    assert [row["status"] for row in rows_of(tmp_path / "out" / "summary.csv")] == ["error"]


def test_a_store_of_another_format_or_a_damaged_one_is_refused(wafer, tmp_path):
    with open_store(tmp_path):
        pass
    with closing(sqlite3.connect(tmp_path / "fits.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 99")
    with pytest.raises(bd.InputError, match="format 99"):
        bd.fit_batch(wafer, tmp_path)
    (tmp_path / "fits.sqlite").write_text("no database" * 100)
    with pytest.raises(bd.InputError, match="damaged"):
        bd.fit_batch(wafer, tmp_path)
