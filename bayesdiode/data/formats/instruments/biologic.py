"""BioLogic EC-Lab .mpt: the second line gives the header's length, and its last line holds the titles."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.sheet import SETTING, Row, Sheet

_START = re.compile(r"\s*(?:EC|BT)-Lab ASCII FILE\s*\nNb header lines *: *(\d{1,5})")
_NOTES = ("Electrode surface area", "Comments")
# The others are set points, amplitudes of the test signal, the counter electrode's, or a battery's totals.
_USED = re.compile(r"<?(?:Ewe|Ecell|I)>?/.*|C[sp][-/].*|freq/.*|(?:Re|-Im)\(Z\)/.*|cycle number|Temperature/.*")


def sheet(text: str) -> Sheet | None:
    if not (start := _START.match(text[:200])):
        return None
    plain = delimited(text, "\t")
    found = replace(plain, format="BioLogic EC-Lab")
    found.rows = _rows(iter(plain.rows), int(start[1]), found)
    return found


def _rows(rows: Iterator[Row], length: int, sheet: Sheet) -> Iterator[Row]:
    for number, row in enumerate(rows, 1):
        # The titles are known by sight too, as an edited header has another length.
        if number >= length or any(cell.startswith(("Ewe/", "<Ewe>/")) for cell in row):
            sheet.roles.update(
                {title: "other" for title in map(str.strip, row) if "/" in title and not _USED.fullmatch(title)}
            )
            yield row
            break
        line = " ".join(row)
        if re.match(r"Electrode surface area *: *0[.,]001 cm", line):
            sheet.warnings.append("The area of 0.001 cm² may be just the software's preset. If so, give --area.")
        yield [line] if line.startswith(_NOTES) else SETTING
    yield from rows
