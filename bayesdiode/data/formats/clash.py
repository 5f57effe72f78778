"""Text whose separator also stands within its numbers, as in 0,26,18,317. Its columns can't be told apart."""

import re
from itertools import pairwise

from bayesdiode.data.formats.cells import NUMBER_LIKE, PLUS_MINUS
from bayesdiode.data.formats.header import names_quantities

# The two halves of a number that was cut at a mark.
_THOUSANDS = re.compile(r"(?:.*[±+/-])?\d{1,3}\n\d{3}(?:[.,]\d+)?(?: ?[±+].*)?")
_DECIMALS = re.compile(r"(?:.*[±+/-] ?)?\d+(?:[.' ]\d{3})*\n\d+(?:[eE][-+]?\d+)?(?: ?[±+].*)?")
_MOST_TITLES = 12


def clashes(sample: list[str], head: list[str], separator: str) -> bool:
    """Whether the rows that are too long are so by just the cuts within their numbers."""
    rows = [_cells(line, separator) for line in sample if '"' not in line and NUMBER_LIKE.match(line.strip())]
    rows = [row for row in rows if 1 < len(row) < 40]
    if not rows:
        return False
    narrowest = sorted(map(len, rows))[min(1, len(rows) - 1)]
    if not any(_cuts(row, separator == ",") for row in rows):
        return False
    texts = [line for line in {*head, *sample} if not NUMBER_LIKE.match(line.strip())]
    titled = max((_titles(line, separator) for line in texts), default=0)
    width = titled or narrowest
    # A table of settings has titles of its own.
    others = {line.count(",") + 1 for line in texts if separator == "," and not re.search(r",\s*(?:[-\d,]|$)", line)}
    long = [row for row in rows if len(row) > width and len(row) not in others and all(row[width:])]
    cuts = [_cuts(row, bool(titled) and separator == ",") for row in long]
    enough = all(len(found) >= len(row) - width for found, row in zip(cuts, long, strict=True))
    # Nor is an untitled last column of one whole number the result of a cut.
    constant = len(long) > 2 and len({row[-1] for row in long}) == 1 and {len(found) for found in cuts} == {1}
    return bool(long) and enough and not (constant and all(found[0].endswith("\n" + long[0][-1]) for found in cuts))


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return re.sub(rf" *({PLUS_MINUS.pattern}) *", "±", line).split()
    return [cell.strip() for cell in line.rstrip(", ").split(separator)]


def _cuts(row: list[str], decimals: bool) -> list[str]:
    pairs = (f"{left[-40:]}\n{right[:40]}" for left, right in pairwise(row))
    return [pair for pair in pairs if _THOUSANDS.fullmatch(pair) or (decimals and _DECIMALS.fullmatch(pair))]


def _titles(line: str, separator: str) -> int:
    """How many columns a line has titles for, if it names a voltage and a signal."""
    if separator == " ":
        return min((n for n in range(2, _MOST_TITLES) if names_quantities([line], list(range(n)))), default=0)
    cells = line.split(separator)
    return len(cells) if names_quantities(cells, list(range(len(cells)))) else 0
