"""Keysight EasyEXPERT starts each line with its kind, and runs the steps of a second sweep together."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.sheet import SETTING, Extra, Row, Sheet

_SETTINGS = ("dataname", "dimension", "analysis", "setup", "test", "dut", "meta", "primitive", "application")


def sheet(text: str) -> Sheet | None:
    if not re.search(r'(?im)^"?DataName"?[,;\t]', text[:500_000]):
        return None
    plain = delimited(text)
    return replace(plain, rows=_rows(plain.rows), si=True, format="Keysight EasyEXPERT")


def _rows(rows: Iterable[Row]) -> Iterator[Row]:
    length = count = width = 0
    names: Row = []
    for row in rows:
        kind, cells = row[0].strip().lower() if row else "", row[1:]
        first = cells[0].strip().lower() if cells else ""
        if kind == "datavalue" or (0 < width == len(row) and not kind.startswith(_SETTINGS)):
            if count and length and count % length == 0:
                yield Extra()
            count += 1
            yield ["", *cells]
        elif kind == "dataname":
            count, width = 0, len(row)
            yield ["", *cells]
        elif kind == "dimension1":
            length = int(first) if re.fullmatch(r"[0-9]{1,9}", first) else 0
            yield SETTING
        elif kind in ("dutparameter", "testparameter") and first == "name":
            names = cells[1:]
            yield SETTING
        elif kind in ("dutparameter", "testparameter") and first == "value":
            yield SETTING
            yield from (Extra([f"{name} = {value}"]) for name, value in zip(names, cells[1:], strict=False))
        elif kind in ("analysissetup", "dimension2"):
            yield SETTING
        else:
            yield [" ".join(cell.strip() for cell in (cells if kind == "setuptitle" else row))]
