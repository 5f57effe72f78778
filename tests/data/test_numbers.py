"""The ways to write a number, and an error beside it."""

import io

import numpy as np
import openpyxl
import pytest

from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.cells import parse_cell
from bayesdiode.data.reader import read, read_bytes
from tests.data.reading import I, V, assert_is, parse, rows

MICRO = np.round(I * 1e6)[12:]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        *(
            (cell, 2.5e-9)
            for cell in ("2.5*^-9", "2.5×10⁻⁹", "2.5 x 10^-9", "2.5*10^(-9)", "2.5·10^{-9}", "2.5*10**-9")
        ),
        *(
            (cell, 2.5e-9)
            for cell in ("2.5 E-9", "2.5E -09", "2,5Е-09", "2.5D-09", "2.5e−9", "２．５ｅ－９", "2.5 ナノアンペア")
        ),
        ("10⁻⁹", 1e-9),
        ("10⁵", 1e5),
        ("2.5-109", 2.5e-109),
        *((cell, -3) for cell in ("(3)", "3-", "—3", "‐3", "- 3", "(3.0)")),
        *((cell, 1232700) for cell in ("1.232.700", "1,232,700", "1 232 700", "1’232’700", "12,32,700")),
    ],
)
def test_spellings(cell, value):
    assert parse_cell(cell)[0] == pytest.approx(value, rel=1e-12, abs=0)


@pytest.mark.parametrize("cell", ["2024-05-01", "12.03.2021", "1-2", "1.5e-2 C", "3 ± x", "1 ± 2 ± 3", "10:00"])
def test_what_is_no_number(cell):
    assert parse_cell(cell) is None


@pytest.mark.parametrize(
    "cell", ["2.5 ± 0.1 mA", "2.5mA+/-100uA", "(2.5 ± 0.1) mA", "(2.5+/-0.1)e-03", "2.5e-3 ± 4 %", "2.50(10)e-3"]
)
def test_an_error_in_the_cell(cell):
    value, _, error = parse_cell(cell)
    assert (value, error) == pytest.approx((2.5e-3, 1e-4))


@pytest.mark.parametrize(
    ("titles", "cell", "separator"),
    [
        ("V (V),I (mA)", "{} ± {}", ","),
        ("V (V)  I (mA)", "{} +/- {}", "  "),
        ("V (V) I (mA)", "{} +- {}", " "),
        ("V (V);I (mA);;", "{};±;{}", ";"),
        ("V (V);I (mA);", "{};± {}", ";"),
        ("V (V)\tI", "({} ± {}) mA", "\t"),
        ("V (V),I,", "{} ± {},mA", ","),
    ],
)
def test_errors_become_error_bars(titles, cell, separator):
    cells = [cell.format(f"{x:.6g}", f"{x / 100:.6g}") for x in I * 1e3]
    (curve,) = parse(f"{titles}\n{rows(V, cells, separator=separator)}")
    assert_is(curve)
    np.testing.assert_allclose(curve.error, I / 100)
    assert curve.warnings == ()


@pytest.mark.parametrize("mark", [",", ".", " ", "\u202f", "'"])
def test_whole_numbers_with_thousands_marks(mark):
    cells = [f"{x:,.0f}".replace(",", mark) for x in MICRO]
    assert_is(*parse("V (mV);I (uA)\n" + rows(V[12:] * 1e3, cells, separator=";")), V[12:], MICRO / 1e6)


def test_thousands_marks_in_a_workbook_and_a_mapping():
    cells = [f"{x:,.0f}" for x in MICRO]
    book = openpyxl.Workbook()
    for row in [("V (V)", "I (uA)"), *zip(V[12:], cells, strict=True)]:
        book.active.append(row)
    book.save(content := io.BytesIO())
    assert_is(*read_bytes(content.getvalue(), "book.xlsx"), V[12:], MICRO / 1e6)
    assert_is(*read({"V": V[12:], "I (uA)": cells}), V[12:], MICRO / 1e6)


def test_thousands_marks_only_in_the_last_rows_of_a_long_file():
    current = np.r_[np.linspace(1, 999, 5000).round(), 1001, 1002]
    cells = [f"{x:,.0f}".replace(",", ".") for x in current]
    (curve,) = parse("V (mV);I (uA)\n" + rows(np.arange(5002), cells, separator=";"))
    np.testing.assert_allclose(curve.signal, current / 1e6)


def test_three_decimals_that_could_be_thousands_are_spoken_of():
    (curve,) = parse("V (V);I (mA)\n1,800;1,204\n1,850;2,331\n1,900;4,560\n1,950;8,012\n")
    assert curve.voltage[0] == 1.8
    assert "could mark thousands" in curve.warnings[0]


@pytest.mark.parametrize(("separator", "first"), [(",", 0), (" ", 0), (",", 14)])
def test_thousands_marks_that_also_separate_are_refused(separator, first):
    cells = [f"{x:,.0f}".replace(",", separator) for x in MICRO[first:]]
    with pytest.raises(InputError, match="thousands"):
        parse(f"V(mV){separator}I(uA)\n" + rows(V[12 + first :] * 1e3, cells, separator=separator))


def test_numbered_columns_are_no_negative_values():
    assert_is(*parse("V (V),I (A)\n(1),(2)\n" + rows(V, I)))
