"""An instrument's raw reply: every reading of a sweep on one line, a few numbers a reading."""

import re
from collections.abc import Iterator
from itertools import chain

import numpy as np

from bayesdiode.data import limits
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.sheet import Extra, Row, Sheet

_MOST_ELEMENTS = 6
_NUMBERS = r"[-+.,;\deE \t]{40,}+"
_REPLY = re.compile(
    rf"""(?:[ \t]*+[#%!:*A-Za-z][^\n]{{0,200}}\n|\n){{0,20}}(?:b?['"]|\[)?"""
    rf"(?P<first>{_NUMBERS})(?:\n+(?P<second>{_NUMBERS}))?"
)
_END = re.compile(r"""(?:\\[rn]|['"\]\s]){0,100}""")
_KEITHLEY_2400 = ["Voltage (V)", "Current (A)", "Resistance (Ohm)", "Time (s)", "Status", "Compliance"]
_COMPLIANCE_BIT = 8


def sheet(text: str) -> Sheet | None:
    match = _REPLY.match(text)
    if not match or not _END.fullmatch(text, match.end()):
        return None
    lines = [line for line in match.group("first", "second") if line]
    if min(line.count(",") for line in lines) < 11:
        return None
    limits.check(text.count(",") + text.count(" ") + text.count(";"), limits.MAX_VALUES, "values on one line")
    try:
        sweeps = [np.fromiter((float(cell[0]) for cell in re.finditer(r"[^,;\s]+", line)), float) for line in lines]
    except ValueError:
        return None
    width = _period(sweeps[0][:3000])
    if width == 1 and len(lines) == 1:
        raise InputError(
            "it is one line of numbers in which no voltage and current take turns. "
            "Have the instrument send both, or save a reading a line."
        )
    if width == 1:
        return None  # A line of voltages and a line of currents.
    limits.check(max(map(len, sweeps)) // width, limits.MAX_POINTS, "points in a curve")
    notes = [[line] for line in text[: match.start("first")].split("\n")[:-1]]
    tables = [np.append(values, np.full(-values.size % width, np.nan)).reshape(-1, width) for values in sweeps]
    rows = chain(notes, *map(_rows, tables))
    return Sheet(rows, si=True, format=f"a raw reply with {width} values a reading", noun="row")


def _period(values: Array) -> int:
    """The number of values in a reading: the lag at which they resemble each other most."""
    ranks = np.unique(values, return_inverse=True)[1]
    lags = range(1, min(_MOST_ELEMENTS, values.size // 3) + 1)
    unlike = {lag: np.abs(ranks[lag:] - ranks[:-lag]).mean() for lag in lags}
    width = next((lag for lag in lags if unlike[lag] <= 1.3 * min(unlike.values())), 1)
    return width if width > 1 and unlike[width] < 0.5 * unlike[1] else 1


def _rows(table: Array) -> Iterator[Row]:
    yield Extra()
    whole = table[:-1]
    if table.shape[1] == 5 and np.all(whole[:, 4] % 1 == 0) and np.all(np.diff(whole[:, 3]) >= 0):
        # A SourceMeter's five elements come in a fixed order.
        yield _KEITHLEY_2400
        table = np.c_[table, table[:, 4] // _COMPLIANCE_BIT % 2]
    for reading in table:
        yield list(map(repr, reading.tolist()))
