"""Every line has a fate, every value an origin, and an unlikely result a likely cause."""

import json

import numpy as np
import pytest

from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import read
from tests.data.reading import LAYOUTS, I, V, assert_is, parse, rows
from tests.data.test_typed_files import EXPECTED, FOLDER

HEAD = "V (V),I (A)\n"
FILES = [*sorted(LAYOUTS.glob("[a-z]*")), *(FOLDER / name for name in EXPECTED if "refuse" not in EXPECTED[name])]
NOT_BY_LINES = (".xls", ".xlsx", ".json", ".tex", "one-line.txt")


@pytest.mark.parametrize("path", [p for p in FILES if not p.name.endswith(NOT_BY_LINES)], ids=lambda path: path.name)
def test_every_line_is_counted_once(path):
    curves = read(path)
    text = path.read_bytes().decode("utf-16" if "utf16" in path.name else "latin-1")
    assert sum(curves[0].lines.values()) == text.count("\n") + (not text.endswith("\n"))
    assert max(map(len, curves)) <= curves[0].lines["data"] <= sum(map(len, curves))
    for curve in curves:
        stated = {name for name in ("temperature", "area", "frequency") if getattr(curve, name)}
        signal = "current" if curve.kind == "iv" else "capacitance"
        assert curve.origins.keys() - {"passed over"} == {"format", "voltage", signal} | stated


def test_the_fates_and_the_origins():
    text = "Temperature: 25 C\n\nV (V),I,Time (s)\n" + rows(V[:9], I[:9], [1] * 9)
    text += "range changed\n0.19,9.9e37,1\n0.191,,1\n" + rows(V[9:], I[9:], [1] * 31) + "Area: 4 mm2\n"
    (curve,) = parse(text)
    assert curve.lines == {
        "data": 40,
        "header": 1,
        "note": 2,
        "empty": 1,
        "with an overflow code": 1,
        "with a missing or unreadable value": 1,
        "of text among the numbers": 1,
    }
    assert curve.origins == {
        "format": "text with commas and decimal points",
        "voltage": "V (V), in V by its title",
        "current": "I, in A by assumption",
        "temperature": "the notes, “Temperature: 25 C”",
        "area": "the notes elsewhere, “Area: 4 mm2”",
        "passed over": "Time (s)",
    }
    for words in ("overflow code (line 14)", "unreadable value (line 15)", "numbers (line 13)"):
        assert any(words in warning for warning in curve.warnings)


@pytest.mark.parametrize(
    ("text", "where"),
    [
        (HEAD + "0.001??,1q-10\n0.002??,2q-10\n" + rows(V, I), "lines 2–3"),
        (HEAD + rows(V, I) + "0.82??,2q-2\nEnd\n", "line 42"),
        ("V (V) I (A)\n0.001?? 1q-10\n" + rows(V, I, separator=" "), "line 2"),
        ("V (mV),I (nA)\n1,0.1\n2,0.2\n" + HEAD + rows(V, I), "lines 2–3"),
        (HEAD + rows(V, I) + "V (V),I (mA)\n0.82,21.2\n0.84,22.7\n", "lines 43–44"),
    ],
    ids=range(5),
)
def test_lines_like_data_never_pass_for_notes(text, where):
    (curve,) = parse(text)
    assert_is(curve)
    assert [where in warning for warning in curve.warnings] == [True]


def test_a_file_of_unreadable_numbers_shows_one():
    with pytest.raises(InputError, match=r"such as “0\.02 2\.5474q-09”"):
        parse(HEAD + rows(V, [f"{x:.4e}".replace("e", "q") for x in I]))


def test_a_column_of_unreadable_numbers_shows_one():
    with pytest.raises(InputError, match=r"such as “2\.5474e-09 N”"):
        parse("V (V);I (A)\n" + rows(V, [f"{x:.4e} N" for x in I], separator=";"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("V (V),I\n" + rows(V, I * 6e3), "It may be in mA"),
        (HEAD + rows(V, I * 6e3), "stated unit may be wrong"),
        ("Temperature: 650 C\n" + HEAD + rows(V, I), "annealing or growth"),
        ("Area: 10000 cm2\n" + HEAD + rows(V, I), "its unit may be another"),
        (HEAD + rows(V, np.where(I < 1e-3, I * 1e3, I)), "current jumps by a factor of 1,000 after 0.46 V"),
        (HEAD + rows(V, np.r_[I[:-1], I[-1] / 1e3]), "current jumps by a factor of 1,000 after 0.78 V"),
        (HEAD + rows(np.where(V < 0.1, V * 1e3, V), I), "voltage jumps"),
        ("V (V),y\n" + rows(V, np.log(I)), "as its logarithm would"),
    ],
    ids=range(8),
)
def test_an_unlikely_result_names_its_likely_cause(text, cause):
    assert any(cause in warning for warning in parse(text)[0].warnings)


def test_noise_and_a_zero_crossing_are_no_jump():
    voltage = np.linspace(-1, 0.6, 20_001)
    current = 1e-12 * (np.expm1(voltage / 0.03) + 5 * np.random.default_rng(0).standard_normal(voltage.size))
    assert read({"V (V)": voltage, "I (A)": current})[0].warnings == ()


def test_the_account_survives_json_and_may_be_absent():
    (curve,) = read(FOLDER / "biologic-mott-schottky.mpt")
    plain = json.loads(json.dumps(curve.to_dict()))
    again = Curve.from_dict(plain)
    assert (again.origins, again.lines, again.frequency) == (curve.origins, curve.lines, 1000)
    older = Curve.from_dict({key: plain[key] for key in plain.keys() - {"origins", "lines", "frequency"}})
    assert (older.origins, older.lines, older.frequency) == ({}, {}, None)
