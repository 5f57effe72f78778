"""Several curves in one pair of columns: told apart by another column, or stacked with a break between them."""

from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from bayesdiode.data import limits
from bayesdiode.data.constants import Array
from bayesdiode.data.formats.sheet import Note, Table
from bayesdiode.data.meaning.fields import Field
from bayesdiode.data.meaning.shape import is_reading
from bayesdiode.data.notes import note_lines
from bayesdiode.data.notes.frequency import Frequency, frequency_in, hertz_in
from bayesdiode.data.notes.temperature import PROCESS, Temperature, degrees_in, stated_temperature, temperature_in

Rows = NDArray[np.intp]
_LEAST_POINTS = 4


@dataclass
class Part:
    rows: Rows
    notes: list[Note] = field(default_factory=list)
    label: str = ""
    temperature: Temperature | None = None
    skipped: list[Note] = field(default_factory=list)
    """Lines of text in the midst of it."""
    frequency: Frequency | None = None
    warnings: tuple[str, ...] = ()


def split(table: Table, fields: list[Field], voltage: Array, signal: Array) -> list[Part]:
    parts = _at_breaks(table, voltage, signal)
    for key in fields:
        if key.role in ("", "label", "temperature", "frequency"):
            parts = [piece for part in parts for piece in _by_column(part, key, voltage, signal)]
            limits.check(len(parts), limits.MAX_CURVES, "curves")
    return parts


def _at_breaks(table: Table, voltage: Array, signal: Array) -> list[Part]:
    """A break starts a curve where the sweep starts again, or where it states a temperature."""
    good = np.flatnonzero(is_reading(voltage) & is_reading(signal))
    span = np.ptp(voltage[good]) if good.size else 0.0
    starts: dict[int, list[Note]] = {0: []}
    skipped: list[list[Note]] = [[]]
    last = 0
    for (row, text), at in zip(table.breaks.items(), np.searchsorted(good, list(table.breaks)), strict=True):
        restarts = False
        if at - last >= _LEAST_POINTS and at + _LEAST_POINTS <= good.size:
            first, before, after = voltage[good[[last, at - 1, at]]]
            back = (after - before) * (before - first) < 0 and abs(after - before) > 0.5 * abs(before - first)
            restarts = (back and abs(before - first) > 0.1 * span) or (bool(text) and after == before)
        if restarts or (text and stated_temperature(note_lines(text))):
            starts[row], last = text, int(at)
            skipped.append([])
        else:
            skipped[-1] += text
    edges = pairwise([*starts, len(table)])
    return [Part(np.arange(a, b), starts[a], skipped=text) for (a, b), text in zip(edges, skipped, strict=True)]


def _by_column(part: Part, key: Field, voltage: Array, signal: Array) -> list[Part]:
    values = key.column.values[part.rows]
    present = is_reading(values)
    if not present.any():
        return [part]
    # A label may stand only in the first row of its curve.
    values = values[np.maximum(np.maximum.accumulate(np.where(present, np.arange(values.size), 0)), present.argmax())]
    thermometer = key.role == "temperature" and not key.column.is_text
    order = np.argsort(values, kind="stable")
    # A measured temperature wanders a little within a sweep.
    cuts = np.flatnonzero(np.diff(values[order]) > (0.9 if thermometer else 0)) + 1
    groups = sorted(map(np.sort, np.split(order, cuts)), key=lambda g: g[0]) if cuts.size < values.size / 3 else []
    apart = len(groups) > 1 and min(map(len, groups)) >= _LEAST_POINTS
    if (
        apart
        and not thermometer
        and key.role != "frequency"
        and not all(group[-1] - group[0] < group.size for group in groups)
    ):
        # Rows in turn are different curves only if they repeat the sweep; else the column just flickers.
        apart = any(_same([x[part.rows[g]] for g in groups]) for x in (voltage, signal))
    if not (apart and any(_overlap([x[part.rows[g]] for g in groups]) for x in (voltage, signal))):
        if key.role == "frequency" and cuts.size:
            varies = f"{key.column.title} changes within the sweep. If it holds several, save a sweep a frequency."
            return [replace(part, warnings=(*part.warnings, varies))]
        if key.role not in ("temperature", "frequency") and not (key.column.is_text and len(groups) == 1):
            return [part]
        groups = groups if apart else [np.arange(values.size)]
    return [_keyed(part, group, key, float(np.median(values[group])), len(groups) > 1) for group in groups]


def _keyed(part: Part, group: Rows, key: Field, value: float, one_of_several: bool) -> Part:
    """The rows where a column has one value, with what that value says of them."""
    title, is_text = key.column.title, key.column.is_text
    text = key.column.labels[int(value)] if is_text else f"{title} {value:g}"
    thermometer = key.role == "temperature" and not is_text
    temperature, frequency = None, frequency_in(text, short=key.role == "frequency") if is_text else None
    if thermometer:
        temperature = Temperature(value, degrees_in(title), text)
    elif key.role != "frequency":
        temperature = None if PROCESS.search(title) else temperature_in(text)
    elif not is_text and value > 0:
        frequency = Frequency(value * hertz_in(title), text)
    return replace(
        part,
        rows=part.rows[group],
        label=f"{part.label} {text if one_of_several and not thermometer else ''}".strip(),
        temperature=part.temperature or temperature,
        frequency=part.frequency or frequency,
    )


def _same(groups: list[Array]) -> bool:
    return all(np.isin(b, a).mean() > 0.8 for a, b in pairwise(groups))


def _overlap(groups: list[Array]) -> bool:
    """Whether the groups sweep the same ground, unlike those of a range or a status flag."""
    groups = [values[is_reading(values)] for values in groups]
    if not all(values.size for values in groups):
        return False
    lows, highs = np.array([(values.min(), values.max()) for values in groups]).T
    shared = np.minimum(highs[1:], highs[:-1]) - np.maximum(lows[1:], lows[:-1])
    wider = np.maximum((highs - lows)[1:], (highs - lows)[:-1])
    return bool(np.mean(shared > 0.5 * wider) > 0.7)
