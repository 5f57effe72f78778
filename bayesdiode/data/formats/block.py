"""A run of rows of numbers, kept compactly as it is read."""

import re
from array import array
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data import limits
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.cells import NUMBER_LIKE, PLUS_MINUS, Decimal, is_missing, parse_cell
from bayesdiode.data.formats.sheet import Column, Note, Row
from bayesdiode.data.units import Unit, parse_unit, to_si

LEAST_ROWS = 3
_GARBLED = re.compile(r"[^\d=:]{0,10}\d+[.,]\d[-+\deE]*[^\d\s]{0,3}|[-+]?[\d.,]+[eE][-+]?\d+ ?[^\d\s]{1,3}")


class Line:
    """One row, sorted into numbers and text by position."""

    def __init__(self, row: Row, decimal: Decimal, number: int = 0) -> None:
        limits.check(len(row), limits.MAX_COLUMNS, "columns")
        self.row = row
        self.number = number
        self.numbers: dict[int, float] = {}
        self.units: dict[int, Unit] = {}
        self.errors: dict[int, float] = {}
        self.spreads: set[int] = set()
        """The cells that hold nothing but the error of the number before them."""
        self.texts: dict[int, str] = {}
        self.first = -1
        for position, cell in enumerate(map(str.strip, row)):
            if not cell:
                continue
            if self.first < 0:
                self.first = position
            if parsed := parse_cell(cell, decimal):
                self.numbers[position] = parsed[0]
                if parsed[1]:
                    self.units[position] = parsed[1]
                if parsed[2] is not None:
                    self.errors[position] = parsed[2]
            elif position - 1 in self.numbers and (sign := PLUS_MINUS.match(cell)):
                self._spread(position, cell[sign.end() :].strip(), decimal)
            elif not is_missing(cell):
                self.texts[position] = cell
        if row and row[0] == "(1)" and all(cell == f"({number})" for number, cell in enumerate(row, 1)):
            self.numbers = {}  # The columns' numbers, and no negative values.

    def _spread(self, position: int, rest: str, decimal: Decimal) -> None:
        if not rest:
            self.spreads.add(position + 1)
        elif parsed := parse_cell(rest, decimal):
            self.spreads.add(position)
            self.numbers[position] = parsed[0]
            self.units |= {position: parsed[1]} if parsed[1] else {}
        else:
            self.texts[position] = self.row[position].strip()

    def note(self) -> Note:
        note = Note(cell.strip()[:300] for cell in self.row)
        note.line = self.number
        return note

    @property
    def is_comment(self) -> bool:
        return self.texts.get(self.first, "").startswith(("#", "%", "!", "//"))

    @property
    def is_labelled(self) -> bool:
        """Whether it starts with a name, and not with a number, however garbled."""
        return self.first in self.texts and not _GARBLED.fullmatch(self.texts[self.first])

    @property
    def may_be_data(self) -> bool:
        """Two numbers, or one beside the place of another."""
        broken = len(self.numbers) == 1 < len(self.row) and all(map(_GARBLED.fullmatch, self.texts.values()))
        return (len(self.numbers) > 1 or broken) and not self.is_comment


@dataclass
class Block:
    above: list[Note]
    size: int = 0
    known: set[int] = field(default_factory=set)
    """The positions that have held a number."""
    breaks: dict[int, list[Note]] = field(default_factory=dict)
    head: list[Line] = field(default_factory=list)
    """The first rows whole, as they may turn out to be settings, or to have notes beside them."""
    layouts: dict[tuple[int, ...], tuple[array, array]] = field(default_factory=dict)
    """For each set of positions, the rows that have it and their numbers."""
    _texts: dict[int, list[tuple[int, str]]] = field(default_factory=lambda: defaultdict(list))
    _units: dict[int, dict[Unit, array]] = field(default_factory=lambda: defaultdict(dict))
    _errors: dict[int, tuple[array, array]] = field(default_factory=dict)
    _spreads: set[int] = field(default_factory=set)
    _jumps: dict[int, int] = field(default_factory=dict)
    """The rows that don't stand on the line below the last row, and by how many lines they jump."""
    _offset: int = 0
    last: Line = field(default_factory=lambda: Line([], "."))

    def add(self, line: Line) -> None:
        rows, numbers = self.layouts.setdefault(tuple(line.numbers), (array("i"), array("d")))
        rows.append(self.size)
        numbers.extend(line.numbers.values())
        for position in line.texts.keys() | self.last.texts.keys():
            if (text := line.texts.get(position, "")) != self.last.texts.get(position, ""):
                self._texts[position].append((self.size, text))
        for position, unit in line.units.items():
            self._units[position].setdefault(unit, array("i")).append(self.size)
        for position, error in line.errors.items():
            rows, errors = self._errors.setdefault(position, (array("i"), array("d")))
            rows.append(self.size)
            errors.append(error)
        self._spreads |= line.spreads
        if jump := line.number - self.size - self._offset:
            self._jumps[self.size] = jump
            self._offset += jump
        if self.size < 40:
            self.head.append(line)
        self.known.update(line.numbers)
        self.last = line
        self.size += 1

    def lines(self) -> NDArray[np.int32]:
        """The number of each row's line."""
        steps = np.ones(self.size, np.int32)
        steps[list(self._jumps)] += np.array(list(self._jumps.values()), np.int32)
        return np.cumsum(steps, dtype=np.int32) - 1

    def check_cells(self) -> None:
        limits.check(self.size * len(self.known | self._texts.keys()), limits.MAX_CELLS, "cells in a table")

    def may_be_several(self) -> bool:
        """Whether a column could tell curves apart: then it repeats itself, as the voltage and the signal do."""
        positions, (rows, numbers) = max(self.layouts.items(), key=lambda layout: len(layout[1][0]))
        repeating = sum(len(runs) > 1 for runs in self._texts.values())
        for values in np.frombuffer(numbers).reshape(len(rows), len(positions)).T:
            later, earlier = values[1:], values[:-1]
            repeating += not ((later > earlier).all() or (later < earlier).all() or (later == earlier).all())
        return repeating > 2

    def columns(self) -> list[Column]:
        self.check_cells()
        columns = {
            position: Column(position, np.full(self.size, np.nan), is_error=position in self._spreads)
            for position in self.known
        }
        for position, (rows, errors) in self._errors.items():
            columns[position].error = spread = np.full(self.size, np.nan)
            spread[np.asarray(rows)] = errors
        for positions, (rows, numbers) in self.layouts.items():
            for position, values in zip(positions, np.reshape(numbers, (len(rows), -1)).T, strict=True):
                columns[position].values[np.asarray(rows)] = values
        for position, units in self._units.items():
            for unit, rows in units.items():
                _mark(columns[position], unit, np.asarray(rows))
        for position, runs in sorted(self._texts.items()):
            stops = [start for start, _ in runs[1:]] + [self.size]
            spans = [(slice(start, stop), text) for (start, text), stop in zip(runs, stops, strict=True) if text]
            left = columns.get(position - 1)
            if position in self.known and _holds_numbers(columns[position], spans):
                _take_text(columns[position], spans)
            elif left and not left.is_text and _are_units([text for _, text in spans]):
                for span, text in spans:
                    if unit_beside := parse_unit(text):
                        left.values[span] = to_si(left.values[span], unit_beside.power)
                        if left.error is not None:
                            left.error[span] = to_si(left.error[span], unit_beside.power)
                        _mark(left, unit_beside, span)
            else:
                columns[position] = self._labels(position, spans)
        return [columns[position] for position in sorted(columns)]

    def _labels(self, position: int, spans: list[tuple[slice, str]]) -> Column:
        codes: dict[str, int] = {}
        values = np.full(self.size, np.nan)
        for span, text in spans:
            values[span] = codes.setdefault(text, len(codes))
        return Column(position, values, is_text=True, labels=list(codes))


def _holds_numbers(column: Column, spans: list[tuple[slice, str]]) -> bool:
    """Whether its numbers outnumber its texts, without those that are numbers with a status letter."""
    count = np.isfinite(column.values).sum()
    return count >= len(spans) or (
        count >= LEAST_ROWS and count >= sum(not _GARBLED.fullmatch(text) for _, text in spans)
    )


def _take_text(column: Column, spans: list[tuple[slice, str]]) -> None:
    """Text in a column of numbers is a garbled number, or a title where a table starts lower than its neighbour."""
    first = np.isfinite(column.values).argmax()
    column.garbled = np.zeros(column.values.size, bool)
    for span, text in spans:
        if (
            first - 2 <= span.start < first
            and not _GARBLED.fullmatch(text)
            and (span.start or not NUMBER_LIKE.match(text))
        ):
            column.titles.append(text)
        else:
            column.garbled[span] = bool(NUMBER_LIKE.match(text))


def _are_units(texts: list[str]) -> bool:
    """A lone A or F is more often a name or a flag."""
    units = [parse_unit(text) for text in set(texts)]
    return all(units) and len({unit.quantity for unit in units if unit}) == 1 and set(texts) - {"F", "f", "a"} != set()


def _mark(column: Column, unit: Unit, rows: slice | np.ndarray) -> None:
    if column.unit and (column.unit.quantity, column.unit.density) != (unit.quantity, unit.density):
        if np.size(column.values[rows]) < LEAST_ROWS:
            column.values[rows] = np.nan
            return
        raise InputError(f"column {column.position + 1} mixes {column.unit.text} and {unit.text}. Give each a column.")
    if column.in_si is None:
        column.in_si = np.zeros(column.values.size, bool)
    column.in_si[rows] = True
    column.unit = column.unit or unit
