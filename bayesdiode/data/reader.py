"""Reading curves from files, as instruments and people save them. docs/formats.md has the rules."""

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np

from bayesdiode.data import limits
from bayesdiode.data.account import DATA
from bayesdiode.data.curve import Curve
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.arrays import table_of
from bayesdiode.data.formats.containers import sheets_of
from bayesdiode.data.formats.sheet import Sheet
from bayesdiode.data.formats.tables import Found, find_tables
from bayesdiode.data.meaning.finish import finish
from bayesdiode.data.meaning.options import ReadOptions, Wishes, listing, matching
from bayesdiode.data.meaning.survey import survey
from bayesdiode.data.notes import note_lines

__all__ = ["SUFFIXES", "ReadOptions", "Reading", "explain", "pick", "read", "read_bytes"]

SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".dat", ".asc", ".prn", ".iv", ".cv", ".jv", ".mdm", ".lvm", ".dta", ".mpt"),
    *(".xlsx", ".xlsm", ".xls", ".ods"),
)
"""The endings, in lower case, of the files to look at in a folder. The format is told by the content."""


class Reading(NamedTuple):
    """A curve, and the columns that it came from."""

    curve: Curve
    voltage: str
    signal: str


def read(source: Any, **options: Unpack[ReadOptions]) -> list[Curve]:
    """Every curve of a file, in SI units, with the file's own order and signs.

    ``source`` is a path, "-" for standard input, an open file, an array, a pair (voltage, current), a mapping of
    columns or a data frame. Whatever had to be assumed is in each curve's ``warnings``.
    """
    return [reading.curve for reading in explain(source, **options)]


def read_bytes(content: bytes, name: str, **options: Unpack[ReadOptions]) -> list[Curve]:
    """Like `read`, for the content of a file called ``name``."""
    return [reading.curve for reading in _from_bytes(content, name, Wishes(options))]


def explain(source: Any, **options: Unpack[ReadOptions]) -> list[Reading]:
    """Like `read`, and says which columns each curve came from."""
    wishes = Wishes(options)
    if isinstance(source, str | os.PathLike | bytes) or hasattr(source, "read"):
        path = os.path.realpath(source) if isinstance(source, str | os.PathLike) and source != "-" else None
        return [x._replace(curve=x.curve.replace(path=path)) for x in _from_bytes(*_load(source), wishes)]
    with _about("The data"):
        table = table_of(source)
        return _readings([Found([table], [], table.ledger)], wishes, "columns in memory", [], None, None)


def pick(curves: list[Curve], wanted: str) -> list[Curve]:
    """The curves with this name, or the one with this number from 1, or the one whose name holds this text."""
    wanted, names = str(wanted).strip(), [curve.name for curve in curves]
    found = matching(wanted, names)
    if not found and len(wanted) > 2 * wanted.isdecimal():
        part = "".join(wanted.casefold().split())
        found = [position for position, name in enumerate(names) if part in "".join(name.casefold().split())]
        if len(found) > 1:
            rivals = listing([names[position] for position in found])
            raise InputError(f"{len(found)} curves match {wanted!r} ({rivals}). Give --curve a whole name or a number.")
    if not found:
        known = listing([f"{number} ({name})" for number, name in enumerate(names, 1)], 20)
        raise InputError(f"There is no curve {wanted!r}. Give --curve one of: {known}.")
    return [curves[position] for position in found]


def _load(source: Any) -> tuple[bytes, str]:
    if isinstance(source, bytes):
        return source, "data"
    if isinstance(source, str) and source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped to standard input. Pipe a file in, or give its path.")
        return _content(getattr(sys.stdin, "buffer", sys.stdin), "stdin"), "stdin"
    if not isinstance(source, str | os.PathLike):
        name = getattr(source, "name", None)
        name = Path(name).name if isinstance(name, str) else "data"
        return _content(source, name), name
    path = Path(source)
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give a file, or use `bayesdiode batch` for a folder.")
        with path.open("rb") as file:
            with _about(path.name):
                limits.check(os.fstat(file.fileno()).st_size, limits.MAX_BYTES, "bytes")
            return _content(file, path.name), path.name
    except OSError as error:
        raise InputError(f"Can't open {path}: {(error.strerror or str(error)).lower()}. Check the path.") from None


def _content(file: Any, name: str) -> bytes:
    chunks, size = [], 0
    try:
        while size <= limits.MAX_BYTES and (chunk := file.read(1 << 20)):
            chunks.append(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
            size += len(chunks[-1])
    except (OSError, ValueError) as error:
        raise InputError(f"Can't read {name}: {error}. Give its path, or open it in binary mode.") from None
    return b"".join(chunks)


@contextmanager
def _about(name: str) -> Iterator[None]:
    """Put the file's name before each message. Overflow codes may overflow; they are dealt with by value."""
    try:
        with np.errstate(all="ignore"):
            yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _from_bytes(content: bytes, name: str, wishes: Wishes) -> list[Reading]:
    with _about(name):
        limits.check(len(content), limits.MAX_BYTES, "bytes")
        if not content or content.isspace():
            raise InputError("it is empty. Check that the measurement was saved.")
        sheets = _chosen(sheets_of(content), wishes.sheet)
        found, warnings = _tables(sheets, asked_for=wishes.sheet is not None)
        file_format = sheets[0].format if sheets else ""
        return _readings(found, wishes, file_format, warnings, name, hashlib.sha256(content).hexdigest())


def _tables(sheets: list[Sheet], asked_for: bool) -> tuple[list[Found], list[str]]:
    """What is found on the sheets, and the warnings. Hidden sheets are read only for want of any other table."""
    hidden = [sheet for sheet in sheets if sheet.hidden and not asked_for]
    found = [find_tables(sheet) for sheet in sheets if sheet not in hidden]
    remark = f"Hidden sheets aren't read ({listing([sheet.name for sheet in hidden])}). To read one, give --sheet."
    if not any(each.tables for each in found):
        found += map(find_tables, hidden)
        remark = "No visible sheet holds a table, so the hidden ones are read."
    warnings = [warning for sheet in sheets for warning in sheet.warnings]
    if warnings and not any(each.tables for each in found):
        raise InputError(f"it holds no table of numbers. {warnings[-1]}")
    return found, warnings + [remark] * bool(hidden)


def _chosen(sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return sheets
    if found := matching(wanted, names):
        return [sheets[position] for position in found]
    if names == [""]:
        raise InputError("it is no workbook, so it has no sheets. Leave out --sheet.")
    raise InputError(f"there is no sheet {wanted!r}. Give --sheet one of: {listing(names)}.")


def _readings(
    found: list[Found], wishes: Wishes, file_format: str, warnings: list[str], name: str | None, checksum: str | None
) -> list[Reading]:
    drafts, settings = survey([table for each in found for table in each.tables], wishes)
    for draft in drafts:
        draft.ledger.mark(draft.lines, DATA)
        draft.origins["format"] = file_format
        draft.warnings += list(dict.fromkeys(warnings))[:10]
    lines = dict(sum((Counter(each.ledger.tally()) for each in found), Counter()))
    elsewhere = settings + [line for each in found for line in note_lines(each.below)]
    return [
        Reading(curve, curve.origins["voltage"], curve.origins["current" if curve.kind == "iv" else "capacitance"])
        for curve in finish(drafts, elsewhere, source=name, checksum=checksum, lines=lines)
    ]
