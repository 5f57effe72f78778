"""The table finder: any run of rows of numbers is a table, and the text around it its titles and notes."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple

import numpy as np

from bayesdiode.data import limits
from bayesdiode.data.account import EMPTY, HEADER, NOTE, counted, quoted
from bayesdiode.data.formats.block import LEAST_ROWS, Block, Line
from bayesdiode.data.formats.cells import Decimal, plain_reader
from bayesdiode.data.formats.header import give_titles, is_header, side_notes
from bayesdiode.data.formats.ledger import NO_CURVE, Ledger
from bayesdiode.data.formats.sheet import SETTING, Extra, Note, Row, Sheet, Table
from bayesdiode.data.formats.strays import UNREADABLE, strays
from bayesdiode.data.titles import parse_title

_MOST_NOTES = 2000
_CELLS_BETWEEN_CHECKS = 100_000
_TIMESTAMP = re.compile(r"\d:\d\d:\d")


class Found(NamedTuple):
    tables: list[Table]
    below: list[Note]
    """The text below the last table."""
    ledger: Ledger


def find_tables(sheet: Sheet) -> Found:
    ledger = Ledger(sheet.noun, sheet.name)
    finder = _Finder(sheet.decimal, ledger)
    finder.read(_upright(iter(sheet.rows), sheet.decimal, ledger))
    lost = _strays(finder)
    if lost:
        ledger.mark(list(lost), UNREADABLE)
        sheet.warnings.append(
            f"Left out {counted(len(lost), ledger.noun)} like data that can't be read as part of a table "
            f"({ledger.where(list(lost))}), such as {quoted(' '.join(lost[min(lost)]))}. Mend or delete them."
        )
    tables = []
    for block in finder.blocks:
        columns, lines = block.columns(), block.lines()
        ledger.mark(lines, NO_CURVE)
        above = list(block.above)
        while above and above[-1].line in lost:
            above.pop()
        titles = give_titles(columns, above)
        again = [row for text in block.breaks.values() for row in text if row in titles]
        ledger.mark([row.line for row in titles + again], HEADER)
        notes = [row for row in above if row.line not in lost and not any(row is title for title in titles)]
        breaks = {at: [row for row in text if row not in titles] for at, text in block.breaks.items()}
        tables.append(
            Table(columns, ledger, lines, [*notes, *side_notes(block)], breaks, sheet.name, sheet.si, sheet.roles)
        )
    return Found(tables, [row for row in finder.text if row.line not in lost], ledger)


def _strays(finder: "_Finder") -> dict[int, Note]:
    if not finder.blocks:
        return {row.line: row for row in strays(finder.text, [0, 1], above=True)}
    found = []
    for block, below in zip(finder.blocks, [*(block.above for block in finder.blocks[1:]), finder.text], strict=True):
        found += strays(block.above, list(block.head[-1].numbers), above=True)
        found += strays(below, list(block.last.numbers), above=False)
    return {row.line: row for row in found}


class _Finder:
    def __init__(self, decimal: Decimal, ledger: Ledger) -> None:
        self.decimal = decimal
        self.ledger = ledger
        self.blocks: list[Block] = []
        self.block: Block | None = None
        self.text: list[Note] = []
        self.interrupted = False
        self.checked: Block | None = None

    def read(self, rows: Iterator[Row]) -> None:
        row = next(rows, None)
        while row is not None:
            if not isinstance(row, Extra):
                self.ledger.add(HEADER if row is SETTING else NOTE if "".join(row).strip() else EMPTY)
            if any(row):
                self._take(Line(row, self.decimal, len(self.ledger) - 1))
            elif row is not SETTING:
                self.interrupted = True
            block = self.block
            if block and not self.interrupted and block.size > 40:
                if not block.last.units or block.size % 1000 == 0:
                    self._check(block)
                row = next(rows, None) if block.last.units else self._take_alike(rows, block)
            else:
                row = next(rows, None)
        self._close()

    def _check(self, block: Block) -> None:
        """Stop at a limit while reading, and not once the memory is spent."""
        block.check_cells()
        unbroken = block.size - next(reversed(block.breaks), 0)
        if unbroken > limits.MAX_POINTS and self.checked is not block:
            self.checked = block
            limits.check(0 if block.may_be_several() else unbroken, limits.MAX_POINTS, "points in a curve")

    def _take_alike(self, rows: Iterator[Row], block: Block) -> Row | None:
        """The fast path: take rows that differ from the last only in their numbers, and return the next."""
        number, last = plain_reader(self.decimal), block.last
        positions, width = tuple(last.numbers), len(last.row)
        others = [position for position in range(width) if position not in last.numbers]
        # A timestamp differs in every row, and tells no curves apart.
        fixed = [position for position in others if not _TIMESTAMP.search(last.row[position])]
        texts = [last.row[position] for position in fixed]
        indices, numbers = block.layouts[positions]
        start, row = len(numbers), None
        for row in islice(rows, _CELLS_BETWEEN_CHECKS // width + 1):
            if len(row) != width or (fixed and [row[position] for position in fixed] != texts):
                break
            try:
                numbers.fromlist(list(map(number, [row[position] for position in positions] if others else row)))
            except ValueError:
                break
        else:
            row = next(rows, None)
        count = (len(numbers) - start) // len(positions)
        indices.frombytes(np.arange(block.size, block.size + count, dtype=np.intc).tobytes())
        block.size += count
        self.ledger.add(NOTE, count)
        return row

    def _take(self, line: Line) -> None:
        if self.block and self._follows_preamble(self.block, line):
            self.block = Block(self.block.above, breaks={0: [self.block.last.note()]})
        elif self.block and self._continues(self.block, line):
            if self.interrupted:
                self.block.breaks[self.block.size] = self.text
        elif line.may_be_data:
            self._close()
            self.block = Block(self.text)
        else:
            self.interrupted = True
            if line.numbers or line.texts:
                self._note(line.note())
            return
        self.block.add(line)
        self.text, self.interrupted = [], False

    def _follows_preamble(self, block: Block, line: Line) -> bool:
        """Whether the only row so far is a line of counts or settings, longer than the data's."""
        longer = len(block.last.row) > len(line.row) and len(block.last.numbers) > len(line.numbers) > 1
        return block.size == 1 and longer and not (self.interrupted or block.above or block.last.texts)

    def _note(self, row: Note) -> None:
        if len(self.text) >= _MOST_NOTES:
            del self.text[_MOST_NOTES // 2 : -100]
        self.text.append(row)

    def _continues(self, block: Block, line: Line) -> bool:
        hits, clashes = block.known.intersection(line.numbers), block.known.intersection(line.texts)
        last = block.last
        if not hits or line.is_comment or len(clashes) > len(hits) or (line.first in clashes and line.is_labelled):
            return False
        # Numbers can be titles or settings too: "V, 280, 300" above the data.
        if last.is_labelled and last.first in line.numbers:
            return False
        corner = block.size == 1 and len(hits) > 1 and line.first < last.first and line.first in line.numbers
        if corner and (not block.above or all(number.is_integer() for number in last.numbers.values())):
            return False
        if not self.interrupted:
            return True
        if self.text and (is_header(self.text, sorted(hits), block.above) or last.texts.keys() != line.texts.keys()):
            return False
        same = line.numbers.keys() == last.numbers.keys()
        if self.text:
            return same
        return same or (len(line.row) == len(last.row) and len(hits) == len(line.numbers) and block.size >= LEAST_ROWS)

    def _close(self) -> None:
        block, self.block = self.block, None
        if block and block.size >= LEAST_ROWS:
            self.blocks.append(block)
            limits.check(len(self.blocks), limits.MAX_CURVES, "tables")
        elif block:
            below, self.text = self.text, block.above
            for index, line in enumerate(block.head):
                for row in (*block.breaks.get(index, ()), line.note()):
                    self._note(row)
            for row in below:
                self._note(row)


def _upright(rows: Iterator[Row], decimal: Decimal, ledger: Ledger) -> Iterator[Row]:
    """Turn a table whose quantities run along its rows."""
    head = list(islice(rows, 60))
    if len(head) == 60:
        return chain(head, rows)
    lines = [Line(row, decimal) for row in head]
    long = [line for line in lines if len(line.numbers) > 5]
    roles = {parse_title(line.texts.get(line.first, "")).role for line in long}
    named = "voltage" in roles and roles & {"current", "capacitance"}
    if not (named or (len(long) == 2 == sum(len(line.numbers) > 1 for line in lines))):
        return iter(head)
    ledger.noun = "turned row"
    turned: Iterable[Row] = map(list, zip_longest(*(line.row for line in long), fillvalue=""))
    return chain((line.row for line in lines if len(line.numbers) <= 5), turned)
