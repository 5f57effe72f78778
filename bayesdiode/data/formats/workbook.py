"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import repeat
from typing import Any

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats import xls
from bayesdiode.data.formats.cells import Decimal, parse_cell
from bayesdiode.data.formats.marks import decimal_mark
from bayesdiode.data.formats.sheet import Row, Sheet

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_DAMAGED = "it is a damaged or protected workbook, or another kind of archive. Save the data again as .xlsx or CSV."


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def workbook(content: bytes) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _loading():
        (_check_unpacked if content.startswith(_ZIP) else xls.check_size)(content)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        hidden = {about.name: about.visible != SheetVisibleEnum.Visible for about in book.sheets_metadata}
    clarius = {"Calc", "Settings"} <= hidden.keys()
    kind = "Keithley Clarius workbook" if clarius else "workbook"
    sheets = [Sheet((), name, "either", clarius, kind, "row", hidden=hidden[name]) for name in hidden]
    for sheet in sheets:
        sheet.rows = _rows(book, sheet)
    return sheets


@contextmanager
def _loading() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic of the Rust library is no Exception.
        raise InputError(_DAMAGED) from None


def _rows(book: Any, sheet: Sheet) -> Iterator[Row]:
    """A sheet is loaded only when it is read, so one grid is in memory at a time."""
    with _loading():
        grid = book.get_sheet_by_name(sheet.name)
        limits.check(grid.width, limits.MAX_COLUMNS, "columns")
        start, rows = grid.start, grid.to_python()
    if start is None:
        return
    sample = rows[:: len(rows) // 200 + 1] + rows[-1:]
    typed = [
        [cell for cell in column if cell and isinstance(cell, str) and parse_cell(cell)]
        for column in zip(*sample, strict=True)
    ]
    decimal, warnings = decimal_mark(typed)
    sheet.warnings += warnings
    yield from repeat([], start[0])
    margin = [""] * start[1]
    for row in rows:
        yield margin + ["" if cell == "" else _text(cell, decimal) for cell in row]


def _text(cell: Any, decimal: Decimal) -> str:
    """Either mark is read as the decimal one, so numbers that were typed as text lose their thousands marks here."""
    if isinstance(cell, float):
        return str(cell).removesuffix(".0")
    text = str(cell)
    if decimal != "either" and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}(?: ?[^\W\d]{1,2})?", text):
        return text.replace("," if decimal == "." else ".", "")
    return text


def _check_unpacked(content: bytes) -> None:
    """A small archive can unpack to gigabytes, and two far-apart cells make a grid of as many."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check(sum(entry.file_size for entry in archive.infolist()), limits.MAX_BYTES, "bytes when unpacked")
        for name in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                limits.check_grid(*_excel_cells(archive.read(name)))
            elif name == "content.xml":
                limits.check(_open_document_cells(archive.read(name)), limits.MAX_CELLS, "cells in a sheet")


def _excel_cells(xml: bytes) -> tuple[int, int]:
    """The cells that a sheet spans, and those that it fills."""
    columns, height, count = set(), 0, 0
    for cell in re.finditer(rb' r="([A-Z]{1,3})(\d{1,9})"[^<>/]{0,200}>', xml):
        columns.add(cell[1])
        height, count = max(height, int(cell[2])), count + 1
    widths = (sum((letter - 64) * 26**place for place, letter in enumerate(name[::-1])) for name in columns)
    return height * max(widths, default=0), count


def _open_document_cells(xml: bytes) -> int:
    row = column = height = width = largest = 0
    for tag in re.finditer(rb"<table:(table|table-row|table-cell)([ >][^<>]{0,2000})", xml):
        repeated = re.search(rb'-repeated="(\d{1,18})"', tag[2])
        count = int(repeated[1]) if repeated else 1
        if tag[1] == b"table":
            row = height = width = 0
        elif tag[1] == b"table-row":
            row, column = row + count, 0
        else:
            column += count
            if b"value-type" in tag[2]:
                height, width = row, max(width, column)
                largest = max(largest, height * width)
    return largest
