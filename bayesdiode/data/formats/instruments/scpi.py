"""An instrument's raw reply: every reading of a sweep on one line, a few numbers a reading."""

import re
from collections.abc import Iterator

import numpy as np

from bayesdiode.data import limits
from bayesdiode.data.constants import Array
from bayesdiode.data.errors import InputError
from bayesdiode.data.formats.sheet import Row, Sheet

_MOST_ELEMENTS = 6
_REPLY = re.compile(
    r"""(?:[ \t]*[#%!:*A-Za-z][^\n]{0,200}\n|\n){0,20}(?:b?['"]|\[)?(?P<numbers>[-+.,;\deE \t]{40,}+)"""
)
_END = re.compile(r"""(?:\\[rn]|['"\]\s]){0,100}""")
_KEITHLEY_2400 = ["Voltage (V)", "Current (A)", "Resistance (Ohm)", "Time (s)", "Status", "Compliance"]
_COMPLIANCE_BIT = 8


def sheet(text: str) -> Sheet | None:
    match = _REPLY.match(text)
    if not match or not _END.fullmatch(text, match.end()) or match["numbers"].count(",") < 11:
        return None
    limits.check(match["numbers"].count(","), limits.MAX_VALUES, "values on one line")
    try:
        values = np.fromiter((float(cell[0]) for cell in re.finditer(r"[^,;\s]+", match["numbers"])), float)
    except ValueError:
        return None
    width = _period(values[:3000])
    limits.check(values.size // width, limits.MAX_POINTS, "points in a curve")
    table = np.append(values, np.full(-values.size % width, np.nan)).reshape(-1, width)
    notes = [[line] for line in text[: match.start("numbers")].split("\n")[:-1]]
    return Sheet(_rows(notes, table), si=True, format=f"a raw reply with {width} values a reading", noun="row")


def _period(values: Array) -> int:
    """The number of values in a reading: the lag at which they resemble each other most."""
    ranks = np.unique(values, return_inverse=True)[1]
    lags = range(1, min(_MOST_ELEMENTS, values.size // 3) + 1)
    unlike = {lag: np.abs(ranks[lag:] - ranks[:-lag]).mean() for lag in lags}
    width = next((lag for lag in lags if unlike[lag] <= 1.3 * min(unlike.values())), 1)
    if width == 1 or unlike[width] > 0.5 * unlike[1]:
        raise InputError(
            "it is one line of numbers in which no voltage and current take turns. "
            "Have the instrument send both, or save a reading a line."
        )
    return width


def _rows(notes: list[Row], table: Array) -> Iterator[Row]:
    yield from notes
    whole = table[:-1]
    if table.shape[1] == 5 and np.all(whole[:, 4] % 1 == 0) and np.all(np.diff(whole[:, 3]) >= 0):
        # A SourceMeter's five elements come in a fixed order.
        yield _KEITHLEY_2400
        table = np.c_[table, table[:, 4] // _COMPLIANCE_BIT % 2]
    for reading in table:
        yield list(map(repr, reading.tolist()))
