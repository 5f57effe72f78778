import io
import json
import subprocess
import sys

import numpy as np
import pytest

from bayesdiode.cli.app import main
from tests.data.reading import LAYOUTS, I, V


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        main(["read", *map(str, arguments)])
    return stop.value.code, *capsys.readouterr()


def test_json_from_standard_input(capsys, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO((LAYOUTS / "plain.csv").read_bytes())))
    status, out, _ = run(capsys, "-", "--json", "--voltage-unit", "V")
    result = json.loads(out)
    expected = {"kind": "iv", "voltage": list(V), "current": list(I), "density": False, "temperature": None}
    assert status == 0
    assert {key: result["curves"][0][key] for key in expected} == expected
    assert "current is assumed to be in A" in result["warnings"][0]


def test_text_says_what_was_understood_and_left_out(capsys):
    _, out, _ = run(capsys, LAYOUTS / "overflow-and-compliance.csv")
    for words in ("50 points", "from Current (A), in A", "10: compliance", "1 row with an overflow code"):
        assert words in out


def test_text_accounts_for_the_lines_and_the_conditions(capsys):
    _, out, _ = run(capsys, LAYOUTS.with_name("typed") / "notes-anneal-temperature.csv")
    assert "43: 40 of data, 1 of header, 2 of notes" in out
    assert "from the notes, “Temperature: 25 C”" in out


def test_one_curve_of_several(capsys):
    _, out, _ = run(capsys, LAYOUTS / "series-stacked.txt", "--curve", "3")
    assert "3. 320 K" in out
    assert "280 K" not in out


def test_bad_input_is_one_line_and_status_2(capsys):
    status, out, error = run(capsys, LAYOUTS / "clarius.xls", "--sheet", "Results")
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert "Data, Calc, Settings" in error


def test_reading_loads_no_heavy_library():
    code = (
        "import sys, bayesdiode.data.choose, bayesdiode.data.reader as reader; reader.read(sys.argv[1]);"
        "print({'scipy', 'pandas', 'lmfit', 'rich', 'python_calamine', 'charset_normalizer'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code, LAYOUTS / "plain.csv"], capture_output=True, text=True)
    assert done.stdout.strip() == "set()"


def test_reverse_bias_is_among_the_points_to_fit(capsys, tmp_path):
    voltage = np.linspace(-2, 0.6, 131)
    current = 1e-12 * np.expm1(voltage / 0.035) + voltage / 1e9
    np.savetxt(path := tmp_path / "both.csv", np.c_[voltage, current], delimiter=",", header="V (V),I (A)")
    _, out, _ = run(capsys, path)
    assert "to fit       131 points" in out
    assert "left out" not in out
