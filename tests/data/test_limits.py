"""A file beyond a limit is refused before the memory is spent."""

import io
import struct
from itertools import count
from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.sheet import Sheet
from bayesdiode.data.formats.tables import find_tables
from bayesdiode.data.reader import read, read_bytes
from tests.data.reading import LAYOUTS, I, V, parse, rows

XLS = (LAYOUTS / "clarius.xls").read_bytes()


@pytest.mark.parametrize(
    ("width", "limit", "cause"), [(2, "MAX_POINTS", "points"), (3, "MAX_POINTS", "points"), (50, "MAX_CELLS", "cells")]
)
def test_an_endless_table_is_stopped(monkeypatch, width, limit, cause):
    monkeypatch.setattr(limits, limit, 1000)
    taken = count()
    endless = ([str(n)] * (width - 1) + [str(n % 7)] for n in taken if n < 10**6 or pytest.fail("not stopped"))
    with pytest.raises(InputError, match=f"1,000 {cause}"):
        find_tables(Sheet(endless))
    assert next(taken) * width < 110_000


def test_a_long_table_of_short_curves_is_read(monkeypatch):
    monkeypatch.setattr(limits, "MAX_POINTS", 40)
    assert len(parse("run,V,I\n" + "".join(rows(n, V, n * I) for n in range(1, 6)))) == 5


def test_what_is_parsed_whole_is_counted_first(monkeypatch):
    monkeypatch.setattr(limits, "MAX_VALUES", 50)
    for text in ('{"V": [' + "1," * 60 + "broken", "0.5," * 60):
        with pytest.raises(InputError, match="50 values"):
            parse(text)


def test_an_array_is_measured_before_it_is_copied():
    huge = np.broadcast_to(0.0, 10**11)
    with pytest.raises(InputError, match="1,000,000 points"):
        read((huge, huge))


def test_a_sparse_sheet():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["IV60000"] = 1
    book.save(content := io.BytesIO())
    with pytest.raises(InputError, match="empty cells"):
        read_bytes(content.getvalue(), "book.xlsx")


def patched(at, layout, *values):
    content = bytearray(XLS)
    struct.pack_into(layout, content, at, *values)
    return bytes(content)


FIRST_TABLE = 512 * (struct.unpack_from("<I", XLS, 76)[0] + 1)
A_NUMBER, DIMENSIONS = XLS.index(b"\x03\x02\x0e\x00") + 4, XLS.index(b"\x00\x02\x0e\x00") + 4
BAD_XLS = {
    "a cell far away": (patched(A_NUMBER, "<HH", 65535, 65535), "cells in a sheet"),
    "the last cell of the grid": (patched(A_NUMBER, "<HH", 65535, 255), "empty cells"),
    "huge dimensions": (patched(DIMENSIONS, "<IIHH", 0, 2**31, 0, 60000), "cells in a sheet"),
    "a chain that loops": (patched(FIRST_TABLE + 4, "<I", 0), "damaged"),
    "a sector beyond the end": (patched(76, "<I", 2**30), "damaged"),
    "a huge count of sectors": (patched(44, "<I", 2**31), "damaged"),
}


@pytest.mark.parametrize("fault", BAD_XLS)
def test_a_binary_workbook_is_measured_before_it_is_loaded(monkeypatch, fault):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", SimpleNamespace(from_filelike=(loads := []).append))
    content, cause = BAD_XLS[fault]
    with pytest.raises(InputError, match=cause):
        read_bytes(content, "book.xls")
    assert loads == []
