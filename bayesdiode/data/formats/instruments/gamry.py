"""Gamry .DTA: a setting a line (tag, type, value, label), then tables whose lines start with a tab."""

import re
from collections.abc import Iterator
from dataclasses import replace

from bayesdiode.data.formats.cells import parse_cell
from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.sheet import SETTING, Row, Sheet

_SETTINGS = {"AREA": "Area (cm2)", "FREQ": "Frequency (Hz)"}
# Beside Vf and Im stand the uncompensated voltage, the signal generator's, an auxiliary input and an optional probe.
_ROLES = dict.fromkeys(("Pt", "T", "Vu", "Vm", "Sig", "Ach", "Zsig", "IERange", "Over", "Temp"), "other")


def sheet(text: str) -> Sheet | None:
    if not re.match(r"\s*(?:EXPLAIN|VFP600)\s*\nTAG\t", text[:200]):
        return None
    plain = delimited(text, "\t")
    found = replace(plain, si=True, format="Gamry", roles=dict(_ROLES))
    found.rows = _rows(iter(plain.rows), found.warnings)
    return found


def _rows(rows: Iterator[Row], warnings: list[str]) -> Iterator[Row]:
    for row in rows:
        if not row or not row[0].strip():
            yield row
        elif row[0] in _SETTINGS and len(row) > 2:
            if row[0] == "AREA" and (area := parse_cell(row[2].strip(), "either")) and area[0] == 1:
                warnings.append("The area of 1 cm² may be just the software's preset. If so, give --area.")
            yield [f"{_SETTINGS[row[0]]} = {row[2]}"]
        else:
            yield SETTING
