"""The frequency of a capacitance meter's test signal."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

from bayesdiode.data.notes.text import END, GAP, NOT_THE_VALUE, NUMBER, number
from bayesdiode.data.units import normal

# Case is ignored but for mHz, as Mhz and mhz are written for megahertz.
_FACTORS = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
_HERTZ = r"(?i:(?P<prefix>[kmg]?)hz)"
_WITH_UNIT = re.compile(rf"(?<![\d.,])(?P<value>\d{{1,9}}(?:[.,p]\d{{1,9}})?(?:[eE]\+?\d\d?)?)[ _]?{_HERTZ}{END}")
_SHORT = re.compile(rf"(?<![^\W_])(?<![.,])(?P<value>\d{{1,3}}(?:[.,p]\d{{1,3}})?) ?(?P<prefix>[kKM]){END}")
_STATED = re.compile(
    rf"(?:fr[eé][qc]\w*|частота|[频頻]率|周波数|(?<!\w)f(?= ?[=:(\[]))"
    rf"{GAP}(?P<value>{NUMBER})\s*(?P<unit>[kmg]?hz|[km]{END})?",
    re.IGNORECASE,
)


class Frequency(NamedTuple):
    value: float
    """Hz"""
    text: str


def _factor(prefix: str, spelling: str) -> float:
    return 1e-3 if "mHz" in spelling else _FACTORS[prefix.lower()]


def _frequency(value: float, text: str) -> Frequency | None:
    return Frequency(value, text) if 0 < value < math.inf else None


def hertz_in(title: str) -> float:
    """What a number under this title is multiplied by."""
    unit = re.search(rf"(?<![a-zA-Z]){_HERTZ}", title)
    return _factor(unit["prefix"], unit[0]) if unit else 1.0


def frequency_in(label: str, short: bool = False) -> Frequency | None:
    """As in "C_100kHz". With ``short``, 100K and 1M are frequencies too."""
    found = list(_WITH_UNIT.finditer(normal(label))) or (list(_SHORT.finditer(label)) if short else [])
    if len(found) != 1:
        return None
    return _frequency(number(found[0]["value"]) * _factor(found[0]["prefix"], found[0][0]), label)


def stated_frequency(lines: Iterable[str]) -> Frequency | None:
    """The last frequency that is called one, or else the only one with a unit."""
    others = [line for line in lines if not re.search(r"(?i)line|mains|filter|sampl\w* (?:rate|freq)|init|final", line)]
    for line in reversed(others):
        for match in _STATED.finditer(line):
            if not NOT_THE_VALUE.search(match["gap"]):
                unit = match["unit"] or ""
                factor = _factor(unit.lower().removesuffix("hz"), unit) if unit else hertz_in(match["gap"])
                return _frequency(number(match["value"]) * factor, line)
    found = {frequency.value: frequency for frequency in filter(None, map(frequency_in, others[-20:]))}
    return found.popitem()[1] if len(found) == 1 else None


def are_frequencies(labels: list[str], capacitance: bool) -> bool:
    """Whether 10K and 100K, as the names of curves, are thousands and not kelvin.

    They are beside 1M, or where capacitances follow the steps of 1, 2 and 5 over a decade or more.
    """
    found = [match for match in map(_SHORT.search, labels) if match]
    if any(match["prefix"] == "M" for match in found):
        return len(found) > 1
    values = [number(match["value"]) for match in found]
    usual = all(re.fullmatch("[125]0*", match["value"]) for match in found)
    return capacitance and len(found) > 1 and usual and max(values) >= 10 * min(values)
