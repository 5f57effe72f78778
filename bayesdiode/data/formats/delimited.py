"""Delimited text: the separator and the decimal mark are those that make the most numbers of it."""

import csv
import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import repeat
from statistics import mode

from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.cells import PLUS_MINUS, parse_cell
from bayesdiode.data.formats.clash import clashes
from bayesdiode.data.formats.decode import lines_of
from bayesdiode.data.formats.marks import decimal_mark
from bayesdiode.data.formats.sheet import Row, Sheet
from bayesdiode.data.units import parse_unit

# Spaces also split labels and dates into numbers, so they must win by a margin.
_SEPARATORS = {"\t": 1.0, ";": 1.0, "|": 1.0, ",": 0.95, " ": 0.75}
_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", " ": "spaces"}
_MARKS = {".": "decimal points", ",": "decimal commas", "either": "both decimal marks"}
_SAMPLE_LINES = 120
_SAMPLE_WIDTH = 600
_BROKEN_CELL = re.compile(r'"(?<![^,;\t\n]")[^",;\t\n][^"\n]{0,200}(?:\n[^"\n]{0,200}){1,3}"(?![^,;\t\n])')
_BROKEN_ROW = re.compile(rf"{_BROKEN_CELL.pattern}(?:{_BROKEN_CELL.pattern}|[^\n])*")
_BRACKETED_ROW = re.compile(r"(?m)^ {0,9}[(\[{]{1,2}([^()\[\]{}\n]+)[)\]}]{1,2},? ?$")
_WORDY = re.compile(r"[^-+.,\deE\s]")
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_MARKED = re.compile(r'["±x×*·]|\+ ?[-/]')
# What belongs to the number before it, though spaces stand between.
_JOINED = re.compile(rf"(?<=[\d)]) *({PLUS_MINUS.pattern}|[x×*·] *10(?=[-^*⁻])) *")

Numbers = list[dict[int, str]]
"""Of each line, the cells that hold a number, by position."""


def delimited(text: str, separator: str | None = None) -> Sheet:
    if not text.isascii():
        text = text.replace("，", ",").replace("；", ";")
    if '"' in text:
        text = _BROKEN_ROW.sub(_on_one_line, text) if _BROKEN_CELL.search(text) else text
    sample = _sample(text)
    if all(re.fullmatch(r'"[^"]*"[;,]*', line) for line in sample[1:]) and len(sample) > 1:
        # A spreadsheet that didn't know the separator has quoted each whole line.
        text = re.sub(r'(?m)^"(.*)"[;,]*$', r"\1", text)
        sample = _sample(text)
    if 2 * sum(bool(_BRACKETED_ROW.fullmatch(line)) for line in sample) > len(sample):
        # As a programming language prints a list of pairs.
        text = _BRACKETED_ROW.sub(r"\1", text)
        sample = _sample(text)
    separator, numbers = (separator, _numbers(sample, separator)) if separator else _separator(sample)
    if separator in ", " and clashes(sample, text[:10_000].split("\n")[:60], separator):
        raise InputError(
            f"{_NAMES[separator]} both separate its columns and mark its thousands or decimals. "
            "Save it with semicolons or tabs."
        )
    if separator == "," and _split_at_decimal_commas(numbers):
        raise InputError("commas both separate its columns and mark its decimals. Save it with semicolons or tabs.")
    decimal, warnings = decimal_mark(_columns(numbers), usual="" if separator == ";" else ".")
    rows: Iterator[Row] = map(_splitter(separator), lines_of(text))
    if separator != " " and '"' not in text:
        rows = map(str.split, lines_of(text), repeat(separator))
    return Sheet(
        rows, decimal=decimal, format=f"text with {_NAMES[separator]} and {_MARKS[decimal]}", warnings=warnings
    )


def _on_one_line(row: re.Match[str]) -> str:
    """Join a row whose quoted cells hold line breaks. Empty lines keep the numbers of the lines below."""
    return row[0].replace("\n", " ") + "\n" * row[0].count("\n")


def _separator(sample: list[str]) -> tuple[str, Numbers]:
    tried = {separator: _numbers(sample, separator) for separator in _SEPARATORS}
    separator = max(tried, key=lambda s: _SEPARATORS[s] * sum(_digits(row) for row in tried[s]))
    if not tried[separator]:
        # No row has two numbers, but the refusal can show the cell at fault.
        separator = max("\t;|,", key=lambda s: sum(s in line for line in sample))
    return " " if separator == "\t" and _only_aligns(tried[separator]) else separator, tried[separator]


def _sample(text: str) -> list[str]:
    """Lines from all over the text, in order, and the last few, where a sweep's values are largest."""
    if len(text) < 30_000:
        lines = [line for line in text.split("\n") if line.strip()]
        lines = lines[:-5][:: len(lines) // _SAMPLE_LINES + 1] + lines[-5:]
    else:
        places = (*range(0, len(text), len(text) // _SAMPLE_LINES), *range(len(text) - 200, len(text), 20))
        starts = sorted({text.find("\n", at) + 1 for at in places})
        lines = [text[start : start + _SAMPLE_WIDTH].partition("\n")[0] for start in starts]
    return [line[:_SAMPLE_WIDTH] for line in lines if line.strip()]


def _numbers(sample: list[str], separator: str) -> Numbers:
    """The cells with numbers, of each line that has two or more."""
    rows = map(_splitter(separator), (line for line in sample if separator in line or separator == " "))
    found = ({i: cell.strip() for i, cell in enumerate(row) if _is_number(cell.strip())} for row in rows)
    return [row for row in found if len(row) > 1]


def _is_number(cell: str) -> bool:
    return any(parse_cell(cell, mark) for mark in (".", ","))


def _digits(row: dict[int, str]) -> int:
    """Digits after a leading zero are more likely decimals that were cut off."""
    return sum(character.isdigit() for cell in row.values() if not re.match(r"0\d", cell) for character in cell)


def _only_aligns(rows: Numbers) -> bool:
    """Whether runs of tabs merely line up a fixed number of cells."""
    return len({len(row) for row in rows}) == 1 and len({tuple(row) for row in rows}) > 1 and len(rows[0]) == 2


def _split_at_decimal_commas(rows: Numbers) -> bool:
    whole = [row for row in rows if len(row) > 2 and not any("." in cell or "," in cell for cell in row.values())]
    zero_led = any(re.match(r"0\d", cell) for row in whole for cell in row.values())
    return len(whole) > 0.8 * len(rows) and (zero_led or len({len(row) for row in whole}) > 1)


def _columns(rows: Numbers) -> list[list[str]]:
    """The cells of each column, without the settings, which start with a name where the data start with a number."""
    first = mode([min(row) for row in rows] or [0])
    columns = defaultdict(list)
    for row in rows:
        for position, cell in row.items() if min(row) <= first else ():
            columns[position].append(cell)
    return list(columns.values())


def _splitter(separator: str) -> Callable[[str], Row]:
    between_quotes = f'"{separator}"'

    def split(line: str) -> Row:
        if '"' in line:
            cells = line[1:-1].split(between_quotes)
            if line[0] == line[-1] == '"' and line.count('"') == 2 * len(cells):
                return cells
            try:
                # Each line stands alone, so that a stray quote can't swallow the rest of the file.
                return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
            except csv.Error:
                pass
        return line.split(separator)

    return _split_spaced if separator == " " else split


def _split_spaced(line: str) -> Row:
    """A line of text stays whole: only the table below it can tell how many titles it holds."""
    words = line.split()
    if not _WORDY.search(line) and "+-" not in line:
        return words
    if _MARKED.search(line):
        words = _WORD.findall(_JOINED.sub(lambda sign: sign[1].replace(" ", ""), line))
    cells: Row = []
    for word in (word.strip('"') for word in words):
        after_number = cells and (cells[-1][-1:].isdigit() or cells[-1].endswith(")"))
        if after_number and (parse_unit(word) or word in ("K", "°C", "%")) and _is_number(cells[-1]):
            cells[-1] += " " + word
        else:
            cells.append(word)
    numbers = sum(map(_is_number, cells))
    return cells if numbers and 2 * numbers >= min(len(cells), 4) and line.lstrip()[0] not in "#%!" else [line]
