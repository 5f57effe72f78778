"""Columns that name a voltage or a current and are no part of a sweep: held terminals, monitors and flags."""

import re
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data.account import quoted
from bayesdiode.data.formats.block import LEAST_ROWS
from bayesdiode.data.formats.cells import parse_cell
from bayesdiode.data.formats.sheet import Column
from bayesdiode.data.meaning import shape
from bayesdiode.data.meaning.fields import Field
from bayesdiode.data.titles import parse_title
from bayesdiode.data.units import parse_unit

_ENDS = ("a c", "a k", "anode cathode", "p n", "hi lo", "high low", "top bot", "drain source", "pos neg")
_NO_TERMINAL = re.compile(r"g|gs|gate|ac|t|th|bi|cc|dd|in|(?!anode|cathode)[^\W\d]{3,}.*")
_HELD_IN_NOTES = re.compile(r"[#%! ]*([^:=\d]{2,40})[:=][:= ]*([-+]?[\d.][^:=]{0,20}?)[: ]*")
_FLAG = re.compile(r"(?i)source ?limit|complian|overflow|overload|over ?range|limited|limit (?:hit|reached)")
_RAISED, _LOWERED = {"t", "true", "y", "yes", "c", "compliance"}, {"f", "false", "n", "no", "ok"}


def raised_flags(column: Column) -> NDArray[np.bool_] | None:
    """The rows that a column such as Source Limit marks as no true reading. None for any other column."""
    if not _FLAG.search(column.title):
        return None
    if column.is_text:
        labels = [label.lower() for label in column.labels]
        if not set(labels) <= _RAISED | _LOWERED:
            return None
        raised = np.isin(column.values, [code for code, label in enumerate(labels) if label in _RAISED])
    elif np.isin(column.values[np.isfinite(column.values)], (0, 1)).all():
        raised = column.values == 1
    else:
        return None
    return raised if (~raised).sum() >= LEAST_ROWS else None


def drop_monitors(fields: list[Field]) -> None:
    """Beside a capacitance, a meter logs the level of its test signal, and the current that its bias drives."""
    if not any(f.role == "capacitance" for f in fields):
        return
    step = max((_step(f) for f in fields if f.role == "voltage"), default=0)
    for f in fields:
        words = set(re.findall(r"[a-z]+", f.title.label.lower()))
        level = f.role == "voltage" and words & {"ac", "rms", "osc", "level", "m"} and _step(f) < 0.2 * step
        if level or (f.role == "current" and words & {"ac", "rms", "dc", "mon", "monitor", "m"}):
            f.become("other", False)


def noted_terminals(notes: list[str], size: int) -> list[Field]:
    """A line such as "Cathode voltage: 0.5 V", as a column of that one value."""
    for match in filter(None, map(_HELD_IN_NOTES.fullmatch, reversed(notes))):
        title, cell = parse_title(match[1]), parse_cell(match[2].strip(), "either")
        if cell and title.role == "voltage" and title.label.lower() in ("anode", "cathode", "c", "k"):
            title = replace(title, unit=parse_unit("V") if cell[1] or not title.unit else title.unit)
            return [Field(Column(-1, np.full(size, cell[0]), [quoted(match[0])]), title)]
    return []


def find_reference(fields: list[Field]) -> None:
    """The voltage across a device is that of its swept terminal less that of the held one."""
    voltages = [f for f in fields if f.role in ("voltage", "reference")]
    if not 1 < len(voltages) < 10:
        return
    steps = {f: _step(f) for f in voltages}
    swept = [f for f in voltages if f.role == "voltage" and steps[f] > 0.05 * max(steps.values())]
    if len(swept) != 1:
        return
    main = swept[0]
    span = np.ptp(shape.together(main.column.values)[0]) * _volts(main)
    for f in voltages:
        level = np.abs(shape.together(f.column.values)[0]).max(initial=0) * _volts(f)
        if f is main or (level <= 0.01 * span and f.role != "reference"):
            continue
        if main.reference is None and (f.role == "reference" or _are_ends(main, f, fields)):
            main.reference, f.title = f, replace(f.title, role="label")
            main.warnings.append(f"{f.column.title} holds the other terminal away from 0 V, so it is subtracted.")
        elif f.title.label and not _NO_TERMINAL.fullmatch(f.title.label.lower()):
            main.warnings.append(
                f"{f.column.title} is held away from 0 V, and isn't subtracted. "
                "If it is the diode's other terminal, call the two V anode and V cathode."
            )


def _volts(f: Field) -> float:
    return 10.0**f.title.unit.power if f.title.unit and f.column.in_si is None else 1.0


def _step(f: Field) -> float:
    """The usual step in volts, which is next to nothing for a terminal that is held, or stepped between sweeps."""
    values = f.column.values[:4000]
    steps = np.abs(np.diff(values[shape.is_reading(values)]))
    return float(np.percentile(steps, 75)) * _volts(f) if steps.size else 0.0


def _are_ends(swept: Field, held: Field, fields: list[Field]) -> bool:
    """By their names, or as the current that enters one leaves the other."""
    labels = [f.title.label.lower() for f in (swept, held)]
    if any(set(labels) == set(ends.split()) for ends in _ENDS):
        return True
    currents = {f.title.label.lower(): f.column.values for f in fields if f.role == "current"}
    return (
        labels[0] != labels[1]
        and set(labels) <= currents.keys()
        and shape.are_opposite(*map(currents.__getitem__, labels))
    )
