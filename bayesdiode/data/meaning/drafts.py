"""The curves of one table, before the rest of the file has had its say."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data import limits
from bayesdiode.data.account import counted
from bayesdiode.data.curve import Curve
from bayesdiode.data.formats.block import LEAST_ROWS
from bayesdiode.data.formats.ledger import Ledger
from bayesdiode.data.formats.sheet import Table
from bayesdiode.data.meaning.bystanders import raised_flags
from bayesdiode.data.meaning.convert import Converted, convert
from bayesdiode.data.meaning.fields import Field
from bayesdiode.data.meaning.loss import meter_fields
from bayesdiode.data.meaning.options import Wishes, listing
from bayesdiode.data.meaning.pairs import Pair, pair_up
from bayesdiode.data.meaning.parts import Rows, split
from bayesdiode.data.meaning.rows import Mask, usable_rows
from bayesdiode.data.notes import note_lines
from bayesdiode.data.notes.area import Area, bare_area
from bayesdiode.data.notes.frequency import Frequency, frequency_in
from bayesdiode.data.notes.temperature import Temperature, temperature_in
from bayesdiode.data.titles import parse_title
from bayesdiode.data.units import SYMBOLS


@dataclass(eq=False)
class Draft:
    curve: Curve
    """Still without a name and conditions."""
    origins: dict[str, str]
    powers: tuple[int, int]
    """Of ten, in the units of the voltage and the signal."""
    assumed: set[str]
    """The quantities whose unit the file doesn't give."""
    ledger: Ledger
    lines: NDArray[np.int32]
    sheet: str
    label: str
    notes: list[str]
    """The text just above it."""
    temperature: Temperature | None
    area: Area | None
    frequency: Frequency | None
    warnings: list[str]


def drafts_of(table: Table, fields: list[Field], wishes: Wishes) -> list[Draft]:
    notes = note_lines(table.notes)
    pairs = pair_up(fields)
    if pairs:
        table.ledger.mark(table.lines, "without a reading")
    unused, bare = _unused(fields, pairs), _bare_temperatures(pairs)
    flags = [f for f in fields if f.role == "flag"]
    drafts, remarks = [], []
    for pair, keys in zip(pairs, _keys(fields, pairs), strict=True):
        voltage, signal, warnings = convert(pair, wishes, notes, table.si)
        label = _label(pair, pairs)
        stated = temperature_in(pair.signal.title.label) or temperature_in(pair.voltage.title.label)
        if (
            stated is None
            and (bare or _is_kelvin(label))
            and label in pair.signal.column.titles + pair.voltage.column.titles
        ):
            stated = Temperature(float(label), "", label)
        flagged = _any(table, [raised_flags(f.column) for f in _own(flags, pair, pairs)])
        garbled = _any(table, [pair.voltage.column.garbled, pair.signal.column.garbled])
        for part in split(table, keys, voltage.values, signal.values):
            rows, dropped = usable_rows(table, part, voltage.values, signal.values, flagged, garbled, len(pairs) > 1)
            limits.check(rows.size, limits.MAX_POINTS, "points in a curve")
            if rows.size < LEAST_ROWS:
                remarks += dropped + _too_few(table, rows)
                continue
            drafts.append(
                Draft(
                    _curve(voltage, signal, rows, dropped).replace(**meter_fields(fields, pair, pairs, notes, rows)),
                    {"voltage": voltage.origin, signal.unit.quantity: signal.origin} | unused,
                    (voltage.unit.power, signal.unit.power),
                    {each.unit.quantity for each in (voltage, signal) if each.assumed},
                    table.ledger,
                    table.lines[rows],
                    table.sheet,
                    f"{label} {part.label}".strip(),
                    note_lines(part.notes) if part.rows[0] and part.notes else notes,
                    stated or part.temperature,
                    bare_area(pair.signal.title.label),
                    frequency_in(pair.signal.title.label) or part.frequency,
                    [*warnings, *part.warnings, *dropped],
                )
            )
        limits.check(len(drafts), limits.MAX_CURVES, "curves")
    for column in table.columns:
        if len(column.labels) > len(table) / 4 and parse_title(column.title).role in SYMBOLS:
            remarks.append(f"{column.title} isn't read: it holds text, such as {column.labels[-1][:20]!r}.")
    if drafts:
        drafts[0].warnings += remarks[:10]
    return drafts


def _any(table: Table, masks: list[Mask | None]) -> Mask:
    return np.any([np.zeros(len(table), bool), *(mask for mask in masks if mask is not None)], axis=0)


def _own(flags: list[Field], pair: Pair, pairs: list[Pair]) -> list[Field]:
    """Curves side by side may each have a flag of their own."""
    return [flags[pairs.index(pair)]] if len(flags) == len(pairs) else flags


def _too_few(table: Table, rows: Rows) -> list[str]:
    if not rows.size:
        return []
    table.ledger.mark(table.lines[rows], "too few for a curve")
    return [f"Left out {counted(rows.size, 'point')}, too few for a curve ({table.ledger.where(table.lines[rows])})."]


def _unused(fields: list[Field], pairs: list[Pair]) -> dict[str, str]:
    used = {f for p in pairs for f in (p.voltage, p.signal, p.error, p.voltage_error, p.voltage.reference)}
    others = [f for f in fields if f not in used and f.role not in ("temperature", "frequency", "flag")]
    titles = [f.column.title for f in others if f.column.titles or not f.column.is_text]
    return {"passed over": listing(titles, 8)} if titles else {}


def _bare_temperatures(pairs: list[Pair]) -> bool:
    """Whether numbers over voltages that share a current are temperatures: a diode's voltage falls as they rise."""
    labels = [pair.voltage.title.label for pair in pairs]
    if (
        len(pairs) < 3
        or pairs[0].signal is not pairs[1].signal
        or not all(re.fullmatch(r"-?\d{1,3}(?:\.\d+)?", n) for n in labels)
    ):
        return False
    order = np.argsort(numbers := np.array(labels, float))
    levels = np.array([np.nanmedian(np.abs(pair.voltage.column.values)) for pair in pairs])
    return bool(np.diff(numbers[order]).min() > 1 and np.all(np.diff(levels[order]) < 0))


def _keys(fields: list[Field], pairs: list[Pair]) -> list[list[Field]]:
    """For each pair, the columns that may tell curves apart. Curves side by side may each have a thermometer."""
    thermometers = [f for f in fields if f.role == "temperature"]
    others = [f for f in fields if f.role in ("", "label", "frequency")][:30]
    if len(thermometers) == len(pairs) > 1 and pairs[0].voltage is not pairs[1].voltage:
        return [[thermometer, *others] for thermometer in thermometers]
    thermometers.sort(key=lambda f: not re.search("(?i)sample|chuck|dut|device|diode|meas", f.column.title))
    return [thermometers[:1] + others] * len(pairs)


def _label(pair: Pair, pairs: list[Pair]) -> str:
    if len(pairs) == 1:
        return ""
    own = pair.voltage if pairs[0].signal is pairs[1].signal else pair.signal
    label = own.title.label or pair.voltage.title.label
    # "I2" makes a better name than "2".
    return own.column.title if 0 < len(label) < 3 and not (_is_kelvin(label) or frequency_in(label, True)) else label


def _is_kelvin(label: str) -> bool:
    return label.replace(".", "", 1).isdecimal() and 77 <= float(label) <= 700


def _curve(voltage: Converted, signal: Converted, rows: Rows, warnings: list[str]) -> Curve:
    errors = []
    for converted in (voltage, signal):
        error = None if converted.error is None else converted.error[rows]
        if error is not None and not np.isfinite(error).all():
            warnings.append(f"The error bars of the {converted.unit.quantity} have gaps, so they aren't used.")
            error = None
        errors.append(error if error is not None and error.any() else None)
    is_current = signal.unit.quantity == "current"
    return Curve(
        voltage.values[rows],
        signal.values[rows] if is_current else None,
        capacitance=None if is_current else signal.values[rows],
        density=signal.unit.density,
        voltage_error=errors[0],
        error=errors[1],
    )
