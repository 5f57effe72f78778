"""JSON, LaTeX, hidden sheets and code pages."""

import io
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.reader import read_bytes
from tests.data.reading import I, V, assert_is, parse, rows

VOLTS, MILLIAMPS = V.tolist(), (I * 1e3).tolist()
PAIRS = list(zip(VOLTS, MILLIAMPS, strict=True))
FRAME = pd.DataFrame({"V (V)": V, "I (mA)": I * 1e3})
JSON = {
    "unit beside": {"voltage": VOLTS, "current": MILLIAMPS, "voltage_unit": "V", "current_unit": "mA"},
    "unit within": {"V": {"unit": "V", "values": VOLTS}, "I": {"unit": "mA", "values": MILLIAMPS}},
    "units apart": {"units": {"V": "V", "I": "mA"}, "V": VOLTS, "I": MILLIAMPS},
    "units above": {"units": {"V": "V", "I": "mA"}, "data": {"V": VOLTS, "I": MILLIAMPS}},
    "titles apart": {"columns": ["V", "I"], "units": ["V", "mA"], "data": PAIRS},
    "two long lists": {"columns": ["V (V)", "I (mA)"], "data": [VOLTS, MILLIAMPS]},
    "titles first": [["V (V)", "I (mA)"], *PAIRS],
    "numbers as text": {"V_V": list(map(str, VOLTS)), "I_mA": list(map(str, MILLIAMPS))},
}
TEXTS = {name: json.dumps(document) for name, document in JSON.items()}
TEXTS |= {shape: FRAME.to_json(orient=shape, double_precision=15) for shape in ("columns", "records", "split", "index")}
TEXTS["lines"] = FRAME.to_json(orient="records", lines=True, double_precision=15)


@pytest.mark.parametrize("shape", TEXTS)
def test_json(shape):
    (curve,) = parse(TEXTS[shape])
    assert_is(curve)
    assert curve.warnings == ()


@pytest.mark.parametrize(
    "document",
    [
        {"area_mm2": 4, "runs": [{"temperature_K": t, "V": VOLTS, "I": list(n * I)} for n, t in ((1, 300), (2, 350))]},
        {"meta": {"area": {"value": 4, "unit": "mm2"}}, "V": VOLTS, "I": {"300K": list(I), "350K": list(2 * I)}},
        {"area": "4 mm2", "300K": np.c_[V, I].tolist(), "350K": np.c_[V, 2 * I].tolist()},
    ],
    ids=range(3),
)
def test_json_with_several_curves(document):
    first, second = parse(json.dumps(document))
    assert_is(first)
    assert_is(second, V, 2 * I)
    assert [(curve.temperature, curve.area) for curve in (first, second)] == [(300, 0.04), (350, 0.04)]


def test_the_json_that_the_command_prints_reads_back():
    made = Curve(V, I, temperature=150, area=0.2, density=True, error=I / 50)
    (curve,) = parse(json.dumps({"curves": [made.to_dict()], "warnings": ["a", "b", "c"]}))
    assert_is(curve)
    np.testing.assert_allclose(curve.error, made.error)
    assert (curve.temperature, curve.area, curve.density, curve.warnings) == (150, 0.2, True, ())


@pytest.mark.parametrize(
    "text",
    [
        str(np.c_[V, I]),
        "\n".join(map(str, zip(VOLTS, I.tolist(), strict=True))),
        "{" + ",\n".join(f"{{{v}, {i}}}" for v, i in zip(V, I, strict=True)) + "}",
        f"```json\n{TEXTS['records']}\n```\n",
    ],
    ids=range(4),
)
def test_lists_as_programs_print_them(text):
    assert_is(*parse(text))


def test_settings_in_json_above_a_table():
    assert_is(*parse("[[run]]\nV,I\n" + rows(V, I)))
    assert_is(*parse('{"operator": "Zoë"}\nV,I\n' + rows(V, I)))
    assert_is(*parse("{'operator': 'Zoë'}\nV,I\n" + rows(V, I)))


@pytest.mark.parametrize(
    ("text", "cause"), [('{"V": [1, 2,', "broken at line 1"), ("[" * 100_000, "nested too deeply")], ids=range(2)
)
def test_bad_json(text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@pytest.mark.parametrize(
    ("titles", "cell"),
    [
        (r"\textbf{Voltage} (V) & \textbf{Current} ($\mu$A)", lambda x: f"{x * 1e6:.6g}".replace(".", "{,}")),
        (r"{$U$ / \si{\volt}} & {$I$ / \si{\micro\ampere}}", lambda x: rf"\num{{{x * 1e6:.6g}}}"),
        (r"$V_\mathrm{d}$ [V] & $I$ [A]", lambda x: "${}\\times 10^{{{}}}$".format(*f"{x:.5e}".split("e"))),
        (r"$V$ (V) & $I$ (mA)", lambda x: rf"${x * 1e3:.6g} \pm {x * 10:.2g}$"),
        (r"$V$ (V) & $I$", lambda x: rf"\SI{{{x * 1e3:.6g}}}{{\milli\ampere}}"),
    ],
    ids=range(5),
)
def test_latex(titles, cell):
    body = rows(V, [cell(x) + r" \\ \hline" for x in I], separator=" & ")
    (curve,) = parse(
        "\\begin{table}[h]\n\\caption{Measured at $25\\,^\\circ$C}\n"
        "\\begin{tabular}{|S[table-format=1.2]|c|}\n\\toprule\n"
        f"{titles} \\\\ % as on the meter\n\\midrule\n{body}\\end{{tabular}}\n\\end{{table}}\n"
    )
    assert_is(curve)
    assert (curve.temperature, curve.warnings) == (298.15, ())


def test_a_hidden_sheet_is_read_only_on_request():
    book = openpyxl.Workbook()
    book.active.title = "Shown"
    book.create_sheet("Old").sheet_state = "hidden"
    for sheet, factor in zip(book, (1, 2), strict=True):
        for row in [("V (V)", "I (A)"), *zip(V, factor * I, strict=True)]:
            sheet.append(row)
    book.save(content := io.BytesIO())
    (curve,) = read_bytes(content.getvalue(), "book.xlsx")
    assert_is(curve)
    assert curve.warnings == ("Hidden sheets aren't read (Old). To read one, give --sheet.",)
    assert_is(*read_bytes(content.getvalue(), "book.xlsx", sheet="Old"), V, 2 * I)


@pytest.mark.parametrize("encoding", ["cp1251", "cp866", "koi8_r"])
@pytest.mark.parametrize("titles", ["U, В;I, мкА", "НАПРЯЖЕНИЕ (В);ТОК (МКА)", "U [В];J [мкА/см2]"])
def test_cyrillic_code_pages(titles, encoding):
    (curve,) = read_bytes(f"{titles}\n{rows(V, I * 1e6, separator=';')}".encode(encoding), "table.csv")
    assert_is(curve)
    assert curve.origins["format"].endswith(encoding)
