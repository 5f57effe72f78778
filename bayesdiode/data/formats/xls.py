"""The size of a binary Excel workbook, measured before it is loaded.

The loader trusts the file: it follows a chain of sectors that loops, and allocates whatever a count claims. So this
follows the same chains, strictly. A fault raises ValueError, IndexError or struct.error.
"""

import struct
from collections.abc import Iterator, Sequence

from bayesdiode.data import limits

_END_OF_CHAIN = 0xFFFFFFFE
_FIRST_RESERVED = 0xFFFFFFFA
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64
_SHEET, _STRINGS, _PASSWORD, _DIMENSIONS, _END, _MANY_NUMBERS = 0x85, 0xFC, 0x2F, 0x200, 0x0A, 0xBD
_CELLS = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _MANY_NUMBERS}


def check_size(content: bytes) -> None:
    stream = _workbook_stream(content)
    starts = []
    for kind, at, _ in _records(stream, 0):
        if kind == _SHEET:
            starts.append(struct.unpack_from("<I", stream, at)[0])
        _require(kind != _PASSWORD and (kind != _STRINGS or struct.unpack_from("<I", stream, at + 4)[0] < len(stream)))
    limits.check(len(starts), limits.MAX_CURVES, "sheets")
    spanned = filled = end = 0
    for start in sorted(starts):
        _require(start >= end)
        height, width, count, end = _extent(stream, start)
        # Every sheet is loaded at once, each as a full grid.
        spanned, filled = spanned + height * width, filled + count
        limits.check_grid(spanned, filled)


def _require(condition: bool) -> None:
    if not condition:
        raise ValueError("damaged workbook")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, int, int]]:
    """The kind, the start and the length of each record, to the end of one sheet."""
    kind = 0
    while kind != _END and at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        yield kind, at + 4, length
        at += 4 + length


def _extent(stream: bytes, start: int) -> tuple[int, int, int, int]:
    """A sheet's rows, columns and filled cells, and where it ends."""
    height = width = count = 0
    end = start + 1
    for kind, at, length in _records(stream, start):
        end = at + length
        if kind in _CELLS:
            row, column = struct.unpack_from("<HH", stream, at)
            cells = length // 6 - 1 if kind == _MANY_NUMBERS else 1
            height, width, count = max(height, row + 1), max(width, column + cells), count + cells
        elif kind == _DIMENSIONS:
            top, bottom, left, right = struct.unpack_from("<IIHH" if length >= 14 else "<4H", stream, at)
            _require(not (bottom and right) or (top <= bottom and left <= right))
            limits.check(bottom * right, limits.MAX_CELLS, "cells in a sheet")
    return height, width, count, end


def _numbers(data: bytes) -> tuple[int, ...]:
    return struct.unpack_from(f"<{len(data) // 4}I", data)


def _chain(data: bytes, size: int, table: Sequence[int], sector: int) -> bytes:
    pieces: list[bytes] = []
    while sector != _END_OF_CHAIN:
        _require(max(sector, len(pieces)) * size < len(data))
        pieces.append(data[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(pieces)


def _workbook_stream(content: bytes) -> bytes:
    """The stream of records, out of the compound file that holds it."""
    (shift,) = struct.unpack_from("<H", content, 30)
    _require(shift in (9, 12))
    size = 1 << shift
    body, total = content[size:], len(content) // size
    folders, tables, folder, _, _, small_table, small_tables, more, extras = _numbers(content[40:76])
    _require(max(folders, tables, small_tables, extras) <= total)
    places = list(_numbers(content[76:512]))
    while more < _FIRST_RESERVED:
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        places += listed
        _require(len(places) <= total + size)
    places = [place for place in places if place < _FIRST_RESERVED]
    _require(len(places) <= total and max(places) < total)
    table = _numbers(b"".join(body[place * size : (place + 1) * size] for place in places))
    entries = list(struct.iter_unpack("<64s52xII4x", _chain(body, size, table, folder)))
    streams = {name.decode("utf-16-le", "replace").split("\0")[0].lower(): place for name, *place in reversed(entries)}
    _require("workbook" in streams or "book" in streams)
    start, length = streams.get("workbook") or streams["book"]
    _require(max(length, entries[0][2]) <= len(content))
    small = _chain(body, size, table, entries[0][1]) if small_tables else b""
    small_links = _numbers(_chain(body, size, table, small_table)) if small_tables else ()
    if length < _SMALL_STREAM:
        return _chain(small, _SMALL_SECTOR, small_links, start)[:length]
    return _chain(body, size, table, start)[:length]
