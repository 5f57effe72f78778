"""LabVIEW .lvm: each segment's header gives its channels' units and says what the abscissa, X_Value, is."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from bayesdiode.data.formats.cells import parse_cell
from bayesdiode.data.formats.delimited import delimited
from bayesdiode.data.formats.sheet import SETTING, Row, Sheet

_TAGS = ("y_unit_label", "y_dimension", "x_unit_label", "x_dimension", "x0", "delta_x")
_DIMENSIONS = {"electric_potential": "V", "electric_current": "A", "capacitance": "F"}


def sheet(text: str) -> Sheet | None:
    if not (start := re.search(r"(?i)labview measurement([\t,;])?", text[:200])):
        return None
    plain = delimited(text, start[1])
    # A row may hold one number only, which the search for the decimal mark passes over.
    commas = start[1] != "," and re.search(r"\d,\d", text[:100_000])
    return replace(plain, rows=_rows(plain.rows), decimal="either" if commas else ".", format="LabVIEW", warnings=[])


def _rows(rows: Iterable[Row]) -> Iterator[Row]:
    tags: dict[str, Row] = {}
    axis: tuple[float, float] | None = None
    count = 0
    for row in rows:
        key = row[0].strip().lower() if row else ""
        if key in _TAGS:
            tags[key] = row
            yield SETTING
        elif key == "channels" or key.startswith("***"):
            tags = {} if key == "channels" else tags
            yield SETTING
        elif key == "x_value":
            axis, count = _axis(tags), 0
            yield _titles([cell.strip() for cell in row], tags)
        elif key[:1].isalpha():
            yield [" ".join(row)]
        elif axis and not key and any(map(str.strip, row)):
            # Without a column of its own, the abscissa is X0 + k·Delta_X.
            value = f"{round(axis[0] + count * axis[1], 15):.12e}"
            count += 1
            yield [value, *row[1:]]
        else:
            yield row


def _tag(tags: dict[str, Row], name: str, position: int) -> str:
    row = tags.get(name, [])
    return row[position].strip() if position < len(row) else ""


def _unit(tags: dict[str, Row], axis: str, position: int) -> str:
    dimension = _tag(tags, f"{axis}_dimension", position).lower().replace(" ", "_")
    return _tag(tags, f"{axis}_unit_label", position) or _DIMENSIONS.get(dimension, "")


def _axis(tags: dict[str, Row]) -> tuple[float, float] | None:
    start, step = (parse_cell(_tag(tags, name, 1), "either") for name in ("x0", "delta_x"))
    swept = _unit(tags, "x", 1) or _tag(tags, "x_dimension", 1).lower() not in ("", "time")
    return (start[0], step[0]) if start and step and swept else None


def _titles(names: Row, tags: dict[str, Row]) -> Row:
    channels = [name for name in names if name.lower() not in ("x_value", "comment", "")]
    titles = []
    for position, name in enumerate(names):
        if name.lower() == "x_value":
            # Its tags stand over the channel that follows it.
            unit, dimension = _unit(tags, "x", position + 1), _tag(tags, "x_dimension", position + 1)
            if unit and dimension.lower() == "time":
                dimension = ""
            name = dimension.replace("_", " ") or ("X" if unit or len(channels) == 1 else "Time")
            name = name.removeprefix("Electric ")
        else:
            # Y_Dimension is a voltage unless the programmer changed it, so only another value tells anything.
            unit = _unit(tags, "y", position)
            unit = "" if unit == "V" and not _tag(tags, "y_unit_label", position) else unit
        titles.append(f"{name} ({unit})" if unit else name)
    return titles
