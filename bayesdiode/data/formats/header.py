"""Which of the rows above a table are its titles, and which title belongs to which column."""

import re
from string import ascii_uppercase

import numpy as np

from bayesdiode.data.formats.block import Block
from bayesdiode.data.formats.cells import NUMBER_LIKE, is_missing, parse_cell
from bayesdiode.data.formats.sheet import Column, Note, Row
from bayesdiode.data.titles import parse_title
from bayesdiode.data.units import SYMBOLS, parse_unit

_REACH = 8
_COMMENT = re.compile(r"^(?:[#%!;:*]|//)+\s*")
_WORD = re.compile(r'"[^"]*"|(?:\([^()]*\)|\[[^][]*\]|\S)+')
_SECOND_WORD = re.compile(r"[(\[/].*|in|(?:density|error)(?:/.*)?|K|°?C|degC", re.IGNORECASE)
# The primes of Z' and Z" stay.
_QUOTES = re.compile(r"""^["']+|(?<![Zz'])["']+$""")

Titles = dict[int, str]


def give_titles(columns: list[Column], above: list[Note]) -> list[Note]:
    """Set the titles of the columns, and return the rows that hold them."""
    numeric = [column.position for column in columns if not column.is_text]
    everything = [column.position for column in columns]
    start = max(len(above) - _REACH, 0)
    rows = {index: _align(above[index], numeric, everything) for index in range(start, len(above))}
    chosen = _title_rows(rows, numeric)
    # R and pandas can write row numbers without a title over them.
    first = columns[0].values
    numbered = first[0] in (0, 1) and np.all(np.diff(first) == 1) and len(columns) > 2
    shift = bool(
        chosen and numbered and list(rows[chosen[0]]) == everything[:-1] and _role(rows[chosen[0]][everything[0]])
    )
    for column in columns:
        titles = (rows[index].get(column.position - shift, "") for index in chosen)
        column.titles = column.titles or [
            title for title in titles if not is_missing(title) or title[:4].lower() == "over"
        ]
    return [above[index] for index in chosen]


def names_quantities(row: Row, positions: list[int]) -> bool:
    return _named(_align(row, positions, positions), positions) > 1


def is_header(text: list[Note], positions: list[int], earlier: list[Note]) -> bool:
    """Whether text between two runs of numbers starts a new table. The same titles again don't."""
    new = ((row, _align(row, positions, positions)) for row in text[-_REACH:] if row not in earlier[-_REACH:])
    return any(_named(titles, positions) > 1 or (len(row) > 1 and _full(titles, positions)) for row, titles in new)


def _title_rows(rows: dict[int, Titles], numeric: list[int]) -> list[int]:
    counts = {index: _named(titles, numeric) for index, titles in rows.items()}
    last = max(rows, default=-1)
    named = [index for index in rows if counts[index] > 1]
    named = named or [index for index in rows if counts[index] and _full(rows[index], numeric) and index > last - 3]
    if not named and not (rows and _full(rows[last], numeric)):
        return []
    top = named[-1] if named else last
    only_units = all(parse_unit(rows[top][p].strip("()[]")) for p in numeric if _role(rows[top].get(p, "")))
    if named and top - 1 in rows and (counts[top - 1] > 1 or (only_units and _full(rows[top - 1], numeric))):
        top -= 1
    below = [index for index in rows if index > top and _labels(rows[index], numeric)]
    groups = []
    for index in (top - 1, top - 2):
        if index not in rows or not (labels := _group_labels(rows[index], rows[top], numeric)):
            break
        groups.append(index)
        rows[index] = labels
    return [top, *below, *groups]


def _role(title: str) -> bool:
    return parse_title(title).role in SYMBOLS


def _named(titles: Titles, numeric: list[int]) -> int:
    """How many titles name a voltage, a current or a capacitance."""
    cells = [titles[position] for position in numeric if position in titles]
    if len(cells) < 2 or any(cell.endswith((":", "=")) for cell in cells):
        return 0
    if len(numeric) == 2 and any(parse_cell(cell, "either") for cell in cells):
        return 0
    return sum(_role(cell) and not parse_cell(cell, "either") for cell in cells)


def _full(titles: Titles, numeric: list[int]) -> bool:
    """Whether a row could be titles, of whatever meaning."""
    cells = [titles[position] for position in numeric if position in titles]
    if len(cells) < max(2, 0.6 * len(numeric)) or any(cell.endswith((":", "=")) for cell in cells):
        return False
    return len(numeric) > 2 or not any(parse_cell(cell, "either") for cell in cells)


def _labels(titles: Titles, numeric: list[int]) -> bool:
    """Whether a row below the titles adds to them, as units do, or is a note."""
    cells = [titles[position] for position in numeric if position in titles]
    if any(parse_unit(cell.strip("()[]")) for cell in cells):
        return True
    return bool(cells) and ((len(numeric) > 2 and len(cells) > 1) or numeric[0] not in titles)


def _group_labels(titles: Titles, below: Titles, numeric: list[int]) -> Titles:
    """The label of each column, if a row has one label a curve, as when each spans a pair of columns."""
    roles = {position: parse_title(below.get(position, "")).role for position in numeric}
    curves = max(([p for p in numeric if roles[p] == role] for role in SYMBOLS), key=len)
    # Titles that mean nothing, as X, Y, X, Y, still show where each curve starts.
    curves = curves or [p for p in numeric if below.get(p) == below.get(numeric[0])]
    titles = {position: titles[position] for position in numeric if position in titles}
    key = titles.pop(numeric[0], "") if len(titles) == len(curves) + 1 else ""
    if len(curves) < 2 or len(titles) not in (len(curves), len(numeric)) or {"=", ":"} & set(titles.values()):
        return {}
    positions = list(titles)
    numbers = {bool(parse_cell(title, "either")) for title in titles.values()}
    if len(numbers) > 1 or (
        len(titles) == len(curves) and len({a - b for a, b in zip(positions, curves, strict=True)}) > 1
    ):
        return {}
    if positions[0] < curves[0] and len(numeric) < 2 * len(curves):
        return {}
    starts = [position - min(positions[0] - numeric[0], len(numeric) // len(curves) - 1) for position in positions]
    labels = dict(zip(starts, titles.values(), strict=True))
    spread, label = {}, ""
    for position in numeric:
        label = labels.get(position, label)
        spread[position] = f"{key} = {label}" if label and parse_title(key).role == "temperature" else label
    return spread


def _align(row: Row, numeric: list[int], everything: list[int]) -> Titles:
    cells = [_COMMENT.sub("", cell.strip()) for cell in row]
    cells = [cell if cell.count('"') > 2 else _QUOTES.sub("", cell) for cell in cells]
    titles = {position: cell for position, cell in enumerate(cells) if cell}
    if [re.sub(r"\([XY]\d*\)$", "", title) for title in titles.values()] == list(ascii_uppercase[: len(titles)]):
        return {}
    if len(titles) == 1 and 0 in titles:
        words = next((words for words in _splits(titles[0]) if len(words) in (len(numeric), len(everything))), [])
        # Two plain words, such as "Current sweep", are a heading.
        prose = (
            len(words) == 2 and all(map(str.isalpha, "".join(words).replace("-", ""))) and sum(map(_role, words)) < 2
        )
        titles = {} if prose and len("".join(words)) > 8 else dict(enumerate(words))
    if not titles.keys() >= set(numeric):
        # Titles padded with more separators than the data, or with fewer.
        for positions in (everything, numeric):
            if len(titles) == len(positions) and all(map(bool, titles.values())):
                return dict(zip(positions, titles.values(), strict=True))
    return titles


def _splits(line: str) -> list[list[str]]:
    """The ways to split a line of titles that doesn't use the table's separator."""
    words = [word.strip('",;') or word for word in _WORD.findall(line)]
    joined: list[str] = []
    for word in words:
        closed = joined and word[0].isalpha() and re.search(r"[)\]]$|/\S", joined[-1])
        if joined and ((_SECOND_WORD.fullmatch(word) and not closed) or joined[-1].endswith((" /", " in"))):
            joined[-1] += " " + word
        else:
            joined.append(word)
    with_units: list[str] = []
    for word in joined:
        unit = parse_unit(word)
        if unit and with_units and parse_title(with_units[-1]).role == unit.quantity:
            with_units[-1] += " " + word
        else:
            with_units.append(word)
    separated = [re.split(pattern, line) for pattern in (r"\t+", r"\s{2,}", ";", ",", r"(?<=[)\]])\s+")]
    return [[cell.strip(' "') for cell in cells] for cells in (*separated, joined, with_units, words)]


def side_notes(block: Block) -> list[Row]:
    """Names and values that stand beside the first rows of data, the name first."""
    notes = []
    filled = block.known.intersection(*(line.numbers for line in block.head))
    for line in block.head:
        for position, text in line.texts.items():
            if sum(other.texts.get(position) == text for other in block.head) > 1:
                continue
            if NUMBER_LIKE.match(text) and 2 * sum(position in other.numbers for other in block.head) > len(block.head):
                continue
            sides = [side for side in (position + 1, position - 1) if side in line.numbers and side not in filled]
            sides += [position + 1] if position + 1 in line.texts else []
            notes.append([text, *(line.row[side].strip() for side in sides[:1])])
    return notes
