"""Notes as lines of text, and the patterns that the searches through them share."""

import re
from collections.abc import Sequence

from bayesdiode.data.units import normal

NUMBER = r"[-+]?\d{1,9}(?:[.,]\d{1,20})?(?:e[-+]?\d{1,3})?"
END = r"(?![^\W_])"
GAP = r"(?P<gap>[^\d\n]{0,40}?)"
NOT_THE_VALUE = re.compile(
    r"coef|step|toler|rate|ramp|start|stop|time|delay|wait|stab|range|limit|min|max|nom|ref|sensor|chan|unit|factor"
    r"|depend|series|sweep|scan|n/a|none|unknown|nan\b",
    re.IGNORECASE,
)


def note_lines(rows: Sequence[list[str]]) -> list[str]:
    """Notes as lines of text, with values that stand below their names put beside them."""
    lines = []
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        cells, values = [cell for cell in row if cell], [cell for cell in below if cell]
        if len(cells) > 1 and re.search(r"[:=] ?-?\d+$", cells[0]) and cells[1][0].isdecimal():
            cells[:2] = [",".join(cells[:2])]  # The comma of "Area: 0,16 cm2" was taken for a separator.
        numbers = [bool(re.match(r"[-+]?\.?\d", cell)) for cell in values]
        named = not any(re.match(r"[-+]?\.?\d", cell) for cell in cells)
        if named and len(cells) == len(values) and any(numbers) and (len(cells) > 2 or numbers[0]):
            lines += [f"{name} : {value}" for name, value in zip(row, below, strict=False)]
        else:
            lines.append(" : ".join(cells[:2]) + " " + " ".join(cells[2:60]))
    return [normal(line)[:2000] for line in lines]


def number(text: str) -> float:
    """With any decimal mark, as in 77,5 and 77p5."""
    return float(text.replace(",", ".").replace("p", "."))
